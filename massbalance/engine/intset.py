"""A set of small integers in one array, whose operations cost the same however large it could grow.

Members form a linked stack. Slot 0 holds the top, slot 1 the size, and slot `item + 2` the item below, or _OUTSIDE.
"""

import numpy as np
from numpy.typing import NDArray

from massbalance.engine.compiler import inline, uint32

IntSet = NDArray[np.int32]

END = -1
_OUTSIDE = -2


def new(capacity: int) -> IntSet:
    return enlarged(np.array([END, 0], np.int32), capacity)


def enlarged(members: IntSet, capacity: int) -> IntSet:
    larger = np.full(capacity + 2, _OUTSIDE, np.int32)
    larger[: len(members)] = members
    return larger


@inline
def size(members: IntSet) -> int:
    return members[1]


@inline
def add(members: IntSet, item: int) -> None:
    slot = uint32(item + 2)
    if members[slot] == _OUTSIDE:
        members[slot], members[0] = members[0], item
        members[1] += 1


@inline
def pop(members: IntSet) -> int:
    item = members[0]
    members[0], members[item + 2] = members[item + 2], _OUTSIDE
    members[1] -= 1
    return item


@inline
def clear(members: IntSet) -> None:
    if 32 * size(members) > len(members):
        members[0], members[1] = END, 0
        for slot in range(2, len(members)):
            members[slot] = _OUTSIDE
    while size(members):
        pop(members)


@inline
def first(members: IntSet) -> int:
    """With `after`, walks the members without removing them, until END."""
    return members[0]


@inline
def after(members: IntSet, item: int) -> int:
    return members[item + 2]
