"""Edge and node tables as delimited text."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.syntax.text import MAX_LINE_BYTES, lines
from massbalance.formats.tables import grids, headings
from massbalance.formats.tables.table import Grid
from massbalance.model.builder import NetworkBuilder
from massbalance.model.diagnostics import Place, located
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded

_CUSTOMARY_MARKS = {",": ".", ";": ",", "\t": None, "|": None, " ": "."}
"""The delimiters that are tried, and the decimal mark that goes with each."""
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*\s*', re.IGNORECASE)
_HEAD_BYTES = 1 << 18
_LINES_IN_HEADINGS = 20

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))  # A line shape can be longer than the default.


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    score = partial(headings.edge_score, options=options)
    grids.add_edges(_grid(data, score, options.delimiter, builder, None), options, builder)


def read_nodes(data: bytes, options: ReadOptions, builder: NetworkBuilder, file_name: str) -> None:
    grids.add_nodes(_grid(data, headings.node_score, None, builder, file_name), options, builder)


def _grid(
    data: bytes, score: grids.Score, delimiter: str | None, builder: NetworkBuilder, file_name: str | None
) -> Grid:
    start, delimiter, heading_row = _find_headings(data, score, delimiter, builder)
    names = grids.trimmed(heading_row, builder.limits)
    if not data.isascii() and not headings.is_export(names):
        data = unicodedata.normalize("NFC", data.decode()).encode()  # macOS writes an accent apart from its letter.
    if b'" ' in data or b'"\t' in data:
        data = _without_padding_after_quotes(data, delimiter)

    def rows() -> Iterator[tuple[Place, list[str]]]:
        reader = _reader(islice(lines(data), start, None), delimiter, strict=True)
        width, line, usual_length = len(names), start + 1, None
        try:
            for row in reader:
                at = line if file_name is None else (file_name, line)
                is_data, line = line > start + 1, start + reader.line_num + 1
                if is_data and "".join(row).strip():
                    usual_length = usual_length or len(row)
                    if len(row) > width:
                        _check_extra_cells(row, width, (usual_length, len(heading_row)), at, builder)
                        del row[width:]
                    yield at, row
        except csv.Error as error:
            detail = f"the quotes in this row do not pair up ({error}); a quote inside a quoted cell is written twice"
            builder.raise_faults(located(Fault(detail, item=file_name), line))

    return Grid(names, rows, _clean, _CUSTOMARY_MARKS.get(delimiter, "."))


def _reader(text: Any, delimiter: str, *, strict: bool) -> Any:
    return csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_headings(
    data: bytes, score: grids.Score, delimiter: str | None, builder: NetworkBuilder
) -> tuple[int, str, Sequence[str]]:
    """The index of the line where the headings start, the delimiter, and the headings."""
    head = list(lines(data[:_HEAD_BYTES]))
    starts = [index for index, line in enumerate(head) if line.strip(',;|" \t\r\n')][: grids.ROWS_ABOVE_HEADINGS]
    if starts and (declared := _SEPARATOR_LINE.fullmatch(head[starts[0]])):
        delimiter, starts = delimiter or declared[1], starts[1:]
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


def _check_extra_cells(
    row: list[str], width: int, usual_lengths: tuple[int, int], at: Place, builder: NetworkBuilder
) -> None:
    if "".join(row[width:]).strip():
        detail = f"the row has {len(row)} cells under {width} headings; a cell that holds the delimiter needs quotes"
        builder.raise_faults(located(Fault(detail), at))
    elif len(row) not in usual_lengths:
        builder.warn("some rows end in more empty cells than the others; check that no cell was split at a delimiter")


def _clean(column: Sequence[str]) -> Sequence[str]:
    trimmed = list(map(str.strip, column))
    return list(map(cells.unguard, trimmed)) if "'" in "".join(trimmed) else trimmed
