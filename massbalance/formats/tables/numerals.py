"""Numbers as people write them: with a decimal point or comma, and with digits in groups."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

from massbalance.model.amounts import to_decimal
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote

_NAMES = {".": "point", ",": "comma"}
_GAP = "[ '\u2019\u00a0\u2009\u202f]"
_ENOUGH_EVIDENCE = 1_000


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:{gap}\d{{2,3}}(?={gap}))*+{gap}\d{{3}}" for gap in (_GAP, f"[{group}]"))
    return re.compile(rf"([+-]?(?:{grouped}|\d++|(?=[{mark}]\d)))(?:[{mark}](\d*+))?([eE][+-]?\d{{1,4}})?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN_LINES = {mark: re.compile(rf"(?:-?\d++(?:[{mark}]\d++)?+\n)*+", re.ASCII) for mark in _NAMES}
_IN_DOUBT = re.compile(r"^-?[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)


def readings(text: str) -> dict[str, Decimal]:
    """The number that the text is under each decimal mark that fits it."""
    text = text.strip().replace("\u2212", "-")
    matches = {mark: pattern.fullmatch(text) for mark, pattern in _PATTERNS.items()}
    return {
        mark: Decimal(re.sub(r"[^\d-]", "", found[1]) + f".{found[2] or 0}{found[3] or ''}")
        for mark, found in matches.items()
        if found
    }


def _marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks of those cells that can be read with one mark only."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    candidates = (readings(cell) for cell in marked if not _IN_DOUBT.match(cell))
    telling = (found for found in candidates if len(found) == 1)
    return {mark for found in islice(telling, _ENOUGH_EVIDENCE) for mark in found}


class NumberColumn:
    """Reads the numbers of one column.

    Only a number like 1,234 or 1.234 is in doubt. It follows the `decimal_mark` option; then the column's other
    numbers; then the other columns, if they agree with the file's delimiter. Failing those it is refused, except that
    a point is a decimal point where points are the custom.
    """

    def __init__(
        self,
        heading: str,
        diagnostics: Diagnostics,
        chosen_mark: str | None,
        customary_mark: str | None,
        own_cells: Callable[[], Iterable[object]],
        other_cells: Callable[[], Iterable[object]],
    ) -> None:
        self._heading, self._diagnostics = heading, diagnostics
        self._chosen_mark, self._customary_mark = chosen_mark, customary_mark
        self._own_cells, self._other_cells = own_cells, other_cells

    def read_plain(self, cells: Sequence[Any]) -> list[Decimal] | None:
        """A shortcut for the usual column, of digits and one decimal mark. None if the cells need a closer look."""
        text = "\n".join(cells) + "\n" if set(map(type, cells)) == {str} else ""
        mark = self._chosen_mark or ("," if "," in text else ".")
        if text.count("\n") != len(cells) or not _PLAIN_LINES[mark].fullmatch(text):
            return None
        if not self._chosen_mark and _IN_DOUBT.search(text) and not self._is_decimal_mark(mark):
            return None
        return list(map(Decimal, text.replace(",", ".").split()))

    def read(self, cell: object) -> Decimal:
        """Raises ValueError with words that follow the column's name."""
        if not isinstance(cell, str):
            return to_decimal(cell)
        numbers = readings(cell)
        if not numbers:
            raise ValueError(f"is {quote(cell)}, not a number")
        if self._chosen_mark:
            if self._chosen_mark not in numbers:
                raise ValueError(f"is {quote(cell)}, not a number with a decimal {_NAMES[self._chosen_mark]}")
            return numbers[self._chosen_mark]
        if len(set(numbers.values())) == 1:
            return numbers.popitem()[1]
        return numbers[self._settle(cell, numbers)]

    def _is_decimal_mark(self, mark: str) -> bool:
        """Whether this column can safely be taken to use it."""
        return self._own_marks == {mark} or (not self._own_marks and mark == self._customary_mark == ".")

    def _settle(self, cell: str, numbers: dict[str, Decimal]) -> str:
        written = "," if "," in cell else "."
        if self._is_decimal_mark(written):
            return written
        marks = self._own_marks
        if not marks and self._other_marks <= set(self._customary_mark or _NAMES):
            marks = self._other_marks
        if len(marks) != 1:
            small, large = sorted((f"{number.normalize():f}" for number in numbers.values()), key=float)
            raise ValueError(f"is {quote(cell)}, which may mean {small} or {large}; set decimal_mark to point or comma")
        (mark,) = marks
        self._diagnostics.warn(
            f"the column {quote(self._heading)} was read with a decimal {_NAMES[mark]}, like the file's other "
            "numbers; the decimal_mark option changes that",
            f"{cell} is {numbers[mark].normalize():f}",
        )
        return mark

    @cached_property
    def _own_marks(self) -> set[str]:
        return _marks_shown(self._own_cells())

    @cached_property
    def _other_marks(self) -> set[str]:
        return _marks_shown(self._other_cells())
