"""Edges and nodes as CSV, for spreadsheets. A batch of parts is turned into text a column at a time."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from massbalance.formats.syntax import cells
from massbalance.formats.tables import exports, flat
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NETWORK_FIELDS, NODE_FIELDS, NODES, Vocabulary
from massbalance.model import exact_json
from massbalance.model.amounts import ABSENT, UNLIMITED, from_units
from massbalance.model.builder import batches
from massbalance.model.parts import EDGE, HEADER, Edge, Node, Snapshot

_MAX_ATTRIBUTE_COLUMNS = 500
_NEEDS_QUOTES = re.compile('[,"\r\n]')
_MAY_NEED_CARE = re.compile("[^\\w.#:/ \0-]|\0[ -]| \0")
"""In texts that each stand between NULs."""
_FLAGS = {True: "true", False: "false"}

Texts = Sequence[str]


def write_edges(snapshot: Snapshot) -> Iterator[bytes]:
    """Each row also describes the nodes at its ends, so that the one file holds the whole flow network."""
    header = snapshot.header
    of_nodes: dict[str, dict[str, str]] = {field: {} for field in NODE_FIELDS}
    for node in snapshot.nodes():
        for field, value in flat.node_model(node, header.decimals).items():
            of_nodes[field][node.id] = _cell(value)
    of_ends = {
        f"{end}_node_{field}": (end, of_nodes[field]) for end in ENDS for field in NODE_FIELDS if of_nodes[field]
    }
    of_network = {
        f"network_{key}": _cell(value)
        for key in NETWORK_FIELDS
        if (value := getattr(header, key)) != HEADER.fields[key].default
    }

    def columns(edges: list[Edge]) -> dict[str, Texts]:
        values = dict(zip(Edge._fields, zip(*edges, strict=True), strict=True))
        texts: dict[str, Texts] = {
            field.key: _amounts(values[field.name], header.decimals)
            if field.kind.is_amount
            else _cells(values[field.name])
            for field in EDGE.cell_fields
        }
        for name, (end, by_node) in of_ends.items():
            texts[name] = [by_node.get(node_id, "") for node_id in values["tail" if end == "from" else "head"]]
        return texts | {
            "flow": _amounts(values["flow"], header.decimals, is_limit=False),
            "utilization": _cells(list(map(attrgetter("utilization"), edges))),
            "in_cut": _cells(list(map(bool, values["cut"]))),
            "geometry": _cells([line and cells.well_known_text(line) for line in values["geometry"]]),
            **{name: [text] * len(edges) for name, text in of_network.items()},
        }

    yield from _table([*flat.EDGE_COLUMNS, *of_ends, "geometry", *of_network], snapshot.edges, columns, EDGES)


def write_nodes(snapshot: Snapshot) -> Iterator[bytes]:
    def columns(nodes: list[Node]) -> dict[str, Texts]:
        rows = [flat.node_values(node, snapshot.header.decimals) for node in nodes]
        return {name: _cells([row.get(name) for row in rows]) for name in flat.NODE_COLUMNS}

    return _table(list(flat.NODE_COLUMNS), snapshot.nodes, columns, NODES)


def _table(
    names: list[str],
    parts: Callable[[], Iterable[Any]],
    columns: Callable[[list[Any]], Mapping[str, Texts]],
    vocabulary: Vocabulary,
) -> Iterator[bytes]:
    """The columns of the first release keep their places. Those of later fields come last, after `part`."""
    attributes, is_ascii = flat.AttributeColumns(vocabulary, _MAX_ATTRIBUTE_COLUMNS), True
    for batch in batches(parts()):
        attributes.count(batch)
        is_ascii = is_ascii and exact_json.dumps(batch).isascii()
    later = [name for name in names if name in (*vocabulary.fields, *exports.LATER_RESULTS) and exports.is_later(name)]
    first = [name for name in names if name not in later]
    if not is_ascii:
        yield codecs.BOM_UTF8  # Without it, Excel takes the file for a code page.
    yield _lines([[_cell(name)] for name in (*first, *attributes.headings, "part", *later)])
    for batch in batches(parts()):
        own, part = columns(batch), [vocabulary.part.name] * len(batch)
        yield _lines(
            [
                *(own[name] for name in first),
                *map(_cells, attributes.columns(batch)),
                part,
                *(own[name] for name in later),
            ]
        )


def _lines(columns: Sequence[Texts]) -> bytes:
    return "\r\n".join([*map(",".join, zip(*columns, strict=True)), ""]).encode()


def _amounts(units: Sequence[int], decimals: int, *, is_limit: bool = True) -> Texts:
    distinct = np.array(list(set(units)), np.int64)
    # A float has room for 15 digits, and prints those without an exponent from 0.0001 up.
    floats = distinct / 10**decimals
    fits = (np.abs(distinct) < 10**15) & (np.abs(floats) >= 1e-4)
    printed = "\0".join([*map(repr, floats[fits].tolist()), ""]).replace(".0\0", "\0").split("\0")
    texts = dict(zip(distinct[fits].tolist(), printed, strict=False))
    texts |= {amount: flat.text(from_units(amount, decimals)) for amount in distinct[~fits].tolist()}
    if is_limit:
        texts |= {ABSENT: "", UNLIMITED: "unlimited"}
    return list(map(texts.__getitem__, units))


def _cells(values: Sequence[Any]) -> Texts:
    types = set(map(type, values))
    if types == {type(None)}:
        return [""] * len(values)
    if types == {str} and not _MAY_NEED_CARE.search("\0".join(["", *values, ""])):
        return values
    if types == {float} or types == {bool}:
        return list(map(repr if float in types else _FLAGS.__getitem__, values))
    return list(map(_cell, values))


def _cell(value: object) -> str:
    text = "" if value is None else cells.guard(value) if isinstance(value, str) else flat.text(value)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
