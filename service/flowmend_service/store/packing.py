"""Parts packed into bytes, a column at a time, which is as fast to read as the bytes are to fetch.

A piece is a MessagePack map from each field's name to its cells, so a release that has more fields can read it: those
that are not there have their default. Numbers are little-endian arrays, and other values one JSON list.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from flowmend_service.store.rows import json_reader
from massbalance.model import exact_json
from massbalance.model.columns import Array, Columns, is_empty
from massbalance.model.fields import Field
from massbalance.model.ids import Ids
from massbalance.model.parts import PartType, Record

_PARTS_IN_A_PIECE = 50_000


def pack(columns: Columns[Any]) -> Iterator[bytes]:
    ids, given = list(columns.ids), {name: array for name, array in columns.arrays.items() if not is_empty(array)}
    for start in range(0, len(ids), _PARTS_IN_A_PIECE):
        rows = slice(start, start + _PARTS_IN_A_PIECE)
        yield msgspec.msgpack.encode({"id": ids[rows]} | {name: _bytes(array[rows]) for name, array in given.items()})


def unpack(part: PartType[Record], packed: Iterable[bytes]) -> Columns[Record]:
    pieces: list[Mapping[str, Any]] = [msgspec.msgpack.decode(piece) for piece in packed]
    arrays = {
        name: np.concatenate([_cells(field, piece[name]) for piece in pieces])
        for name, field in part.fields.items()
        if name != "id" and pieces and name in pieces[0]
    }
    return Columns(part, Ids(chain.from_iterable(piece["id"] for piece in pieces)), arrays)


def _bytes(cells: Array) -> bytes:
    return (
        exact_json.dumps(cells.tolist())
        if cells.dtype == object
        else cells.astype(cells.dtype.newbyteorder("<")).tobytes()
    )


def _cells(field: Field, data: bytes) -> Array:
    if field.kind.dtype is not object:
        return np.frombuffer(data, np.dtype(field.kind.dtype).newbyteorder("<"))
    values = json_reader(field, list[field.kind.type | None])(data)  # type: ignore[name-defined]
    return np.fromiter(values, object, len(values))
