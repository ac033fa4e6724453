"""Edges and nodes as flat rows of values, results included, under the headings that the table readers know."""

from decimal import Decimal
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables.headings import Vocabulary
from massbalance.model.amounts import ABSENT, UNLIMITED, from_units
from massbalance.model.parts import Attributes, Edge, Node

# Each column's type.
EDGE_COLUMNS: dict[str, type] = {
    "id": str,
    "from": str,
    "to": str,
    "capacity": Decimal,
    "reverse_capacity": Decimal,
    "two_way": bool,
    "failed": bool,
    "flow": Decimal,
    "utilization": float,
    "in_cut": bool,
    "mttf_hours": float,
    "mttr_hours": float,
}
NODE_COLUMNS: dict[str, type] = {
    "id": str,
    "capacity": Decimal,
    "through": bool,
    "failed": bool,
    "supply": Decimal,
    "demand": Decimal,
    "prime_ratio": Decimal,
    "supplied": Decimal,
    "delivered": Decimal,
    "utilization": float,
    "in_cut": bool,
    "x": float,
    "y": float,
    "mttf_hours": float,
    "mttr_hours": float,
}


def edge_values(edge: Edge, decimals: int) -> dict[str, Any]:
    """None where there is no value; cells.UNLIMITED for no limit."""
    return {
        "id": edge.id,
        "from": edge.tail,
        "to": edge.head,
        "capacity": _amount(edge.capacity, decimals),
        "reverse_capacity": _amount(edge.reverse_capacity, decimals),
        "two_way": bool(edge.two_way),
        "failed": bool(edge.failed),
        "flow": from_units(edge.flow, decimals),
        "utilization": edge.utilization,
        "in_cut": bool(edge.cut),
        "mttf_hours": edge.mttf_hours,
        "mttr_hours": edge.mttr_hours,
    }


def node_model(node: Node, decimals: int) -> dict[str, Any]:
    """What makes the node other than a plain junction."""
    values = {
        "capacity": None if node.capacity == UNLIMITED else from_units(node.capacity, decimals),
        "through": None if node.through else False,
        "failed": True if node.failed else None,
        "supply": _amount(node.supply, decimals),
        "demand": _amount(node.demand, decimals),
        "prime_ratio": node.prime_ratio,
        "x": node.x,
        "y": node.y,
        "mttf_hours": node.mttf_hours,
        "mttr_hours": node.mttr_hours,
    }
    return {field: value for field, value in values.items() if value is not None}


def node_values(node: Node, decimals: int) -> dict[str, Any]:
    return {
        "id": node.id,
        **node_model(node, decimals),
        "supplied": from_units(node.supplied, decimals) if node.is_source else None,
        "delivered": from_units(node.delivered, decimals) if node.is_sink else None,
        "utilization": node.utilization,
        "in_cut": bool(node.cut),
    }


def attribute_values(attributes: Attributes | None, vocabulary: Vocabulary) -> dict[str, Any]:
    return {vocabulary.heading_for(name): value for name, value in (attributes or {}).items()}


def number_text(number: Decimal | float) -> str:
    """Amounts in plain digits: 0.000000001, not 1E-9."""
    return f"{number:f}" if isinstance(number, Decimal) and -20 < number.adjusted() < 20 else str(number)


def _amount(units: int, decimals: int) -> Decimal | None:
    if units == ABSENT:
        return None
    return cells.UNLIMITED if units == UNLIMITED else from_units(units, decimals)
