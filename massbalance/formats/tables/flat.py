"""Edges and nodes as flat rows of values, results included, under the headings that the table readers know."""

from decimal import Decimal
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables.headings import Vocabulary
from massbalance.model.amounts import ABSENT, UNLIMITED, from_units
from massbalance.model.checks import Attributes
from massbalance.model.fields import Field
from massbalance.model.parts import EDGE, NODE, Edge, Node, PartType


def _columns(part: PartType[Any], after: str, results: dict[str, type]) -> dict[str, type]:
    """Each column's type: the fields that fit in a cell, with the results put in after one of them."""
    columns: dict[str, type] = {}
    for field in part.cell_fields:
        columns |= {field.key: field.kind.type} | (results if field.key == after else {})
    return columns


_OF_ANY_PART: dict[str, type] = {"utilization": float, "in_cut": bool}
EDGE_COLUMNS = _columns(EDGE, "failed", {"flow": Decimal} | _OF_ANY_PART)
NODE_COLUMNS = _columns(NODE, "prime_ratio", {"supplied": Decimal, "delivered": Decimal} | _OF_ANY_PART)


def _places(part: PartType[Any]) -> list[tuple[str, int, Field]]:
    return [(field.key, index, field) for index, field in enumerate(part.fields.values()) if field in part.cell_fields]


_OF_EDGE, _OF_NODE = _places(EDGE), _places(NODE)[1:]


def edge_values(edge: Edge, decimals: int) -> dict[str, Any]:
    """None where there is no value; cells.UNLIMITED for no limit."""
    values = {
        key: _amount(edge[index], decimals) if field.kind.is_amount else edge[index] for key, index, field in _OF_EDGE
    }
    return values | {"flow": from_units(edge.flow, decimals), "utilization": edge.utilization, "in_cut": bool(edge.cut)}


def node_model(node: Node, decimals: int) -> dict[str, Any]:
    """What makes the node other than a plain junction."""
    return {
        key: _amount(node[index], decimals) if field.kind.is_amount else node[index]
        for key, index, field in _OF_NODE
        if node[index] != field.default
    }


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


def _amount(units: Any, decimals: int) -> Decimal | None:
    if units == ABSENT:
        return None
    return cells.UNLIMITED if units == UNLIMITED else from_units(units, decimals)
