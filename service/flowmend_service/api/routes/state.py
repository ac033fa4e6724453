"""Reading a network's flow, cut and parts. Every reply describes one whole revision."""

from collections.abc import Callable
from typing import Annotated, Any, Literal
from urllib.parse import quote as percent_encode

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field
from sqlalchemy import Connection

from flowmend_service import errors
from flowmend_service.api import examples, inputs, schemas, views
from flowmend_service.api.context import Context, Shared
from flowmend_service.api.replies import Json, revalidate
from flowmend_service.api.route_options import NOT_MODIFIED, json_reply, route, text_reply
from flowmend_service.store import networks, parts, results
from flowmend_service.store.keys import Role
from flowmend_service.store.pages import Filter, Order, Pages
from flowmend_service.store.rows import EDGES, NODES, VALVES, Stored
from flowmend_service.store.snapshot import StoredSnapshot
from massbalance import formats
from massbalance.model.errors import quote
from massbalance.model.kinds import FLAG
from massbalance.model.parts import Record

router = APIRouter(prefix="/v1/networks/{name}", tags=["Flow and cut"])


def _reads_a_revision(summary: str, reply: dict[str, Any]) -> dict[str, Any]:
    return route(summary, Role.READ, {200: reply, **NOT_MODIFIED}, [errors.NotFound, errors.NotSolved, errors.Pruned])


@router.get(
    "/max-flow",
    **_reads_a_revision("Get the maximum flow", json_reply("The totals.", schemas.MaxFlow, examples.MAX_FLOW)),
)
def get_max_flow(
    request: Request, context: Shared, name: inputs.Name, revision: inputs.AtRevision = None, at: inputs.AtTime = None
) -> Response:
    with context.database.look() if revision is None and at is None else context.database.read() as connection:
        head = networks.find(connection, name)
        revision = inputs.chosen_revision(connection, head, revision, at)
        headers = revalidate(request, head.id, revision, head.pending)
        return Json(views.max_flow(head, revision, networks.totals_at(connection, head, revision)), headers=headers)


@router.get(
    "/min-cut",
    **_reads_a_revision("Get the minimum cut", json_reply("The bottleneck.", schemas.MinCut, examples.MIN_CUT)),
)
def get_min_cut(
    request: Request, context: Shared, name: inputs.Name, revision: inputs.AtRevision = None, at: inputs.AtTime = None
) -> Response:
    """The cut nearest the sources. Failed parts on its border are listed, and count as 0."""
    with context.database.read() as connection:
        head = networks.find(connection, name)
        revision = inputs.chosen_revision(connection, head, revision, at)
        headers = revalidate(request, head.id, revision)
        totals = networks.totals_at(connection, head, revision)
        pages = _pages(context, connection, head, revision)
        edges, _ = pages.page(EDGES, Filter(in_cut=True))
        nodes, _ = pages.page(NODES, Filter(in_cut=True))
    return Json(views.min_cut(revision, totals, edges, nodes, head.decimals), headers=headers)


_SORT_HELP = "The largest first. By default rows are in the network's order."


class PageWanted(BaseModel):
    id: list[str] = Field([], max_length=1000, description="Only the part with this id. May be repeated.")
    revision: inputs.AtRevision = None
    at: inputs.AtTime = None
    limit: inputs.PageSize = 1000
    cursor: str | None = Field(
        None,
        pattern=r"^[0-9]{1,9}\.[0-9]{1,18}$",
        description=f"{inputs.CURSOR_HELP} It keeps to that page's revision.",
    )

    def start(self, connection: Connection, head: networks.Head) -> tuple[int, int]:
        """The revision, and what the page comes after."""
        if self.cursor is None:
            return inputs.chosen_revision(connection, head, self.revision, self.at), -1
        revision, after = map(int, self.cursor.split("."))
        if self.revision not in (None, revision):
            raise errors.InvalidRequest(f"the cursor belongs to revision {revision}, not {self.revision}")
        return head.readable(revision), after


class ValvesWanted(PageWanted):
    edge: str | None = Field(None, description="Only those on this edge.")
    node: str | None = Field(None, description="Only those at this node.")


class RowsWanted(PageWanted):
    failed: bool | None = None
    in_cut: bool | None = None
    saturated: bool | None = Field(None, description="Whether it carries flow and can carry no more.")
    changed_since: int | None = Field(
        None, ge=0, le=inputs.LAST_REVISION, description="Only rows that have changed in any way after this revision."
    )
    search: str | None = Field(
        None, max_length=256, description="Text that the id or an attribute's value holds, in any case."
    )
    view: Literal["grafana"] | None = Field(None, description="Adds the fields of Grafana's Node graph and Geomap.")


class EdgesWanted(RowsWanted):
    standby: bool | None = Field(None, description="Whether it is shut by choice. Such an edge is `failed` too.")
    kind: str | None = Field(
        None, max_length=256, description="The value of the attribute `kind` or `type`, such as `pump`."
    )
    sort: Literal["flow", "utilization"] | None = Field(None, description=_SORT_HELP)


