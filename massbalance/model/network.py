"""A whole network."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Self

import numpy as np

from massbalance.model.amounts import DEFAULT_DECIMALS
from massbalance.model.builder import NetworkBuilder
from massbalance.model.checks import Attributes
from massbalance.model.columns import Array, Columns, Positions, records
from massbalance.model.document import add_document, write_document
from massbalance.model.ids import Ids
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.parts import (
    EDGE,
    HEADER,
    NODE,
    PART_TYPES,
    PRO_RATA,
    VALVE,
    Edge,
    Header,
    Node,
    PartType,
    Record,
    Valve,
)
from massbalance.model.stated import Stated


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A flow network. Make one with `Network.from_dict` or `read`, which check it; the constructor does not."""

    nodes: Columns[Node]
    edges: Columns[Edge]
    name: str | None = None
    unit: str | None = None
    decimals: int = DEFAULT_DECIMALS
    attributes: Attributes | None = None
    warnings: tuple[str, ...] = ()
    """All that was assumed or skipped in reading it."""
    sharing: str = PRO_RATA
    valves: Columns[Valve] = field(default_factory=lambda: Columns(VALVE, Ids(()), {}))
    stated: Stated | None = None
    """None if it does not come straight from a document or a file. Then all that it holds counts as stated."""

    @staticmethod
    def from_dict(document: Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> "Network":
        """Read a network document. Raises InvalidNetwork with every fault found."""
        builder = NetworkBuilder(limits)
        add_document(document, builder)
        return Network.from_builder(builder)

    @staticmethod
    def from_builder(builder: NetworkBuilder) -> "Network":
        """Raises InvalidNetwork with every fault that the builder has found."""
        parts: dict[str, Any] = builder.build()
        return Network(**parts, warnings=builder.warnings, stated=builder.stated, **builder.header)

    @staticmethod
    def from_records(
        header: Header, nodes: Iterable[Node], edges: Iterable[Edge], valves: Iterable[Valve] = ()
    ) -> "Network":
        """Put together a network that was checked before it was stored. Raises KeyError for an unknown id."""
        node_columns = Columns.of_records(NODE, nodes, {})
        finders = {"node": dict(zip(node_columns.ids, count())).__getitem__}
        edge_columns = Columns.of_records(EDGE, edges, finders)
        valve_columns = Columns.of_records(VALVE, valves, finders | {"edge": edge_columns.ids.position})
        return Network.from_columns(header, {"nodes": node_columns, "edges": edge_columns, "valves": valve_columns})

    @staticmethod
    def from_columns(header: Header, parts: Mapping[str, Any]) -> "Network":
        """The same, from the `Columns` of each type of part, by its plural."""
        return Network(**parts, **{name: getattr(header, name) for name in HEADER.fields})

    def to_dict(self) -> dict[str, Any]:
        """The network document, with amounts as Decimals."""
        return write_document(self.header, list(self.node_records()), self.edge_records(), self.records(VALVE))

    def __repr__(self) -> str:
        return f"<Network {self.name or 'without a name'}: {len(self.nodes)} nodes, {len(self.edges)} edges>"

    @property
    def header(self) -> Header:
        return Header(**{name: getattr(self, name) for name in HEADER.fields})

    def columns(self, part: PartType[Record]) -> Columns[Record]:
        columns: Columns[Record] = getattr(self, part.plural)
        return columns

    def with_columns(self, columns: Columns[Any]) -> Self:
        """With these in place of its own parts of their type."""
        return replace(self, **{columns.part.plural: columns})  # type: ignore[arg-type]

    def copy(self) -> Self:
        copies: dict[str, Any] = {part.plural: self.columns(part).copy() for part in PART_TYPES}
        return replace(self, **copies)

    def records(self, part: PartType[Record], positions: Positions | None = None, *results: Array) -> Iterator[Record]:
        """The parts at `positions`, or all. `results` are whole columns for the record's results."""
        columns, namers = self.columns(part), {other.name: self.columns(other).ids.at for other in PART_TYPES}
        wanted = np.arange(len(columns), dtype=np.int32) if positions is None else positions
        return records(part, columns.arrays, namers, wanted, results)

    def node_records(self) -> Iterator[Node]:
        return self.records(NODE)

    def edge_records(self) -> Iterator[Edge]:
        return self.records(EDGE)
