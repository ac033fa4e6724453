"""Users' ids, by position and by name."""

import sys
from bisect import bisect_left
from collections.abc import Container, Iterable, Iterator
from functools import cached_property

import numpy as np


class Ids:
    """An unchanging list of distinct ids.

    Look-up goes through their sorted hashes: 12 bytes an id, where a dict of positions would take about 70.
    """

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = list(ids)

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __getitem__(self, position: int) -> str:
        return self._ids[position]

    def __contains__(self, id: object) -> bool:
        return self.find(id) is not None

    def __reduce__(self) -> tuple[type["Ids"], tuple[list[str]]]:
        return Ids, (self._ids,)  # Hashes differ from process to process.

    def find(self, id: object) -> int | None:
        """The position of an id, or None."""
        hashes, positions = self._table
        wanted = hash(id)
        slot = bisect_left(hashes, wanted)
        while slot < len(hashes) and hashes[slot] == wanted:
            if self._ids[positions[slot]] == id:
                return positions[slot]
            slot += 1
        return None

    @cached_property
    def nbytes(self) -> int:
        return sys.getsizeof(self._ids) + sum(map(sys.getsizeof, self._ids)) + 12 * len(self)

    @cached_property
    def _table(self) -> tuple[memoryview, memoryview]:
        hashes = np.fromiter(map(hash, self._ids), np.int64, len(self._ids))
        positions = np.argsort(hashes).astype(np.int32)
        return hashes[positions].data, positions.data


def default_edge_id(tail: str, head: str, taken: Container[str], copy: int = 1) -> tuple[str, int]:
    """The first free id of `FROM-TO`, `FROM-TO#2`, ..., trying from number `copy` on, and its number."""
    while True:
        id = f"{tail}-{head}" if copy == 1 else f"{tail}-{head}#{copy}"
        if id not in taken:
            return id, copy
        copy += 1
