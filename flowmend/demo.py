"""The demo: an invented regional gas network, the same on every run.

Trunk mains are laid out below. Towns are scattered at random and joined to the mains by spurs sized for the demand
behind them; a few cross-ties make loops. Supply is ample, but the ways in are not: the strait crossings and the
border compressor are the bottleneck, and three pipes are out of service.
"""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise, product
from random import Random
from typing import Any, NamedTuple

Point = tuple[float, float]
"""Kilometres east and north of the region's south-west corner."""
Part = dict[str, Any]

_SEED = 2012
_CORNER_LONGITUDE, _CORNER_LATITUDE = 9.0, 52.0
_KM_PER_DEGREE_EAST, _KM_PER_DEGREE_NORTH = 67.7, 111.2
_TOWN_COUNT = 190
_TOWN_SPACING_KM = 6.2
_VALVE_SPACING_KM = 14
_PIPE_SIZES = (3, 5, 8, 12, 18, 25, 40, 60)
_NAME_STARTS = "alder ash birch bram clay cold elm fern glen hart haw holm lark mar nor oak red stan thorn wil"
_NAME_ENDS = "bridge by combe dale field ford ham ley mere stead ton wick"


class Main(NamedTuple):
    name: str
    start: str
    end: str
    capacity: int
    bow_km: float = 0
    """How far its middle lies to the left of the straight line."""
    tapped: bool = True
    """Whether it is a two-way main that feeds towns, and not a one-way feeder."""


_STATIONS: dict[str, Point] = {
    "lng-terminal": (4, 104),
    "island-header": (17, 93),
    "north-landfall": (46, 90),
    "south-landfall": (30, 66),
    "border-import": (196, 86),
    "border-compressor": (176, 78),
    "gas-field": (6, 10),
    "salt-cavern": (136, -4),
    "biomethane-plant": (116, 108),
    "west-junction": (36, 30),
    "central-hub": (82, 54),
    "north-junction": (108, 88),
    "east-junction": (150, 58),
    "south-junction": (112, 20),
    "capital": (116, 56),
    "port-city": (72, 14),
    "power-station": (166, 26),
    "steelworks": (72, 98),
}
_MAINS = (
    Main("lng-sendout", "lng-terminal", "island-header", 420, tapped=False),
    Main("strait-north", "island-header", "north-landfall", 190, 3, tapped=False),
    Main("strait-south", "island-header", "south-landfall", 155, -3, tapped=False),
    Main("strait-old", "island-header", "south-landfall", 45, 4, tapped=False),
    Main("import-line", "border-import", "border-compressor", 260, tapped=False),
    Main("field-line", "gas-field", "west-junction", 110, -3, tapped=False),
    Main("cavern-a", "salt-cavern", "south-junction", 65, 4, tapped=False),
    Main("cavern-b", "salt-cavern", "south-junction", 30, -7, tapped=False),
    Main("bio-feed", "biomethane-plant", "north-junction", 15, 1, tapped=False),
    Main("coast-main", "north-landfall", "north-junction", 150, -4),
    Main("moor-main", "north-landfall", "central-hub", 90, -3),
    Main("vale-main", "south-landfall", "central-hub", 140, -3),
    Main("shore-main", "south-landfall", "west-junction", 70, -4),
    Main("border-main", "border-compressor", "east-junction", 220, 2),
    Main("ridge-main", "north-junction", "east-junction", 80, 8),
    Main("capital-west", "central-hub", "capital", 120, 2),
    Main("capital-east", "east-junction", "capital", 90, 2),
    Main("harbour-main", "west-junction", "port-city", 100, -3),
    Main("river-main", "port-city", "south-junction", 60, -2),
    Main("heath-main", "central-hub", "south-junction", 60, -3),
    Main("forest-main", "south-junction", "power-station", 70, -3),
    Main("power-main", "east-junction", "power-station", 90, 4),
    Main("steel-spur", "north-landfall", "steelworks", 45, 3, tapped=False),
)
_SOURCES = {  # supply, and the share of methane in it
    "lng-terminal": (400, 0.97),
    "border-import": (250, 0.92),
    "gas-field": (85, 0.83),
    "salt-cavern": (90, 0.9),
    "biomethane-plant": (14, 0.99),
}
_STOCKS_GWH = {"lng-terminal": 2200, "salt-cavern": 1500}  # A stock is in flow times hours, and the flow is per day.
_LARGE_DEMANDS = {"capital": 130, "port-city": 60, "power-station": 95, "steelworks": 35}
_HOMES_AND_HOSPITALS, _INDUSTRY, _POWER = 1, 2, 3
_PRIORITIES = {"port-city": _INDUSTRY, "steelworks": _INDUSTRY, "power-station": _POWER}
_STATION_CAPACITIES = {"border-compressor": 180, "central-hub": 220, "east-junction": 210}
_NARROW_SECTIONS = {"strait-north-1": 150, "strait-south-1": 130, "cavern-a-1": 50}
_REPAIR_HOURS_OF_FAILED = {"strait-old-2": 120, "cavern-b-1": 36, "bio-feed-1": 8}


def demo_document() -> dict[str, Any]:
    """The network document of the demo."""
    region = _Region(Random(_SEED))
    for main in _MAINS:
        region.lay_main(main)
    region.found_towns()
    region.lay_spurs()
    region.lay_cross_ties()
    return {
        "name": "demo",
        "unit": "GWh/d",
        "attributes": {"description": "An invented regional gas network. The prime commodity is methane."},
        "nodes": [_node(name, place) for name, place in region.places.items()],
        "edges": region.pipes,
        "sources": [
            {"node": name, "supply": most, "prime_ratio": ratio}
            | ({"stock": 24 * _STOCKS_GWH[name]} if name in _STOCKS_GWH else {})
            for name, (most, ratio) in _SOURCES.items()
        ],
        "sinks": [
            {"node": name, "demand": demand, "priority": _PRIORITIES.get(name, _HOMES_AND_HOSPITALS)}
            for name, demand in (_LARGE_DEMANDS | region.towns).items()
        ],
    }


