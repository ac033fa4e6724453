"""Columns that can be edited in place, at a cost that does not depend on their length.

A *slot* is a position that never changes. A new part takes the next spare slot, and a removed one leaves a hole. So
the parts keep their order, and holes go only when the columns are made anew.
"""

from itertools import chain, compress
from typing import Any, Generic

import numpy as np

from massbalance.model.columns import (
    Array,
    Columns,
    column_bytes,
    default_cell,
    default_column,
    from_cell,
    is_empty,
    to_cell,
)
from massbalance.model.ids import Ids
from massbalance.model.parts import Record


class Slots(Generic[Record]):
    def __init__(self, columns: Columns[Record], spare: int) -> None:
        self.part = columns.part
        self.used = self.count = len(columns)
        """The slots that have been taken, and how many of them hold a part now."""
        self.room = self.used + spare
        self.present = np.ones(self.room, np.bool_)
        self.present[self.used :] = False
        self.arrays = {name: self._with_room(name, column) for name, column in columns.arrays.items()}
        self._first_ids = columns.ids
        self._later_ids: list[str] = []
        self._later_slots: dict[str, int] = {}
        self._dense_ids: Ids | None = columns.ids
        self._indexes: dict[str, tuple[Array, Array]] = {}

    def find(self, id: str) -> int | None:
        slot = self._later_slots.get(id)
        if slot is None:
            slot = self._first_ids.find(id)
        return slot if slot is None or self.count == self.used or self.present[slot] else None

    def id_at(self, slot: int) -> str:
        """Also of a part that has been removed."""
        later = slot - len(self._first_ids)
        return self._first_ids.at(slot) if later < 0 else self._later_ids[later]

    def get(self, slot: int, name: str) -> Any:
        return from_cell(self.part.fields[name], self.arrays[name].item(slot))

    def set(self, slot: int, name: str, value: Any) -> None:
        if is_empty(self.arrays[name]):
            if value is None:
                return
            self.arrays[name] = self.arrays[name].copy()
        self.arrays[name][slot] = to_cell(self.part.fields[name], value)

    def naming(self, name: str, target: int) -> list[int]:
        """The slots whose field of that name refers to the target's slot. The first call sorts the column."""
        column, first = self.arrays[name], len(self._first_ids)
        if name not in self._indexes:
            order = np.argsort(column[:first], kind="stable").astype(np.int32)
            self._indexes[name] = order, column[order]
        order, targets = self._indexes[name]
        start, stop = targets.searchsorted(np.array([target, target + 1], targets.dtype))
        found = np.concatenate([order[start:stop], first + np.flatnonzero(column[first : self.used] == target)])
        return found[self.present[found]].tolist()  # type: ignore[no-any-return]

    def append(self, id: str) -> int:
        """Take a spare slot, which is a hole until `set_present`."""
        self._later_ids.append(id)
        self.used += 1
        return self.used - 1

    def set_present(self, slot: int, present: bool) -> None:
        self.present[slot], self._dense_ids = present, None
        self.count += 1 if present else -1
        if slot >= len(self._first_ids):
            if present:
                self._later_slots[self.id_at(slot)] = slot
            else:
                del self._later_slots[self.id_at(slot)]

    def dense(self, column: Array) -> Array:
        """A column by slot as one by position. While there are no holes, the two share their memory."""
        return column[: self.count] if self.count == self.used or is_empty(column) else column[self.present]

    def dense_ids(self) -> Ids:
        if self._dense_ids is None:
            self._dense_ids = Ids(compress(chain(self._first_ids, self._later_ids), self.present.tolist()))
        return self._dense_ids

    @property
    def nbytes(self) -> int:
        return self._first_ids.nbytes + self.present.nbytes + sum(map(column_bytes, self.arrays.values()))

    def _with_room(self, name: str, column: Array) -> Array:
        field = self.part.fields[name]
        if is_empty(column):
            return default_column(field, self.room)
        longer = np.empty(self.room, column.dtype)
        longer[: len(column)], longer[len(column) :] = column, default_cell(field)
        return longer
