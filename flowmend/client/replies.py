"""The service's replies, under its own field names. Amounts are exact, and a limit of None is unlimited.

Fields that a later service adds are ignored.
"""

from datetime import datetime
from decimal import Decimal
from typing import Any, Generic, TypeVar

from msgspec import Struct, field

Item = TypeVar("Item")


class Reply(Struct, frozen=True):
    pass


class Network(Reply, frozen=True):
    """A summary. `revision` and `max_flow` are None until the first solve has ended."""

    name: str
    node_count: int
    edge_count: int
    revision: int | None
    pending: int
    max_flow: Decimal | None
    unit: str | None
    decimals: int
    warnings: list[str]
    created_at: datetime
    sharing: str = "any"


class Priority(Reply, frozen=True):
    """What the sinks of one priority ask for and get. Those with no number come last, as None."""

    priority: int | None
    demand: Decimal | None
    delivered: Decimal


class ColumnUse(Reply, frozen=True):
    """`table` is edges or nodes. `role` is what the column was taken for, or `attribute`."""

    table: str
    heading: str
    role: str


class DryRun(Reply, frozen=True):
    """How a file was read. The lists of parts hold the first 100,000 each, as objects of a network document."""

    name: str | None
    format: str
    node_count: int
    edge_count: int
    source_count: int
    sink_count: int
    unit: str | None
    decimals: int
    warnings: list[str]
    columns: list[ColumnUse]
    nodes: list[dict[str, Any]]
    edges: list[dict[str, Any]]
    sources: list[dict[str, Any]]
    sinks: list[dict[str, Any]]


class MaxFlow(Reply, frozen=True):
    revision: int
    pending: int
    max_flow: Decimal
    demand: Decimal | None
    unserved: Decimal | None
    prime_flow: Decimal | None
    short_sinks: int | None = None
    priorities: tuple[Priority, ...] = ()
    sharing: str = "any"


class CutPart(Reply, frozen=True):
    id: str
    capacity: Decimal
    failed: bool
    repaired_capacity: Decimal | None


class Cut(Reply, frozen=True):
    revision: int
    capacity: Decimal
    edges: list[CutPart]
    nodes: list[CutPart]
    sources: list[CutPart]
    sinks: list[CutPart]


class Part(Reply, frozen=True):
    id: str
    capacity: Decimal | None
    failed: bool
    utilization: float | None
    saturated: bool
    in_cut: bool
    mttf_hours: float | None
    mttr_hours: float | None
    attributes: dict[str, Any] | None


class Edge(Part, frozen=True):
    """`flow` is negative when it runs from `to` to `from_`."""

    from_: str = field(name="from")
    to: str
    reverse_capacity: Decimal | None
    two_way: bool
    flow: Decimal
    geometry: list[list[float]] | None
    standby: bool = False


class Node(Part, frozen=True):
    """`kind` is source, sink or junction. `flow` is counted only where there is a capacity."""

    kind: str
    through: bool
    supply: Decimal | None
    demand: Decimal | None
    prime_ratio: Decimal | None
    x: float | None
    y: float | None
    flow: Decimal | None
    supplied: Decimal
    delivered: Decimal
    priority: int | None = None
    unserved: Decimal | None = None
    stock: Decimal | None = None


class Valve(Reply, frozen=True):
    id: str
    edge: str
    node: str


class Job(Reply, frozen=True):
    """`status` is queued, running, succeeded, failed or cancelled."""

    id: str
    network: str
    kind: str
    status: str
    revision: int | None
    progress: float
    error: str | None
    result: dict[str, Any] | None
    events: list[dict[str, Any]] | None
    sender: str | None
    created_at: datetime
    finished_at: datetime | None
    undoes: int | None = None
    replaces: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class Revision(Reply, frozen=True):
    """In one part's history, `before` and `after` hold the fields that changed; None where the part was not there."""

    revision: int
    status: str
    events: list[dict[str, Any]]
    error: str | None
    max_flow: Decimal | None
    sender: str | None
    created_at: datetime
    finished_at: datetime | None
    undoes: int | None = None
    replaces: str | None = None
    before: dict[str, Any] | None = None
    after: dict[str, Any] | None = None


class PartIds(Reply, frozen=True):
    edges: list[str]
    nodes: list[str]


class ValveIds(Reply, frozen=True):
    added: list[str]
    removed: list[str]
    changed: list[str]


class _LaterOfChange(Reply, frozen=True, kw_only=True):
    """By keyword only, so that the fields of a subclass keep their places."""

    short_sinks: int | None = None
    warnings: tuple[str, ...] = ()
    added: PartIds | None = None
    removed: PartIds | None = None
    changed: PartIds | None = None
    valves: ValveIds | None = None


class Change(_LaterOfChange, frozen=True):
    """What a revision did. `changed_edges` is a count. Only an undo or a replacement has `added` and the like."""

    revision: int
    max_flow: Decimal
    previous_max_flow: Decimal
    changed_edges: int
    nodes_visited: int
    solve_seconds: float


class CutIds(Reply, frozen=True):
    capacity: Decimal
    edges: list[str]
    nodes: list[str]
    sources: list[str]
    sinks: list[str]


class LostDelivery(Reply, frozen=True):
    id: str
    before: Decimal
    after: Decimal


class WhatIf(Change, frozen=True):
    """What events would do. `revision` is the one they were tried on."""

    unserved: Decimal | None
    prime_flow: Decimal | None
    min_cut: CutIds
    lost_delivery: list[LostDelivery]
    priorities: tuple[Priority, ...] = ()


class Outage(Reply, frozen=True):
    """A planned outage. `capacity` is what is left meanwhile."""

    id: str
    edge: str | None
    node: str | None
    start: datetime
    end: datetime
    capacity: Decimal
    note: str | None
    part_missing: bool


class StoredOutages(Reply, frozen=True):
    items: list[Outage]
    warnings: list[str]


class Page(Reply, Generic[Item], frozen=True):
    items: list[Item]
    next: str | None


class Created(Reply, frozen=True):
    name: str
    job: Job
