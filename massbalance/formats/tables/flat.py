"""Edges and nodes as flat rows of values, results included, under the headings that the table readers know."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables.vocabulary import Vocabulary
from massbalance.model import exact_json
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
NODE_COLUMNS["unserved"] = Decimal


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
        "unserved": _amount(node.unserved, decimals),
    }


def attribute_values(attributes: Attributes | None, vocabulary: Vocabulary) -> dict[str, Any]:
    return {vocabulary.heading_for(name): value for name, value in (attributes or {}).items()}


def number_text(number: Decimal | float) -> str:
    """Amounts in plain digits: 0.000000001, not 1E-9."""
    return f"{number:f}" if isinstance(number, Decimal) and -20 < number.adjusted() < 20 else str(number)


def text(value: object) -> str:
    """A value that is not text, as a cell holds it."""
    if value is cells.UNLIMITED:
        return "unlimited"
    return number_text(value) if isinstance(value, Decimal | float) else exact_json.dumps(value).decode()


class AttributeColumns:
    """The commonest attributes of some parts get a column each, and the others share one.

    A column for every attribute of a network in which each part has its own would make the file quadratic in size.
    """

    _OTHERS = "other_attributes"

    def __init__(self, vocabulary: Vocabulary, most: int) -> None:
        self._vocabulary, self._most = vocabulary, most
        self._counts: Counter[str] = Counter()

    def count(self, attributes: Iterable[Attributes | None]) -> None:
        """Call this for all the parts before anything else."""
        self._counts.update(chain.from_iterable(filter(None, attributes)))

    @property
    def headings(self) -> list[str]:
        return [*map(self._vocabulary.heading_for, self._names), *[self._OTHERS] * self._has_others]

    def columns(self, attributes: Iterable[Attributes | None]) -> list[list[Any]]:
        rows = [row or {} for row in attributes] if self._counts else []
        columns = [[row.get(name) for row in rows] for name in self._names]
        if self._has_others:
            columns.append([{name: row[name] for name in row if name not in self._names} or None for row in rows])
        return columns

    @property
    def _has_others(self) -> bool:
        return len(self._names) < len(self._counts)

    @cached_property
    def _names(self) -> dict[str, None]:
        common = {name for name, _ in self._counts.most_common(self._most)} - {self._OTHERS}
        return dict.fromkeys(name for name in self._counts if name in common)


def _amount(units: Any, decimals: int) -> Decimal | None:
    if units == ABSENT:
        return None
    return cells.UNLIMITED if units == UNLIMITED else from_units(units, decimals)
