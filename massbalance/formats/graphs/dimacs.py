"""DIMACS maximum-flow problems."""

from collections.abc import Iterator
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax.text import lines
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, InvalidNetwork, quote

_MAX_UNUSED_NODES = 100_000
"""A few bytes can declare millions of nodes. Past this many that no line names, they are left out."""

Row = tuple[int, list[str]]


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    rows = _rows(data)
    node_count, declared_arcs = _problem(next(rows, (1, [])), builder)
    arc_count = 0

    def node(word: str, at: int) -> str:
        if not 1 <= _whole_number(word) <= node_count:
            builder.refuse(Fault(f"{quote(word)} is not a node number from 1 to {node_count}"), at)
        return word.lstrip("0") or word

    def arcs() -> Iterator[tuple[dict[str, Any], int]]:
        nonlocal arc_count
        for at, words in rows:
            match words:
                case ["a", tail, head, capacity]:
                    arc_count += 1
                    amount = _whole_number(capacity)
                    yield (
                        {"from": node(tail, at), "to": node(head, at), "capacity": capacity if amount < 0 else amount},
                        at,
                    )
                case ["n", word, ("s" | "t") as role]:
                    node_id = node(word, at)
                    builder.add_node({"id": node_id}, at, again=True)
                    (builder.add_source if role == "s" else builder.add_sink)(node_id, at)
                case _:
                    detail = f"{quote(' '.join(words))} is not 'a FROM TO CAPACITY', 'n ID s' or 'n ID t'"
                    builder.refuse(Fault(detail), at)

    builder.add_edges(arcs())
    if arc_count != declared_arcs:
        builder.warn(f"the file declares {declared_arcs} arcs but holds {arc_count}; it may have been cut short")
    _add_unused_nodes(node_count, builder)


def _rows(data: bytes) -> Iterator[Row]:
    for number, line in enumerate(lines(data), 1):
        words = line.lower().split()
        if words and not words[0].startswith("c"):
            yield number, words


def _whole_number(word: str) -> int:
    """-1 if it is none."""
    return int(word) if len(word) < 30 and word.isascii() and word.isdigit() else -1


def _problem(row: Row, builder: NetworkBuilder) -> tuple[int, int]:
    at, words = row
    counts = [_whole_number(word) for word in words[2:]]
    if words[:2] != ["p", "max"] or len(counts) != 2 or min(counts) < 0:
        raise InvalidNetwork(Fault(f"{quote(' '.join(words))} is not the problem line, 'p max NODES ARCS'", line=at))
    builder.check_room(nodes=counts[0], edges=counts[1])
    return counts[0], counts[1]


def _add_unused_nodes(node_count: int, builder: NetworkBuilder) -> None:
    unused = node_count - builder.node_count
    if unused > _MAX_UNUSED_NODES:
        builder.warn(f"{unused} declared nodes that no line names were left out")
    elif unused:
        for node_id in map(str, range(1, node_count + 1)):
            if not builder.has_node(node_id):
                builder.add_node({"id": node_id})