class NodesWanted(RowsWanted):
    kind: Literal["source", "sink", "junction"] | None = None
    short: bool | None = Field(None, description="Whether it is a sink that gets less than its limit.")
    sort: Order | None = Field(
        None, description=f"{_SORT_HELP} A node's flow is the most of `flow`, `supplied` and `delivered`."
    )


@router.get(
    "/edges",
    **_reads_a_revision(
        "List the edges with their flows",
        json_reply("A page of rows.", schemas.EdgePage, examples.page(examples.EDGE, revision=1)),
    ),
)
def list_edges(
    request: Request, context: Shared, name: inputs.Name, query: Annotated[EdgesWanted, Query()]
) -> Response:
    return _rows(request, context, name, query, EDGES, views.edge_row)


@router.get(
    "/nodes",
    **_reads_a_revision(
        "List the nodes with what they supply and receive",
        json_reply("A page of rows.", schemas.NodePage, examples.page(examples.NODE, revision=1)),
    ),
)
def list_nodes(
    request: Request, context: Shared, name: inputs.Name, query: Annotated[NodesWanted, Query()]
) -> Response:
    return _rows(request, context, name, query, NODES, views.node_row)


@router.get(
    "/valves",
    **_reads_a_revision(
        "List the valves", json_reply("A page of valves.", schemas.ValvePage, examples.page(examples.VALVE, revision=1))
    ),
)
def list_valves(
    request: Request, context: Shared, name: inputs.Name, query: Annotated[ValvesWanted, Query()]
) -> Response:
    c = VALVES.table.c
    wanted = [c[field] == id for field, id in (("edge", query.edge), ("node", query.node)) if id is not None]
    wanted += [c.id.in_(query.id)] if query.id else []
    with context.database.read() as connection:
        head = networks.find(connection, name)
        revision, after = query.start(connection, head)
        headers = revalidate(request, head.id, revision)
        rows = parts.scan(connection, VALVES, head.id, revision, after, query.limit + 1, *wanted)
    items = [VALVES.decode(row[1:])._asdict() for row in rows[: query.limit]]
    cursor = f"{revision}.{rows[-2].ordinal}" if len(rows) > query.limit else None
    return Json({"items": items, "next": cursor, "revision": revision}, headers=headers)


def _rows(
    request: Request,
    context: Context,
    name: str,
    query: EdgesWanted | NodesWanted,
    kind: Stored[Record],
    as_row: Callable[[Record, int, bool], object],
) -> Response:
    given = query.model_dump(exclude_none=True)
    flags = tuple(
        (name, given[name]) for name, field in kind.part.fields.items() if field.kind is FLAG and name in given
    )
    wanted = Filter(tuple(query.id) or None, flags, **{name: given[name] for name in Filter._fields if name in given})
    page: dict[str, Any] = {}
    with context.database.read() as connection:
        head = networks.find(connection, name)
        revision, after = query.start(connection, head)
        headers = revalidate(request, head.id, revision)
        if (
            query.changed_since is not None
            and not head.oldest_revision <= query.changed_since <= head.accepted_revision
        ):
            head.readable(query.changed_since)  # Raises, where an empty page would say that nothing has changed.
        found, last = _pages(context, connection, head, revision).page(kind, wanted, after, query.limit, query.sort)
        if query.changed_since is not None and query.cursor is None:
            removed = parts.removed(connection, kind, head.id, query.changed_since, revision)
            back = parts.by_id(connection, kind, head.id, removed, revision)
            page["removed"] = [part_id for part_id in removed if part_id not in back]
    items = [as_row(part, head.decimals, query.view == "grafana") for part in found]
    cursor = None if last is None else f"{revision}.{last}"
    return Json({"items": items, "next": cursor, "revision": revision, **page}, headers=headers)


def _pages(context: Context, connection: Connection, head: networks.Head, revision: int) -> Pages:
    packed = results.at(context.database, connection, head.id, revision, head.oldest_revision)
    return Pages(connection, head.id, revision, packed)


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
    at: inputs.AtTime = None,
) -> Response:
    """With each edge's flow. `json` is a network document, which `POST /v1/networks` takes back."""
    if format not in formats.WRITERS:
        raise errors.InvalidRequest(f"format is {quote(format)}, not one of {', '.join(formats.WRITERS)}")
    media_type, suffix = formats.WRITERS[format]
    with context.database.read() as connection:
        head = networks.find(connection, name)
        revision = inputs.chosen_revision(connection, head, revision, at)
    snapshot = StoredSnapshot(context.database, head.id, revision)
    headers = revalidate(request, snapshot.network_id, snapshot.revision)
    file_name = percent_encode(f"{name}-{snapshot.revision}.{suffix.removeprefix('.')}", safe="")
    headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{file_name}"
    return StreamingResponse(formats.write(snapshot, format), media_type=media_type, headers=headers)
