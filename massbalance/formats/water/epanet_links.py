"""EPANET's pipes, pumps and valves. Their capacities follow from diameters and an assumed velocity."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.water import epanet_curves as curves
from massbalance.formats.water.epanet_file import PI, InputFile
from massbalance.formats.water.epanet_sections import Row, as_epanet_holds, keyword
from massbalance.model.checks import Geometry
from massbalance.model.errors import Fault, LimitExceeded, quote
from massbalance.model.spellings import Spellings

_ONE_WAY_VALVES = ("PRV", "PSV", "FCV")
_VALVES = (*_ONE_WAY_VALVES, "PBV", "TCV", "GPV", "PCV")
_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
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
    speed: Decimal = Decimal(1)

    @property
    def id(self) -> str:
        return self.row.words[0]


def add_links(file: InputFile, velocity: Decimal) -> None:
    links, builder, units = _links(file), file.builder, file.units
    if not links:
        builder.raise_faults(Fault("the file has no [PIPES], [PUMPS] or [VALVES] with rows in them"))
    _set_statuses(file, links)
    for link in links:
        if link.is_held_open:
            builder.warn("valves that [STATUS] holds open are two-way, and have no flow setting", quote(link.id))
    flow_per_square = velocity * PI / 4 * units.diameter_metres**2 * units.seconds / units.cubic_metres
    bends: dict[str, Geometry] = defaultdict(list)
    for row in file.sections["VERT"]:
        bends[row.words[0]] += filter(None, [file.point(row)])
    builder.add_edges((_edge(file, link, flow_per_square, bends.pop(link.id, [])), link.row.line) for link in links)


def _links(file: InputFile) -> list[_Link]:
    file.builder.check_room(edges=sum(len(file.sections[section]) for section in ("PIPE", "PUMP", "VALV")))
    readers = {"PIPE": _pipe, "PUMP": _pump, "VALV": _valve}
    return [
        read(file, row)
        for section, read in readers.items()
        for row in file.rows(section, file.nodes, 1, 2)
        if _has_ends(file, row)
    ]


def _has_ends(file: InputFile, row: Row) -> bool:
    unknown = [end for end in row.words[1:3] if not file.builder.has_node(end)]
    for end in unknown:
        detail = f"ends at {quote(end)}, which is not a junction, reservoir or tank"
        file.builder.refuse(Fault(detail, edge_id=row.words[0]), row.line)
    if len(row.words) < 3:
        file.builder.refuse(Fault("needs two nodes", edge_id=row.words[0]), row.line)
    return len(row.words) >= 3 and not unknown


def _pipe(file: InputFile, row: Row) -> _Link:
    word = row.word(7) or row.word(6)  # A seventh and last field is either the minor loss or the status.
    status = keyword(word, _PIPE_STATUSES)
    if word and not status and (row.word(7) or isinstance(cells.number_or_text(word), str)):
        file.builder.refuse(Fault(f"is {quote(word)}, not Open, Closed or CV", "status", row.words[0]), row.line)
    return _Link(row, "CV" if status == "CV" else "pipe", file.number(row, 4, "diameter"), status == "CLOSED")


def _pump(file: InputFile, row: Row) -> _Link:
    index = _value_index(row, "SPEE")
    speed = file.number(row, index, "speed") if index else Decimal(1)
    return _Link(row, "pump", closed=speed == 0, speed=speed)


def _pump_capacity(file: InputFile, pump: _Link) -> Decimal | None:
    """Flow goes with speed. A pump that is off would run at normal speed, and one with a pattern at its highest."""
    row, speed, builder = pump.row, pump.speed, file.builder
    if index := _value_index(row, "HEAD"):
        curve = curves.points(file.curves.numbers(row.word(index), row, builder))
    elif len(row.words) > 4 and not isinstance(cells.number_or_text(row.words[3]), str):
        # Old files have the curve in the row: a head and its flow, or the shutoff head and two such pairs.
        indices = range(3, 8 if len(row.words) >= 8 else 5)
        given = [as_epanet_holds(file.number(row, index, "curve")) for index in indices]
        if len(given) > 2:
            given.insert(1, Decimal(0))
        curve = [(flow, head) for head, flow in curves.points(given)]
    else:
        builder.warn("pumps that have a power and no curve are unlimited", quote(pump.id))
        return None
    if index := _value_index(row, "PATT"):
        speed = max(file.patterns.numbers(row.word(index), row, builder), default=speed)
    try:
        return curves.greatest_flow(curve) * (speed if speed > 0 else 1) if curve else None
    except ValueError as error:
        builder.refuse(Fault(str(error), "curve", pump.id), row.line)
        return None


def _valve(file: InputFile, row: Row) -> _Link:
    kind = keyword(row.word(4), _VALVES)
    if kind is None:
        detail = f"is {quote(row.word(4))}, not one of {', '.join(_VALVES)}"
        file.builder.refuse(Fault(detail, "type", row.words[0]), row.line)
    setting = file.number(row, 5, "setting") if kind == "FCV" else None
    return _Link(row, kind or "valve", file.number(row, 3, "diameter"), flow_setting=setting)


def _set_statuses(file: InputFile, links: list[_Link]) -> None:
    by_id = {link.id: link for link in links}
    rows = list(file.rows("STAT", Spellings(by_id), 0))
    if sum(len(row.words) > 2 for row in rows) * len(links) > _MAX_RANGE_COMPARISONS:
        raise LimitExceeded("[STATUS] has too many ranges for a network of this size; name the links one by one")
    for row in rows:
        if len(row.words) > 2:
            _set_status(file, _in_range(links, *row.words[:2]), row)
        elif row.words[0] not in by_id:
            file.builder.refuse(Fault("has a status but is not a link", edge_id=row.words[0]), row.line)
        elif by_id[row.words[0]].type == "CV":
            file.builder.refuse(Fault("is a check valve, whose status cannot be set", edge_id=row.words[0]), row.line)
        else:
            _set_status(file, [by_id[row.words[0]]], row)


def _set_status(file: InputFile, links: Iterable[_Link], row: Row) -> None:
    last = max(len(row.words) - 1, 1)
    status = keyword(row.word(last), ["OPEN", "CLOSED", "ACTIVE"])
    setting = None if status else file.number(row, last, "status")
    for link in links:
        if link.type == "CV" or (setting is not None and link.type in ("pipe", "GPV")):
            continue
        link.closed = status == "CLOSED" or (link.type == "pump" and setting == 0)
        if link.type == "pump" and status != "CLOSED":
            link.speed = setting or Decimal(1)
        if link.type == "FCV" and setting is not None:
            link.flow_setting = setting
        link.is_held_open = link.type in _ONE_WAY_VALVES and status == "OPEN"


def _edge(file: InputFile, link: _Link, flow_per_square: Decimal, bends: Geometry) -> dict[str, Any]:
    edge_id, tail, head = link.row.words[:3]
    attributes: dict[str, Any] = {"type": link.type}
    capacity = None
    if link.diameter is not None:
        capacity = link.diameter**2 * flow_per_square
        attributes["diameter"] = link.diameter
        if link.flow_setting is not None and not link.is_held_open:
            capacity = min(capacity, link.flow_setting)
    elif file.options.pumps == "curve":
        capacity = _pump_capacity(file, link)
    if link.type in ("pipe", "CV"):
        attributes["length"] = cells.number_or_text(link.row.word(3))
    is_drawn = bends and tail in file.positions and head in file.positions
    return {
        "id": edge_id,
        "from": tail,
        "to": head,
        "capacity": capacity,
        "two_way": link.is_held_open or link.type not in ("CV", "pump", *_ONE_WAY_VALVES),
        "failed": link.closed,
        "standby": link.closed,
        "geometry": [file.positions[tail], *bends, file.positions[head]] if is_drawn else None,
        "attributes": attributes,
    }


def _value_index(pump: Row, name: str) -> int | None:
    """A pump's row goes on with keywords, each followed by its value. The last one counts."""
    return max(
        (index + 1 for index in range(3, len(pump.words), 2) if keyword(pump.words[index], [name])), default=None
    )


def _in_range(links: list[_Link], first: str, last: str) -> list[_Link]:
    """As in EPANET: by number if both bounds are positive numbers, otherwise in the order of text."""
    low, high = _as_number(first), _as_number(last)
    if low and high:
        return [link for link in links if low <= _as_number(link.id) <= high]
    return [link for link in links if first <= link.id <= last]


def _as_number(link_id: str) -> int:
    return int(link_id) if link_id.isdecimal() and len(link_id) < 32 else 0
