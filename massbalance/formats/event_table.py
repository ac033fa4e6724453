"""Events as a table: one in each row, with their fields as headings."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from massbalance.formats.lists import Row, read_list
from massbalance.formats.opening import File
from massbalance.formats.tables.headings import listed
from massbalance.model import exact_json
from massbalance.model.errors import InvalidInput
from massbalance.model.event_types import EVENT_TYPES, OF_ANY_EVENT
from massbalance.model.events import PlacedEvents
from massbalance.model.limits import DEFAULT_LIMITS, Limits

_FIELDS = {
    field.key: field
    for fields in (OF_ANY_EVENT, *(form for type in EVENT_TYPES.values() for form in type.forms.values()))
    for field in fields
}


def read_events(file: File, *, limits: Limits = DEFAULT_LIMITS, **options: Any) -> PlacedEvents:
    """Read a CSV file or a workbook, for `Flow.apply` or `Flow.what_if`, which then name a bad event by its line.

    An empty cell gives no field. A limit may be `unlimited`, and any number `null`. The `options` are `encoding`,
    `delimiter`, `decimal_mark`, `sheet` and the network's `unit`, which a heading may not contradict.
    Raises InvalidInput.
    """
    listing = read_list(
        file,
        dict.fromkeys(("type", *_FIELDS), ""),
        numbers=[key for key, field in _FIELDS.items() if field.kind.type in (Decimal, float, int)],
        flags=[key for key, field in _FIELDS.items() if field.kind.type is bool],
        limits=limits,
        **options,
    )
    if not any("type" in row.values for row in listing.rows):
        detail = f"the table has no row with a `type`; its columns are {listed(listing.headings)}"
        raise InvalidInput(f"events are JSON, or a table with one in each row, but {detail}")
    return PlacedEvents(map(_event, listing.rows), [row.at for row in listing.rows], listing.warnings)


def _event(row: Row) -> dict[str, Any]:
    """Cells under unknown headings are passed on too, so that they are refused as unknown fields are."""
    return {key: _value(key, cell) for key, cell in row.values.items()} | row.others


def _value(key: str, cell: Any) -> Any:
    if key == "type":
        return cell.strip().lower()
    kind = _FIELDS[key].kind
    if kind.is_limit and cell == "unlimited":
        return None
    if kind.type is int and isinstance(cell, Decimal) and cell.adjusted() < 18 and cell == int(cell):
        return int(cell)
    if kind.type in (dict, list):
        with suppress(InvalidInput):
            return exact_json.loads(cell)
    return cell