def _node(name: str, place: Point) -> Part:
    node: Part = {
        "id": name,
        "x": round(_CORNER_LONGITUDE + place[0] / _KM_PER_DEGREE_EAST, 4),
        "y": round(_CORNER_LATITUDE + place[1] / _KM_PER_DEGREE_NORTH, 4),
    }
    if name in _STATION_CAPACITIES:
        node |= {"capacity": _STATION_CAPACITIES[name], "mttf_hours": 9000, "mttr_hours": 18}
    return node


class _Region:
    """The network while it is built. Draws only on `Random.random`, whose sequence Python promises to keep."""

    def __init__(self, random: Random) -> None:
        self.random = random.random
        self.places = dict(_STATIONS)
        self.pipes: list[Part] = []
        self.taps: list[str] = []
        """The places on the mains where a spur may start."""
        self.towns: dict[str, float] = {}
        """Each town's demand."""
        self.feeder: dict[str, str] = {}
        """The place that each town's spur comes from. A town's feeder is listed before it."""

    def lay_main(self, main: Main) -> None:
        (x0, y0), (x1, y1) = self.places[main.start], self.places[main.end]
        length = math.hypot(x1 - x0, y1 - y0)
        sections = max(1, round(length / _VALVE_SPACING_KM))
        valves = [f"{main.name}-valve-{number}" for number in range(1, sections)]
        for number, valve in enumerate(valves, 1):
            along = number / sections
            aside = (main.bow_km * math.sin(math.pi * along) + 2 * self.random() - 1) / length
            self.places[valve] = (
                x0 + along * (x1 - x0) - aside * (y1 - y0),
                y0 + along * (y1 - y0) + aside * (x1 - x0),
            )
        route = [main.start, *valves, main.end]
        for number, (tail, head) in enumerate(pairwise(route), 1):
            self._lay(f"{main.name}-{number}", tail, head, main.capacity, "main", two_way=main.tapped)
        if main.tapped:
            self.taps += [place for place in route if place not in self.taps]

    def found_towns(self) -> None:
        names = [start + end for start, end in product(_NAME_STARTS.split(), _NAME_ENDS.split())]
        names.sort(key=lambda _: self.random())
        for name, site in zip(names[:_TOWN_COUNT], self._free_sites(), strict=False):
            self.places[name] = site
            self.towns[name] = round(0.6 + 5 * self.random() ** 3, 1)

    def lay_spurs(self) -> None:
        """Grow trees from the taps, nearest town first, and size each pipe for the demand behind it."""
        nearest = {town: min((self._km(town, tap), tap) for tap in self.taps) for town in self.towns}
        while nearest:
            town = min(nearest, key=nearest.__getitem__)
            cost, self.feeder[town] = nearest.pop(town)
            for other in nearest:
                # Counting part of the way back to the main keeps the branches short.
                nearest[other] = min(nearest[other], (0.35 * cost + self._km(town, other), town))
        load = dict(self.towns)
        for town, feeder in reversed(self.feeder.items()):
            load[feeder] = load.get(feeder, 0) + load[town]
        for town, feeder in self.feeder.items():
            size = next(size for size in _PIPE_SIZES if size >= 1.25 * load[town])
            self._lay(f"{town}-spur", feeder, town, size, "spur", two_way=True)

    def lay_cross_ties(self) -> None:
        """Join some neighbouring towns that no spur joins, where no third place lies between them."""
        for one, other in combinations(self.towns, 2):
            length = self._km(one, other)
            if length > 1.7 * _TOWN_SPACING_KM or one == self.feeder[other] or other == self.feeder[one]:
                continue
            open_ground = all(max(self._km(one, third), self._km(other, third)) >= length for third in self.places)
            if open_ground and self.random() < 0.7:
                self._lay(f"{one}-{other}-tie", one, other, _PIPE_SIZES[0], "tie", two_way=True)

    def _free_sites(self) -> Iterator[Point]:
        """Points of the mainland, a rounded oblong, that keep their distance from every place so far."""
        while True:
            east, north = 2 * self.random() - 1, 2 * self.random() - 1
            site = (103 + 82 * east, 50 + 48 * north)
            on_land = abs(east) ** 3 + abs(north) ** 3 < 1 and site[1] < 1.5 * site[0] + 18
            if on_land and all(math.dist(site, place) > _TOWN_SPACING_KM for place in self.places.values()):
                yield site

    def _lay(self, name: str, tail: str, head: str, capacity: int, kind: str, *, two_way: bool) -> None:
        length = self._km(tail, head)
        usual_repair_hours = round((48 if kind == "main" else 12) * (0.5 + self.random()))
        self.pipes.append(
            {
                "id": name,
                "from": tail,
                "to": head,
                "capacity": _NARROW_SECTIONS.get(name, capacity),
                "two_way": two_way,
                "failed": name in _REPAIR_HOURS_OF_FAILED,
                "mttf_hours": round(1_500_000 / length, -3),
                "mttr_hours": _REPAIR_HOURS_OF_FAILED.get(name, usual_repair_hours),
                "attributes": {"kind": kind, "length_km": round(length, 1)},
            }
        )

    def _km(self, one: str, other: str) -> float:
        return math.dist(self.places[one], self.places[other])
