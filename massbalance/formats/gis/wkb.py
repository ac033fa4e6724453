"""Well-known binary, the form in which pyogrio takes and gives shapes."""

import struct
from collections.abc import Sequence
from typing import Any

_KINDS = {1: "point", 2: "linestring", 4: "multipoint", 5: "multilinestring"}


def read(data: bytes) -> tuple[str, Any]:
    """A flat shape's type, in lower case, and its coordinates as GeoJSON has them. An empty shape has none."""
    kind, positions, _ = _shape(data, 0)
    return kind, positions


def _shape(data: bytes, start: int) -> tuple[str, Any, int]:
    order = "<" if data[start] else ">"
    kind = _KINDS.get(struct.unpack_from(f"{order}I", data, start + 1)[0], "other")
    if kind == "other":
        return kind, [], len(data)
    if kind == "point":
        x, y = struct.unpack_from(f"{order}2d", data, start + 5)
        return kind, [x, y] if x == x else [], start + 21
    (count,), start = struct.unpack_from(f"{order}I", data, start + 5), start + 9
    if kind == "linestring":
        end = start + 16 * count
        return kind, list(map(list, struct.iter_unpack(f"{order}2d", data[start:end]))), end
    parts = []
    for _ in range(count):
        _, positions, start = _shape(data, start)
        parts.append(positions)
    return kind, list(filter(None, parts)), start


def point(position: Sequence[float]) -> bytes:
    return struct.pack("<BI2d", 1, 1, *position)


def line(points: Sequence[Sequence[float]]) -> bytes:
    return struct.pack(f"<BII{2 * len(points)}d", 1, 2, len(points), *(value for point in points for value in point))
