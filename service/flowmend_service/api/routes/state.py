"""Reading a network's flow, cut and parts. Every reply describes one whole revision."""

from collections.abc import Callable
from typing import Annotated, Any, Literal
from urllib.parse import quote as percent_encode

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from flowmend_service import errors
from flowmend_service.api import examples, inputs, schemas, views
from flowmend_service.api.context import Context, Shared
from flowmend_service.api.replies import Json, revalidate
from flowmend_service.api.route_options import NOT_MODIFIED, json_reply, route, text_reply
from flowmend_service.store import networks, parts
from flowmend_service.store.keys import Role
from flowmend_service.store.rows import EDGES, NODES, Stored
from flowmend_service.store.snapshot import StoredSnapshot
from massbalance import formats
from massbalance.model.errors import quote
from massbalance.model.parts import Record

router = APIRouter(prefix="/v1/networks/{name}", tags=["Flow and cut"])


def _reads_a_revision(summary: str, reply: dict[str, Any]) -> dict[str, Any]:
    return route(summary, Role.READ, {200: reply, **NOT_MODIFIED}, [errors.NotFound, errors.NotSolved, errors.Pruned])


@router.get(
    "/max-flow",
    **_reads_a_revision("Get the maximum flow", json_reply("The totals.", schemas.MaxFlow, examples.MAX_FLOW)),
)
def get_max_flow(request: Request, context: Shared, name: inputs.Name, revision: inputs.AtRevision = None) -> Response:
    with context.database.look() if revision is None else context.database.read() as connection:
        head = networks.find(connection, name)
        revision = head.readable(revision)
        headers = revalidate(request, head.id, revision, head.pending)
        return Json(views.max_flow(head, revision, networks.totals_at(connection, head, revision)), headers=headers)


@router.get(
    "/min-cut",
    **_reads_a_revision("Get the minimum cut", json_reply("The bottleneck.", schemas.MinCut, examples.MIN_CUT)),
)
def get_min_cut(request: Request, context: Shared, name: inputs.Name, revision: inputs.AtRevision = None) -> Response:
    """The cut nearest the sources. Failed parts on its border are listed, and count as 0."""
    with context.database.read() as connection:
        head = networks.find(connection, name)
        revision = head.readable(revision)
        headers = revalidate(request, head.id, revision)
        totals = networks.totals_at(connection, head, revision)
        edges, _ = parts.page(connection, EDGES, head.id, revision, parts.Filter(in_cut=True))
        nodes, _ = parts.page(connection, NODES, head.id, revision, parts.Filter(in_cut=True))
    return Json(views.min_cut(revision, totals, edges, nodes, head.decimals), headers=headers)


class RowsWanted(BaseModel):
    id: list[str] = Field([], max_length=1000, description="Only the part with this id. May be repeated.")
    failed: bool | None = None
    in_cut: bool | None = None
    saturated: bool | None = Field(None, description="Whether it carries flow and can carry no more.")
    changed_since: int | None = Field(
        None, ge=0, le=inputs.LAST_REVISION, description="Only rows that have changed in any way after this revision."
    )
    revision: inputs.AtRevision = None
    view: Literal["grafana"] | None = Field(None, description="Adds the fields of Grafana's Node graph and Geomap.")
    limit: inputs.PageSize = 1000
    cursor: str | None = Field(
        None,
        pattern=r"^[0-9]{1,9}\.[0-9]{1,18}$",
        description=f"{inputs.CURSOR_HELP} It keeps to that page's revision.",
    )


@router.get(
    "/edges",
    **_reads_a_revision(
        "List the edges with their flows",
        json_reply("A page of rows.", schemas.EdgePage, examples.page(examples.EDGE, revision=1)),
    ),
)
def list_edges(request: Request, context: Shared, name: inputs.Name, query: Annotated[RowsWanted, Query()]) -> Response:
    return _rows(request, context, name, query, EDGES, views.edge_row)


@router.get(
    "/nodes",
    **_reads_a_revision(
        "List the nodes with what they supply and receive",
        json_reply("A page of rows.", schemas.NodePage, examples.page(examples.NODE, revision=1)),
    ),
)
def list_nodes(request: Request, context: Shared, name: inputs.Name, query: Annotated[RowsWanted, Query()]) -> Response:
    return _rows(request, context, name, query, NODES, views.node_row)


def _rows(
    request: Request,
    context: Context,
    name: str,
    query: RowsWanted,
    kind: Stored[Record],
    as_row: Callable[[Record, int, bool], object],
) -> Response:
    asked, after = (query.revision, -1) if query.cursor is None else map(int, query.cursor.split("."))
    if query.revision not in (None, asked):
        raise errors.InvalidRequest(f"the cursor belongs to revision {asked}, not {query.revision}")
    wanted = parts.Filter(tuple(query.id) or None, query.failed, query.in_cut, query.saturated, query.changed_since)
    page: dict[str, Any] = {}
    with context.database.read() as connection:
        head = networks.find(connection, name)
        revision = head.readable(asked)
        headers = revalidate(request, head.id, revision)
        if (
            query.changed_since is not None
            and not head.oldest_revision <= query.changed_since <= head.accepted_revision
        ):
            head.readable(query.changed_since)  # Raises, where an empty page would say that nothing has changed.
        found, last = parts.page(connection, kind, head.id, revision, wanted, after, query.limit)
        if kind.table is EDGES.table and query.changed_since is not None and query.cursor is None:
            removed = parts.removed_edges(connection, head.id, query.changed_since, revision)
            back = parts.by_id(connection, EDGES, head.id, removed, revision)
            page["removed"] = [edge_id for edge_id in removed if edge_id not in back]
    items = [as_row(part, head.decimals, query.view == "grafana") for part in found]
    cursor = None if last is None else f"{revision}.{last}"
    return Json({"items": items, "next": cursor, "revision": revision, **page}, headers=headers)


_EXPORT_EXAMPLES = {
    formats.WRITERS[name][0]: text for name, text in examples.EXPORTS.items() if name in formats.WRITERS
}


@router.get(
    "/export",
    response_class=StreamingResponse,
    **_reads_a_revision("Export the whole network", text_reply("The file, streamed.", _EXPORT_EXAMPLES)),
)
def export_network(
    request: Request,
    context: Shared,
    name: inputs.Name,
    format: Annotated[str, Query(json_schema_extra={"enum": list(formats.WRITERS)})] = "json",
    revision: inputs.AtRevision = None,
) -> Response:
    """With each edge's flow. `json` is a network document, which `POST /v1/networks` takes back."""
    if format not in formats.WRITERS:
        raise errors.InvalidRequest(f"format is {quote(format)}, not one of {', '.join(formats.WRITERS)}")
    media_type, suffix = formats.WRITERS[format]
    snapshot = StoredSnapshot(context.database, name, revision)
    headers = revalidate(request, snapshot.network_id, snapshot.revision)
    file_name = percent_encode(f"{name}-{snapshot.revision}.{suffix.removeprefix('.')}", safe="")
    headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{file_name}"
    return StreamingResponse(formats.write(snapshot, format), media_type=media_type, headers=headers)
