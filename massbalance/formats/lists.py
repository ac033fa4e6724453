"""Tables of other things than a network's parts, such as events or valves, as people save them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.gis import geojson_reader, ogr_reader
from massbalance.formats.opening import File, content
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells, units
from massbalance.formats.tables import csv_reader, margins, xlsx
from massbalance.formats.tables.headings import Heading, Roles, listed
from massbalance.formats.tables.numerals import NumberColumn
from massbalance.formats.tables.table import Records, Table
from massbalance.formats.tables.vocabulary import split_unit, squeeze, stem
from massbalance.model.diagnostics import Place
from massbalance.model.errors import Fault, InvalidInput, InvalidNetwork, quote
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.spellings import normalised

_POINT_READERS = {"geojson": geojson_reader.layers, "gpkg": ogr_reader.geopackage, "shapefile": ogr_reader.shapefiles}
_FLOWS = ("capacity", "supply", "demand")


class Row(NamedTuple):
    at: Place
    """Its line, or its feature. `diagnostics.located` puts that into a fault."""
    values: dict[str, Any]
    """The filled cells of the sought columns, by key. A point also has `x` and `y`."""
    others: dict[str, Any]
    """The filled cells of the other columns, by heading."""


class Listing(NamedTuple):
    headings: list[str]
    rows: list[Row]
    warnings: tuple[str, ...]
    brackets: dict[str, str]
    """By key: what its heading has in brackets, if anything."""


def read_list(
    file: File,
    sought: Mapping[str, str],
    *,
    numbers: Collection[str] = (),
    flags: Collection[str] = (),
    limits: Limits = DEFAULT_LIMITS,
    **options: Any,
) -> Listing:
    """Read CSV, a workbook or a layer of points. Raises InvalidInput with every fault found, or LimitExceeded.

    `sought` gives each key the other headings that it goes by, as a Field does: `{"edge": "link pipe", "note": ""}`.
    The cells of `numbers` become Decimals, the word `unlimited`, or None for `null`; those of `flags` true or false,
    and all others text.
    Of the `options`, `encoding`, `delimiter`, `decimal_mark` and `sheet` apply, and `unit`: that of the network,
    which a heading of flows may not contradict.
    """
    builder, keys = FileBuilder(limits), {word: key for key in sought for word in (*sought[key].split(), squeeze(key))}
    try:
        chosen = ReadOptions.parse(options)
        table = _table(file, keys, chosen, builder)
        roles = _roles(table.headings, keys)
        brackets = {key: said for key, heading in roles.items() if (said := _in_brackets(heading.text))}
        for key in filter(numbers.__contains__, brackets):
            _check_unit(key, roles[key].text, brackets[key], chosen.unit, builder)
        rows = list(_rows(table, roles, numbers, flags, chosen, builder))
        builder.raise_faults()
    except InvalidNetwork as error:
        raise InvalidInput(error.faults) from None
    return Listing(table.headings, rows, builder.warnings, brackets)


def _table(file: File, keys: Mapping[str, str], options: ReadOptions, builder: FileBuilder) -> Table:
    def score(row: Sequence[str]) -> int:
        return len({keys[name] for name in map(stem, row) if name in keys})

    data, format, _ = content(file, None, options, builder)
    if format in _POINT_READERS:
        layers = _POINT_READERS[format](data, options, builder, "the file")
        return Records([point for layer in layers for point in layer.points])
    if format not in ("csv", "xlsx"):
        raise InvalidNetwork(f"the file is {format}, not a table or a layer of points")
    grid = (
        xlsx.grid(data, score, options, builder)
        if format == "xlsx"
        else csv_reader.grid(data, score, options.delimiter, options, builder, None)
    )
    margins.sift(grid, (), (), builder)
    return grid


def _roles(headings: Sequence[str], keys: Mapping[str, str]) -> Roles:
    roles: Roles = {}
    for position, text in enumerate(headings):
        if key := keys.get(squeeze(text)) or keys.get(stem(text)):
            if key in roles:
                raise InvalidNetwork(
                    f"the columns {listed([roles[key].text, text])} both claim to be {key}; rename one"
                )
            roles[key] = Heading(text, position)
    return roles


def _in_brackets(heading: str) -> str | None:
    """A percent sign needs none."""
    return split_unit(heading)[1] or ("%" if "%" in heading else None)


def _check_unit(key: str, heading: str, stated: str, unit: str | None, builder: FileBuilder) -> None:
    """Nothing is converted, so numbers that are in another unit must not pass for those that were sought."""
    column, is_flow = f"the column {quote(heading)}", key.endswith(_FLOWS)
    if "%" in stated or squeeze(stated) in ("percent", "percentage", "pct"):
        wanted = "the amount in the network's unit" if is_flow else "the number itself"
        builder.refuse(Fault(f"{column} is a percentage; give {wanted}"))
    elif key.endswith("_hours") and stated.lower() not in units.OF_HOURS:
        builder.refuse(Fault(f"{column} is in {quote(stated)}, not in hours"))
    elif key == "stock":
        builder.warn("a stock is in flow times hours, and was not converted to that", quote(heading))
    elif is_flow and units.plain(stated) != units.plain(unit or ""):
        if unit and units.is_unit(stated):
            advice = "nothing is converted; if they are the same, take the unit out of the heading"
            builder.refuse(Fault(f"{column} is in {quote(stated)}, but the network is in {quote(unit)}, and {advice}"))
        else:
            builder.warn(f"{column} was taken as the {key} itself, in the network's unit; nothing was converted")


def _rows(
    table: Table,
    roles: Roles,
    numbers: Collection[str],
    flags: Collection[str],
    options: ReadOptions,
    builder: FileBuilder,
) -> Iterator[Row]:
    def reader(key: str) -> Any:
        if key in flags or key not in numbers or key not in roles:
            shown = table.shown_numbers(roles[key]) if key in roles else {}
            return cells.flag if key in flags else float if key not in roles and key in "xy" else partial(_text, shown)
        own, others = partial(table.cells, roles, key), partial(table.sample, roles)
        column = NumberColumn(roles[key].text, builder, options.decimal_mark, table.customary_mark, own, others)
        return partial(_number, column)

    readers = {key: reader(key) for key in (*roles, "id", "x", "y")}
    for places, columns, attributes in table.blocks(roles):
        for row, at in enumerate(places):
            values = {}
            for key, column in columns.items():
                try:
                    if not isinstance(cell := column[row], str) or normalised(cell):
                        values[key] = readers[key](cell)
                except ValueError as error:
                    builder.refuse(Fault(str(error), roles[key].text if key in roles else key), at)
            yield Row(at, values, attributes[row] or {})


def _text(shown: Mapping[object, str], cell: object) -> str:
    return (shown and shown.get(cell)) or str(cells.identifier(cell))


def _number(column: NumberColumn, cell: object) -> Decimal | str | None:
    if cell == "null":
        return None
    return "unlimited" if cells.is_unlimited(cell) else column.read(cell)
