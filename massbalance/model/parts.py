"""One edge or node as a record: what readers bring, the store keeps and writers take. Amounts are in units."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple, Protocol

from massbalance.model.amounts import ABSENT, UNLIMITED

Attributes = dict[str, Any]
Geometry = list[list[float]]

# Bits of `Node.cut`: which of the node's limits lie on the minimum cut.
CUT_CAPACITY = 1
CUT_SUPPLY = 2
CUT_DEMAND = 4


class Edge(NamedTuple):
    """A pipe or road. The last two fields are results, and are 0 in a network that has not been solved."""

    id: str
    tail: str
    head: str
    capacity: int
    reverse_capacity: int = ABSENT
    two_way: bool = False
    failed: bool = False
    mttf_hours: float | None = None
    mttr_hours: float | None = None
    geometry: Geometry | None = None
    attributes: Attributes | None = None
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
    """A junction, source or sink. The last four fields are results."""

    id: str
    capacity: int = UNLIMITED
    through: bool = True
    failed: bool = False
    supply: int = ABSENT
    demand: int = ABSENT
    prime_ratio: Decimal | None = None
    x: float | None = None
    y: float | None = None
    mttf_hours: float | None = None
    mttr_hours: float | None = None
    attributes: Attributes | None = None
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
    def utilization(self) -> float | None:
        """The share in use of the node's capacity; None where it has none."""
        return None if self.capacity == UNLIMITED else self.flow / (self.capacity or 1)

    @property
    def saturated(self) -> bool:
        """Whether its capacity, supply or demand is in use and used up."""
        return 0 < self.flow == self.capacity or 0 < self.supplied == self.supply or 0 < self.delivered == self.demand


class Header(NamedTuple):
    """What is said of a network as a whole. The last two fields are results."""

    name: str | None
    unit: str | None
    decimals: int
    attributes: Attributes | None = None
    revision: int | None = None
    max_flow: int | None = None


class Snapshot(Protocol):
    """One whole state of a network, as writers read it. Each call starts a new pass, in the network's order."""

    @property
    def header(self) -> Header: ...

    def nodes(self) -> Iterable[Node]: ...

    def edges(self) -> Iterable[Edge]: ...
