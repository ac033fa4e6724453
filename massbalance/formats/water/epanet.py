"""EPANET water networks (.inp). The file holds no capacities: they follow from diameters and an assumed velocity."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.water import epanet_curves as curves
from massbalance.formats.water.epanet_demands import Demand, by_junction, multipliers
from massbalance.formats.water.epanet_sections import Row, Section, Series, keyword, read_sections
from massbalance.model import checks
from massbalance.model.amounts import EXACT, MAX_AMOUNT
from massbalance.model.builder import NetworkBuilder
from massbalance.model.checks import Geometry
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded, quote
from massbalance.model.spellings import Spellings

_DEFAULT_VELOCITY = Decimal(2)
_PI = Decimal("3.14159265358979323846264338327950288419716939937510")
_INCH, _FOOT, _MILLIMETRE = Decimal("0.0254"), Decimal("0.3048"), Decimal("0.001")
_HOUR, _DAY = 3600, 86_400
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
    "CMH": (_MILLIMETRE, Decimal(1), _HOUR),
    "CMD": (_MILLIMETRE, Decimal(1), _DAY),
    "CMS": (_MILLIMETRE, Decimal(1), 1),
}
_NODES = {"JUNC": "junction", "RESE": "reservoir", "TANK": "tank"}
_ONE_WAY_VALVES = ("PRV", "PSV", "FCV")
_VALVES = (*_ONE_WAY_VALVES, "PBV", "TCV", "GPV", "PCV")
_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
_IGNORED = {"CONT": "[CONTROLS]", "RULE": "[RULES]", "EMIT": "[EMITTERS]"}
_MAX_RANGE_COMPARISONS = 2_000_000
_DEMAND_RULES = {"base": "with patterns ignored", "mean": "at the patterns' mean", "peak": "at the patterns' peak"}
_TANKS_ARE_SOURCES = (
    "tanks are taken as sources that never run dry: the analysis endurance says how long they last, "
    "and without_stocks gives any analysis without them"
)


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
    speed: Decimal = Decimal(1)

    @property
    def id(self) -> str:
        return self.row.words[0]


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    with localcontext(EXACT):
        _Model(read_sections(data, builder), options, builder).add_parts()


class _Model:
    def __init__(self, sections: dict[str, Section], options: ReadOptions, builder: NetworkBuilder) -> None:
        self._sections, self._options, self._builder = sections, options, builder
        self._patterns, self._curves = Series(sections["PATT"], "pattern"), Series(sections["CURV"], "curve")
        builder.check_room(nodes=sum(len(sections[section]) for section in _NODES))
        self._node_rows = {section: list(sections[section]) for section in _NODES}
        self._nodes = Spellings({row.words[0]: None for rows in self._node_rows.values() for row in rows})
        self._positions = {
            row.words[0]: point for row in self._rows("COOR", self._nodes, 0) if (point := self._point(row))
        }

    def add_parts(self) -> None:
        unit, velocity, builder = self._unit(), self._options.velocity or _DEFAULT_VELOCITY, self._builder
        builder.describe({"unit": unit})
        pumps = "pumps give the most that their curves allow"
        if self._options.pumps != "curve":
            pumps = "pumps are unlimited" + " (pumps=curve limits them)" * bool(self._sections["PUMP"])
        builder.warn(
            f"capacities assume a velocity of {velocity.normalize():f} m/s (the velocity option), "
            f"and {pumps}; pressures are ignored, so the flow is an upper bound"
        )
        for section, name in _IGNORED.items():
            if self._sections[section]:
                builder.warn("sections that act during a simulation were ignored", name)
        self._add_nodes()
        of_sources, of_demands = self._add_sources(unit), self._add_demands(unit)
        if of_sources or of_demands:
            builder.warn_first("; ".join(filter(None, (of_demands, of_sources))))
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
        return row.number(index, name, self._builder, signed=signed)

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

    def _add_nodes(self) -> None:
        for section, kind in _NODES.items():
            for row in self._node_rows[section]:
                x, y = self._positions.get(row.words[0], (None, None))
                attributes: dict[str, Any] = {"type": kind}
                if row.word(1):
                    attributes["head" if kind == "reservoir" else "elevation"] = cells.number_or_text(row.words[1])
                self._builder.add_node({"id": row.words[0], "x": x, "y": y, "attributes": attributes}, row.line)

    def _add_sources(self, unit: str) -> str | None:
        """Returns what the user must know of them."""
        stocks = {row.line: self._stock(row, unit) for row in self._node_rows["TANK"]}
        for row in (*self._node_rows["RESE"], *self._node_rows["TANK"]):
            self._builder.add_source({"node": row.words[0], "stock": stocks.get(row.line)}, row.line)
        return _TANKS_ARE_SOURCES if any(stock is not None for stock in stocks.values()) else None

    def _stock(self, tank: Row, unit: str) -> Decimal | None:
        """None for a reservoir, which old files list among the tanks. No flow depends on it, so it is never refused."""
        if len(tank.words) <= 3:
            return None
        trial, (diameter_unit, cubic_metres, seconds) = Diagnostics(), _UNITS[unit]
        level, lowest = (tank.number(index, "level", trial, signed=True) for index in (2, 3))
        if tank.word(7) in ("", "*"):
            if not (diameter := tank.number(5, "diameter", trial)) and not trial.fault_count:
                return None  # To EPANET, its level never changes.
            volume = _PI / 4 * diameter**2 * (level - lowest)
        else:
            curve = curves.points(self._curves.numbers(tank.words[7], tank, trial))
            volume = curves.volume_at(level, curve) - curves.volume_at(lowest, curve) if curve else Decimal(-1)
        stock = volume * (_FOOT if diameter_unit == _INCH else 1) ** 3 / cubic_metres * seconds / _HOUR
        if trial.fault_count or not 0 <= stock <= MAX_AMOUNT // 10**self._builder.decimals:
            message = "tanks whose levels and size give no volume have no stock, and count as reservoirs"
            self._builder.warn(message, f"{quote(tank.words[0])} on line {tank.line}")
            return None
        return stock

    def _add_demands(self, unit: str) -> str | None:
        """Returns what the user must know of them."""
        (demands, scale), rule = self._base_demands(), self._options.demands or "base"
        default = [row.word(1) for row in self._sections["OPTI"] if keyword(row.words[0], ["PATT"]) and row.word(1)]
        trial = Diagnostics()  # Patterns that are not asked for need not be sound.
        by_rule = multipliers(demands, self._patterns, ["1", *default][-1], trial if rule == "base" else self._builder)
        amounts = {name: by_junction(demands, by_rule.get(name, {})) for name in _DEMAND_RULES}
        for row in self._node_rows["JUNC"]:
            if (amount := amounts[rule].get(row.words[0], 0) * scale) > 0:
                self._builder.add_sink({"node": row.words[0], "demand": amount}, row.line)
            elif amount < 0:
                self._builder.add_source({"node": row.words[0], "supply": -amount}, row.line)
        if trial.fault_count:
            return "demands are base demands; the file's patterns have faults, which demands=mean would list"
        if amounts["base"] == amounts["mean"] == amounts["peak"]:
            return None
        totals = {name: scale * sum(amount for amount in amounts[name].values() if amount > 0) for name in amounts}
        said = {name: f"{_rounded(totals[name])} {unit} {words}" for name, words in _DEMAND_RULES.items()}
        others = " and ".join(f"{said[name]} (demands={name})" for name in said if name != rule)
        return f"demands add up to {said[rule]}, against {others}"

    def _base_demands(self) -> tuple[list[Demand], Decimal]:
        """And the multiplier for them all. A junction's rows in [DEMANDS] replace the demand in its own row."""
        scales = [
            (row.line, self._number(row, 2, "multiplier"))
            for row in self._sections["OPTI"]
            if keyword(row.words[0], ["DEMA"]) and keyword(row.word(1), ["MULT"])
        ]
        listed: dict[str, list[Demand]] = defaultdict(list)
        for row in self._rows("DEMA", self._nodes, 0):
            if self._builder.has_node(junction := row.words[0]):
                listed[junction].append(Demand(junction, self._number(row, 1, "demand", signed=True), row.word(2), row))
            elif keyword(junction, ["MULT"]):
                scales.append((row.line, self._number(row, 1, "multiplier")))
            else:
                self._builder.refuse(Fault("has a demand but is not a junction", node_id=junction), row.line)
        demands: list[Demand] = []
        for row in self._node_rows["JUNC"]:
            own = self._number(row, 2, "demand", signed=True) if row.word(2) else None
            demands += listed.get(row.words[0]) or ([Demand(row.words[0], own, row.word(3), row)] if own else [])
        return demands, max(scales, default=(0, Decimal(1)))[1]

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
        index = _value_index(row, "SPEE")
        speed = self._number(row, index, "speed") if index else Decimal(1)
        return _Link(row, "pump", closed=speed == 0, speed=speed)

    def _pump_capacity(self, pump: _Link) -> Decimal | None:
        """Flow goes with speed. A pump that is off would run at normal speed, and one with a pattern at its highest."""
        row, speed, builder = pump.row, pump.speed, self._builder
        if index := _value_index(row, "HEAD"):
            curve = curves.points(self._curves.numbers(row.word(index), row, builder))
        elif len(row.words) > 4 and not isinstance(cells.number_or_text(row.words[3]), str):
            # Old files have the curve in the row: a head and its flow, or the shutoff head and two such pairs.
            given = [self._number(row, index, "curve") for index in range(3, 8 if len(row.words) >= 8 else 5)]
            if len(given) > 2:
                given.insert(1, Decimal(0))
            curve = [(flow, head) for head, flow in curves.points(given)]
        else:
            builder.warn("pumps that have a power and no curve are unlimited", quote(pump.id))
            return None
        if index := _value_index(row, "PATT"):
            speed = max(self._patterns.numbers(row.word(index), row, builder), default=speed)
        try:
            return curves.greatest_flow(curve) * (speed if speed > 0 else 1) if curve else None
        except ValueError as error:
            builder.refuse(Fault(str(error), "curve", pump.id), row.line)
            return None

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
            if link.type == "pump" and status != "CLOSED":
                link.speed = setting or Decimal(1)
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
        elif self._options.pumps == "curve":
            capacity = self._pump_capacity(link)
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
            "standby": link.closed,
            "geometry": [self._positions[tail], *bends, self._positions[head]] if is_drawn else None,
            "attributes": attributes,
        }


def _value_index(pump: Row, name: str) -> int | None:
    """A pump's row goes on with keywords, each followed by its value. The last one counts."""
    return max(
        (index + 1 for index in range(3, len(pump.words), 2) if keyword(pump.words[index], [name])), default=None
    )


def _rounded(amount: Decimal) -> str:
    return f"{amount:,.0f}" if 1000 <= amount < 10**18 else f"{float(amount):.4g}"


def _in_range(links: list[_Link], first: str, last: str) -> list[_Link]:
    """As in EPANET: by number if both bounds are positive numbers, otherwise in the order of text."""
    low, high = _as_number(first), _as_number(last)
    if low and high:
        return [link for link in links if low <= _as_number(link.id) <= high]
    return [link for link in links if first <= link.id <= last]


def _as_number(link_id: str) -> int:
    return int(link_id) if link_id.isdecimal() and len(link_id) < 32 else 0
