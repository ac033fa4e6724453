"""The rows of a typed table that are not data: a row of units, totals and footers. Also rows that are too long."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from operator import itemgetter
from statistics import mode
from typing import Any

from massbalance.formats.syntax import cells, units
from massbalance.formats.tables.numerals import readings
from massbalance.formats.tables.table import Batch, Grid
from massbalance.model.diagnostics import Diagnostics, Place, described
from massbalance.model.errors import Fault

_TOTAL = re.compile(
    r"^\W*(?:grand ?|sub-?)?(?:totals?|totaal|totale|totaux|sum|summe|somme|suma|gesamt\w*|итого|合计|合計|average)"
    r"(?![\w-])",
    re.IGNORECASE | re.MULTILINE,
)
_MARKED_AS_NOTE = re.compile(r"[#*(`©†]|--|.{1,60}?:(?:\s|$)")
_NO_ID = re.compile(r"[-\u2013\u2014]*")
_IN_PLACE_OF_A_UNIT = re.compile(r"[-\u2013\u2014]*|[(\[].*[)\]]|id|name|node|text|string|units?", re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r"(?:^|\0)-?[\d.]+\0\d[\d.]*(?:\0|$)")
_MAX_FOOTER_ROWS = 50

Row = Sequence[Any]


def sift(
    grid: Grid,
    keys: Sequence[int],
    numbers: Sequence[int],
    diagnostics: Diagnostics,
    is_known: Callable[[str], bool] = lambda _: False,
) -> None:
    """Make the grid give only its rows of data.

    Such a row fills the columns at `keys`, and those at `numbers` hold its numbers. An id that `is_known` is no label.
    """
    grid.batches = _Sieve(grid, keys, numbers, diagnostics, is_known).batches


class _Sieve:
    def __init__(
        self,
        grid: Grid,
        keys: Sequence[int],
        numbers: Sequence[int],
        diagnostics: Diagnostics,
        is_known: Callable[[str], bool],
    ) -> None:
        self._grid, self._all_batches, self._width = grid, grid.batches, len(grid.headings)
        self._keys, self._numbers, self._diagnostics, self._is_known = keys, numbers, diagnostics, is_known
        self._has_margins = bool(keys) and not grid.has_exact_ids
        self._usual_length = 0
        self._reported: set[Place] = set()  # The rows may be passed over more than once.
        self._sums = cache(self._column_sums)
        next(self.batches(), None)  # So that the units are known.

    def batches(self) -> Iterator[Batch]:
        held: list[tuple[Place, Row]] = []  # A footer, if no data follows.
        is_first = True
        for places, rows in self._all_batches():
            self._usual_length = self._usual_length or self._length_of(rows)
            if not (is_first or held) and self._are_plain(rows):
                yield places, rows
                continue
            kept: list[tuple[Place, Row]] = []
            for at, row in zip(places, rows, strict=True):
                cleaned = self._cleaned(row)
                if cleaned.count("") == len(cleaned):
                    continue
                if self._has_margins and self._is_total(cleaned):
                    self._skip("rows of totals", at)
                elif self._has_margins and is_first and self._take_units(cleaned):
                    self._skip("rows of units", at)
                elif self._has_margins and len(held) < _MAX_FOOTER_ROWS and self._may_be_footer(cleaned, bool(held)):
                    held.append((at, row))
                else:
                    kept += [*held, (at, row)]
                    held = []
                is_first = False
            if kept:
                self._warn_of_longer_rows(kept)
                yield [at for at, _ in kept], [self._cut_to_width(row, at) for at, row in kept]
        for at, _ in held:
            self._skip("rows below the table", at)

    def _cleaned(self, row: Row) -> list[Any]:
        return [*self._grid.clean(row), *[""] * (self._width - len(row))]

    def _length_of(self, rows: Sequence[Row]) -> int:
        """Some programs end every row but the headings with a delimiter."""
        full = [row for row in rows if len(row) >= self._width and all(row[key] != "" for key in self._keys)]
        length = max(self._grid.heading_cells, min(map(len, full)) if len(full) > 1 else 0)
        if length > self._grid.heading_cells and any(
            all(_is_split(row, position) for row in full) for position in self._numbers
        ):
            self._diagnostics.warn("the rows have more cells than the headings; check that no number was split in two")
        return length

    def _are_plain(self, rows: Sequence[Row]) -> bool:
        """Whether these are all whole rows of data, as far as a few passes at C speed can show."""
        length = len(rows[0])
        if not self._width <= length <= self._usual_length or set(map(len, rows)) != {length}:
            return False
        if any(any(map(itemgetter(position), rows)) for position in range(self._width, length)):
            return False
        keys = [self._grid.clean(list(map(itemgetter(key), rows))) for key in self._keys or [0]]
        if any("" in column or "-" in column for column in keys):
            return False
        has_total = len(keys) == 1 and _TOTAL.search("\n".join(map(str, keys[0])))
        last = self._cleaned(rows[-1])
        return not self._has_margins or not (has_total or self._is_total(last) or self._may_be_footer(last))

    def _is_total(self, row: Row) -> bool:
        keys = [str(row[key]) for key in self._keys]
        if not all(_NO_ID.fullmatch(key) or (_TOTAL.match(key) and not self._is_known(key)) for key in keys):
            return False
        is_edge = len(set(keys)) > 1 and not any(map(_NO_ID.fullmatch, keys))  # From Total North to Total South.
        return not is_edge and any(isinstance(cell, str) and _TOTAL.match(cell) for cell in row)

    def _take_units(self, row: Row) -> bool:
        if not all(_IN_PLACE_OF_A_UNIT.fullmatch(str(row[key])) for key in self._keys) or any(map(_numbers_in, row)):
            return False
        found = {position: str(row[position]).strip("()[]-\u2013\u2014 ") for position in self._numbers}
        if any(
            (units.split(unit)[1] and not units.is_unit(unit)) or cells.is_unlimited(unit) for unit in found.values()
        ):
            return False
        if not any(map(units.is_unit, found.values())) and not all(_NO_ID.fullmatch(row[key]) for key in self._keys):
            return False
        self._grid.units |= {position: unit for position, unit in found.items() if unit}
        return True

    def _may_be_footer(self, row: Row, follows_one: bool = False) -> bool:
        filled = [cell for cell in row if cell != ""]
        key_count = sum(row[key] != "" for key in self._keys)
        with_numbers = [position for position in self._numbers if _numbers_in(units.split(row[position])[0])]
        if with_numbers:
            # A sum that was dragged along the whole row adds up numeric ids too.
            is_labelled = bool(_TOTAL.match(str(filled[0])))
            has_only_numbers = all(map(_numbers_in, filled[is_labelled:]))
            return (is_labelled or not key_count) and has_only_numbers and self._is_sum(row, with_numbers[0])
        if any(cells.is_unlimited(row[position]) for position in self._numbers) or not filled:
            return False
        text = str(filled[0])
        if key_count > 1 or (key_count and len(filled) > 1):
            return bool(self._numbers and _MARKED_AS_NOTE.match(text)) and not self._is_known(text)
        is_prose = follows_one or _MARKED_AS_NOTE.match(text) or len(text.split()) > 2
        return not key_count or (bool(is_prose) and not self._is_known(text))

    def _is_sum(self, row: Row, position: int) -> bool:
        """Whether the cell is as much as all the others of its column."""
        sums = self._sums(position)
        return any(math.isclose(2 * own, sums[mark], rel_tol=1e-6) for mark, own in _numbers_in(row[position]).items())

    def _column_sums(self, position: int) -> dict[str, float]:
        sums = dict.fromkeys(".,", 0.0)
        for _, rows in self._all_batches():
            for row in rows:
                for mark, number in _numbers_in(row[position] if position < len(row) else "").items():
                    sums[mark] += number
        return sums

    def _warn_of_longer_rows(self, rows: Sequence[tuple[Place, Row]]) -> None:
        """Where most rows leave out their last cells, the second half of a split number finds room under a heading."""
        usual = mode(len(row) for _, row in rows)
        for at, row in rows if self._has_margins and self._grid.customary_mark == "." else ():
            is_longer = usual < len(row) <= self._width and at not in self._reported
            if is_longer and any(_is_split(row, position) for position in self._numbers):
                self._reported.add(at)
                message = "rows have more cells than most; check that no number was split at its comma"
                self._diagnostics.warn(message, described(at))

    def _cut_to_width(self, row: Row, at: Place) -> Row:
        if len(row) <= self._width:
            return row
        if at not in self._reported:
            size = f"the row has {len(row)} cells under {self._width} headings"
            others = "\0".join(str(cell).strip() for position, cell in enumerate(row) if position not in self._keys)
            if "".join(row[self._width :]).strip():
                self._refuse(f"{size}; a cell that holds the delimiter needs quotes", at)
            elif len(row) > self._usual_length and _SPLIT_NUMBER.search(others):
                self._refuse(f"{size}, as if a number were split at its comma; such a number needs quotes", at)
            elif len(row) > self._usual_length:
                self._reported.add(at)
                message = "rows end in more empty cells than the others; check that no cell was split at a delimiter"
                self._diagnostics.warn(message, described(at))
        return row[: self._width]

    def _refuse(self, detail: str, at: Place) -> None:
        self._reported.add(at)
        self._diagnostics.refuse(Fault(detail), at)

    def _skip(self, rows: str, at: Place) -> None:
        if at not in self._reported:
            self._reported.add(at)
            self._diagnostics.warn(f"{rows} were read past", described(at))


def _is_split(row: Row, position: int) -> bool:
    """Whether this cell and the next look like the thousands and the rest of one number."""
    return bool(re.fullmatch(r"\d{1,3} \d{3}(?:\.\d+)?", " ".join(map(str, row[position : position + 2]))))


def _numbers_in(cell: object) -> dict[str, float]:
    """The number that a cell is under each decimal mark that fits it."""
    if isinstance(cell, str):
        return {mark: float(number) for mark, number in readings(cell).items()}
    return dict.fromkeys(".,", float(Decimal(cell))) if isinstance(cell, int | float) else {}
