"""Layers of lines and points, whatever file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.gis import coordinates
from massbalance.formats.tables.table import Record
from massbalance.model import checks
from massbalance.model.checks import Geometry
from massbalance.model.errors import Fault

Line = tuple[Record, list[Geometry]]
"""A line feature and its unbroken stretches."""


@dataclass
class Layer:
    system: str | None = None
    """That of its coordinates, if it is known."""
    keeps_coordinates: bool = False
    """Otherwise they become longitudes and latitudes."""
    is_from_first_release: bool = False
    """If it is an export."""
    is_node_file: bool = False
    headings: Sequence[str] = ()
    """Where the file declares them."""
    lines: list[Line] = field(default_factory=list)
    points: list[Record] = field(default_factory=list)

    def add(self, record: Record, kind: str | None, positions: Any, builder: FileBuilder) -> None:
        """Take a feature with this type of geometry, in lower case, and GeoJSON's coordinates. None is a bare line."""
        try:
            if kind == "multipoint" and isinstance(positions, list) and len(positions) == 1:
                kind, positions = "point", positions[0]
            if kind == "point":
                if positions:
                    record.implied["x"], record.implied["y"] = _points([positions])[0]
                self.points.append(record)
            elif kind in (None, "linestring", "multilinestring"):
                self.lines.append((record, _stretches([positions] if kind == "linestring" else positions)))
            else:
                builder.warn("features that are neither lines nor points were skipped", str(record.at))
        except ValueError as error:
            builder.refuse(Fault(str(error)), record.at)
        builder.check_room(nodes=len(self.points), edges=len(self.lines))

    def move_to(self, system: str) -> None:
        """Raises as `coordinates.mover` does."""
        move = coordinates.mover(self.system or system, system)
        placed = [point.implied for point in self.points if "x" in point.implied]
        for point, [moved] in zip(
            placed, coordinates.moved_lines(move, [[[p["x"], p["y"]]] for p in placed]), strict=True
        ):
            point["x"], point["y"] = moved
        moved_stretches = iter(coordinates.moved_lines(move, [part for _, parts in self.lines for part in parts]))
        self.lines = [(record, [next(moved_stretches) for _ in parts]) for record, parts in self.lines]


def _points(positions: object) -> Geometry:
    """Without heights."""
    if not isinstance(positions, list) or not all(isinstance(point, list) and len(point) >= 2 for point in positions):
        raise ValueError("the coordinates are not positions of two or more numbers each")
    try:
        return [[checks.real(point[0]), checks.real(point[1])] for point in positions]
    except ValueError as error:
        raise ValueError(f"a coordinate {error}") from None


def _stretches(parts: object) -> list[Geometry]:
    """The parts of a line, with each that starts where the last one ended added to it."""
    stretches: list[Geometry] = []
    for points in map(_points, parts if isinstance(parts, list) else [None]):
        if len(points) < 2:
            raise ValueError("a line needs two or more positions")
        if stretches and stretches[-1][-1] == points[0]:
            stretches[-1] += points[1:]
        else:
            stretches.append(points)
    return stretches
