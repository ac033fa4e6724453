"""From the cells of a table to values, with a fault for each cell that has none."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache, partial
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.roads import capacities
from massbalance.formats.syntax import cells, units
from massbalance.formats.tables import directions, states
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.numerals import NumberColumn, readings
from massbalance.formats.tables.table import IDS, Block, Records, Table
from massbalance.formats.tables.vocabulary import ENDS, Vocabulary, split_unit
from massbalance.model.amounts import to_decimal
from massbalance.model.errors import Fault, quote
from massbalance.model.kinds import FLAG, HOURS, Rules
from massbalance.model.spellings import normalised

NO_WAY = -1
"""pgRouting's capacity for a direction that does not exist."""

_DITTO_MARKS = frozenset({'"', "''", '""', "\u201d", "\u201c", "\u201e", "\u3003", '-"-', "ditto", "Ditto", "do."})
_FLOWS = ("capacity", "supply", "demand")


class CellReader:
    """Turns a table's cells into values, role by role. An empty cell gives None, and so does one that is refused."""

    def __init__(
        self, table: Table, roles: Roles, vocabulary: Vocabulary, options: ReadOptions, builder: FileBuilder
    ) -> None:
        self._table, self._roles, self._fields, self._builder = table, roles, vocabulary.fields, builder
        self._part = vocabulary.part
        self._has_exact_ids = table.has_exact_ids or options.exact_ids
        self._reader, self._has_bare_numbers = cache(self._make_reader), cache(self._find_bare_numbers)
        self._numbers = {
            role: NumberColumn(
                heading.text,
                builder,
                options.decimal_mark,
                table.customary_mark,
                partial(self._cells_without_units, role),
                partial(table.sample, roles),
            )
            for role, heading in roles.items()
            if role in self._fields and self._fields[role].kind.type in (Decimal, float, int)
        }
        # A number is one node in both columns, even if only one of them shows its leading zeros.
        of_ends = {
            number: text for end in ENDS if end in roles for number, text in table.shown_numbers(roles[end]).items()
        }
        self._shown = dict.fromkeys(ENDS, of_ends) | {"id": table.shown_numbers(roles["id"]) if "id" in roles else {}}
        for number, text in of_ends.items():
            builder.node_spellings.add_alias(str(cells.identifier(number)), text)

    def note_units(self) -> None:
        """Take the units that the headings, or the row under them, give."""
        for role in self._numbers:
            heading, unit, kind = self._roles[role].text, self._column_unit(role), self._fields[role].kind
            if unit and kind is HOURS and unit.lower() not in units.OF_HOURS and not self._roles[role].is_named:
                self._builder.refuse(Fault(f"is in {quote(unit)}, not in hours", heading))
            if unit and role.endswith("stock"):
                self._builder.warn("a stock is in flow times hours, and was not converted to that", quote(heading))
            if not unit or not kind.is_amount or not role.endswith(_FLOWS):
                continue
            try:
                self._take_unit(unit) if units.is_unit(unit) else self._state_unit(unit, heading)
            except ValueError as error:
                self._builder.refuse(Fault(str(error), heading))

    def values(self, block: Block, role: str) -> list[Any]:
        column = block.columns.get(role)
        if column is None:
            return [None] * len(block.places)
        if role in IDS and (ids := self._plain_ids(column)):
            return ids
        field = self._fields.get(role)
        if field and field.kind.type is float and set(map(type, column)) == {float}:
            return list(column)
        has_fractions = field and field.kind.type is not int and role in self._numbers
        if has_fractions and (numbers := self._numbers[role].read_plain(column)):
            return numbers
        read = self._reader(role)
        try:
            return cells.each_distinct(read, column)
        except ValueError:
            return [self._or_refuse(read, block, row, role) for row in range(len(column))]

    def check(self, role: str, column: Iterable[object]) -> None:
        """Raise ValueError unless each of these cells would be accepted."""
        read, field = self._reader(role), self._fields.get(role)
        check = field and field.check(Rules(limits=self._builder.limits))
        for value in map(read, column):
            if check and value is not None and (role, value) != ("reverse_capacity", NO_WAY):
                check(as_limit(value))

    def refuse(self, block: Block, row: int, role: str, detail: str) -> None:
        part_id = block.columns["id"][row] if "id" in block.columns else None
        is_shown = isinstance(part_id, str) and part_id.isprintable() and part_id
        named: dict[str, Any] = {f"{self._part.name}_id": part_id} if is_shown else {}
        field = quote(self._roles[role].text).strip("'") if role in self._roles else role
        self._builder.refuse(Fault(detail, field, **named), block.places[row])

    def _or_refuse(self, read: Callable[[Any], Any], block: Block, row: int, role: str) -> Any:
        try:
            return read(block.columns[role][row])
        except ValueError as error:
            self.refuse(block, row, role, str(error))
            return None

    def _plain_ids(self, column: Sequence[Any]) -> list[str] | None:
        try:
            is_ascii = "".join(column).isascii()
        except TypeError:
            return None
        if not self._has_exact_ids:
            if not is_ascii or isinstance(self._table, Records):
                column = list(map(normalised, column))
            if not _DITTO_MARKS.isdisjoint(column):
                return None
        return list(column) if all(column) else None

    def _make_reader(self, role: str) -> Callable[[Any], Any]:
        read = self._reader_of_filled_cells(role)
        is_exact = self._has_exact_ids and role in (*IDS, "ends")

        def read_any(cell: Any) -> Any:
            if isinstance(cell, str) and not (cell := cell if is_exact else normalised(cell)):
                if role in (*ENDS, "ends"):
                    raise ValueError("is empty")
                return None
            return read(cell)

        return read_any

    def _reader_of_filled_cells(self, role: str) -> Callable[[Any], Any]:
        if role in IDS:
            return partial(self._identifier, self._shown[role])
        if role == "ends":
            return cells.pair
        if role == "unit":
            return self._take_unit
        if states.is_state(role):
            return states.reader(self._roles[role].text)
        if role in directions.ROLES:
            return directions.reader(role, self._table, cells.distinct(self._table.columns(self._roles, [role])[role]))
        if role.startswith("lanes"):
            return capacities.lane_count
        if role == "road_class":
            return capacities.road_class
        kind = self._fields[role].kind
        number = self._numbers[role].read if role in self._numbers else to_decimal
        if kind.is_amount:
            return partial(self._amount, role, number)
        if kind.type is int:
            return lambda cell: _whole(number(cell))
        return cells.flag if kind is FLAG else str if kind.type is str else number

    def _identifier(self, shown: dict[object, str], cell: object) -> object:
        if isinstance(cell, str):
            if cell in _DITTO_MARKS and not self._has_exact_ids:
                raise ValueError(f"is the ditto mark {quote(cell)}; write the id out")
            return cell
        return (shown and shown.get(cell)) or cells.identifier(cell)

    def _amount(self, role: str, number: Callable[[Any], Decimal], cell: object) -> Decimal:
        try:
            return number(cell)
        except ValueError:
            if cells.is_unlimited(cell):
                return cells.UNLIMITED
            bare, unit = units.split(cell)
            if unit is None or not role.endswith(_FLOWS):
                raise
        if not self._column_unit(role) and self._has_bare_numbers(role):
            raise ValueError(f"is {quote(cell)}, but other cells of the column have no unit; give all the same or none")
        self._take_unit(unit)
        return number(bare)

    def _take_unit(self, cell: object) -> str:
        unit, stated = str(cell), self._builder.stated_unit
        if stated and units.is_unit(stated) and units.plain(stated) != units.plain(unit):
            raise ValueError(f"is in {quote(unit)}, but other amounts are in {quote(stated)}; convert them to one unit")
        if not stated or not units.is_unit(stated):
            self._builder.stated_unit = None
            self._state_unit(unit, unit)
        return unit

    def _state_unit(self, unit: str, where: str) -> None:
        builder = self._builder
        builder.stated_unit = builder.stated_unit or unit
        builder.describe({"unit": unit})
        if units.plain(unit) != units.plain(builder.header.get("unit", unit)):
            builder.warn(
                f"amounts were not converted, though their unit is not {quote(builder.header['unit'])}", quote(where)
            )

    def _column_unit(self, role: str) -> str | None:
        heading = self._roles.get(role)
        return heading and (self._table.units.get(heading.position) or split_unit(heading.text)[1])

    def _find_bare_numbers(self, role: str) -> bool:
        """Whether the column has an amount with no unit. 0 and -1 need none."""
        numbers = (readings(str(cell)).values() for cell in self._table.cells(self._roles, role))
        return any(number > 0 for found in numbers for number in found)

    def _cells_without_units(self, role: str) -> Iterable[object]:
        return (units.split(cell)[0] for cell in self._table.cells(self._roles, role))


def _whole(number: Decimal) -> int | Decimal:
    """Any other number is left for the field's check to refuse."""
    return int(number) if abs(number) < 2**63 and number == number.to_integral_value() else number


def as_limit(amount: Any) -> Any:
    """An amount as a document has it."""
    return None if amount is cells.UNLIMITED else amount
