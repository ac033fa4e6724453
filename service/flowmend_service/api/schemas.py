"""The replies. Routes build these dicts and write them with every digit; OpenAPI describes them from the types."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, NotRequired

from pydantic import Field, WithJsonSchema
from typing_extensions import TypedDict  # Pydantic needs this one before Python 3.12.

from flowmend_service.store.jobs import JobKind, Replaced, Status
from flowmend_service.store.keys import Role
from massbalance.model import fields
from massbalance.model.parts import EDGE, HEADER, NODE, VALVE, PartType

Amount = Annotated[Decimal, WithJsonSchema({"type": "number"})]
Limit = Annotated[Amount | None, Field(description="Null is unlimited.")]
Object = dict[str, Any]


class Fault(TypedDict, total=False):
    """One thing that is wrong, and where."""

    detail: str
    field: str
    edge_id: str
    node_id: str
    valve_id: str
    line: int
    item: str
    revision: Annotated[int, Field(description="The later one that stands in the way of an undo.")]


class Problem(TypedDict):
    """RFC 9457 problem details."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[Fault]


class _Page(TypedDict):
    next: Annotated[str | None, Field(description="The `cursor` of the next page, or null on the last.")]


class Caller(TypedDict):
    name: Annotated[str | None, Field(description="Of the key. Null while the service has no keys.")]
    role: Role
    key_required: bool


class Health(TypedDict):
    status: Literal["ok"]
    notice: NotRequired[Annotated[str, Field(description="Why jobs may take longer than usual just now.")]]


ShortSinks = Annotated[int | None, Field(description="How many sinks that have a limit get less than it.")]
Sharing = Annotated[str, Field(description=HEADER.fields["sharing"].description)]


class Priority(TypedDict):
    """What the sinks of one priority ask for and get."""

    priority: Annotated[int | None, Field(description="Null for the sinks that have none, which come last.")]
    demand: Annotated[Amount | None, Field(description="Null if one of them is unlimited.")]
    delivered: Amount


class PartIds(TypedDict):
    edges: list[str]
    nodes: list[str]


class ValveIds(TypedDict):
    added: list[str]
    removed: list[str]
    changed: list[str]


class _Difference(TypedDict, total=False):
    """Of an undo or a PUT."""

    added: PartIds
    removed: PartIds
    changed: PartIds
    valves: ValveIds
    warnings: Annotated[list[str], Field(description="What was assumed in matching parts. The job has them too.")]


class Rebalanced(_Difference):
    """The result of a revision."""

    max_flow: Amount
    previous_max_flow: Amount | None
    unserved: NotRequired[Amount | None]
    short_sinks: NotRequired[ShortSinks]
    changed_edges: int
    nodes_visited: int
    solve_seconds: float


class CutIds(TypedDict):
    capacity: Amount
    edges: list[str]
    nodes: list[str]
    sources: list[str]
    sinks: list[str]


class EdgeFlow(TypedDict):
    id: str
    flow: Amount


class LostDelivery(TypedDict):
    id: str
    before: Amount
    after: Amount


class WhatIf(Rebalanced):
    """What the events would do to `revision`."""

    revision: int
    prime_flow: Amount | None
    priorities: NotRequired[list[Priority]]
    min_cut: CutIds
    flows: Annotated[list[EdgeFlow], Field(description="The new flows of the first 10,000 changed edges.")]
    lost_delivery: list[LostDelivery]


class _InsteadOfEvents(TypedDict):
    undoes: Annotated[int | None, Field(description="The revision that it undoes.")]
    replaces: Annotated[Replaced | None, Field(description="What a PUT replaces.")]


class Job(_InsteadOfEvents):
    id: str
    network: str
    kind: JobKind
    status: Status
    revision: Annotated[int | None, Field(description="The revision that it makes, or that it is answered on.")]
    progress: Annotated[float, Field(ge=0, le=1)]
    error: str | None
    result: Annotated[WhatIf | Rebalanced | Object | None, Field(description="An analysis has fields of its own.")]
    events: list[Object] | None
    analysis: Object | None
    warnings: Annotated[list[str], Field(description="What was assumed or skipped in the request.")]
    sender: Annotated[str | None, Field(description="The name of the key that sent it.")]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


_OfPart = Field(description="In a part's history: the fields that changed, or all; null where the part is not there.")


class Revision(_InsteadOfEvents):
    revision: int
    status: Status
    job_id: str
    events: list[Object]
    error: str | None
    max_flow: Annotated[Amount | None, Field(description="From this revision on, even if it failed. Null until then.")]
    previous_max_flow: Amount | None
    unserved: Amount | None
    short_sinks: ShortSinks
    changed_edges: int | None
    nodes_visited: int | None
    sender: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    before: NotRequired[Annotated[Object | None, _OfPart]]
    after: NotRequired[Annotated[Object | None, _OfPart]]


class RevisionPage(_Page):
    items: list[Revision]
    revision: int | None


class Outage(TypedDict):
    id: str
    edge: str | None
    node: str | None
    start: datetime
    end: datetime
    capacity: Annotated[Amount, Field(description="What is left, in each direction.")]
    note: str | None
    part_missing: Annotated[bool, Field(description="The network no longer has its part, so outlooks leave it out.")]


