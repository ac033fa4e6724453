"""What surrounds every request: its id, the checks that need no route, the last resort for errors, and its log line."""

import logging
import re
import time
import uuid
from urllib.parse import unquote_to_bytes

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flowmend_service.api.access import Gate
from flowmend_service.api.replies import problem
from flowmend_service.errors import BadRequest, Broken, Refusal
from flowmend_service.logs import log, log_context

_USABLE_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_PROBES = frozenset({"/healthz", "/readyz", "/metrics"})

logger = logging.getLogger(__name__)


class RequestMiddleware:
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
                await self._gate.check_site(scope["method"], headers)
                await self._app(scope, receive, send_marked)
            except Exception as error:
                if not isinstance(error, Refusal) or status is not None:
                    logger.exception("request failed")
                # A reply that has begun is left unfinished, which tells the client that it is not whole.
                if status is None:
                    refusal = error if isinstance(error, Refusal) else Broken(f"request {request_id} failed")
                    await problem(refusal)(scope, receive, send_marked)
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


def _check_address(scope: Scope) -> None:
    """Neither database can be asked about a NUL, and Starlette would mend bad UTF-8 in silence."""
    try:
        if "\0" in unquote_to_bytes(scope["raw_path"] + b"?" + scope["query_string"]).decode():
            raise BadRequest("the address holds a NUL")
    except UnicodeDecodeError:
        raise BadRequest("the address is not valid UTF-8") from None
