"""GasLib networks (.net): each connection is an edge within its flow bounds, and amounts are in 1000 m3/h."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.syntax.xml_stream import Element, elements
from massbalance.model import checks
from massbalance.model.amounts import EXACT
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, quote
from massbalance.model.spellings import Spellings

UNIT = "1000 m3/h"
_FACTORS = {"1000m_cube_per_hour": Decimal(1), "m_cube_per_hour": Decimal("0.001"), "m_cube_per_s": Decimal("3.6")}
_SCHEMA_UNIT = "m_cube_per_hour"
_COORDINATES = (("geoWGS84Long", "geoWGS84Lat"), ("x", "y"))


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    builder.describe({"unit": UNIT})
    builder.warn("pressures and lower flow bounds are ignored, and every valve is open: the flow is an upper bound")
    nodes: list[Element] = []
    ids: dict[str, None] = {}
    spellings = Spellings(ids)
    ends: dict[str, int] = {}

    def connections() -> Iterator[tuple[dict[str, Any], int]]:
        for element in elements(data, "network", lambda _, parent: parent in ("nodes", "connections"), builder.limits):
            if element.parent and element.parent.tag == "nodes":
                nodes.append(element)
                ids[element.attributes.get("id", "")] = None
                builder.check_room(nodes=len(nodes))
            else:
                edge = _connection(element, builder)
                for end in edge.keys() & {"from", "to"}:
                    edge[end] = spellings.find(edge[end]) or edge[end]
                    ends[edge[end]] = element.line
                yield edge, element.line

    builder.add_edges(connections())
    if not ends:
        builder.raise_faults(Fault("the file has no <connections> with anything in them"))
    # Some files fill the geographic coordinates with zeros, and a drawing cannot mix the two kinds.
    axes = next((axes for axes in _COORDINATES if len({_position(node, axes) for node in nodes} - {None}) > 1), None)
    for node in nodes:
        _add_node(node, axes and _position(node, axes), builder)
    for node_id, line in ends.items():
        if node_id not in ids:
            builder.refuse(Fault("is the end of a connection, but not among the nodes", node_id=node_id), line)


def _connection(element: Element, builder: NetworkBuilder) -> dict[str, Any]:
    edge: dict[str, Any] = {
        name: element.attributes[name] for name in ("id", "from", "to") if name in element.attributes
    }
    forward = max(_flow(element, "flowMax", builder), Decimal(0))
    backward = max(_flow(element, "flowMin", builder).copy_negate(), Decimal(0))
    if backward:
        edge |= {"two_way": True} if backward == forward else {"reverse_capacity": backward}
    return edge | {"capacity": forward, "attributes": _attributes(element)}


def _add_node(element: Element, position: tuple[float, float] | None, builder: NetworkBuilder) -> None:
    node_id = element.attributes.get("id")
    x, y = position or (None, None)
    builder.add_node({"id": node_id, "x": x, "y": y, "attributes": _attributes(element)}, element.line)
    if node_id and element.tag in ("source", "sink"):
        limit = max(_flow(element, "flowMax", builder), Decimal(0))
        if element.tag == "source":
            builder.add_source({"node": node_id, "supply": limit}, element.line)
        else:
            builder.add_sink({"node": node_id, "demand": limit}, element.line)


def _position(node: Element, axes: tuple[str, str]) -> tuple[float, float] | None:
    try:
        return checks.real(node.attributes.get(axes[0])), checks.real(node.attributes.get(axes[1]))
    except ValueError:
        return None


def flow(quantity: dict[str, str], part_id: str | None, builder: NetworkBuilder) -> Decimal:
    """The amount that an element with these attributes stands for. Raises ValueError."""
    if "value" not in quantity:
        raise ValueError("is missing")
    unit = quantity.get("unit", _SCHEMA_UNIT).strip()
    if unit not in _FACTORS:
        raise ValueError(f"has the unit {quote(unit)}, not one of {', '.join(_FACTORS)}")
    if "unit" not in quantity:
        builder.warn(f"flows with no unit were read as {_SCHEMA_UNIT}, as the schema has it", quote(part_id))
    return EXACT.multiply(cells.number(quantity["value"]), _FACTORS[unit])


def _flow(element: Element, name: str, builder: NetworkBuilder) -> Decimal:
    """One of the element's flow bounds; 0 if it has been refused."""
    quantity, *others = [child.attributes for child in element.children if child.tag == name] or [{}]
    part_id = element.attributes.get("id")
    try:
        if any(other != quantity for other in others):
            raise ValueError("is given twice; keep one of its values")
        return flow(quantity, part_id, builder)
    except ValueError as error:
        part: dict[str, Any] = {"node_id" if element.tag in ("source", "sink") else "edge_id": part_id}
        builder.refuse(Fault(str(error), name, **part), element.line)
        return Decimal(0)


def _attributes(element: Element) -> dict[str, Any]:
    """The element's type, its alias, and its other quantities under names such as `length (km)`."""
    attributes: dict[str, Any] = {"type": element.tag}
    if alias := element.attributes.get("alias"):
        attributes["alias"] = alias
    for child in element.children:
        if "value" in child.attributes and child.tag not in ("flowMin", "flowMax"):
            unit = child.attributes.get("unit")
            attributes[f"{child.tag} ({unit})" if unit else child.tag] = cells.number_or_text(child.attributes["value"])
    return attributes