class OutagePage(_Page):
    items: list[Outage]


class StoredOutages(TypedDict):
    items: list[Outage]
    warnings: Annotated[list[str], Field(description="All that was assumed or skipped in reading them.")]


class Summary(TypedDict):
    name: str
    node_count: int
    edge_count: int
    revision: Annotated[int | None, Field(description="The last one applied. Null until the first solve has ended.")]
    pending: Annotated[int, Field(description="Revisions that are accepted and not yet applied.")]
    max_flow: Amount | None
    unit: str | None
    decimals: int
    sharing: Sharing
    attributes: Object | None
    warnings: Annotated[list[str], Field(description="All that was assumed or skipped in reading it.")]
    oldest_revision: Annotated[int, Field(description="Those before it have been pruned.")]
    created_at: datetime


class SummaryPage(_Page):
    items: list[Summary]


class Created(Summary):
    job: Job


class ColumnUse(TypedDict):
    table: Literal["edges", "nodes"]
    heading: str
    role: Annotated[str, Field(description="Or `attribute`, or `ignored` for a result in an export.")]


_Drawn = Annotated[list[Object], Field(description="The first 100,000, as in a document but without `attributes`.")]


class DryRun(TypedDict):
    name: str | None
    format: str
    node_count: int
    edge_count: int
    source_count: int
    sink_count: int
    unit: str | None
    decimals: int
    attributes: Object | None
    warnings: Annotated[list[str], Field(description="All that was assumed or skipped in reading it.")]
    columns: Annotated[list[ColumnUse], Field(description="What each column or property was taken for.")]
    nodes: _Drawn
    edges: _Drawn
    sources: _Drawn
    sinks: _Drawn


class MaxFlow(TypedDict):
    max_flow: Amount | None
    revision: int
    pending: int
    demand: Annotated[Amount | None, Field(description="Null if a sink is unlimited.")]
    unserved: Amount | None
    prime_flow: Annotated[Amount | None, Field(description="Null if no source has a `prime_ratio`.")]
    short_sinks: ShortSinks
    priorities: list[Priority]
    sharing: Sharing


_Ends = TypedDict("_Ends", {"from": str, "to": str})


class CutPart(TypedDict):
    id: str
    capacity: Annotated[Limit, Field(description="What it adds to the cut: 0 if it has failed.")]
    failed: bool
    repaired_capacity: Annotated[Limit, Field(description="Its limit across the cut when it works.")]


class CutEdge(CutPart, _Ends):
    pass


class MinCut(TypedDict):
    revision: int
    capacity: Amount | None
    edges: list[CutEdge]
    nodes: list[CutPart]
    sources: list[CutPart]
    sinks: list[CutPart]


_ForGrafana = Field(description="Only with `view=grafana`.")


def _declared(part: PartType[Any]) -> Any:
    """The fields of a row that a document has too."""

    def annotation(field: fields.Field) -> object:
        plain: Any = {Decimal: Amount, dict: Object, list: list[list[float]]}.get(field.kind.type, field.kind.type)
        is_always_given = field.kind.type in (str, bool)
        only = f" It is null too if the node is no {field.role.name}." if field.role else ""
        return Annotated[plain if is_always_given else plain | None, Field(description=field.description + only)]

    return TypedDict(part.name, {field.key: annotation(field) for field in part.fields.values()})  # type: ignore[operator]


_EdgeFields, _NodeFields, _ValveFields = _declared(EDGE), _declared(NODE), _declared(VALVE)


class _PartRow(TypedDict):
    utilization: Annotated[float | None, Field(description="From 0 to 1. Null where there is no limit.")]
    saturated: bool
    in_cut: bool
    mainstat: NotRequired[Annotated[Amount | None, _ForGrafana]]
    secondarystat: NotRequired[Annotated[float | None, _ForGrafana]]


class EdgeRow(_EdgeFields, _PartRow):  # type: ignore[misc,valid-type]
    flow: Annotated[Amount, Field(description="Negative when it runs from `to` to `from`.")]
    source: NotRequired[Annotated[str, _ForGrafana]]
    target: NotRequired[Annotated[str, _ForGrafana]]


class NodeRow(_NodeFields, _PartRow):  # type: ignore[misc,valid-type]
    kind: Literal["source", "sink", "junction"]
    flow: Annotated[Amount | None, Field(description="All that enters the node. Null if it has no capacity.")]
    supplied: Amount
    delivered: Amount
    unserved: Annotated[
        Amount | None, Field(description="The demand that is not met. Null unless it is a limited sink.")
    ]
    title: NotRequired[Annotated[str, _ForGrafana]]
    longitude: NotRequired[Annotated[float | None, _ForGrafana]]
    latitude: NotRequired[Annotated[float | None, _ForGrafana]]


class _PartPage(_Page):
    revision: int
    removed: NotRequired[
        Annotated[list[str], Field(description="With `changed_since`, on the first page: the ids gone since then.")]
    ]


class EdgePage(_PartPage):
    items: list[EdgeRow]


class NodePage(_PartPage):
    items: list[NodeRow]


class ValveRow(_ValveFields):  # type: ignore[misc,valid-type]
    pass


class ValvePage(_Page):
    items: list[ValveRow]
    revision: int
