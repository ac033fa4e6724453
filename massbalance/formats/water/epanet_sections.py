"""The syntax of EPANET .inp files: sections of rows of words."""

import io
import re
from array import array
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from massbalance.formats.syntax.text import lines
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import Fault, InvalidNetwork, quote

# EPANET takes any word that begins with a keyword for that keyword; these are as short as its own.
_READ = ("JUNC", "RESE", "TANK", "PIPE", "PUMP", "VALV", "DEMA", "STAT", "OPTI", "COOR", "VERT", "CONT", "RULE", "EMIT")
_SKIPPED = (
    *("TITL", "TAGS", "PATT", "CURV", "ENER", "QUAL", "SOUR", "REAC", "MIXI", "TIME", "REPO", "LABE", "BACK"),
    *("ROUG", "LEAK"),
)
_WORD = re.compile(r'"([^"]*)"?|(\S+)')
_WORD_BETWEEN_BLANKS = re.compile(r'"([^"]*)"?|(\S++(?:[^\S \t]++\S++)*+)')


class Row(NamedTuple):
    line: int
    words: list[str]

    def word(self, index: int) -> str:
        return self.words[index] if index < len(self.words) else ""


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

    def append(self, number: int, line: str) -> None:
        self._numbers.append(number)
        self._text += f"{line}\n".encode()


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
