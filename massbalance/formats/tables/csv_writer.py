"""Edges and nodes as CSV, for spreadsheets."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables import flat, headings
from massbalance.formats.tables.headings import ENDS, NODE_FIELDS, Vocabulary
from massbalance.model import exact_json
from massbalance.model.builder import batches
from massbalance.model.checks import Attributes
from massbalance.model.parts import Edge, Node, Snapshot

_MAX_ATTRIBUTE_COLUMNS = 500
_OTHER_ATTRIBUTES = "other_attributes"


def write_edges(snapshot: Snapshot) -> Iterator[bytes]:
    """Each row also describes the nodes at its ends, so that the one file holds the whole flow network."""
    decimals = snapshot.header.decimals
    nodes: dict[str, dict[str, Any]] = {}
    for node in snapshot.nodes():
        if limits := flat.node_model(node, decimals):
            nodes[node.id] = limits
    used = set().union(*nodes.values())

    def row(edge: Edge) -> dict[str, Any]:
        values = flat.edge_values(edge, decimals)
        if edge.geometry:
            values["geometry"] = cells.well_known_text(edge.geometry)
        for end, node_id in zip(ENDS, (edge.tail, edge.head), strict=True):
            if node_id in nodes:
                values.update((f"{end}_node_{field}", value) for field, value in nodes[node_id].items())
        return values

    of_ends = [f"{end}_node_{field}" for end in ENDS for field in NODE_FIELDS if field in used]
    yield from _table([*flat.EDGE_COLUMNS, *of_ends, "geometry"], snapshot.edges, row, headings.EDGES)


def write_nodes(snapshot: Snapshot) -> Iterator[bytes]:
    decimals = snapshot.header.decimals
    return _table(
        list(flat.NODE_COLUMNS), snapshot.nodes, lambda node: flat.node_values(node, decimals), headings.NODES
    )


def _table(
    columns: list[str],
    parts: Callable[[], Iterable[Edge | Node]],
    row: Callable[[Any], dict[str, Any]],
    vocabulary: Vocabulary,
) -> Iterator[bytes]:
    # A column for every attribute of a network in which each part has its own would make the file quadratic in size.
    counts: Counter[str] = Counter()
    is_ascii = True
    for batch in batches(parts()):
        counts.update(name for part in batch if part.attributes for name in part.attributes)
        is_ascii = is_ascii and exact_json.dumps(batch).isascii()
    common = {name for name, _ in counts.most_common(_MAX_ATTRIBUTE_COLUMNS) if name != _OTHER_ATTRIBUTES}
    names = [name for name in counts if name in common]
    has_others = len(names) < len(counts)

    def attribute_cells(attributes: Attributes) -> list[Any]:
        others = (
            [{name: value for name, value in attributes.items() if name not in common} or None] if has_others else []
        )
        return [*map(attributes.get, names), *others]

    if not is_ascii:
        yield codecs.BOM_UTF8  # Without it, Excel takes the file for a code page.
    yield _lines([[*columns, *map(vocabulary.heading_for, names), *[_OTHER_ATTRIBUTES] * has_others]])
    for batch in batches(parts()):
        yield _lines([*map(row(part).get, columns), *attribute_cells(part.attributes or {})] for part in batch)


def _lines(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([None if value is None else _cell(value) for value in row] for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> str:
    if isinstance(value, str):
        return cells.guard(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is cells.UNLIMITED:
        return "unlimited"
    return flat.number_text(value) if isinstance(value, Decimal | float | int) else exact_json.dumps(value).decode()
