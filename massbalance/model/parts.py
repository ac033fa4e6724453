"""The parts of a network as records, and the one place where their fields are declared.

Records are what readers bring, the store keeps and writers take. Their amounts are in units. The attributes that are
not declared as fields are results, and are 0 in a network that has not been solved.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Annotated, Any, Generic, NamedTuple, Protocol, TypeVar

from massbalance.model.amounts import ABSENT, DEFAULT_DECIMALS, LAST_PRIORITY, MAX_DECIMALS, UNLIMITED, limit_from_units
from massbalance.model.checks import Attributes, Geometry
from massbalance.model.errors import Fault
from massbalance.model.fields import Field, Role, declared, named
from massbalance.model.kinds import (
    AMOUNT,
    ATTRIBUTES,
    EDGE_ID,
    FLAG,
    GEOMETRY,
    HOURS,
    ID,
    IGNORED,
    LIMIT,
    NODE_ID,
    NUMBER,
    RATIO,
    TEXT,
    one_of,
    whole_number,
)

SOURCE, SINK = ROLES = Role("source", "supply"), Role("sink", "demand")

PRO_RATA, ANY = "pro_rata", "any"

# Bits of `Node.cut`: which of the node's limits lie on the minimum cut.
CUT_CAPACITY = 1
CUT_SUPPLY = 2
CUT_DEMAND = 4

_Failed = Annotated[bool, Field(FLAG, "A failed part carries nothing, and remembers its capacity.")]
_TimeToFailure = Annotated[float | None, Field(HOURS, "The mean time to failure.", headings="mttfh")]
_TimeToRepair = Annotated[float | None, Field(HOURS, "The mean time to repair.", headings="mttrh")]
_Attributes = Annotated[Attributes | None, Field(ATTRIBUTES, "Your own JSON object, stored and returned.")]


class Edge(NamedTuple):
    """A pipe or a road."""

    id: Annotated[
        str,
        Field(
            ID,
            "An edge with none gets FROM-TO, then FROM-TO#2.",
            headings="edgeid linkid pipeid arcid segmentid",
            required=False,
        ),
    ]
    tail: Annotated[str, Field(NODE_ID, "The node where it starts.", key="from")]
    head: Annotated[str, Field(NODE_ID, "The node where it ends.", key="to")]
    capacity: Annotated[int, Field(LIMIT, "The most that it carries. Null is unlimited.", headings="cap maxcapacity")]
    reverse_capacity: Annotated[
        int,
        Field(
            AMOUNT,
            "The way back's own limit. Null means that it has none: the edge is one-way, unless it is `two_way`.",
            headings="reversecap capacityreverse",
        ),
    ] = ABSENT
    two_way: Annotated[
        bool,
        Field(
            FLAG,
            "Whether `capacity` holds in either direction.",
            headings="istwoway bidirectional isbidirectional bothdirections isbothdirection undirected",
        ),
    ] = False
    failed: _Failed = False
    mttf_hours: _TimeToFailure = None
    mttr_hours: _TimeToRepair = None
    geometry: Annotated[Geometry | None, Field(GEOMETRY, "Its shape, as [x, y] points.", headings="wkt geom")] = None
    attributes: _Attributes = None
    standby: Annotated[
        bool, Field(FLAG, "With `failed`: it is shut by choice, so repair plans and availability leave it shut.")
    ] = False

    flow: int = 0
    """Negative when it runs from head to tail."""
    cut: int = 0
    """1 if the edge crosses the minimum cut from tail to head, -1 if from head to tail, otherwise 0."""

    def limit(self, direction: int) -> int:
        """The capacity from head to tail if `direction` is negative, otherwise from tail to head. Ignores failure."""
        return self.capacity if direction >= 0 or self.two_way else max(self.reverse_capacity, 0)

    @property
    def utilization(self) -> float | None:
        """The share in use of the limit in the flow's direction; None where that is unlimited."""
        limit = self.limit(self.flow)
        return None if limit == UNLIMITED else abs(self.flow) / (limit or 1)

    @property
    def saturated(self) -> bool:
        """Whether it carries flow and can carry no more in that direction."""
        return self.flow != 0 and abs(self.flow) == self.limit(self.flow)


class Node(NamedTuple):
    """A junction, a source or a sink."""

    id: Annotated[str, Field(ID, "Nodes and edges have separate ids.", headings="node nodeid name nodename")]
    capacity: Annotated[
        int,
        Field(
            LIMIT,
            "The most that enters it, its own supply included. Null is unlimited.",
            headings="cap maxcapacity nodecapacity limit",
        ),
    ] = UNLIMITED
    through: Annotated[
        bool, Field(FLAG, "If false, flow leaves it only if it is a source, and enters only if it is a sink.")
    ] = True
    failed: _Failed = False
    supply: Annotated[int, Field(LIMIT, "The most that a source gives. Null: no limit.", SOURCE, "maxsupply")] = ABSENT
    demand: Annotated[int, Field(LIMIT, "The most that a sink takes. Null: no limit.", SINK, "maxdemand")] = ABSENT
    prime_ratio: Annotated[
        Decimal | None, Field(RATIO, "The share of the prime commodity in a source's mixture.", SOURCE)
    ] = None
    x: Annotated[
        float | None, Field(NUMBER, "Longitude or easting.", headings="lon long lng longitude easting xcoord")
    ] = None
    y: Annotated[float | None, Field(NUMBER, "Latitude or northing.", headings="lat latitude northing ycoord")] = None
    mttf_hours: _TimeToFailure = None
    mttr_hours: _TimeToRepair = None
    attributes: _Attributes = None
    priority: Annotated[
        int | None,
        Field(
            whole_number(1, LAST_PRIORITY), "Sinks are served in this order, from 1. Those with none come last.", SINK
        ),
    ] = None
    stock: Annotated[
        int, Field(AMOUNT, "What a source holds, in flow times hours. It limits nothing outside `endurance`.", SOURCE)
    ] = ABSENT

    flow: int = 0
    """All that enters the node, its own supply included. Counted only where there is a capacity, otherwise 0."""
    supplied: int = 0
    delivered: int = 0
    cut: int = 0
    """CUT_CAPACITY, CUT_SUPPLY and CUT_DEMAND, or-ed together."""

    @property
    def is_source(self) -> bool:
        return self.supply != ABSENT

    @property
    def is_sink(self) -> bool:
        return self.demand != ABSENT

    @property
    def unserved(self) -> int:
        """The demand that is not met; ABSENT unless it is a sink with a limit."""
        return ABSENT if self.demand in (ABSENT, UNLIMITED) else self.demand - self.delivered

    @property
    def utilization(self) -> float | None:
        """The share in use of the node's capacity; None where it has none."""
        return None if self.capacity == UNLIMITED else self.flow / (self.capacity or 1)

    @property
    def saturated(self) -> bool:
        """Whether its capacity, supply or demand is in use and used up."""
        return 0 < self.flow == self.capacity or 0 < self.supplied == self.supply or 0 < self.delivered == self.demand


