"""A set of small integers in one array, whose operations cost the same however large it could grow.

Members form a linked stack. Slot 0 holds the top, slot 1 the size, and slot `item + 2` the item below, or _OUTSIDE.
"""

import numpy as np
from numpy.typing import NDArray

from massbalance.engine.compiler import inline, uint32

Bag = NDArray[np.int32]

END = -1
_OUTSIDE = -2


def new(capacity: int) -> Bag:
    return enlarged(np.array([END, 0], np.int32), capacity)


def enlarged(bag: Bag, capacity: int) -> Bag:
    larger = np.full(capacity + 2, _OUTSIDE, np.int32)
    larger[: len(bag)] = bag
    return larger


@inline
def size(bag: Bag) -> int:
    return bag[1]


@inline
def add(bag: Bag, item: int) -> None:
    slot = uint32(item + 2)
    if bag[slot] == _OUTSIDE:
        bag[slot], bag[0] = bag[0], item
        bag[1] += 1


@inline
def pop(bag: Bag) -> int:
    item = bag[0]
    bag[0], bag[item + 2] = bag[item + 2], _OUTSIDE
    bag[1] -= 1
    return item


@inline
def clear(bag: Bag) -> None:
    if 32 * size(bag) > len(bag):
        bag[0], bag[1] = END, 0
        for slot in range(2, len(bag)):
            bag[slot] = _OUTSIDE
    while size(bag):
        pop(bag)


@inline
def first(bag: Bag) -> int:
    """With `after`, walks the members without removing them, until END."""
    return bag[0]


@inline
def after(bag: Bag, item: int) -> int:
    return bag[item + 2]
