"""Parts in memory: one array for each field, so that a million edges cost megabytes and no Python objects.

A part's *position* is its index in those arrays, and its *id* the user's name for it. A column that no part has a value
in is *empty*: one read-only blank repeated, which takes no memory.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, Generic, Self

import numpy as np
from numpy.typing import NDArray

from massbalance.model.fields import Field
from massbalance.model.ids import Ids
from massbalance.model.parts import PartType, Record

Array = NDArray[Any]
Positions = NDArray[np.int32]
Amounts = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

Namers = Mapping[str, Callable[[int], str]]
"""For each type of part that a field refers to, the id at a position."""
Finders = Mapping[str, Callable[[str], Any]]
"""The reverse."""

_ROWS_AT_ONCE = 10_000


class Columns(Generic[Record]):
    """All the parts of one type. Each field but the id is an attribute, as in `edges.capacity`."""

    def __init__(self, part: PartType[Record], ids: Ids, arrays: Mapping[str, Array]) -> None:
        """A field that is not in `arrays` has its default."""
        self.part, self.ids = part, ids
        self.arrays = {
            field.name: arrays[field.name] if field.name in arrays else default_column(field, len(ids))
            for field in column_fields(part)
        }

    def __getattr__(self, name: str) -> Array:
        try:
            return vars(self)["arrays"][name]  # type: ignore[no-any-return]
        except KeyError:
            raise AttributeError(name) from None

    def __len__(self) -> int:
        return len(self.ids)

    @classmethod
    def of_records(cls, part: PartType[Record], records: Iterable[Record], finders: Finders) -> Self:
        """A piece at a time, so that a million records are never in memory at once."""
        fields, remaining = column_fields(part), iter(records)
        ids: list[str] = []
        pieces: dict[str, list[Array]] = {field.name: [] for field in fields}
        while piece := list(islice(remaining, _ROWS_AT_ONCE)):
            piece_ids, *columns = zip(*piece, strict=True)
            ids += piece_ids
            for field, values in zip(fields, columns, strict=False):
                if field.kind.refers_to:
                    values = tuple(map(finders[field.kind.refers_to], values))
                pieces[field.name].append(to_column(field, values))
        joined = {name: np.concatenate(arrays) for name, arrays in pieces.items() if not all(map(is_empty, arrays))}
        return cls(part, Ids(ids), joined)

    def with_arrays(self, **arrays: Array) -> Self:
        return type(self)(self.part, self.ids, self.arrays | arrays)

    def copy(self) -> Self:
        return self.with_arrays(**{name: array.copy() for name, array in self.arrays.items() if not is_empty(array)})

    @property
    def nbytes(self) -> int:
        return self.ids.nbytes + sum(map(column_bytes, self.arrays.values()))


def column_fields(part: PartType[Any]) -> list[Field]:
    return list(part.fields.values())[1:]


def to_cell(field: Field, value: Any) -> Any:
    """A record's value as its column holds it."""
    return field.kind.blank if value is None else value


def from_cell(field: Field, cell: Any) -> Any:
    return None if cell == field.kind.blank or cell != cell else cell


def is_empty(column: Array) -> bool:
    return column.strides == (0,) and not column.flags.writeable


def default_cell(field: Field) -> Any:
    return 0 if field.required else to_cell(field, field.default)


def default_column(field: Field, length: int) -> Array:
    """Empty if the field can be, which it cannot if kernels may read it: they take only whole numbers and flags."""
    cell = np.array(default_cell(field), field.kind.dtype)
    if cell.dtype.kind not in "fO":
        return np.full(length, cell)
    cell.flags.writeable = False
    return np.ndarray(length, cell.dtype, cell, strides=0)  # As `broadcast_to`, which takes ten times as long.


def to_column(field: Field, values: Sequence[Any]) -> Array:
    if field.default is None and not field.required:
        if values.count(None) == len(values):
            return default_column(field, len(values))
        if field.kind.blank is not None:
            values = [field.kind.blank if value is None else value for value in values]
    return np.fromiter(values, field.kind.dtype, len(values))


def from_column(field: Field, cells: Array) -> list[Any]:
    """Cells as records hold them."""
    if field.kind.blank is None:
        return cells.tolist()  # type: ignore[no-any-return]
    return np.where((cells == field.kind.blank) | (cells != cells), None, cells).tolist()  # type: ignore[call-overload,no-any-return]


def records(
    part: PartType[Record], arrays: Mapping[str, Array], namers: Namers, positions: Positions, results: Sequence[Array]
) -> Iterator[Record]:
    """The parts at those positions. `results` are whole columns for the record's results."""

    def values(field: Field, piece: Positions) -> Iterable[Any]:
        if is_empty(arrays[field.name]):
            return [None] * len(piece)
        listed = from_column(field, arrays[field.name][piece])
        return map(namers[field.kind.refers_to], listed) if field.kind.refers_to else listed

    def of_piece(piece: Positions) -> Iterable[Record]:
        fields = (values(field, piece) for field in column_fields(part))
        ids = map(namers[part.name], piece.tolist())
        return map(part.record, ids, *fields, *(column[piece].tolist() for column in results))

    starts = range(0, len(positions), _ROWS_AT_ONCE)
    return chain.from_iterable(of_piece(positions[start : start + _ROWS_AT_ONCE]) for start in starts)


def column_bytes(column: Array) -> int:
    """The memory that it holds. Shapes and attributes are estimated from a sample."""
    if is_empty(column):
        return 0
    sample = column[:: len(column) // 100 + 1].tolist() if column.dtype == object else []
    return column.nbytes + sum(map(_deep_bytes, filter(None, sample))) * len(column) // (len(sample) or 1)


def _deep_bytes(value: object) -> int:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return sys.getsizeof(value) + sum(map(_deep_bytes, members))