class Valve(NamedTuple):
    """It can shut one end of an edge. It is taken to be open, so it does not change the flow."""

    id: Annotated[str, Field(ID, "A valve with none gets EDGE@NODE.", headings="valve valveid name", required=False)]
    edge: Annotated[str, Field(EDGE_ID, "The edge that it sits on.", headings="link pipe edgeid linkid pipeid")]
    node: Annotated[str, Field(NODE_ID, "The end at which it sits.", headings="nodeid junction")]


class Header(NamedTuple):
    """What is said of a network as a whole."""

    name: Annotated[str | None, Field(ID, "The network's name.")] = None
    unit: Annotated[str | None, Field(TEXT, "A label for the amounts. Nothing is converted.")] = None
    decimals: Annotated[
        int, Field(whole_number(0, MAX_DECIMALS), "Amounts are rounded to this many decimals, once. By default 6.")
    ] = DEFAULT_DECIMALS
    attributes: _Attributes = None
    sharing: Annotated[
        str,
        Field(
            one_of(PRO_RATA, ANY),
            "How the sinks of one priority share a shortage: `pro_rata`, the default, or in `any` way.",
        ),
    ] = PRO_RATA

    revision: int | None = None
    max_flow: int | None = None


def contradictions(values: Mapping[str, Any]) -> list[Fault]:
    """Faults between the clean fields of one edge or node."""
    if values.get("two_way") and values.get("reverse_capacity", ABSENT) != ABSENT:
        return [Fault("is given together with two_way; keep one of them", "reverse_capacity")]
    if values.get("standby") and not values.get("failed"):
        return [Fault("is true, so failed must be true too", "standby")]
    if (values.get("x") is None) != (values.get("y") is None):
        return [Fault("is missing; x and y go together", "x" if values.get("x") is None else "y")]
    return []


Record = TypeVar("Record", bound=tuple[Any, ...])


class PartType(Generic[Record]):
    """One type of record, with its fields."""

    def __init__(self, name: str, record: type[Record]) -> None:
        self.name, self.plural, self.record = name, f"{name}s", record
        self.fields = declared(record)
        """By attribute, in the record's order. They come before its results."""
        self.cell_fields = [field for field in self.fields.values() if field.kind.type not in (list, dict)]
        """Those whose values fit in a table's cell."""
        self.references = [field for field in self.fields.values() if field.kind.refers_to]
        """Those that name another part. They never change: a part with other ends is a new part."""
        self._keys = [field.key for field in self.fields.values()]
        self._amounts = [field.key for field in self.fields.values() if field.kind.is_amount]

    def __repr__(self) -> str:
        return self.name.upper()

    def __reduce__(self) -> str:
        return self.name.upper()  # The name of the one instance, in this module.

    def references_to(self, other: "PartType[Any]") -> list[str]:
        """The attributes that name a part of that type."""
        return [field.name for field in self.references if field.kind.refers_to == other.name]

    def fields_of(self, role: Role | None) -> list[Field]:
        """Those of a source or a sink, or with None, those of the part itself."""
        return [field for field in self.fields.values() if field.role == role]

    def object_fields(self, role: Role | None = None) -> list[Field]:
        """What a document may say in the part's object, or in that of a source or a sink."""
        if role is not None:
            return [named("node", ID, f"The id of the {role.name}.", required=True), *self.fields_of(role)]
        exported = [named("flow", IGNORED, "In an export. It is ignored on the way in.")] if self is EDGE else []
        return [*self.fields_of(None), *exported]

    def values(self, record: Record, decimals: int) -> dict[str, Any]:
        """Every field under its name in documents. An amount is a Decimal, or None if it is unlimited or absent."""
        values = dict(zip(self._keys, record, strict=False))
        for key in self._amounts:
            values[key] = limit_from_units(values[key], decimals)
        return values


EDGE, NODE, VALVE = PartType("edge", Edge), PartType("node", Node), PartType("valve", Valve)
HEADER = PartType("header", Header)

PART_TYPES: tuple[PartType[Any], ...] = (NODE, EDGE, VALVE)
"""Each comes after those that it refers to."""


class Snapshot(Protocol):
    """One whole state of a network, as writers read it. Each call starts a new pass, in the network's order."""

    @property
    def header(self) -> Header: ...

    def nodes(self) -> Iterable[Node]: ...

    def edges(self) -> Iterable[Edge]: ...

    def valves(self) -> Iterable[Valve]: ...
