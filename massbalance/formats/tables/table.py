"""Tables of edges or nodes, whatever file they came from, handed out in blocks of rows with a column for each role."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from massbalance.formats.syntax import cells
from massbalance.formats.tables.headings import Heading, Roles, attribute_names, is_export
from massbalance.formats.tables.vocabulary import ENDS
from massbalance.model.builder import batches
from massbalance.model.diagnostics import Place

IDS = ("id", *ENDS)
"""The roles whose cells are ids."""

_BLOCKS_TO_SAMPLE = 40

Batch = tuple[Sequence[Place], Sequence[Sequence[Any]]]
"""Rows of cells, and where each was written."""


class Block(NamedTuple):
    places: Sequence[Place]
    columns: dict[str, Sequence[Any]]
    """By role. An empty cell is ""."""
    attributes: list[dict[str, Any] | None]


class Table(ABC):
    def __init__(self, headings: list[str], customary_mark: str | None = ".") -> None:
        self.headings = headings
        self.customary_mark = customary_mark
        """The decimal mark that such a file usually has, if any."""
        self.has_exact_ids = is_export(headings)
        """Otherwise people may have typed them, and ids that look the same are the same."""
        self.units: dict[int, str] = {}
        """By position, from a row under the headings."""
        self._whole_columns: dict[tuple[str, Heading | None], list[Any]] = {}

    def blocks(self, roles: Roles) -> Iterator[Block]:
        """Each call starts a new pass."""
        return self._blocks(roles, None, attribute_names(self.headings, roles))

    def columns(self, roles: Roles, wanted: Collection[str]) -> dict[str, list[Any]]:
        """Whole columns, for what has to be known before the first row is read. They are fetched once."""
        keys = {role: (role, roles.get(role)) for role in wanted}
        if missing := {role: list[Any]() for role, key in keys.items() if key not in self._whole_columns}:
            for block in self._blocks(roles, missing, {}):
                for role, column in missing.items():
                    column += block.columns.get(role) or [""] * len(block.places)
            self._whole_columns |= {keys[role]: column for role, column in missing.items()}
        return {role: self._whole_columns[key] for role, key in keys.items()}

    def cells(self, roles: Roles, role: str) -> Iterator[object]:
        """The cells of one column."""
        return chain.from_iterable(block.columns[role] for block in self._blocks(roles, [role], {}))

    def sample(self, roles: Roles) -> Iterator[object]:
        """The first cells of every column that does not hold ids."""
        for block in islice(self.blocks(roles), _BLOCKS_TO_SAMPLE):
            for role, column in block.columns.items():
                if role not in (*IDS, "ends"):
                    yield from column
            for attributes in filter(None, block.attributes):
                yield from attributes.values()

    def shown_numbers(self, heading: Heading) -> dict[object, str]:
        """The numbers of a column that the file shows with leading zeros."""
        return {}

    @abstractmethod
    def _blocks(self, roles: Roles, wanted: Collection[str] | None, names: dict[int, str]) -> Iterator[Block]:
        """With the wanted roles or all, and with the attributes that have these names."""


class Grid(Table):
    """Rows of cells under a row of headings, as in CSV and sheets."""

    def __init__(
        self,
        headings: list[str],
        batches: Callable[[], Iterable[Batch]],
        clean: Callable[[Sequence[Any]], Sequence[Any]] = tuple,
        customary_mark: str | None = ".",
        heading_cells: int = 0,
    ) -> None:
        super().__init__(headings, customary_mark)
        self.batches, self.clean = batches, clean
        self.heading_cells = max(heading_cells, len(headings))
        """With the empty ones at the row's end."""
        self.zero_padded: dict[int, dict[object, str]] = {}
        """By position."""

    def shown_numbers(self, heading: Heading) -> dict[object, str]:
        return self.zero_padded.get(heading.position, {})

    def _blocks(self, roles: Roles, wanted: Collection[str] | None, names: dict[int, str]) -> Iterator[Block]:
        for places, rows in self.batches():
            whole: list[Sequence[Any]] = list(islice(zip_longest(*rows, fillvalue=""), len(self.headings)))
            whole += [[""] * len(rows)] * (len(self.headings) - len(whole))
            columns = {
                role: _members(self.clean(whole[heading.position]), heading.member)
                for role, heading in roles.items()
                if wanted is None or role in wanted
            }
            others = zip(*(self.clean(whole[position]) for position in names), strict=True)
            attributes = [_filled(names.values(), row) for row in others]
            yield Block(places, columns, attributes or [None] * len(rows))


def _filled(names: Iterable[str], row: Sequence[Any]) -> dict[str, Any] | None:
    if "" in row:
        return {name: cell for name, cell in zip(names, row, strict=True) if cell != ""} or None
    return dict(zip(names, row, strict=True))


class Record(NamedTuple):
    """A feature of a GIS layer, or a GraphML element."""

    at: Place
    properties: dict[str, Any]
    implied: dict[str, Any]
    """Values, by role, that its shape or its place in the file gives. A property with that role comes first."""


class Records(Table):
    """Parts that each have their own named properties."""

    def __init__(self, records: list[Record], declared: Sequence[str] = ()) -> None:
        self.records = records
        self._keys = list(declared or dict.fromkeys(chain.from_iterable(record.properties for record in records)))
        super().__init__(list(self._keys))

    def keep(self, records: list[Record]) -> None:
        """Put others with the same properties in their place."""
        self.records = records
        self._whole_columns.clear()

    def key(self, heading: Heading) -> str:
        """The property's name in the records."""
        return self._keys[heading.position]

    def _blocks(self, roles: Roles, wanted: Collection[str] | None, names: dict[int, str]) -> Iterator[Block]:
        by_key = {self._keys[position]: name for position, name in names.items()}
        for batch in batches(self.records):
            places, properties, implied = zip(*batch, strict=True)
            columns: dict[str, Sequence[Any]] = {}
            for role in {*roles, *chain.from_iterable(implied)} if wanted is None else wanted:
                usual = [row.get(role, "") for row in implied]
                if heading := roles.get(role):
                    key = self.key(heading)
                    given = _members([row.get(key) for row in properties], heading.member)
                    if role not in IDS and str in map(type, given):
                        given = [cell.strip() if type(cell) is str else cell for cell in given]
                    usual = [
                        other if cell is None or cell == "" else cell for cell, other in zip(given, usual, strict=True)
                    ]
                columns[role] = usual
            attributes = [
                {by_key[key]: value for key, value in row.items() if key in by_key} or None if by_key else None
                for row in properties
            ]
            yield Block(places, columns, attributes)


def _members(column: Sequence[Any], member: str | None) -> Sequence[Any]:
    return column if member is None else [cells.member(cell, member) for cell in column]
