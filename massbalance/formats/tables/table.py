"""Tables of edges or nodes, whatever file they came from, handed out in blocks of rows with a column for each role."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from massbalance.formats.syntax import cells
from massbalance.formats.tables.headings import Roles, attribute_names
from massbalance.model.builder import batches
from massbalance.model.diagnostics import Place

_BLOCKS_TO_SAMPLE = 40


class Block(NamedTuple):
    places: Sequence[Place]
    columns: dict[str, Sequence[Any]]
    """By role. An empty cell is ""."""
    attributes: list[dict[str, Any] | None]


class Table(ABC):
    headings: list[str]
    customary_mark: str | None = "."
    """The decimal mark that such a file usually has, if any."""

    @abstractmethod
    def blocks(self, roles: Roles) -> Iterator[Block]:
        """Each call starts a new pass."""

    def cells(self, roles: Roles, role: str) -> Iterator[object]:
        """The cells of one column."""
        return chain.from_iterable(block.columns[role] for block in self.blocks(roles))

    def sample(self, roles: Roles) -> Iterator[object]:
        """The first cells of every column that does not hold ids."""
        for block in islice(self.blocks(roles), _BLOCKS_TO_SAMPLE):
            for role, column in block.columns.items():
                if role not in ("id", "from", "to", "ends"):
                    yield from column
            for attributes in filter(None, block.attributes):
                yield from attributes.values()


class Grid(Table):
    """Rows of cells under a row of headings, as in CSV and sheets."""

    def __init__(
        self,
        headings: list[str],
        rows: Callable[[], Iterable[tuple[Place, Sequence[Any]]]],
        clean: Callable[[Sequence[Any]], Sequence[Any]] = tuple,
        customary_mark: str | None = ".",
    ) -> None:
        self.headings, self.customary_mark = headings, customary_mark
        self._rows, self._clean = rows, clean

    def blocks(self, roles: Roles) -> Iterator[Block]:
        names = attribute_names(self.headings, roles)
        for batch in batches(self._rows()):
            places, rows = zip(*batch, strict=True)
            columns = {}
            for role, (_, position, member) in roles.items():
                column = self._clean([row[position] if position < len(row) else "" for row in rows])
                columns[role] = _members(column, member)
            yield Block(
                places, columns, [self._attributes(row, names) for row in rows] if names else [None] * len(rows)
            )

    def _attributes(self, row: Sequence[Any], names: dict[int, str]) -> dict[str, Any] | None:
        return {
            names[position]: cell for position, cell in enumerate(self._clean(row)) if cell != "" and position in names
        } or None


class Record(NamedTuple):
    """A GeoJSON feature or a GraphML element."""

    at: Place
    properties: dict[str, Any]
    implied: dict[str, Any]
    """Values, by role, that its shape or its place in the file gives. A property with that role comes first."""


class Records(Table):
    """Parts that each have their own named properties."""

    def __init__(self, records: list[Record]) -> None:
        self.records = records
        self.headings = list(dict.fromkeys(chain.from_iterable(record.properties for record in records)))

    def blocks(self, roles: Roles) -> Iterator[Block]:
        names = {self.headings[position]: name for position, name in attribute_names(self.headings, roles).items()}
        for batch in batches(self.records):
            places, properties, implied = zip(*batch, strict=True)
            columns: dict[str, Sequence[Any]] = {}
            for role in {*roles, *chain.from_iterable(implied)}:
                given: Sequence[Any] = [None] * len(batch)
                if heading := roles.get(role):
                    given = _members([row.get(self.headings[heading.position]) for row in properties], heading.member)
                columns[role] = [
                    row.get(role, "") if cells.is_empty(cell) else cell
                    for cell, row in zip(given, implied, strict=True)
                ]
            attributes = [
                {names[key]: value for key, value in row.items() if key in names} or None for row in properties
            ]
            yield Block(places, columns, attributes)


def _members(column: Sequence[Any], member: str | None) -> Sequence[Any]:
    return column if member is None else [cells.member(cell, member) for cell in column]
