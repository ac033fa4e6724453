"""Joins lines where their end points meet."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

Point = Sequence[float]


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
