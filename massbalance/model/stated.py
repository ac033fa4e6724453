"""What a document or a file said, as against what it left to the defaults. It matters only in `replacing`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count
from typing import Any

import numpy as np

from massbalance.model.columns import Flags
from massbalance.model.parts import PartType

KEPT = ("failed", "priority", "stock", "mttf_hours", "mttr_hours")
"""The fields that an operator looks after, and that a network keeps where its replacement says nothing of them."""


@dataclass
class Stated:
    """Filled in by the builder. It holds plain values, so that it can be stored with the network."""

    marks: dict[str, bytearray] = field(default_factory=dict)
    """Under `edge.failed` and the like: 1 at the position of each part that has a key or a filled cell for it."""
    header: dict[str, Any] = field(default_factory=dict)
    """The file's own `decimals` and `sharing`, also where an option has overruled them."""
    repeated_ids: set[str] = field(default_factory=set)
    """Those that several edges were given. All but the first of these were numbered."""
    has_valves: bool = False
    failed_means_standby: bool = False
    """Whether the format knows only links that are open or shut by choice."""

    def note_columns(self, part: PartType[Any], start: int, columns: Mapping[str, Sequence[Any]]) -> None:
        """Take the cells of the parts from a position on, with None for an empty one."""
        for name in columns.keys() & {"id", *KEPT}:
            self._mark(part, name, start, bytes([cell is not None for cell in columns[name]]))

    def note_keys(self, part: PartType[Any], position: int, keys: Iterable[str]) -> None:
        for name in keys:
            if name in KEPT:
                self._mark(part, name, position, b"\1")

    def note_nulls(self, part: PartType[Any], start: int, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        """In an object, unlike in a table, a null is a statement."""
        for position in compress(count(start), (name in row for row in rows)):
            self._mark(part, name, position, b"\1")

    def has(self, part: PartType[Any], name: str, position: int) -> bool:
        return any(self.marks.get(f"{part.name}.{name}", b"")[position : position + 1])

    def where(self, part: PartType[Any], name: str, length: int) -> Flags:
        """By position: whether the field was stated."""
        return np.frombuffer(self.marks.get(f"{part.name}.{name}", bytearray()).ljust(length, b"\0"), np.bool_)

    def _mark(self, part: PartType[Any], name: str, start: int, marks: bytes) -> None:
        own = self.marks.setdefault(f"{part.name}.{name}", bytearray())
        own.extend(bytes(max(start - len(own), 0)))
        own[start : start + len(marks)] = marks
