"""How each type of part's record turns into the plain values of a row, and back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice, repeat
from typing import Any, Generic, TypeVar

import msgspec
from sqlalchemy import Table

from flowmend_service.store import tables
from massbalance.model import exact_json
from massbalance.model.fields import Field
from massbalance.model.parts import EDGE, NODE, VALVE, PartType, Record

Item = TypeVar("Item")
Values = tuple[Any, ...]

PIECE = 10_000
"""How many parts one statement reads or writes. Short statements leave room for other networks' events."""


class Stored(Generic[Record]):
    """A type of part, with its table."""

    def __init__(self, part: PartType[Record], table: Table) -> None:
        self.part, self.table = part, table
        self.columns = [table.c[name] for name in part.fields]
        """Those that hold the record's fields. The first is the id."""
        fields = enumerate(part.fields.values())
        self._as_json = [
            (index, json_reader(field, field.kind.type)) for index, field in fields if tables.is_json(field)
        ]

    def encode(self, record: Record) -> Values:
        values: Any = record[: len(self.columns)]
        for index, _ in self._as_json:
            if record[index] is not None:
                values = (*values[:index], exact_json.dumps(record[index]).decode(), *values[index + 1 :])
        return values  # type: ignore[no-any-return]

    def decode(self, row: Sequence[Any]) -> Record:
        values = list(row)
        for index, read in self._as_json:
            if values[index] is not None:
                values[index] = read(values[index])
        return self.part.record(*values)

    def decode_columns(self, given: Iterable[Sequence[Any]]) -> Iterator[Record]:
        """Like `decode` of many rows, and quicker. The columns are those of all the fields, then of all the results."""
        columns = list(given)
        for index, read in self._as_json:
            if any(columns[index]):
                columns[index] = [value and read(value) for value in columns[index]]
        return map(tuple.__new__, repeat(self.part.record), zip(*columns, strict=True))


def json_reader(field: Field, type: Any) -> Callable[[bytes | str], Any]:
    """Reads JSON that we wrote. A shape's numbers are floats, where those of attributes keep every digit."""
    return msgspec.json.Decoder(type, float_hook=None if field.kind.type is list else Decimal).decode


def pieces(items: Iterable[Item]) -> Iterator[list[Item]]:
    remaining = iter(items)
    while piece := list(islice(remaining, PIECE)):
        yield piece


EDGES, NODES, VALVES = Stored(EDGE, tables.edges), Stored(NODE, tables.nodes), Stored(VALVE, tables.valves)
STORED: dict[PartType[Any], Stored[Any]] = {NODE: NODES, EDGE: EDGES, VALVE: VALVES}
