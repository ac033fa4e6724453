"""Edge and node tables as delimited text."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, islice
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.syntax.text import lines, longest_row
from massbalance.formats.tables import grids, headings
from massbalance.formats.tables.table import Batch, Grid
from massbalance.model.builder import BATCH_SIZE
from massbalance.model.diagnostics import Place, described, located
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded

_CUSTOMARY_MARKS = {",": ".", ";": ",", "\t": None, "|": None, " ": "."}
"""The delimiters that are tried, and the decimal mark that goes with each."""
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*\s*', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?|\n")
_HEAD_BYTES = 1 << 18
_LINES_IN_HEADINGS = 20

csv.field_size_limit(2**31 - 1)  # A line shape can be far longer than the default. `lines` has a limit of its own.


def read(data: bytes, options: ReadOptions, builder: FileBuilder) -> None:
    score = partial(headings.edge_score, options=options)
    grids.add_edges(grid(data, score, options.delimiter, options, builder, None), options, builder)


def read_nodes(data: bytes, options: ReadOptions, builder: FileBuilder, file_name: str) -> None:
    score = partial(headings.node_score, options=options)
    grids.add_nodes(grid(data, score, None, options, builder, file_name), options, builder)


def grid(
    data: bytes,
    score: grids.Score,
    delimiter: str | None,
    options: ReadOptions,
    builder: FileBuilder,
    file_name: str | None,
) -> Grid:
    start, delimiter, heading_row = _find_headings(data, score, delimiter, builder)
    names = grids.trimmed(heading_row, builder.limits)
    is_typed = not headings.is_export(names)
    if is_typed and not data.isascii() and not options.exact_ids:
        data = unicodedata.normalize("NFC", data.decode()).encode()  # macOS writes an accent apart from its letter.
    if b'" ' in data or b'"\t' in data:
        data = _without_padding_after_quotes(data, delimiter)
    quotes = _QuoteCheck(delimiter, len(names), builder) if is_typed and b'"' in data else None

    def place(line: int) -> Place:
        return line if file_name is None else (file_name, line)

    def batches() -> Iterator[Batch]:
        reader = _reader(islice(lines(data, longest_row(builder.limits)), start, None), delimiter, strict=True)
        rows: list[list[str]] = []
        line = start + 1
        try:
            next(reader, None)
            while True:
                rows, line = [], start + reader.line_num + 1
                rows.extend(islice(reader, BATCH_SIZE))  # After an error, it holds the rows before the bad one.
                if not rows:
                    return
                is_one_to_a_line = start + reader.line_num + 1 == line + len(rows)
                starts = range(line, line + len(rows)) if is_one_to_a_line else _first_lines(rows, line)[:-1]
                places = starts if file_name is None else list(map(place, starts))
                if quotes and (not is_one_to_a_line or min(map(len, rows)) < len(names)):
                    quotes.check(places, rows)
                yield places, rows
        except csv.Error as error:
            detail = f"the quotes in this row do not pair up ({error}); a quote inside a quoted cell is written twice"
            builder.raise_faults(located(Fault(detail), place(_first_lines(rows, line)[-1])))

    return Grid(names, batches, _clean, _CUSTOMARY_MARKS.get(delimiter, "."), len(heading_row))


def _reader(text: Any, delimiter: str, *, strict: bool) -> Any:
    return csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _first_lines(rows: Sequence[Sequence[str]], line: int) -> list[int]:
    """The line on which each row starts, and then the next one."""
    return list(accumulate((1 + len(_LINE_END.findall(" ".join(row))) for row in rows), initial=line))


class _QuoteCheck:
    """Looks for quotes that were not meant as such. Two of them make one cell of all that lies between."""

    def __init__(self, delimiter: str, width: int, builder: FileBuilder) -> None:
        self._delimiter, self._width, self._builder = delimiter, width, builder
        self._warned: set[Place] = set()

    def check(self, places: Sequence[Place], rows: Sequence[Sequence[str]]) -> None:
        borders = (self._delimiter, "\r", "\n")
        for at, row in zip(places, rows, strict=True):
            for cell in (cell.strip(" ") for cell in row if self._delimiter in cell and self._delimiter != " "):
                pieces = _LINE_END.split(cell)
                if cell.startswith(borders) and cell.endswith(borders) and (len(pieces) > 1 or len(row) < self._width):
                    detail = 'a " that stands alone, as a ditto mark does, swallows what follows; write the value out'
                    self._builder.raise_faults(located(Fault(detail), at))
                has_row = any(piece.count(self._delimiter) >= max(self._width - 1, 2) for piece in pieces[1:])
                if has_row and at not in self._warned:
                    self._warned.add(at)
                    self._builder.warn("cells in quotes hold what looks like a whole row", described(at))


def _find_headings(
    data: bytes, score: grids.Score, delimiter: str | None, builder: FileBuilder
) -> tuple[int, str, Sequence[str]]:
    """The index of the line where the headings start, the delimiter, and the headings."""
    head = list(lines(data[:_HEAD_BYTES]))
    starts = [index for index, line in enumerate(head) if line.strip(',;|" \t\r\n')][: grids.ROWS_ABOVE_HEADINGS]
    if starts and (declared := _SEPARATOR_LINE.fullmatch(head[starts[0]])):
        delimiter, starts = delimiter or declared[1], starts[1:]
    if starts and re.search(r"[,;\t]in_cut[,;\t]", head[starts[0]]):  # An export, whatever its notes hold.
        starts = starts[:1]
    candidates = [
        (start, candidate, _clean(next(_reader(head[start : start + _LINES_IN_HEADINGS], candidate, strict=False))))
        for start in starts
        for candidate in ([delimiter] if delimiter else _CUSTOMARY_MARKS)
    ]
    limit = builder.limits.max_columns
    # Spaces part the words of any title or heading, so they count only where they give all that a table needs.
    ranked = [
        (grids.rank(row[: limit + 1], score), start, candidate, row)
        for start, candidate, row in candidates
        if candidate != " " or delimiter or (score(row[:limit]) > 1 and not re.search(r"[,;\t|]", head[start]))
    ]
    if not ranked:
        raise InvalidNetwork("the file has no row of headings")
    if len(data) > _HEAD_BYTES and len(head) == 1:
        raise LimitExceeded(f"the first line is longer than the limit of {_HEAD_BYTES} bytes for headings")
    _, start, delimiter, row = max(ranked, key=lambda entry: entry[0])
    if start > starts[0]:
        builder.warn(grids.TITLE_SKIPPED, f"up to line {start}")
    return start, delimiter, row


def _without_padding_after_quotes(data: bytes, delimiter: str) -> bytes:
    """`"a" ,` as `"a",`. The csv module takes padding before a quoted cell only."""
    if delimiter == " ":
        return data
    mark, gap = re.escape(delimiter).encode(), b" " if delimiter == "\t" else b" \t"
    quoted_cell = rb'((?:\A|(?<=[%b\r\n]))[ ]*+"(?:[^"]++|"")*+")[%b]*+' % (mark, gap)
    return re.sub(quoted_cell, rb"\1", data)


def _clean(column: Sequence[str]) -> Sequence[str]:
    trimmed = list(map(str.strip, column))
    return list(map(cells.unguard, trimmed)) if "'" in "".join(trimmed) else trimmed
