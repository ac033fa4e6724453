"""A binary min-heap of (key, item) rows. Row 0 holds the size."""

import numpy as np
from numpy.typing import NDArray

from massbalance.engine.compiler import inline, kernel

Heap = NDArray[np.int64]


def new(capacity: int) -> Heap:
    heap = np.empty((capacity + 1, 2), np.int64)
    heap[0] = 0
    return heap


@inline
def size(heap: Heap) -> int:
    return heap[0, 0]


@inline
def clear(heap: Heap) -> None:
    heap[0, 0] = 0


@inline
def lowest_key(heap: Heap) -> int:
    return heap[1, 0]


@kernel
def add(heap: Heap, key: int, item: int) -> None:
    heap[0, 0] += 1
    row = heap[0, 0]
    while row > 1 and heap[row >> 1, 0] > key:
        heap[row, 0], heap[row, 1] = heap[row >> 1, 0], heap[row >> 1, 1]
        row >>= 1
    heap[row, 0], heap[row, 1] = key, item


@kernel
def pop(heap: Heap) -> int:
    """Remove and return the item with the lowest key."""
    lowest, last = heap[1, 1], heap[0, 0]
    heap[0, 0] -= 1
    row, child = 1, 2
    while child < last:
        child += heap[child + 1, 0] < heap[child, 0]  # At the end this may pick the last row itself, which stops it.
        if heap[child, 0] >= heap[last, 0]:
            break
        heap[row, 0], heap[row, 1] = heap[child, 0], heap[child, 1]
        row, child = child, 2 * child
    heap[row, 0], heap[row, 1] = heap[last, 0], heap[last, 1]
    return lowest
