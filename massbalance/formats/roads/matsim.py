"""MATSim road networks: one-way links, each with a capacity for all its lanes."""

import re
from collections.abc import Iterator
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.roads.capacities import UNIT
from massbalance.formats.syntax import cells
from massbalance.formats.syntax.xml_stream import Element, elements
from massbalance.model.amounts import EXACT
from massbalance.model.errors import Fault, quote

_PARTS = {("node", "nodes"), ("link", "links"), ("attribute", "attributes")}
_PERIOD = re.compile(r"(\d{1,6})(?::(\d\d?))?(?::(\d\d?))?", re.ASCII)
_HOUR = 3600
_SYSTEM = "coordinateReferenceSystem"
_NO_SYSTEM = "Atlantis"


def read(data: bytes, options: ReadOptions, builder: FileBuilder) -> None:
    builder.describe({"unit": UNIT})

    def links() -> Iterator[tuple[dict[str, Any], int]]:
        attributes: dict[str, Any] = {}  # They end before the node or link that has them.
        for element in elements(data, "network", lambda tag, parent: (tag, parent) in _PARTS, builder.limits):
            given = element.attributes
            if element.tag == "node":
                own = {name: given.pop(name, None) for name in ("id", "x", "y")}
                builder.add_node(own | {"attributes": (given | attributes) or None}, element.line)
            elif element.tag == "link":
                yield _link(element, attributes, builder), element.line
            elif element.parent and element.parent.parent and element.parent.parent.tag == "network":
                if given.get("name") == _SYSTEM and element.text != _NO_SYSTEM:
                    builder.coordinate_system = element.text or None
            else:
                attributes[given.get("name", "")] = element.text
                continue
            attributes = {}

    builder.add_edges(links())


def _link(element: Element, attributes: dict[str, Any], builder: FileBuilder) -> dict[str, Any]:
    given = element.attributes
    edge: dict[str, Any] = {"id": given.pop("id", None)}
    for end in ("from", "to"):
        written = given.pop(end, "")
        edge[end] = builder.node_spellings.find(written) or written
        if written and not builder.has_node(edge[end]):
            builder.refuse(Fault(f"is {quote(written)}, which is not among the nodes", end, edge["id"]), element.line)
    capacity, seconds = given.pop("capacity", "").strip(), _period(element.parent or element, builder)
    try:
        is_unlimited = cells.is_unlimited(capacity)
        edge["capacity"] = (
            None if is_unlimited else EXACT.divide(EXACT.multiply(cells.number(capacity), _HOUR), seconds)
        )
    except ValueError as error:
        edge["capacity"] = 0
        builder.refuse(Fault(str(error), "capacity", edge["id"]), element.line)
    if "car" not in map(str.strip, given.get("modes", "car").split(",")):
        builder.warn("links that are not open to cars count like the others", quote(edge["id"]))
    given.pop("oneway", None)  # Always 1.
    numbers = {
        name: cells.number_or_text(given[name]) for name in ("length", "freespeed", "permlanes") if name in given
    }
    return edge | {"attributes": (given | numbers | attributes) or None}


def _period(links: Element, builder: FileBuilder) -> int:
    """The seconds for which the capacities are given."""
    period = links.attributes.get("capperiod", "01:00:00").strip()
    if period == "01:00:00":
        return _HOUR
    found = _PERIOD.fullmatch(period)
    parts = [int(part) for part in found.groups() if part is not None] if found else [0]
    seconds = (
        parts[0] if len(parts) == 1 else sum(part * scale for part, scale in zip(parts, (_HOUR, 60, 1), strict=False))
    )
    if not seconds:
        builder.raise_faults(Fault(f"is {quote(period)}, not a time such as 01:00:00", "capperiod", line=links.line))
    if seconds != _HOUR:
        builder.warn(f"capacities were converted from the file's period of {period} to one hour")
    return seconds
