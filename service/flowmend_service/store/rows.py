"""The two kinds of part, and how each one's record turns into the plain values of a row and back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any, Generic, TypeVar

import msgspec
from sqlalchemy import Column, Table

from flowmend_service.store import tables
from massbalance.model import exact_json
from massbalance.model.parts import Edge, Node

Part = TypeVar("Part", Edge, Node)
Item = TypeVar("Item")
Values = tuple[Any, ...]

PIECE = 10_000
"""How many parts one statement reads or writes. Short statements leave room for other networks' events."""


@dataclass(frozen=True, eq=False)
class Kind(Generic[Part]):
    table: Table
    columns: Sequence[Column[Any]]
    """Those that hold the record's values. The first is the id."""
    encode: Callable[[Part], Values]
    decode: Callable[[Sequence[Any]], Part]


def pieces(items: Iterable[Item]) -> Iterator[list[Item]]:
    remaining = iter(items)
    while piece := list(islice(remaining, PIECE)):
        yield piece


def _to_text(value: object) -> str | None:
    return None if value is None else exact_json.dumps(value).decode()


def _from_text(text: str | None) -> Any:
    return None if text is None else exact_json.loads(text.encode())


def _encode_edge(edge: Edge) -> Values:
    if edge.geometry is None and edge.attributes is None:
        return edge
    return tuple(edge._replace(geometry=_to_text(edge.geometry), attributes=_to_text(edge.attributes)))  # type: ignore[arg-type]


def _decode_edge(values: Sequence[Any]) -> Edge:
    edge: Any = Edge._make(values)
    if edge.geometry is not None or edge.attributes is not None:
        geometry = edge.geometry and msgspec.json.decode(edge.geometry)  # Floats, where attributes hold Decimals.
        edge = edge._replace(geometry=geometry, attributes=_from_text(edge.attributes))
    return edge  # type: ignore[no-any-return]


def _encode_node(node: Node) -> Values:
    if node.prime_ratio is None and node.attributes is None:
        return node
    return tuple(node._replace(prime_ratio=_to_text(node.prime_ratio), attributes=_to_text(node.attributes)))  # type: ignore[arg-type]


def _decode_node(values: Sequence[Any]) -> Node:
    node: Any = Node._make(values)
    if node.prime_ratio is not None or node.attributes is not None:
        ratio = node.prime_ratio and Decimal(node.prime_ratio)
        node = node._replace(prime_ratio=ratio, attributes=_from_text(node.attributes))
    return node  # type: ignore[no-any-return]


EDGES = Kind(tables.edges, [tables.edges.c[name] for name in Edge._fields], _encode_edge, _decode_edge)
NODES = Kind(tables.nodes, [tables.nodes.c[name] for name in Node._fields], _encode_node, _decode_node)
KINDS: tuple[Kind[Any], ...] = (NODES, EDGES)
