"""Users' ids, by position and by name."""

import sys
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np


class Ids:
    """An unchanging list of distinct ids.

    Look-up goes through their sorted hashes: 12 bytes an id, where a dict of positions would take about 70.
    """

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = list(ids)
        self.at: Callable[[int], str] = self._ids.__getitem__
        """The id at a position, with no Python call in between."""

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

    def position(self, id: str) -> int:
        """Raises KeyError."""
        if (position := self.find(id)) is None:
            raise KeyError(id)
        return position

    @cached_property
    def nbytes(self) -> int:
        return sys.getsizeof(self._ids) + sum(map(sys.getsizeof, self._ids)) + 12 * len(self)

    @cached_property
    def _table(self) -> tuple[memoryview, memoryview]:
        hashes = np.fromiter(map(hash, self._ids), np.int64, len(self._ids))
        positions = np.argsort(hashes).astype(np.int32)
        return hashes[positions].data, positions.data


class MadeIds:
    """Makes ids for edges that have none: the first free one of `FROM-TO`, `FROM-TO#2`, and so on."""

    def __init__(self, is_taken: Callable[[str], bool], first_untried: Callable[[str], int] = lambda _: 1) -> None:
        self._is_taken, self._first_untried = is_taken, first_untried
        self._untried: dict[str, int] = {}
        """By `FROM-TO`: all numbers below this one are taken, so that many parallel edges take linear time."""

    def first_free_number(self, stem: str) -> int:
        number = self._untried.get(stem) or self._first_untried(stem)
        while self._is_taken(_numbered(stem, number)):
            number += 1
        if number > 1:
            self._untried[stem] = number
        return number

    def make(self, tail: str, head: str) -> str:
        return self.numbered(f"{tail}-{head}")

    def numbered(self, stem: str) -> str:
        return _numbered(stem, self.first_free_number(stem))

    def release(self, id: str) -> None:
        """Note that an id is no longer taken."""
        stem, _, digits = id.rpartition("#")
        number = int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 12 else 0
        for freed_stem, freed in ((id, 1), (stem, number)):
            if 0 < freed < (self._untried.get(freed_stem) or self._first_untried(freed_stem)):
                self._untried[freed_stem] = freed


def _numbered(stem: str, number: int) -> str:
    return stem if number == 1 else f"{stem}#{number}"
