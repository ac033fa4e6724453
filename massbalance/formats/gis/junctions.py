"""Joins lines where their end points meet."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

Point = Sequence[float]

_NEAR = 0.05
"""For a loose end, as a share of the usual line's length. Other junctions have to be ten times closer."""


class Junctions:
    """Named points. A point within the tolerance of an earlier one is that one."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._exact: dict[tuple[float, float], object] = {}
        self._squares: dict[tuple[float, float], list[tuple[Point, object]]] = {}

    def name(self, point: Point, wanted: object = None) -> object:
        """The id of the junction at the point. A new one gets the `wanted` id, or its coordinates, as in `9.5 53`."""
        x, y = point
        node_id = self._exact.get((x, y))
        if node_id is None:
            _, node_id = min(self._near(point), key=lambda found: found[0], default=(0, None))
            if node_id is None:
                node_id = (
                    " ".join(repr(value + 0.0).removesuffix(".0") for value in point) if wanted is None else wanted
                )
                if square := self._square(point):
                    self._squares.setdefault(square, []).append((point, node_id))
            self._exact[x, y] = node_id
        return node_id

    def at(self, point: Point) -> object:
        """The id of the junction at exactly this point, or None."""
        return self._exact.get((point[0], point[1]))

    def _square(self, point: Point) -> tuple[float, float] | None:
        """Its square of a grid as fine as the tolerance; None where floats are too coarse to have near misses."""
        if max(map(abs, point)) >= self._tolerance * 2**53:
            return None
        return point[0] // self._tolerance, point[1] // self._tolerance

    def _near(self, point: Point) -> Iterator[tuple[float, object]]:
        if square := self._square(point):
            for across, up in product((-1, 0, 1), repeat=2):
                for other, node_id in self._squares.get((square[0] + across, square[1] + up), ()):
                    if (distance := math.dist(point, other)) <= self._tolerance:
                        yield distance, node_id


def near_misses(ends: Sequence[tuple[object, Point]]) -> list[tuple[float, object, object]]:
    """Pairs of junctions that are far closer than the usual line is long, each with its gap, the closest first.

    `ends` has each line's first junction and then its last, with their points.
    """
    numbers: dict[object, int] = {}
    lines = np.array([numbers.setdefault(name, len(numbers)) for name, _ in ends], np.intp).reshape(-1, 2)
    points = np.zeros((len(numbers), 2))
    points[lines.ravel()] = np.array([point for _, point in ends]).reshape(-1, 2)
    is_loose = np.bincount(lines.ravel()) == 1
    gaps: dict[tuple[int, int], float] = {}
    with np.errstate(all="ignore"):
        lengths = np.hypot(*(points[lines[:, 0]] - points[lines[:, 1]]).T)
        reach = _NEAR * np.median(lengths) if len(lengths) else 0
        # Two points within reach share a square in one of four grids, which are shifted against each other.
        for shift in product((0, reach), repeat=2) if 0 < reach < math.inf else ():
            order = np.lexsort(np.floor((points + shift) / (2 * reach)).T)
            pairs = np.sort(np.column_stack([order[:-1], order[1:]]))
            gap = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
            is_near = gap <= np.where(is_loose[pairs].any(axis=1), reach, reach / 10)
            gaps.update(zip(map(tuple, pairs[is_near].tolist()), gap[is_near].tolist(), strict=True))
    for line in np.sort(lines).tolist() if gaps else ():
        gaps.pop(tuple(line), None)
    names = list(numbers)
    return [(gaps[first, second], names[first], names[second]) for first, second in sorted(gaps, key=gaps.__getitem__)]
