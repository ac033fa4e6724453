"""HTTP with timeouts and retries. Every POST and PUT carries an Idempotency-Key, so any request may be repeated."""

import math
import random
import time
import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeVar

import httpx
import msgspec

from flowmend.client.errors import Refused, Unreachable
from massbalance.model import exact_json
from massbalance.model.errors import Fault

T = TypeVar("T")

_PASSING_STATUSES = frozenset({429, 502, 503, 504})
_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 5
_LONGEST_RETRY_AFTER_SECONDS = 60
_CONNECT_SECONDS = 5
_STREAM_SILENCE_SECONDS = 45
"""The service sends a comment every 15 seconds, so this much silence is a dead connection."""


class _Problem(msgspec.Struct):
    type: str
    detail: str
    errors: list[Fault] = []


def pause_seconds(attempt: int) -> float:
    """Doubles with each attempt, and is spread so that clients do not all come back at once."""
    return min(_LONGEST_PAUSE_SECONDS, _FIRST_PAUSE_SECONDS * 2.0 ** min(attempt, 10)) * random.uniform(0.75, 1)


class Transport:
    def __init__(self, url: str, key: str | None, timeout_seconds: float, retries: int) -> None:
        address = _address(url)
        if key and not (key.isascii() and key.isprintable()):
            raise ValueError("the key holds characters that no key has")
        headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self._http = httpx.Client(base_url=f"{str(address).rstrip('/')}/v1/", headers=headers)
        self._name = str(address.copy_with(username=None, password=None))
        self._timeout_seconds, self._retries = timeout_seconds, retries

    def close(self) -> None:
        self._http.close()

    def get(self, path: str, reply: type[T], query: Mapping[str, Any] | None = None, wait_seconds: int = 0) -> T:
        given = {
            name: value.isoformat() if isinstance(value, datetime) else value
            for name, value in (query or {}).items()
            if value is not None
        }
        return self._decode(self._send("GET", path, {}, wait_seconds, params=given).content, reply)

    def post(
        self,
        path: str,
        reply: type[T],
        *,
        json: object = None,
        wait_seconds: int = 0,
        idempotency_key: str | None = None,
        method: str = "POST",
        **form: Any,
    ) -> T:
        """The body is `json`, or else httpx's `data` and `files`."""
        if idempotency_key and not (idempotency_key.isascii() and idempotency_key.isprintable()):
            raise ValueError("an idempotency key is printable ASCII")
        headers = {"Idempotency-Key": (idempotency_key or "").strip() or str(uuid.uuid4())}
        if json is not None:
            headers["Content-Type"] = "application/json"
            form |= {"content": exact_json.dumps(sendable(json))}
        return self._decode(self._send(method, path, headers, wait_seconds, **form).content, reply)

    def delete(self, path: str) -> None:
        self._send("DELETE", path, {})

    def events(self, path: str, reply: type[T], after: int) -> Iterator[T]:
        """Server-Sent Events, until the stream ends or breaks."""
        response = self._send("GET", path, {"Last-Event-ID": str(after)}, _STREAM_SILENCE_SECONDS, stream=True)
        with closing(response):
            try:
                # Not `iter_lines`, which also splits at Unicode's line separators. A note may hold those.
                unfinished = b""
                for chunk in response.iter_bytes():
                    *lines, unfinished = (unfinished + chunk).split(b"\n")
                    for line in lines:
                        if line.startswith(b"data:"):
                            yield self._decode(line.removeprefix(b"data:"), reply)
            except httpx.TransportError as error:
                raise Unreachable(f"the stream from {self._name} broke: {_cause(error)}") from error

    def _send(
        self, method: str, path: str, headers: dict[str, str], wait_seconds: int = 0, stream: bool = False, **body: Any
    ) -> httpx.Response:
        """A successful response. The service may hold it back for `wait_seconds` on top of the timeout."""
        if wait_seconds and not stream:
            headers["Prefer"] = f"wait={wait_seconds}"
        timeout = httpx.Timeout(
            self._timeout_seconds + wait_seconds, connect=min(_CONNECT_SECONDS, self._timeout_seconds)
        )
        request = self._http.build_request(method, path, headers=headers, timeout=timeout, **body)
        may_be_stored = False
        for attempt in range(self._retries + 1):
            pause = pause_seconds(attempt)
            try:
                response = self._http.send(request, stream=stream)
                if response.is_success or (method == "DELETE" and may_be_stored and response.status_code == 404):
                    if ignored := response.headers.get("Flowmend-Ignored"):
                        warnings.warn(f"the service does not know, and has ignored: {ignored}", stacklevel=4)
                    return response
                problem = _problem(response)
            except httpx.TransportError as error:
                cause = _cause(error)
                may_be_stored |= not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
            else:
                status, cause = response.status_code, problem.detail
                if response.is_client_error and status not in _PASSING_STATUSES:
                    raise Refused(status, problem.type, problem.detail, problem.errors)
                may_be_stored |= response.is_server_error
                if status not in _PASSING_STATUSES:
                    break
                pause = max(pause, _retry_after_seconds(response))
            if attempt < self._retries:
                time.sleep(pause)
        key = headers.get("Idempotency-Key") if may_be_stored else None
        raise Unreachable(f"no answer from Flowmend at {self._name}: {cause}", key)

    def _decode(self, body: bytes, reply: type[T]) -> T:
        try:
            return msgspec.json.Decoder(reply, float_hook=Decimal).decode(body)
        except msgspec.DecodeError as error:
            raise Unreachable(f"the reply from {self._name} is not Flowmend's: {error}") from error


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host:
        raise ValueError(f"the service's address is {url!r}, not a URL such as http://127.0.0.1:8000")
    return address


def _problem(response: httpx.Response) -> _Problem:
    try:
        return msgspec.json.decode(response.read(), type=_Problem)
    except msgspec.DecodeError:
        return _Problem("about:blank", f"HTTP {response.status_code} {response.reason_phrase}")


def _retry_after_seconds(response: httpx.Response) -> int:
    asked = response.headers.get("Retry-After", "")
    return min(int(asked), _LONGEST_RETRY_AFTER_SECONDS) if asked.isdecimal() else 0


def _cause(error: httpx.TransportError) -> str:
    return str(error) or type(error).__name__


def sendable(value: object) -> object:
    """With NumPy's numbers as Python's, and NaN and infinities as text. As null they would mean "unlimited"."""
    if isinstance(value, Mapping):
        return {key: sendable(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return list(map(sendable, value))
    if hasattr(value, "tolist"):
        return sendable(value.tolist())
    return str(value) if isinstance(value, float | Decimal) and not math.isfinite(value) else value
