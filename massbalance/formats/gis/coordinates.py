"""Coordinate systems.

A network whose attributes have `source_crs` holds longitudes and latitudes, which were converted from that system. One
that has `crs` holds coordinates in that system, as its GeoJSON or GraphML file gave them.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from massbalance.formats.gis.extra import library
from massbalance.model.checks import Attributes, Geometry
from massbalance.model.columns import Floats
from massbalance.model.errors import quote
from massbalance.model.network import Network

WGS84 = "EPSG:4326"
SOURCE = "source_crs"

_IS_WGS84 = re.compile(r"(?:urn:ogc:def:crs:)?(?:EPSG:(?:[\d.]*:)?4326|OGC:(?:[\d.]*:)?CRS84)|WGS ?84", re.IGNORECASE)
_DEFINITION = re.compile(r"\s*(?:[\w:.]+(?:\+\d+)?\s*\Z|\+proj=|[A-Z_]+\s*\[)", re.IGNORECASE)
_NAMES_A_FILE = re.compile(r"grids(?!=@null(?:\s|\"|\Z))|init\s*=|file|model|PROJ-based|pipeline", re.IGNORECASE)
_LONGEST_DEFINITION = 20_000

Move = Callable[[Floats], Floats]
"""From an array of points to the same points in another system. Raises ValueError."""


def is_self_contained(definition: str) -> bool:
    """Whether it is a code, or a definition that would make PROJ open no file."""
    is_plain = len(definition) <= _LONGEST_DEFINITION and _DEFINITION.match(definition)
    return bool(is_plain) and not _NAMES_A_FILE.search(definition)


def is_wgs84(system: str) -> bool:
    return bool(_IS_WGS84.fullmatch(system.strip()))


def mover(source: str, target: str) -> Move:
    """Raises ValueError with words that follow "crs", or MissingExtra."""
    source, target = (WGS84 if is_wgs84(name) else name for name in (source, target))
    transform = None if source == target else _transformer(source, target).transform

    def move(points: Floats) -> Floats:
        moved = points if transform is None else np.column_stack(transform(*points.T.tolist()))
        if not np.isfinite(moved).all() or (target == WGS84 and (np.abs(moved) > (360, 90)).any()):
            raise ValueError(f"is {quote(source)}, in which some of the coordinates are no place on earth")
        return moved

    return move


def _transformer(source: str, target: str) -> Any:
    for name in (source, target):
        if not is_self_contained(name):
            raise ValueError(f"is {quote(name)}, not a code such as EPSG:25832 or a definition that names no file")
    pyproj = library("pyproj", "converting coordinates")
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        name = source if target == WGS84 else target
        raise ValueError(f"is {quote(name)}, not a known system of places on earth, such as EPSG:25832") from None


def moved_lines(move: Move, lines: Sequence[Geometry]) -> list[Geometry]:
    if not lines:
        return []
    points = iter(move(np.array(list(chain.from_iterable(lines)), np.float64)).tolist())
    return [list(islice(points, len(line))) for line in lines]


def in_degrees(network: Network, system: str) -> Network:
    """The network with longitudes and latitudes in place of its coordinates. Raises as `mover` does."""
    move, nodes, edges = mover(system, WGS84), network.nodes, network.edges
    if (placed := ~np.isnan(nodes.x)).any():
        x, y = nodes.x.copy(), nodes.y.copy()
        x[placed], y[placed] = move(np.column_stack([x[placed], y[placed]])).T
        nodes = nodes.with_arrays(x=x, y=y)
    if drawn := [edge for edge, line in enumerate(edges.geometry.tolist()) if line]:
        geometry = edges.geometry.copy()
        geometry[drawn] = np.fromiter(moved_lines(move, geometry[drawn].tolist()), object, len(drawn))
        edges = edges.with_arrays(geometry=geometry)
    others = {name: value for name, value in (network.attributes or {}).items() if name != "crs"}
    return replace(network, nodes=nodes, edges=edges, attributes=others | {SOURCE: system})


def name_of(crs: object) -> str | None:
    """The system that GraphML's text or GeoJSON's object stands for."""
    if isinstance(crs, dict) and isinstance(properties := crs.get("properties"), dict):
        crs = f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")
    return crs if isinstance(crs, str) and crs else None


def systems(attributes: Attributes | None) -> tuple[str | None, str | None]:
    """The system that a network's coordinates are in, and the one that its file had."""
    if source := name_of((attributes or {}).get(SOURCE)):
        return WGS84, source
    kept = name_of((attributes or {}).get("crs"))
    return kept, kept


def look_like_degrees(points: Sequence[Sequence[float]]) -> bool:
    """By the rule of the dashboard's map."""
    are_in_range = all(abs(x) <= 180 and abs(y) <= 85 for x, y in points)
    return are_in_range and any(x % 1 or y % 1 for x, y in points)


def is_known(system: str) -> bool:
    try:
        mover(system, WGS84)
    except ValueError:
        return False
    return True
