"""Estimates of what a road carries, from its OpenStreetMap class and its lanes."""

import re
from decimal import Decimal
from typing import NamedTuple

from massbalance.model.errors import quote

UNIT = "veh/h"


class RoadClass(NamedTuple):
    per_lane: int
    """Vehicles an hour."""
    lanes: int
    """In each direction, where the file gives none."""


CLASSES = {
    "motorway": RoadClass(2000, 2),
    "motorway_link": RoadClass(1500, 1),
    "trunk": RoadClass(2000, 1),
    "trunk_link": RoadClass(1500, 1),
    "primary": RoadClass(1500, 1),
    "primary_link": RoadClass(1500, 1),
    "secondary": RoadClass(1000, 1),
    "secondary_link": RoadClass(1000, 1),
    "tertiary": RoadClass(600, 1),
    "tertiary_link": RoadClass(600, 1),
    "unclassified": RoadClass(600, 1),
    "residential": RoadClass(600, 1),
    "living_street": RoadClass(300, 1),
}
"""The defaults of MATSim's OsmNetworkReader."""
ANY_OTHER = CLASSES["living_street"]

_WITHOUT_TRAFFIC = "footway cycleway path steps pedestrian bridleway corridor platform construction proposed"
_KNOWN = CLASSES | dict.fromkeys(_WITHOUT_TRAFFIC.split(), RoadClass(0, 1))
_LANE_COUNT = re.compile(r"\d{1,2}(?:\.\d{1,20})?", re.ASCII)


def road_class(cell: object) -> RoadClass | None:
    """None for an unknown class. A street that was joined from several has the least of their classes."""
    found = [_KNOWN.get(name.replace(" ", "_").lower()) for name in _items(cell)]
    return min(known or ANY_OTHER for known in found) if any(found) else None


def lane_count(cell: object) -> Decimal | None:
    """The least, where a cell lists several, as in `2;3`. Raises ValueError."""
    counts = [item for item in _items(cell) if item.lower() not in ("nan", "none", "null")]
    if not all(map(_LANE_COUNT.fullmatch, counts)):
        raise ValueError(f"is {quote(cell)}, not a number of lanes")
    return min(map(Decimal, counts), default=None)


def _items(cell: object) -> list[str]:
    text = str(cell)
    items = re.split("[;|,]" if text.startswith("[") else "[;|]", text)
    return list(filter(None, (item.strip("[]'\" ") for item in items)))
