"""Accounts for every column of a table, and warns of unread ones that seem to bear on the flow."""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from massbalance.formats.file_builder import ColumnUse, FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells, units
from massbalance.formats.tables import directions, headings, states
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.table import Block, Table
from massbalance.formats.tables.vocabulary import ATTRIBUTE_PREFIX, EDGES, ENDS, Vocabulary, squeeze
from massbalance.model.errors import quote

_CELLS_TO_SAMPLE = 20
_TOO_COMMON = ("id", "x", "y", *ENDS)
"""Fields whose names turn up in all sorts of headings."""


class _Kind(NamedTuple):
    role: str
    name: str
    heading: re.Pattern[str]
    """Matches a heading whose words are in lower case and parted by spaces."""


_STATE = _Kind(
    "state",
    "a state",
    re.compile(
        r"status|\b(?:in|of) ?service|clos(?:ed|ure)|outage|(?:en|dis)abled|broken|operational|zustand|betrieb"
        r"|\b(?:state|open(?:ed)?|(?:in)?active|shut|[eé]tat|estado)\b"
    ),
)
_DIRECTION = _Kind(
    "direction",
    "a direction",
    re.compile(
        r"(?:one|two|both) ?way|directi|directed|revers(?!ed$)|backward|richtung|einbahn"
        r"|\b(?:dir(?! flag)|bidir|ba|sens)\b"
    ),
)
_LANES = _Kind("lanes", "a lane count", re.compile(r"lanes|\blane (?:count|num)|spuren"))
_UNIT = _Kind("unit", "a unit", re.compile(r"\b(?:units?|uom|einheit)\b"))
_AMOUNT = _Kind(
    "capacity", "an amount", re.compile(r"[ck]apa[cz]i|max(?:imum)? ?flow|flow ?max|throughput|supply|demand|\bcap\b")
)


class LookAlikes:
    """Watches the attributes of a table as it is read."""

    def __init__(
        self, table: Table, roles: Roles, vocabulary: Vocabulary, options: ReadOptions, explained: Collection[int]
    ) -> None:
        """The columns at the `explained` positions have been warned of already."""
        self._table, self._roles, self._vocabulary = table, roles, vocabulary
        self._names = headings.attribute_names(table.headings, roles)
        self._unread = [
            column
            for column in headings.unused(table.headings, roles, options)
            if column.position in self._names
            and column.position not in explained
            and not column.text.startswith(ATTRIBUTE_PREFIX)
        ]
        self._samples: dict[str, list[Any]] = {self._names[column.position]: [] for column in self._unread}
        self._wanting = set(self._samples)

    def watch(self, block: Block) -> None:
        for attributes in filter(None, block.attributes if self._wanting else ()):
            for name in attributes.keys() & self._wanting:
                if not cells.is_empty(attributes[name]):
                    self._samples[name].append(attributes[name])
                    if len(self._samples[name]) >= _CELLS_TO_SAMPLE:
                        self._wanting.remove(name)

    def report(self, builder: FileBuilder) -> None:
        roles = {heading.position: role.partition(" ")[0] for role, heading in self._roles.items()}
        for position, text in enumerate(self._table.headings):
            use = roles.get(position) or ("attribute" if position in self._names else "ignored")
            builder.columns.append(ColumnUse(self._vocabulary.part.plural, text, use))
        for column in self._unread:
            sample = self._samples[self._names[column.position]]
            if not sample:
                continue
            if role := self._lacking_field(column.text):
                option = headings.option_for(role, self._vocabulary)
                builder.warn(f"columns that were not read as {role}; {option} can name one", quote(column.text))
            elif kind := self._kind_of(column.text, sample):
                option = headings.option_for(kind.role, self._vocabulary)
                builder.warn(
                    f"columns that look like {kind.name} were not read; {option} can name one", quote(column.text)
                )

    def _lacking_field(self, heading: str) -> str | None:
        """A field that no column gives and that the heading mentions, as `Supply m3/h` does."""
        keys = (field.key for field in self._vocabulary.part.cell_fields)
        lacking = (key for key in keys if key not in self._roles and key not in _TOO_COMMON)
        return next((key for key in lacking if squeeze(key.removesuffix("_hours")) in squeeze(heading)), None)

    def _kind_of(self, heading: str, sample: Iterable[object]) -> _Kind | None:
        kinds = [_STATE, _UNIT, _AMOUNT, *([_DIRECTION, _LANES] if self._vocabulary is EDGES else [])]
        spaced = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", heading[:200]).lower().strip()
        if named := next((kind for kind in kinds if kind.heading.search(spaced)), None):
            return named
        texts = {cell for cell in sample if isinstance(cell, str) and len(cell) < 60}
        words = set(map(cells.word, texts)) - cells.NO_VALUE
        if not words:
            return None
        if 2 * len(words & states.IS_CLOSED.keys()) > len(words) or words & {"closed", "outofservice"}:
            return _STATE
        if _DIRECTION in kinds and words <= directions.NAMES.keys():
            return _DIRECTION
        if all(len(text) > 1 and units.is_unit(text) for text in texts):
            return _UNIT
        return _AMOUNT if all(units.split(text)[1] for text in texts) else None
