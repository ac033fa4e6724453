"""Edges and nodes as CSV, for spreadsheets. A batch of parts is turned into text a column at a time."""

import codecs
import pickle
import re
import string
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np

from massbalance.formats.syntax import cells
from massbalance.formats.tables import exports, flat
from massbalance.formats.tables.valve_columns import ValveColumns
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NETWORK_FIELDS, NODE_FIELDS, NODES, Vocabulary
from massbalance.model import exact_json
from massbalance.model.amounts import ABSENT, UNLIMITED, from_units
from massbalance.model.builder import batches
from massbalance.model.fields import Field
from massbalance.model.parts import EDGE, HEADER, NODE, Edge, Node, Snapshot

_MAX_ATTRIBUTE_COLUMNS = 500
_NEEDS_QUOTES = re.compile('[,"\r\n]')
_HARMLESS = f"{string.ascii_letters}{string.digits}_.#:/ -\0".encode()
_SPOOL_BYTES = 1 << 24
_FLAGS = {True: "true", False: "false"}

Texts = Sequence[str]


def write_edges(snapshot: Snapshot) -> Iterator[bytes]:
    """Each row also describes the nodes at its ends, so that the one file holds the whole flow network."""
    header, valves = snapshot.header, ValveColumns(snapshot.valves())
    of_nodes: dict[str, dict[str, str]] = {field: {} for field in NODE_FIELDS}
    for nodes in batches(snapshot.nodes()):
        ids, *others = zip(*nodes, strict=True)
        for field, values in zip(list(NODE.fields.values())[1:], others, strict=False):
            if field.key in of_nodes and values.count(field.default) < len(values):
                given = zip(ids, _texts(field, values, header.decimals), values, strict=True)
                of_nodes[field.key] |= {id: text for id, text, value in given if value != field.default}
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
        texts = {field.key: _texts(field, values[field.name], header.decimals) for field in EDGE.cell_fields}
        for name, (end, by_node) in of_ends.items():
            texts[name] = list(map(by_node.get, values["tail" if end == "from" else "head"], repeat("")))
        at_ends = list(map(valves.values, edges)) if valves.types else []
        return texts | {
            **{name: _cells([row[name] for row in at_ends]) for name in valves.types},
            "flow": _amounts(values["flow"], header.decimals, is_limit=False),
            "utilization": _cells(
                [edge.utilization if edge.flow or edge.capacity == UNLIMITED else 0.0 for edge in edges]
            ),
            "in_cut": _cells(list(map(bool, values["cut"]))),
            "geometry": _cells([line and cells.well_known_text(line) for line in values["geometry"]]),
            **{name: [text] * len(edges) for name, text in of_network.items()},
        }

    yield from _table(
        [*flat.EDGE_COLUMNS, *of_ends, "geometry", *valves.types, *of_network], snapshot.edges, columns, EDGES
    )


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
    """The columns of the first release keep their places. Those of later fields come last, after `part`.

    The headings depend on every part's attributes, so the rows wait in a spool until all have been seen.
    """
    later = list(filter(exports.is_later_column, names))
    first = [name for name in names if name not in later]
    attributes, is_ascii, batch_count = flat.AttributeColumns(vocabulary, _MAX_ATTRIBUTE_COLUMNS), True, 0
    with SpooledTemporaryFile(_SPOOL_BYTES) as spool:
        for batch in batches(parts()):
            own, others = columns(batch), [part.attributes for part in batch]
            starts = _rows([own[name] for name in first])
            ends = _rows([[vocabulary.part.name] * len(batch), *(own[name] for name in later)])
            attributes.count(others)
            is_ascii = is_ascii and all(map(str.isascii, starts + ends)) and exact_json.dumps(others).isascii()
            pickle.dump((starts, others, ends), spool)
            batch_count += 1
        if not is_ascii:
            yield codecs.BOM_UTF8  # Without it, Excel takes the file for a code page.
        yield _lines([[_cell(name)] for name in (*first, *attributes.headings, "part", *later)])
        spool.seek(0)
        for _ in range(batch_count):
            starts, others, ends = pickle.load(spool)
            yield _lines([starts, *map(_cells, attributes.columns(others)), ends])


def _rows(columns: Sequence[Texts]) -> list[str]:
    return list(map(",".join, zip(*columns, strict=True)))


def _lines(columns: Sequence[Texts]) -> bytes:
    return "\r\n".join([*_rows(columns), ""]).encode()


def _texts(field: Field, values: Sequence[Any], decimals: int) -> Texts:
    is_constant = values.count(values[0]) == len(values)
    distinct = values[:1] if is_constant else values
    texts = _amounts(distinct, decimals) if field.kind.is_amount else _cells(distinct)
    return [texts[0]] * len(values) if is_constant else texts


def _amounts(units: Sequence[int], decimals: int, *, is_limit: bool = True) -> Texts:
    amounts = np.array(units, np.int64)
    # A float has room for 15 digits, and prints those without an exponent from 0.0001 up.
    floats = amounts / 10**decimals
    texts = _printed(floats.tolist()).replace(".0,", ",").split(",")[:-1]
    words = {ABSENT: "", UNLIMITED: "unlimited"} if is_limit else {}
    unfit = (np.abs(amounts) >= 10**15) | ((np.abs(floats) < 1e-4) & (amounts != 0)) | (is_limit & (amounts == ABSENT))
    for index in np.flatnonzero(unfit).tolist():
        texts[index] = words[units[index]] if units[index] in words else flat.text(from_units(units[index], decimals))
    return texts


def _printed(floats: Sequence[float]) -> str:
    """Each with the digits of its `repr`, and a comma after it. The JSON encoder is ten times as fast."""
    return f"{exact_json.dumps(floats)[1:-1].decode()},"


def _cells(values: Sequence[Any]) -> Texts:
    types = set(map(type, values))
    if types == {type(None)}:
        return [""] * len(values)
    if types == {str} and _are_plain(values):
        return values
    if types == {float}:
        return _printed(values).split(",")[:-1]
    if types == {bool}:
        return list(map(_FLAGS.__getitem__, values))
    return list(map(_cell, values))


def _are_plain(texts: Texts) -> bool:
    """Whether none needs quotes or a guard, as far as a few passes at C speed can show."""
    joined = "\0".join(["", *texts, ""]).encode()
    return not joined.translate(None, _HARMLESS) and not any(end in joined for end in (b"\0 ", b"\0-", b" \0"))


def _cell(value: object) -> str:
    text = "" if value is None else cells.guard(value) if isinstance(value, str) else flat.text(value)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
