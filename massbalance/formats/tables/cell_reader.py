"""From the cells of a table to values, with a fault for each cell that has none."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import headings
from massbalance.formats.tables.headings import ENDS, Roles
from massbalance.formats.tables.numerals import NumberColumn
from massbalance.formats.tables.table import Block, Table
from massbalance.model.amounts import to_decimal
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, quote
from massbalance.model.kinds import FLAG
from massbalance.model.parts import EDGE, NODE

_IDS = ("id", *ENDS)
_FIELDS = [*EDGE.cell_fields, *NODE.cell_fields]
_KINDS = {field.key: field.kind for field in _FIELDS} | {"one_way": FLAG}
_KINDS |= {f"{end}_node_{field.key}": field.kind for end in ENDS for field in NODE.cell_fields}
"""By role."""


class CellReader:
    """Turns a table's cells into values, role by role. An empty cell gives None, and so does one that is refused."""

    def __init__(self, table: Table, roles: Roles, options: ReadOptions, builder: NetworkBuilder) -> None:
        self._roles, self._builder = roles, builder
        self._numbers = {
            role: NumberColumn(
                heading.text,
                builder,
                options.decimal_mark,
                table.customary_mark,
                partial(table.cells, roles, role),
                partial(table.sample, roles),
            )
            for role, heading in roles.items()
            if role in _KINDS and _KINDS[role].type in (Decimal, float, int)
        }
        for role in dict.fromkeys(field.key for field in _FIELDS if field.kind.is_amount and field.key in roles):
            self._note_unit(roles[role].text)

    def values(self, block: Block, role: str) -> list[Any]:
        column = block.columns.get(role)
        if column is None:
            return [None] * len(block.places)
        if role in _IDS and set(map(type, column)) == {str}:
            return [cell or None for cell in column]
        if role in self._numbers and (numbers := self._numbers[role].read_plain(column)):
            return numbers
        values = []
        read = self._reader(role)
        for row, cell in enumerate(column):
            try:
                values.append(None if cell == "" else read(cell))
            except ValueError as error:
                values.append(None)
                self.refuse(block, row, role, str(error))
        return values

    def refuse(self, block: Block, row: int, role: str, detail: str) -> None:
        part_id = block.columns["id"][row] if "id" in block.columns else None
        part = {"edge_id" if "from" in block.columns or "ends" in block.columns else "node_id": part_id}
        named: dict[str, Any] = part if isinstance(part_id, str) and part_id.isprintable() and part_id else {}
        field = quote(self._roles[role].text).strip("'") if role in self._roles else role
        self._builder.refuse(Fault(detail, field, **named), block.places[row])

    def _reader(self, role: str) -> Callable[[Any], Any]:
        if role in _IDS:
            return cells.identifier
        if role == "ends":
            return cells.pair
        if _KINDS[role] is FLAG:
            return cells.flag
        number = self._numbers[role].read if role in self._numbers else to_decimal
        return partial(_amount, number) if _KINDS[role].is_amount else number

    def _note_unit(self, heading: str) -> None:
        if unit := headings.split_unit(heading)[1]:
            self._builder.describe({"unit": unit})
            if unit.casefold() != self._builder.header.get("unit", unit).casefold():
                message = f"amounts were not converted, though their unit is not {quote(self._builder.header['unit'])}"
                self._builder.warn(message, quote(heading))


def _amount(number: Callable[[Any], Decimal], cell: object) -> Decimal:
    try:
        return number(cell)
    except ValueError:
        if cells.is_unlimited(cell):
            return cells.UNLIMITED
        raise


def as_limit(amount: Decimal | None) -> Decimal | None:
    """An amount as a document has it."""
    return None if amount is cells.UNLIMITED else amount
