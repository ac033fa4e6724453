"""Edge and node tables in Excel workbooks."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.tables import grids, headings, xlsx_archive
from massbalance.formats.tables.table import Batch, Grid
from massbalance.model.builder import batches
from massbalance.model.diagnostics import Place
from massbalance.model.errors import Fault, InvalidInput, InvalidNetwork, LimitExceeded, quote
from massbalance.model.limits import Limits
from massbalance.model.spellings import normalised

_MAX_ROWS = 1_048_576  # Excel's own limit.
_CHARACTERS_PER_CELL = 30  # On average. Any number of cells can share one long text.
_EDGE_SHEETS = ("edges", "links", "link")
_NODE_SHEETS = ("nodes", "node")
_ZERO_PADDED = re.compile(r"(0{2,40})(?:;.*)?")

Row = tuple[int, list[Any]]


class _Sheet(NamedTuple):
    """A sheet, and its likeliest heading row."""

    worksheet: Any
    rank: tuple[int, int]
    line: int
    headings: list[str]
    has_zero_padding: bool = False
    """Whether the workbook has a number format such as 000."""

    @property
    def name(self) -> str:
        return str(self.worksheet.title).strip()


def read(data: bytes, options: ReadOptions, builder: FileBuilder) -> None:
    sheets = _sheets(data, partial(headings.edge_score, options=options), builder)
    edges = _edge_sheet(sheets, options)
    grids.add_edges(_grid(edges, None, builder), options, builder)
    for sheet in sheets:
        if sheet is edges:
            continue
        if sheet.name.lower() in _NODE_SHEETS:
            nodes = _with_headings(sheet.worksheet, partial(headings.node_score, options=options), builder.limits)
            nodes = nodes._replace(has_zero_padding=sheet.has_zero_padding)
            grids.add_nodes(_grid(nodes, f"sheet {quote(sheet.name)}", builder), options, builder)
        else:
            builder.warn(
                f"edges were read from the sheet {quote(edges.name)}, and other sheets skipped", quote(sheet.name)
            )


def read_nodes(data: bytes, options: ReadOptions, builder: FileBuilder, file_name: str) -> None:
    sheets = _sheets(data, partial(headings.node_score, options=options), builder)
    best = max(sheets, key=lambda sheet: (sheet.name.lower() in _NODE_SHEETS, sheet.rank[0]))
    grids.add_nodes(_grid(best, file_name, builder), options, builder)


def grid(data: bytes, score: grids.Score, options: ReadOptions, builder: FileBuilder) -> Grid:
    """The sheet that the options name, or else the first whose headings score best."""
    sheets = _sheets(data, score, builder)
    best = _named_sheet(sheets, options.sheet) if options.sheet else max(sheets, key=lambda sheet: sheet.rank[0])
    for sheet in sheets:
        if sheet is not best:
            builder.warn(f"the sheet {quote(best.name)} was read, and other sheets skipped", quote(sheet.name))
    return _grid(best, None, builder)


def _named_sheet(sheets: list[_Sheet], name: str) -> _Sheet:
    for sheet in sheets:
        if normalised(sheet.name).casefold() == normalised(name).casefold():
            return sheet
    names = headings.listed([sheet.name for sheet in sheets])
    raise InvalidNetwork(Fault(f"is {quote(name)}, but the sheets with cells are {names}", "sheet"))


def _edge_sheet(sheets: list[_Sheet], options: ReadOptions) -> _Sheet:
    if options.sheet is not None:
        return _named_sheet(sheets, options.sheet)
    candidates = [sheet for sheet in sheets if sheet.name.lower() not in _NODE_SHEETS] or sheets
    tables = [sheet for sheet in candidates if sheet.rank[0] >= headings.HAS_ENDS]
    tables = [sheet for sheet in tables if sheet.worksheet.sheet_state == "visible"] or tables
    tables = [sheet for sheet in tables if sheet.name.lower() in _EDGE_SHEETS] or tables
    if len(tables) > 1:
        names = headings.listed([sheet.name for sheet in tables])
        raise InvalidNetwork(f"the sheets {names} all hold edges; choose one with the sheet option")
    return max(tables or candidates, key=lambda sheet: sheet.rank)


@contextmanager
def _library_errors() -> Iterator[None]:
    """zipfile and openpyxl meet a damaged file with whichever exception comes first."""
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:
        raise InvalidNetwork(f"the file is not a readable .xlsx workbook: {quote(str(error), 160)}") from None


def _sheets(data: bytes, score: grids.Score, builder: FileBuilder) -> list[_Sheet]:
    """The sheets that are not empty."""
    from openpyxl import load_workbook  # Slow to import.

    warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and features that it would lose in saving.
    with _library_errors():
        merged, formula, zero_padding = xlsx_archive.survey(data, builder.limits)
        if merged:
            builder.warn("cells that are merged over several rows count in their first row only", f"such as {merged}")
        # As values, these would pass for empty cells. As text, they are refused wherever a number is needed.
        if formula:
            builder.warn(
                "formulas were read as text; open and save the workbook to calculate them", f"such as {formula}"
            )
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=not formula, keep_links=False)
    sheets = [sheet for each in book.worksheets if (sheet := _with_headings(each, score, builder.limits)).headings]
    if not sheets:
        raise InvalidNetwork("the workbook is empty")
    return [sheet._replace(has_zero_padding=zero_padding is not None) for sheet in sheets]


def _rows(worksheet: Any, limits: Limits, zero_padded: dict[int, dict[object, str]] | None = None) -> Iterator[Row]:
    """The rows that are not blank, with their numbers. Notes by column the numbers that are shown as 007."""
    worksheet.reset_dimensions()  # Some programs declare a wrong size, and openpyxl would cut or pad the rows to it.
    cell_count = text_length = 0
    with _library_errors():
        for line, row in enumerate(_values(worksheet, zero_padded), 1):
            cell_count += len(row)
            if line > _MAX_ROWS:
                raise LimitExceeded(f"a sheet has more than the limit of {_MAX_ROWS} rows")
            if cell_count > limits.max_cells or text_length > _CHARACTERS_PER_CELL * limits.max_cells:
                raise xlsx_archive.too_many_cells(limits)
            if row.count(None) < len(row):
                if any(cell is not None for cell in row[limits.max_columns :]):
                    raise LimitExceeded(
                        Fault(f"a sheet has more than the limit of {limits.max_columns} columns", line=line)
                    )
                cells = list(map(_value, row[: limits.max_columns]))
                text_length += sum(len(cell) for cell in cells if isinstance(cell, str))
                if cells.count("") < len(cells):
                    yield line, cells


def _values(worksheet: Any, zero_padded: dict[int, dict[object, str]] | None) -> Iterator[Sequence[Any]]:
    if zero_padded is None:
        yield from worksheet.iter_rows(values_only=True)  # Far faster than with the cells' formats.
        return
    for row in worksheet.iter_rows():
        for position, cell in enumerate(row):
            is_whole = type(cell.value) in (int, float) and 0 <= cell.value < 1e40 and not cell.value % 1
            if is_whole and (zeros := _ZERO_PADDED.fullmatch(cell.number_format)):
                zero_padded.setdefault(position, {}).setdefault(cell.value, str(int(cell.value)).zfill(len(zeros[1])))
        yield [cell.value for cell in row]


def _value(cell: object) -> object:
    """Numbers and truth values as they are, and all else, dates included, as text."""
    if isinstance(cell, int | float):
        return cell
    return "" if cell is None else str(cell).strip()


def _with_headings(worksheet: Any, score: grids.Score, limits: Limits) -> _Sheet:
    rows = [(line, list(map(str, row))) for line, row in islice(_rows(worksheet, limits), grids.ROWS_ABOVE_HEADINGS)]
    found = (_Sheet(worksheet, grids.rank(row, score), line, grids.trimmed(row, limits)) for line, row in rows)
    return max(found, key=lambda sheet: sheet.rank, default=_Sheet(worksheet, (0, 0), 0, []))


def _grid(sheet: _Sheet, label: str | None, builder: FileBuilder) -> Grid:
    """Parsing a sheet again costs far more than keeping its values."""
    width, zero_padded = len(sheet.headings), dict[int, dict[object, str]]()
    kept: list[tuple[Place, Sequence[Any]]] = []
    for line, row in _rows(sheet.worksheet, builder.limits, zero_padded if sheet.has_zero_padding else None):
        if line < sheet.line:
            builder.warn(grids.TITLE_SKIPPED, f"row {line}")
        if line <= sheet.line:
            continue
        if any(cell != "" for cell in row[width:]):
            builder.warn("cells to the right of the last heading were skipped", f"row {line}")
        kept.append((line if label is None else (label, line), row[:width]))

    def in_batches() -> Iterator[Batch]:
        for batch in batches(kept):
            yield [at for at, _ in batch], [row for _, row in batch]

    table = Grid(sheet.headings, in_batches)
    table.zero_padded = zero_padded
    return table
