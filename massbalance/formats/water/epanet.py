"""EPANET water networks (.inp). The file holds no capacities: they follow from diameters and an assumed velocity."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.water.epanet_sections import Row, Section, keyword, read_sections
from massbalance.model import checks
from massbalance.model.amounts import EXACT
from massbalance.model.builder import NetworkBuilder
from massbalance.model.checks import Geometry
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded, quote
from massbalance.model.spellings import Spellings

_DEFAULT_VELOCITY = Decimal(2)
_PI = Decimal("3.14159265358979323846264338327950288419716939937510")
_INCH, _MILLIMETRE = Decimal("0.0254"), Decimal("0.001")
_DAY = 86_400
# Each flow unit: the unit of diameters in metres, and the cubic metres that flow in how many seconds.
_UNITS = {
    "CFS": (_INCH, Decimal("0.028316846592"), 1),
    "GPM": (_INCH, Decimal("0.003785411784"), 60),
    "MGD": (_INCH, Decimal("3785.411784"), _DAY),
    "IMGD": (_INCH, Decimal("4546.09"), _DAY),
    "AFD": (_INCH, Decimal("1233.48183754752"), _DAY),
    "LPS": (_MILLIMETRE, Decimal("0.001"), 1),
    "LPM": (_MILLIMETRE, Decimal("0.001"), 60),
    "MLD": (_MILLIMETRE, Decimal(1000), _DAY),
    "CMH": (_MILLIMETRE, Decimal(1), 3600),
    "CMD": (_MILLIMETRE, Decimal(1), _DAY),
    "CMS": (_MILLIMETRE, Decimal(1), 1),
}
_NODES = {"JUNC": "junction", "RESE": "reservoir", "TANK": "tank"}
_ONE_WAY_VALVES = ("PRV", "PSV", "FCV")
_VALVES = (*_ONE_WAY_VALVES, "PBV", "TCV", "GPV", "PCV")
_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
_IGNORED = {"CONT": "[CONTROLS]", "RULE": "[RULES]", "EMIT": "[EMITTERS]"}
_MAX_RANGE_COMPARISONS = 2_000_000


@dataclass(slots=True)
class _Link:
    row: Row
    type: str
    """pipe, CV, pump, or a type of valve."""
    diameter: Decimal | None = None
    closed: bool = False
    flow_setting: Decimal | None = None
    is_held_open: bool = False
    """A valve that is fixed open controls nothing."""

    @property
    def id(self) -> str:
        return self.row.words[0]


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    with localcontext(EXACT):
        _Model(read_sections(data, builder), builder).add_parts(options.velocity or _DEFAULT_VELOCITY)


class _Model:
    def __init__(self, sections: dict[str, Section], builder: NetworkBuilder) -> None:
        self._sections, self._builder = sections, builder
        builder.check_room(nodes=sum(len(sections[section]) for section in _NODES))
        self._node_rows = {section: list(sections[section]) for section in _NODES}
        self._nodes = Spellings({row.words[0]: None for rows in self._node_rows.values() for row in rows})
        self._positions = {
            row.words[0]: point for row in self._rows("COOR", self._nodes, 0) if (point := self._point(row))
        }

    def add_parts(self, velocity: Decimal) -> None:
        unit, builder = self._unit(), self._builder
        builder.describe({"unit": unit})
        builder.warn(
            f"capacities assume a velocity of {velocity.normalize():f} m/s (the velocity option), "
            "and pumps are unlimited; pressures and patterns are ignored, so the flow is an upper bound"
        )
        for section, name in _IGNORED.items():
            if self._sections[section]:
                builder.warn("sections that act during a simulation were ignored", name)
        self._add_nodes()
        links = self._links()
        if not links:
            builder.raise_faults(Fault("the file has no [PIPES], [PUMPS] or [VALVES] with rows in them"))
        self._set_statuses(links)
        for link in links:
            if link.is_held_open:
                builder.warn("valves that [STATUS] holds open are two-way, and have no flow setting", quote(link.id))
        metres, cubic_metres, seconds = _UNITS[unit]
        flow_per_square = velocity * _PI / 4 * metres**2 * seconds / cubic_metres
        bends: dict[str, Geometry] = defaultdict(list)
        for row in self._sections["VERT"]:
            bends[row.words[0]] += filter(None, [self._point(row)])
        builder.add_edges((self._edge(link, flow_per_square, bends.pop(link.id, [])), link.row.line) for link in links)

    def _rows(self, section: str, ids: Spellings, *indices: int) -> Iterator[Row]:
        """The section's rows, with the ids at these indices spelt as they were declared."""
        for row in self._sections[section]:
            for index in indices:
                if index < len(row.words):
                    row.words[index] = ids.find(row.words[index]) or row.words[index]
            yield row

    def _number(self, row: Row, index: int, name: str, *, signed: bool = False) -> Decimal:
        """0 if it has been refused."""
        try:
            if not row.word(index):
                raise ValueError("is missing")
            number = cells.number(row.words[index])
            if number < 0 and not signed:
                raise ValueError(f"is {quote(number)}; it cannot be negative")
        except ValueError as error:
            self._builder.refuse(Fault(f"of {quote(row.words[0])} {error}", name), row.line)
            return Decimal(0)
        return number

    def _point(self, row: Row) -> list[float] | None:
        try:
            return [checks.real(row.word(1)), checks.real(row.word(2))]
        except ValueError:
            self._builder.warn("coordinates that are not two numbers were skipped", f"line {row.line}")
            return None

    def _unit(self) -> str:
        rows = [row for row in self._sections["OPTI"] if keyword(row.words[0], ["UNIT"]) and row.word(1)]
        if not rows:
            self._builder.warn("the file names no units, so they are EPANET's default: GPM, with diameters in inches")
            return "GPM"
        unit = keyword(rows[-1].word(1), [*_UNITS, "SI"])
        if unit is None:
            detail = f"is {quote(rows[-1].word(1))}, not one of {', '.join(_UNITS)}"
            raise InvalidNetwork(Fault(detail, "Units", line=rows[-1].line))
        return "LPS" if unit == "SI" else unit

    def _demands(self) -> dict[str, Decimal]:
        """Each junction's base demand, multiplied."""
        multipliers = [
            (row.line, self._number(row, 2, "multiplier"))
            for row in self._sections["OPTI"]
            if keyword(row.words[0], ["DEMA"]) and keyword(row.word(1), ["MULT"])
        ]
        listed: dict[str, Decimal] = defaultdict(Decimal)
        for row in self._rows("DEMA", self._nodes, 0):
            if self._builder.has_node(row.words[0]):
                listed[row.words[0]] += self._number(row, 1, "demand", signed=True)
            elif keyword(row.words[0], ["MULT"]):
                multipliers.append((row.line, self._number(row, 1, "multiplier")))
            else:
                self._builder.refuse(Fault("has a demand but is not a junction", node_id=row.words[0]), row.line)
        _, multiplier = max(multipliers, default=(0, Decimal(1)))
        demands = {}
        for row in self._node_rows["JUNC"]:
            own = self._number(row, 2, "demand", signed=True) if row.word(2) else Decimal(0)
            demands[row.words[0]] = listed.get(row.words[0], own) * multiplier
        return demands

    def _add_nodes(self) -> None:
        for section, kind in _NODES.items():
            for row in self._node_rows[section]:
                x, y = self._positions.get(row.words[0], (None, None))
                attributes: dict[str, Any] = {"type": kind}
                if row.word(1):
                    attributes["head" if kind == "reservoir" else "elevation"] = cells.number_or_text(row.words[1])
                self._builder.add_node({"id": row.words[0], "x": x, "y": y, "attributes": attributes}, row.line)
                if kind != "junction":
                    self._builder.add_source(row.words[0], row.line)
        lines = {row.words[0]: row.line for row in self._node_rows["JUNC"]}
        for node_id, demand in self._demands().items():
            if demand > 0:
                self._builder.add_sink({"node": node_id, "demand": demand}, lines[node_id])
            elif demand < 0:
                self._builder.add_source({"node": node_id, "supply": -demand}, lines[node_id])

    def _links(self) -> list[_Link]:
        self._builder.check_room(edges=sum(len(self._sections[section]) for section in ("PIPE", "PUMP", "VALV")))
        readers = {"PIPE": self._pipe, "PUMP": self._pump, "VALV": self._valve}
        return [
            read(row)
            for section, read in readers.items()
            for row in self._rows(section, self._nodes, 1, 2)
            if self._has_ends(row)
        ]

    def _has_ends(self, row: Row) -> bool:
        unknown = [end for end in row.words[1:3] if not self._builder.has_node(end)]
        for end in unknown:
            detail = f"ends at {quote(end)}, which is not a junction, reservoir or tank"
            self._builder.refuse(Fault(detail, edge_id=row.words[0]), row.line)
        if len(row.words) < 3:
            self._builder.refuse(Fault("needs two nodes", edge_id=row.words[0]), row.line)
        return len(row.words) >= 3 and not unknown

    def _pipe(self, row: Row) -> _Link:
        word = row.word(7) or row.word(6)  # A seventh and last field is either the minor loss or the status.
        status = keyword(word, _PIPE_STATUSES)
        if word and not status and (row.word(7) or isinstance(cells.number_or_text(word), str)):
            self._builder.refuse(Fault(f"is {quote(word)}, not Open, Closed or CV", "status", row.words[0]), row.line)
        return _Link(row, "CV" if status == "CV" else "pipe", self._number(row, 4, "diameter"), status == "CLOSED")

    def _pump(self, row: Row) -> _Link:
        speeds = [index + 1 for index in range(3, len(row.words), 2) if keyword(row.words[index], ["SPEE"])]
        return _Link(row, "pump", closed=bool(speeds) and self._number(row, speeds[-1], "speed") == 0)

    def _valve(self, row: Row) -> _Link:
        kind = keyword(row.word(4), _VALVES)
        if kind is None:
            detail = f"is {quote(row.word(4))}, not one of {', '.join(_VALVES)}"
            self._builder.refuse(Fault(detail, "type", row.words[0]), row.line)
        setting = self._number(row, 5, "setting") if kind == "FCV" else None
        return _Link(row, kind or "valve", self._number(row, 3, "diameter"), flow_setting=setting)

    def _set_statuses(self, links: list[_Link]) -> None:
        by_id = {link.id: link for link in links}
        rows = list(self._rows("STAT", Spellings(by_id), 0))
        if sum(len(row.words) > 2 for row in rows) * len(links) > _MAX_RANGE_COMPARISONS:
            raise LimitExceeded("[STATUS] has too many ranges for a network of this size; name the links one by one")
        for row in rows:
            if len(row.words) > 2:
                self._set_status(_in_range(links, *row.words[:2]), row)
            elif row.words[0] not in by_id:
                self._builder.refuse(Fault("has a status but is not a link", edge_id=row.words[0]), row.line)
            elif by_id[row.words[0]].type == "CV":
                self._builder.refuse(
                    Fault("is a check valve, whose status cannot be set", edge_id=row.words[0]), row.line
                )
            else:
                self._set_status([by_id[row.words[0]]], row)

    def _set_status(self, links: Iterable[_Link], row: Row) -> None:
        last = max(len(row.words) - 1, 1)
        status = keyword(row.word(last), ["OPEN", "CLOSED", "ACTIVE"])
        setting = None if status else self._number(row, last, "status")
        for link in links:
            if link.type == "CV" or (setting is not None and link.type in ("pipe", "GPV")):
                continue
            link.closed = status == "CLOSED" or (link.type == "pump" and setting == 0)
            if link.type == "FCV" and setting is not None:
                link.flow_setting = setting
            link.is_held_open = link.type in _ONE_WAY_VALVES and status == "OPEN"

    def _edge(self, link: _Link, flow_per_square: Decimal, bends: Geometry) -> dict[str, Any]:
        edge_id, tail, head = link.row.words[:3]
        attributes: dict[str, Any] = {"type": link.type}
        capacity = None
        if link.diameter is not None:
            capacity = link.diameter**2 * flow_per_square
            attributes["diameter"] = link.diameter
            if link.flow_setting is not None and not link.is_held_open:
                capacity = min(capacity, link.flow_setting)
        if link.type in ("pipe", "CV"):
            attributes["length"] = cells.number_or_text(link.row.word(3))
        is_drawn = bends and tail in self._positions and head in self._positions
        return {
            "id": edge_id,
            "from": tail,
            "to": head,
            "capacity": capacity,
            "two_way": link.is_held_open or link.type not in ("CV", "pump", *_ONE_WAY_VALVES),
            "failed": link.closed,
            "geometry": [self._positions[tail], *bends, self._positions[head]] if is_drawn else None,
            "attributes": attributes,
        }


def _in_range(links: list[_Link], first: str, last: str) -> list[_Link]:
    """As in EPANET: by number if both bounds are positive numbers, otherwise in the order of text."""
    low, high = _as_number(first), _as_number(last)
    if low and high:
        return [link for link in links if low <= _as_number(link.id) <= high]
    return [link for link in links if first <= link.id <= last]


def _as_number(link_id: str) -> int:
    return int(link_id) if link_id.isdecimal() and len(link_id) < 32 else 0
