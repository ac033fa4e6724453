"""Reading requests: the parameters and headers that several routes take, and bodies within their limits."""

import hashlib
import re
from collections.abc import AsyncGenerator
from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any

from fastapi import Header, Path, Query, Request
from pydantic import BeforeValidator
from sqlalchemy import Connection

from flowmend_service.errors import BodyTooLarge, InvalidRequest
from flowmend_service.settings import Settings
from flowmend_service.store import networks
from flowmend_service.store.jobs import Origin
from flowmend_service.store.networks import Head
from flowmend_service.store.tables import OPEN
from massbalance.model import exact_json
from massbalance.model.errors import LimitExceeded

MAX_WAIT_SECONDS = 60
LAST_REVISION = OPEN - 2

_WAIT = re.compile(r'(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)', re.ASCII | re.IGNORECASE)
_LEVELS_AROUND_ATTRIBUTES = 3


def with_its_plus(time_or_zone: str) -> str:
    """An offset's plus that was not escaped in the address arrives as a space."""
    return re.sub(r"(^|:\d\d|\.\d+) (?=\d\d:\d\d$)", r"\1+", time_or_zone)


def _time(given: str | None) -> datetime | None:
    if given is None:
        return None
    with suppress(ValueError):
        time = datetime.fromisoformat(with_its_plus(given).upper())
        if time.tzinfo:
            return time
    raise ValueError("it is not a time with its zone, such as 2026-03-01T06:00:00Z")


Name = Annotated[str, Path(description="The network's name.", examples=["north-grid"])]
AtRevision = Annotated[
    int | None, Query(ge=0, le=LAST_REVISION, description="A past revision. By default, the last one applied.")
]
AtTime = Annotated[
    datetime | None,
    BeforeValidator(_time),
    Query(description="In place of `revision`: the last one accepted by this RFC 3339 time."),
]
PageSize = Annotated[int, Query(ge=1, le=10_000, description="The most items in a page.")]
CURSOR_HELP = "The `next` of the page before."
Prefer = Annotated[
    str | None,
    Header(
        alias="Prefer",
        description=f"`wait=N` holds the reply until the job ends, for up to N seconds (at most {MAX_WAIT_SECONDS}).",
        examples=["wait=10"],
    ),
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="A repeat with the same key returns the first job, and does nothing again.",
    ),
]


def chosen_revision(connection: Connection, head: Head, revision: int | None, at: datetime | None) -> int:
    """The one that `revision` or `at` asks for, by default the last applied, after checking that it can be read."""
    if at is None:
        return head.readable(revision)
    if revision is not None:
        raise InvalidRequest("give either revision or at")
    return networks.revision_at(connection, head, at)


def wait_seconds(prefer: str | None) -> float:
    """A preference that is not understood is ignored, as RFC 7240 has it."""
    asked = _WAIT.search(prefer or "")
    return min(float(asked[1]), MAX_WAIT_SECONDS) if asked else 0


def origin(request: Request, key: str | None, network: str | None, content: object) -> Origin:
    """A key holds for one sender and one network, or, in creating, for one sender."""
    sender, request_id = request.state.caller["name"], request.state.request_id
    if not key:
        return Origin(sender, request_id)
    return Origin(sender, request_id, _digest([sender, network, key]), _digest(content))


def _digest(value: object) -> str:
    return hashlib.sha256(exact_json.dumps(value, sort_keys=True)).hexdigest()


async def limited_body(request: Request, limit: int, setting: str) -> AsyncGenerator[bytes]:
    """The body's chunks. One that is declared too large is refused unread."""
    too_large = BodyTooLarge(f"the body is past the limit of {limit} bytes ({setting})")
    if int(request.headers.get("Content-Length", 0)) > limit:
        raise too_large
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise too_large
        yield chunk


async def small_body(request: Request, settings: Settings) -> bytes:
    chunks = limited_body(request, settings.max_body_bytes, "FLOWMEND_MAX_BODY_BYTES")
    return b"".join([chunk async for chunk in chunks])


def json_object(body: bytes, settings: Settings) -> dict[str, Any]:
    """Whatever the Content-Type, as `curl -d` sends the wrong one."""
    value = exact_json.loads(body)
    if not isinstance(value, dict):
        raise InvalidRequest("the body is not a JSON object")
    level: list[Any] = [value]
    for _ in range(settings.max_nesting + _LEVELS_AROUND_ATTRIBUTES + 1):
        inner = (member for item in level for member in (item.values() if isinstance(item, dict) else item))
        level = [member for member in inner if isinstance(member, dict | list)]
        if not level:
            return value
    raise LimitExceeded(f"the body is nested deeper than the limit of {settings.max_nesting} (FLOWMEND_MAX_NESTING)")
