"""The syntax of EPANET .inp files: sections of rows of words."""

import io
import re
from array import array
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from massbalance.formats.syntax import cells
from massbalance.formats.syntax.text import lines
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import Fault, InvalidNetwork, quote

# EPANET takes any word that begins with a keyword for that keyword; these are as short as its own.
_READ = (
    *("JUNC", "RESE", "TANK", "PIPE", "PUMP", "VALV", "DEMA", "STAT", "PATT", "CURV", "OPTI", "COOR", "VERT"),
    *("CONT", "RULE", "EMIT"),
)
_SKIPPED = ("TITL", "TAGS", "ENER", "QUAL", "SOUR", "REAC", "MIXI", "TIME", "REPO", "LABE", "BACK", "ROUG", "LEAK")
_MAX_SERIES_BYTES = 1 << 23  # As a number, a digit takes a hundred bytes.
_WORD = re.compile(r'"([^"]*)"?|(\S+)')
_WORD_BETWEEN_BLANKS = re.compile(r'"([^"]*)"?|(\S++(?:[^\S \t]++\S++)*+)')


class Row(NamedTuple):
    line: int
    words: list[str]

    def word(self, index: int) -> str:
        return self.words[index] if index < len(self.words) else ""

    def number(self, index: int, name: str, diagnostics: Diagnostics, *, signed: bool = False) -> Decimal:
        """0 if it has been refused."""
        try:
            if not self.word(index):
                raise ValueError("is missing")
            number = cells.number(self.words[index])
            if number < 0 and not signed:
                raise ValueError(f"is {quote(number)}; it cannot be negative")
        except ValueError as error:
            diagnostics.refuse(Fault(f"of {quote(self.words[0])} {error}", name), self.line)
            return Decimal(0)
        return number


class Section:
    """Rows that are kept as text, which is a twentieth of their size as words."""

    def __init__(self) -> None:
        self._numbers = array("i")
        self._text = bytearray()

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[Row]:
        for number, line in zip(self._numbers, map(bytes.decode, io.BytesIO(self._text)), strict=True):
            yield Row(number, line.split() if line.isascii() and '"' not in line else _words(line.strip()))

    @property
    def size(self) -> int:
        """In bytes."""
        return len(self._text)

    def append(self, number: int, line: str) -> None:
        self._numbers.append(number)
        self._text += f"{line}\n".encode()


class Series:
    """The patterns or the curves of a file. Only those that are asked for are read as numbers."""

    def __init__(self, section: Section, kind: str) -> None:
        self._kind, self._is_too_long = kind, section.size > _MAX_SERIES_BYTES
        self._rows: dict[str, list[Row]] = {}
        self._read: dict[str, list[Decimal]] = {}
        for row in () if self._is_too_long else section:
            self._rows.setdefault(row.words[0], []).append(row)

    def __contains__(self, id: str) -> bool:
        return id in self._rows or self._is_too_long

    def numbers(self, id: str, user: Row, diagnostics: Diagnostics) -> list[Decimal]:
        """A pattern's multipliers, or a curve's x and y in turn. Empty if it has been refused."""
        if id not in self._rows:
            cause = "which the file does not define"
            if self._is_too_long:
                cause = f"but the {self._kind}s are longer than the limit of {_MAX_SERIES_BYTES} bytes"
            diagnostics.refuse(Fault(f"of {quote(user.words[0])} is {quote(id)}, {cause}", self._kind), user.line)
            return []
        if id not in self._read:
            self._read[id] = self._numbers(self._rows[id], diagnostics)
        return self._read[id]

    def _numbers(self, rows: Iterable[Row], diagnostics: Diagnostics) -> list[Decimal]:
        numbers, faults_before = [], diagnostics.fault_count
        for row in rows:
            for index in (1, 2) if self._kind == "curve" else range(1, len(row.words)):
                numbers.append(as_epanet_holds(row.number(index, self._kind, diagnostics, signed=True)))
                if diagnostics.fault_count > faults_before:
                    return []
        return numbers


def as_epanet_holds(number: Decimal) -> Decimal:
    """With a float's digits, so that two numbers which differ are never too close to divide by their difference."""
    return Decimal(repr(float(number)))


def _words(line: str) -> list[str]:
    """EPANET parts words at spaces and tabs only, so an id may hold a no-break space. Pasted text may have neither."""
    pattern = _WORD_BETWEEN_BLANKS if " " in line or "\t" in line else _WORD
    return [quoted or bare for quoted, bare in pattern.findall(line)]


def keyword(word: str, keywords: Iterable[str]) -> str | None:
    word = word.upper()
    return next((known for known in keywords if word.startswith(known)), None)


def read_sections(data: bytes, diagnostics: Diagnostics) -> dict[str, Section]:
    """The rows of the sections that bear on the flow, by the first four letters of their names."""
    sections = {name: Section() for name in _READ}
    current = None
    for number, line in enumerate(lines(data), 1):
        line = line.partition(";")[0].strip()
        if line.startswith("["):
            name = line[1:].lstrip()
            if keyword(name, ["END"]):
                break
            if keyword(name, ["CONDUITS", "SUBCATCHMENTS"]):
                raise InvalidNetwork(Fault("this is a SWMM drainage model, not an EPANET network", line=number))
            current = sections.get(keyword(name, _READ) or "")
            if current is None and not keyword(name, _SKIPPED):
                diagnostics.warn("unknown sections were skipped", f"{quote(line)} on line {number}")
        elif line and current is not None:
            current.append(number, line)
    return sections
