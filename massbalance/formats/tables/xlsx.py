"""Edge and node tables in Excel workbooks."""

import io
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

from massbalance.formats.options import ReadOptions
from massbalance.formats.tables import grids, headings, xlsx_archive
from massbalance.formats.tables.table import Grid
from massbalance.model.builder import NetworkBuilder
from massbalance.model.diagnostics import Place
from massbalance.model.errors import Fault, InvalidInput, InvalidNetwork, LimitExceeded, quote
from massbalance.model.limits import Limits

_MAX_ROWS = 1_048_576  # Excel's own limit.
_CHARACTERS_PER_CELL = 30  # On average. Any number of cells can share one long text.
_EDGE_SHEET = "edges"
_NODE_SHEETS = ("nodes", "node")

Row = tuple[int, list[Any]]


class _Sheet(NamedTuple):
    """A sheet, and its likeliest heading row."""

    worksheet: Any
    rank: tuple[int, int]
    line: int
    headings: list[str]

    @property
    def name(self) -> str:
        return str(self.worksheet.title).strip()


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    sheets = _sheets(data, partial(headings.edge_score, options=options), builder)
    edges = _edge_sheet(sheets, options)
    grids.add_edges(_grid(edges, None, builder), options, builder)
    for sheet in sheets:
        if sheet is edges:
            continue
        if sheet.name.lower() in _NODE_SHEETS:
            nodes = _with_headings(sheet.worksheet, headings.node_score, builder.limits)
            grids.add_nodes(_grid(nodes, f"sheet {quote(sheet.name)}", builder), options, builder)
        else:
            builder.warn(
                f"edges were read from the sheet {quote(edges.name)}, and other sheets skipped", quote(sheet.name)
            )


def read_nodes(data: bytes, options: ReadOptions, builder: NetworkBuilder, file_name: str) -> None:
    sheets = _sheets(data, headings.node_score, builder)
    best = max(sheets, key=lambda sheet: (sheet.name.lower() in _NODE_SHEETS, sheet.rank[0]))
    grids.add_nodes(_grid(best, file_name, builder), options, builder)


def _edge_sheet(sheets: list[_Sheet], options: ReadOptions) -> _Sheet:
    names = headings.listed([sheet.name for sheet in sheets])
    if options.sheet is not None:
        for sheet in sheets:
            if sheet.name.casefold() == options.sheet.strip().casefold():
                return sheet
        raise InvalidNetwork(Fault(f"is {quote(options.sheet)}, but the sheets with cells are {names}", "sheet"))
    candidates = [sheet for sheet in sheets if sheet.name.lower() not in _NODE_SHEETS] or sheets
    tables = [sheet for sheet in candidates if sheet.rank[0] >= headings.HAS_ENDS]
    tables = [sheet for sheet in tables if sheet.worksheet.sheet_state == "visible"] or tables
    tables = [sheet for sheet in tables if sheet.name.lower() == _EDGE_SHEET] or tables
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


def _sheets(data: bytes, score: grids.Score, builder: NetworkBuilder) -> list[_Sheet]:
    """The sheets that are not empty."""
    from openpyxl import load_workbook  # Slow to import.

    warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and features that it would lose in saving.
    with _library_errors():
        merged, formula = xlsx_archive.survey(data, builder.limits)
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
    return sheets


def _rows(worksheet: Any, limits: Limits) -> Iterator[Row]:
    """The rows that are not blank, with their numbers."""
    worksheet.reset_dimensions()  # Some programs declare a wrong size, and openpyxl would cut or pad the rows to it.
    cell_count = text_length = 0
    with _library_errors():
        for line, row in enumerate(worksheet.iter_rows(values_only=True), 1):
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


def _value(cell: object) -> object:
    """Numbers and truth values as they are, and all else, dates included, as text."""
    if isinstance(cell, int | float):
        return cell
    return "" if cell is None else unicodedata.normalize("NFC", str(cell).strip())


def _with_headings(worksheet: Any, score: grids.Score, limits: Limits) -> _Sheet:
    rows = [(line, list(map(str, row))) for line, row in islice(_rows(worksheet, limits), grids.ROWS_ABOVE_HEADINGS)]
    found = (_Sheet(worksheet, grids.rank(row, score), line, grids.trimmed(row, limits)) for line, row in rows)
    return max(found, key=lambda sheet: sheet.rank, default=_Sheet(worksheet, (0, 0), 0, []))


def _grid(sheet: _Sheet, label: str | None, builder: NetworkBuilder) -> Grid:
    width = len(sheet.headings)

    @cache  # Parsing a sheet again costs far more than keeping its values.
    def rows() -> list[tuple[Place, Sequence[Any]]]:
        kept: list[tuple[Place, Sequence[Any]]] = []
        for line, row in _rows(sheet.worksheet, builder.limits):
            if line < sheet.line:
                builder.warn(grids.TITLE_SKIPPED, f"row {line}")
            if line <= sheet.line:
                continue
            if any(cell != "" for cell in row[width:]):
                builder.warn("cells to the right of the last heading were skipped", f"row {line}")
            if any(cell != "" for cell in row[:width]):
                kept.append((line if label is None else (label, line), row[:width]))
        return kept

    return Grid(sheet.headings, rows)
