"""The network model: one array for each field, so that a million edges cost megabytes and no Python objects.

A part's *position* is its index in those arrays, and its *id* the user's name for it. Amounts are in units
(see `amounts`). Numbers that were not given are NaN; fields that few parts have are dicts by position.
"""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, chain, compress, count, islice
from operator import attrgetter
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from massbalance.model.amounts import DEFAULT_DECIMALS
from massbalance.model.ids import Ids
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.parts import Attributes, Edge, Geometry, Header, Node

Positions = NDArray[np.int32]
Amounts = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

Columns = TypeVar("Columns", "Nodes", "Edges")

_DTYPES: dict[object, type] = {Positions: np.int32, Amounts: np.int64, Flags: np.bool_, Floats: np.float64}
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Nodes:
    """The columns of `Node`."""

    ids: Ids
    capacity: Amounts
    through: Flags
    failed: Flags
    supply: Amounts
    demand: Amounts
    x: Floats
    y: Floats
    mttf_hours: Floats
    mttr_hours: Floats
    prime_ratio: dict[int, Decimal] = field(default_factory=dict)
    attributes: dict[int, Attributes] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class Edges:
    """The columns of `Edge`. `tail` and `head` hold positions of nodes."""

    ids: Ids
    tail: Positions
    head: Positions
    capacity: Amounts
    reverse_capacity: Amounts
    two_way: Flags
    failed: Flags
    mttf_hours: Floats
    mttr_hours: Floats
    geometry: dict[int, Geometry] = field(default_factory=dict)
    attributes: dict[int, Attributes] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A flow network. Make one with `Network.from_dict` or `read`, which check it; the constructor does not."""

    nodes: Nodes
    edges: Edges
    name: str | None = None
    unit: str | None = None
    decimals: int = DEFAULT_DECIMALS
    attributes: Attributes | None = None
    warnings: tuple[str, ...] = ()
    """All that was assumed or skipped in reading it."""

    @staticmethod
    def from_dict(document: Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> "Network":
        """Read a network document. Raises InvalidNetwork with every fault found."""
        from massbalance.model.document import read_document  # It builds on this module.

        return read_document(document, limits=limits)

    @staticmethod
    def from_records(header: Header, nodes: Iterable[Node], edges: Iterable[Edge]) -> "Network":
        """Put together a network that was checked before it was stored. Raises KeyError for an unknown end."""
        node_columns = _columns_of(Nodes, nodes)
        edge_columns = _columns_of(Edges, edges, dict(zip(node_columns.ids, count())).__getitem__)
        return Network(node_columns, edge_columns, header.name, header.unit, header.decimals, header.attributes)

    def to_dict(self) -> dict[str, Any]:
        """The network document, with amounts as Decimals."""
        from massbalance.model.document import write_document

        return write_document(self)

    def __repr__(self) -> str:
        return f"<Network {self.name or 'without a name'}: {len(self.nodes)} nodes, {len(self.edges)} edges>"

    @property
    def header(self) -> Header:
        return Header(self.name, self.unit, self.decimals, self.attributes)

    def copy(self) -> Self:
        """A network with its own limits and failures. What events never change in place is shared."""
        nodes = {name: getattr(self.nodes, name).copy() for name in ("capacity", "failed", "supply", "demand")}
        edges = {
            name: getattr(self.edges, name).copy() for name in ("capacity", "reverse_capacity", "two_way", "failed")
        }
        return replace(self, nodes=replace(self.nodes, **nodes), edges=replace(self.edges, **edges))

    def extended(self, nodes: Sequence[Node], edges: Sequence[Edge]) -> Self:
        """A copy with more parts, which go last."""
        node_columns = _joined(self.nodes, _columns_of(Nodes, nodes))
        edge_columns = _joined(self.edges, _columns_of(Edges, edges, node_columns.ids.find))
        return replace(self, nodes=node_columns, edges=edge_columns)

    def with_edges(self, kept: Flags) -> Self:
        """A copy with only some of the edges. Those behind a dropped one move up."""
        moved_to, columns = np.cumsum(kept) - 1, dict(vars(self.edges))
        for name, column in columns.items():
            if isinstance(column, dict):
                columns[name] = {moved_to.item(edge): value for edge, value in column.items() if kept[edge]}
            else:
                columns[name] = Ids(compress(column, kept.tolist())) if isinstance(column, Ids) else column[kept]
        return replace(self, edges=Edges(**columns)).copy()

    @cached_property
    def nbytes(self) -> int:
        """The memory that it holds. Shapes and attributes are estimated from a sample."""
        columns = [*vars(self.nodes).values(), *vars(self.edges).values()]
        return sum(_estimate_bytes(column) if isinstance(column, dict) else column.nbytes for column in columns)

    def node_records(self, positions: Positions | None = None, *results: NDArray[Any]) -> Iterator[Node]:
        """The nodes at `positions`, or all. `results` are whole columns for the result fields of `Node`."""
        nodes = self.nodes
        for chunk in _chunks(positions, len(nodes)):
            listed = chunk.tolist()
            yield from map(
                Node,
                map(nodes.ids.__getitem__, listed),
                *_lists(chunk, nodes.capacity, nodes.through, nodes.failed, nodes.supply, nodes.demand),
                map(nodes.prime_ratio.get, listed),
                *_optional_lists(chunk, nodes.x, nodes.y, nodes.mttf_hours, nodes.mttr_hours),
                map(nodes.attributes.get, listed),
                *_lists(chunk, *results),
            )

    def edge_records(self, positions: Positions | None = None, *results: NDArray[Any]) -> Iterator[Edge]:
        """The edges at `positions`, or all. `results` are whole columns for the result fields of `Edge`."""
        edges = self.edges
        for chunk in _chunks(positions, len(edges)):
            listed = chunk.tolist()
            yield from map(
                Edge,
                map(edges.ids.__getitem__, listed),
                *(map(self.nodes.ids.__getitem__, ends) for ends in _lists(chunk, edges.tail, edges.head)),
                *_lists(chunk, edges.capacity, edges.reverse_capacity, edges.two_way, edges.failed),
                *_optional_lists(chunk, edges.mttf_hours, edges.mttr_hours),
                map(edges.geometry.get, listed),
                map(edges.attributes.get, listed),
                *_lists(chunk, *results),
            )


def _columns_of(
    kind: type[Columns], records: Iterable[Node | Edge], find_node: Callable[[str], int | None] = lambda _: None
) -> Columns:
    """A piece at a time, so that a million records are never in memory at once."""
    pieces, remaining = [], iter(records)
    while True:
        piece = list(islice(remaining, _ROWS_AT_ONCE))
        columns: dict[str, Any] = {}
        for name, annotation in kind.__annotations__.items():
            values = list(map(attrgetter("id" if annotation is Ids else name), piece))
            if annotation is Ids:
                columns[name] = Ids(values)
            elif annotation in _DTYPES:  # None becomes NaN.
                numbers = list(map(find_node, values)) if annotation == Positions else values
                columns[name] = np.array(numbers, _DTYPES[annotation])
            else:
                columns[name] = {position: value for position, value in enumerate(values) if value is not None}
        pieces.append(kind(**columns))
        if len(piece) < _ROWS_AT_ONCE:
            return _joined(*pieces)


def _joined(*pieces: Columns) -> Columns:
    columns, starts = dict(vars(pieces[0])), list(accumulate(map(len, pieces), initial=0))
    for name, first in columns.items():
        all_of = [getattr(piece, name) for piece in pieces]
        if isinstance(first, dict):
            columns[name] = {
                start + position: value
                for start, column in zip(starts, all_of, strict=False)
                for position, value in column.items()
            }
        elif isinstance(first, Ids):
            columns[name] = first if len(first) == starts[-1] else Ids(chain(*all_of))
        else:
            columns[name] = np.concatenate(all_of)
    return type(pieces[0])(**columns)


def _estimate_bytes(column: dict[int, Any]) -> int:
    sample = list(islice(column.items(), 0, None, len(column) // 100 + 1))
    return sys.getsizeof(column) + _deep_bytes(sample) * len(column) // (len(sample) or 1)


def _deep_bytes(value: object) -> int:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return sys.getsizeof(value) + sum(map(_deep_bytes, members))


def _chunks(positions: Positions | None, total: int) -> Iterable[Positions]:
    wanted = np.arange(total, dtype=np.int32) if positions is None else positions
    return (wanted[start : start + _ROWS_AT_ONCE] for start in range(0, len(wanted), _ROWS_AT_ONCE))


def _lists(positions: Positions, *columns: NDArray[Any]) -> list[list[Any]]:
    return [column[positions].tolist() for column in columns]


def _optional_lists(positions: Positions, *columns: Floats) -> list[list[float | None]]:
    return [[None if math.isnan(value) else value for value in values] for values in _lists(positions, *columns)]
