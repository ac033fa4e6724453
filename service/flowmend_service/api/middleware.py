"""What surrounds every request, whatever its route."""

import errno
import logging
import re
import time
import uuid
from contextlib import suppress
from urllib.parse import quote, unquote_to_bytes

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flowmend_service.api.access import Gate
from flowmend_service.api.replies import problem
from flowmend_service.errors import BadRequest, Broken, Refusal, Unavailable
from flowmend_service.logs import log, log_context

_USABLE_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_PROBES = frozenset({"/healthz", "/readyz", "/metrics"})
_SUB_PATH = re.compile(r"(/[\w.~%-]+)*", re.ASCII)
"""It is written into `/docs` as it is, so it holds nothing that means something there."""

logger = logging.getLogger(__name__)


class RequestMiddleware:
    """The request's id, the checks that need no route, the last resort for errors, and its log line."""

    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app, self._gate = app, gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers, state = Headers(scope=scope), scope.setdefault("state", {})
        given_id = headers.get("X-Request-ID", "")
        request_id = state["request_id"] = given_id if _USABLE_ID.fullmatch(given_id) else uuid.uuid4().hex
        started, status = time.perf_counter(), None

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
            await send(message)

        with log_context(request_id=request_id):
            try:
                _check_address(scope)
                await self._gate.check_site(scope, headers)
                await self._app(scope, receive, send_marked)
            except Exception as error:
                if not isinstance(error, Refusal) or status is not None:
                    logger.exception("request failed")
                # A reply that has begun is left unfinished, which tells the client that it is not whole.
                if status is None:
                    await problem(_as_refusal(error, request_id))(scope, receive, send_marked)
            log(
                logger,
                logging.DEBUG if scope["path"] in _PROBES and status == 200 else logging.INFO,
                "request",
                method=scope["method"],
                path=scope["path"],
                status=status,
                seconds=round(time.perf_counter() - started, 6),
                sender=state.get("caller", {}).get("name"),
                job_id=state.get("job_id"),
            )


class SubPathMiddleware:
    """For a proxy that serves us below a path, takes it off each request, and names it in X-Forwarded-Prefix."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix = Headers(scope=scope).get("X-Forwarded-Prefix", "").rstrip("/") if scope["type"] == "http" else ""
        if not prefix:
            await self._app(scope, receive, send)
            return
        if not _SUB_PATH.fullmatch(prefix):
            raise BadRequest("X-Forwarded-Prefix is not a plain path such as /flowmend")

        async def send_below(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("Location", "").startswith("/"):
                    headers["Location"] = prefix + headers["Location"]
            await send(message)

        await self._app({**scope, "root_path": prefix, "path": prefix + scope["path"]}, receive, send_below)


class IgnoredMiddleware:
    """Names the query parameters that the route does not know, in Flowmend-Ignored. A misspelt filter would mislead."""

    _MOST_NAMED, _LONGEST_NAME = 20, 50

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start" and (names := self._ignored(scope)[: self._MOST_NAMED]):
                listed = ", ".join(quote(name[: self._LONGEST_NAME], safe="") for name in names)
                MutableHeaders(scope=message)["Flowmend-Ignored"] = listed
            await send(message)

        await self._app(scope, receive, send_marked if scope.get("query_string") else send)

    @staticmethod
    def _ignored(scope: Scope) -> list[str]:
        path = getattr(scope.get("route"), "path_format", "")
        operation = path.startswith("/v1/") and scope["app"].openapi()["paths"][path].get(scope["method"].lower())
        if not operation:
            return []
        known = {parameter["name"] for parameter in operation.get("parameters", ()) if parameter["in"] == "query"}
        return [name for name in QueryParams(scope["query_string"]) if name and name not in known]


class HeadMiddleware:
    """Answers HEAD with the headers of GET. The route is stopped there, as a stream would have no end."""

    class _Answered(Exception):
        pass

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self._app(scope, receive, send)
            return

        async def send_headers(message: Message) -> None:
            await send(message)
            await send({"type": "http.response.body"})
            raise self._Answered

        with suppress(self._Answered):
            await self._app({**scope, "method": "GET"}, receive, send_headers)


def _as_refusal(error: Exception, request_id: str) -> Refusal:
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return Unavailable("the disk of the server's temporary folder is full")
    return error if isinstance(error, Refusal) else Broken(f"request {request_id} failed")


def _check_address(scope: Scope) -> None:
    """Neither database can be asked about a NUL, and Starlette would mend bad UTF-8 in silence."""
    try:
        if "\0" in unquote_to_bytes(scope["raw_path"] + b"?" + scope["query_string"]).decode():
            raise BadRequest("the address holds a NUL")
    except UnicodeDecodeError:
        raise BadRequest("the address is not valid UTF-8") from None
