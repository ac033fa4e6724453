"""A network's revisions: those so far as pages, and those to come as a stream."""

import time
from collections.abc import AsyncIterator, Sequence
from contextlib import aclosing, suppress
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from sqlalchemy import Connection

from flowmend_service import errors
from flowmend_service.api import examples, inputs, schemas, views
from flowmend_service.api.context import Context, Shared
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import Bearer, json_reply, route, text_reply
from flowmend_service.api.streams import KEEP_ALIVE_SECONDS
from flowmend_service.store import jobs, networks, versions
from flowmend_service.store.keys import Role
from flowmend_service.store.networks import Head
from massbalance.model.draft import Key
from massbalance.model.errors import quote
from massbalance.model.parts import EDGE, NODE

router = APIRouter(prefix="/v1/networks/{name}", tags=["History"])

_Page = tuple[list[schemas.Revision], Sequence[int]]
"""Its items, and the revisions that follow."""

_A_REVISION: dict[str, Any] = {"ge": 0, "le": inputs.LAST_REVISION}


@router.get(
    "/revisions",
    **route(
        "List the revisions",
        Role.READ,
        {200: json_reply("A page of history.", schemas.RevisionPage, examples.page(examples.REVISION, revision=1))},
        [errors.NotFound, errors.NotSolved],
    ),
)
def list_revisions(
    context: Shared,
    name: inputs.Name,
    order: Annotated[Literal["oldest", "newest"], Query(description="Which come first.")] = "oldest",
    limit: inputs.PageSize = 1000,
    cursor: Annotated[str | None, Query(pattern="^[0-9]{1,9}$", description=inputs.CURSOR_HELP)] = None,
    edge: Annotated[str | None, Query(description="Only the revisions that changed this edge.")] = None,
    node: Annotated[str | None, Query(description="The same for a node.")] = None,
) -> Response:
    """Those that are still waiting are listed too, except in one part's history. That has `before` and `after`."""
    if edge is not None and node is not None:
        raise errors.InvalidRequest("give either edge or node")
    key: Key | None = (EDGE, edge) if edge is not None else (NODE, node) if node is not None else None
    with context.database.read() as connection:
        head = networks.find(connection, name)
        first, last = head.oldest_revision, head.accepted_revision
        if order == "oldest":
            numbers = range(max(first, int(cursor or first)), last + 1)
        else:
            numbers = range(min(last, int(cursor or last)), first - 1, -1)
        items, following = (
            _all(connection, head, numbers, limit) if key is None else _of_part(connection, head, key, numbers, limit)
        )
    next_cursor = str(following[0]) if following else None
    return Json(schemas.RevisionPage(items=items, next=next_cursor, revision=views.applied_revision(head)))


def _all(connection: Connection, head: Head, numbers: range, limit: int) -> _Page:
    shown = numbers[:limit]
    found = jobs.revisions(connection, head.id, *sorted((shown[0], shown[-1]))) if shown else []
    return [views.revision(job) for job in found[:: numbers.step]], numbers[limit:]


def _of_part(connection: Connection, head: Head, key: Key, numbers: range, limit: int) -> _Page:
    head.readable()
    if not versions.has_any(connection, head, key):
        raise errors.NotFound(f"the network has no {key[0].name} {quote(key[1])}, in any revision that is kept")
    steps = list(islice(versions.of_part(connection, head, key, numbers.start, backwards=numbers.step < 0), limit + 1))
    found = jobs.numbered(connection, head.id, [revision for revision, _ in steps[:limit]])
    items = [views.part_revision(found[revision], key[0], step, head.decimals) for revision, step in steps[:limit]]
    return items, [revision for revision, _ in steps[limit:]]


@router.get(
    "/stream",
    response_class=StreamingResponse,
    **route(
        "Follow the revisions as they are applied",
        Role.READ,
        {200: text_reply("Server-Sent Events.", {"text/event-stream": examples.STREAM})},
        [errors.NotFound, errors.Pruned],
    ),
)
async def stream_revisions(
    context: Shared,
    name: inputs.Name,
    bearer: Bearer,
    after: Annotated[int | None, Query(description="Start after this revision.", **_A_REVISION)] = None,
    last_event_id: Annotated[
        int | None, Header(alias="Last-Event-ID", description="The same; it overrides `after`.", **_A_REVISION)
    ] = None,
) -> Response:
    """One event for each revision, failed ones too: its `id` is the revision and its `data` the job.

    By default it starts with the next revision to be applied. It ends when the network is deleted.
    """
    head, start = await run_in_threadpool(_start, context, name, after if last_event_id is None else last_event_id)
    if context.streams.stream_count >= (limit := context.settings.max_streams):
        raise errors.Busy(f"this server has the limit of {limit} streams open (FLOWMEND_MAX_STREAMS)")
    events = _while_admitted(context, bearer.credentials if bearer else None, head, start)
    headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return StreamingResponse(events, media_type="text/event-stream", headers=headers)


def _start(context: Context, name: str, after: int | None) -> tuple[Head, int]:
    with context.database.look() as connection:
        head = networks.find(connection, name)
    if after is None:
        return head, head.revision
    if after > head.accepted_revision:
        raise errors.NotFound(f"the network has no revision {after}; it may have been deleted and made again")
    if after < head.revision:
        head.readable(after + 1)
    return head, after


async def _while_admitted(context: Context, secret: str | None, head: Head, after: int) -> AsyncIterator[bytes]:
    """Ends when the key is revoked, or at a gap. A client that reconnects is then told why."""
    checked = time.monotonic()
    with suppress(errors.Refusal):
        async with aclosing(context.streams.follow(head, after)) as texts:
            async for text in texts:
                if time.monotonic() - checked >= KEEP_ALIVE_SECONDS:
                    await run_in_threadpool(context.gate.identify, secret)
                    checked = time.monotonic()
                yield text
