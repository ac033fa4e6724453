"""Columns that say which way an edge runs."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from enum import Enum
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.tables.headings import Heading, Roles
from massbalance.formats.tables.table import Table
from massbalance.formats.tables.vocabulary import ENDS, squeeze, stem
from massbalance.model.errors import quote

ROLES = ("direction", "one_way", "directed")
"""A table is read by the first of these that it has."""
HELPERS = ("highway", "junction", "length", "way_id", "origin")


class Way(Enum):
    FORWARD = "from the first end to the second"
    BACKWARD = "from the second end to the first"
    BOTH = "both ways"
    NEITHER = "not at all"


def _words(way: Way, words: str) -> dict[str, Way]:
    return dict.fromkeys(words.split(), way)


NAMES = (
    _words(Way.FORWARD, "forward forwards oneway directed unidirectional fromto")
    | _words(Way.BACKWARD, "backward backwards reverse reversed against tofrom")
    | _words(Way.BOTH, "both bothways bothdirections twoway undirected mutual bidirectional reversible alternating")
)
"""The words that mean the same under any heading."""
_PAIRS = _words(Way.FORWARD, "ft ab") | _words(Way.BACKWARD, "tf ba -1")
_LETTERS = {"f": Way.FORWARD, "t": Way.BACKWARD, "b": Way.BOTH}
_SIGNS = {"1": Way.FORWARD, "0": Way.BOTH}
_OF_ONE_WAY_ROADS = ("motorway", "roundabout")
_GEPHI = {"directed", "undirected", "mutual"}
_WAY_IDS = ("osmid", "wayid", "osmwayid")


def is_meant(heading: str, column: Iterable[object]) -> bool:
    """Whether a column is about directions at all. Gephi's is headed `Type`, as many others are."""
    return not stem(heading).endswith("type") or not _GEPHI.isdisjoint(map(cells.word, column))


def reader(role: str, table: Table, column: Iterable[object]) -> Callable[[object], Way | None]:
    """For a column with these cells. They settle whether F is false or, as Geofabrik has it, forward."""
    words = set(map(cells.word, column))
    known = NAMES | _PAIRS
    if role == "direction":
        known |= _SIGNS | _LETTERS
    elif "b" in words or ("fclass" in table.headings and words <= {*_LETTERS, ""}):
        known |= _LETTERS
    if words & {"ft", "tf"}:  # As in ArcGIS.
        known["n"] = Way.NEITHER

    def read(cell: object) -> Way | None:
        word = cells.word(cell)
        if word in known or word in cells.NO_VALUE:
            return known.get(word)
        if role == "direction":
            raise ValueError(f"is {quote(cell)}, not 1, 0 or -1, or forward, both or backward")
        return Way.FORWARD if cells.flag(cell) else Way.BOTH

    return read


def helpers(headings: Sequence[str], roles: Roles) -> Roles:
    """The other columns that bear on a `oneway` column, under roles of their own."""
    taken = {heading.position for role, heading in roles.items() if role != "road_class"}
    unused = {squeeze(text): Heading(text, position) for position, text in enumerate(headings) if position not in taken}
    found: Roles = {name: unused[name] for name in ("highway", "junction", "length") if name in unused}
    if way_id := next(filter(None, map(unused.get, _WAY_IDS)), None):
        found["way_id"] = way_id
    if all(end in unused for end in ENDS):
        found["origin"] = unused["from"]  # OSMnx's undirected graphs have their ends in any order, and this beside.
    return found


class Directions:
    """The way that each row of a table runs, or None where it does not say."""

    def __init__(self, table: Table, roles: Roles, role: str, *, empty_is_two_way: bool) -> None:
        extra = helpers(table.headings, roles) if role == "one_way" else {}
        wanted = [role, *extra, *(["ends"] if "ends" in roles else ENDS)]
        self._columns = table.columns(roles | extra, [*wanted, *(["capacity"] if role == "one_way" else [])])
        self.read = reader(role, table, cells.distinct(self._columns[role]))
        self.ways: list[Way | None] = cells.each_distinct(self._or_none, self._columns[role])
        self.follows_origin = "origin" in extra
        self.listed_twice: set[int] = set()
        """The rows of two-way streets that have a row for each direction. They run forward."""
        if role == "one_way":
            self._follow_origins()
            if empty_is_two_way:
                self._fill_in()
            self._pair_rows()

    def is_only_a_label(self) -> bool:
        """Whether each row that does not run forward is the way back of one that does."""
        ends = list(zip(*self._ends(), strict=True))
        forward = {pair for pair, way in zip(ends, self.ways, strict=True) if way is Way.FORWARD}
        others = [pair for pair, way in zip(ends, self.ways, strict=True) if way in (Way.BACKWARD, Way.BOTH)]
        return bool(others) and all((head, tail) in forward for tail, head in others)

    def _or_none(self, cell: object) -> Way | None:
        try:
            return self.read(cell)
        except ValueError:
            return None

    def _ends(self) -> tuple[list[str], list[str]]:
        if "ends" in self._columns:
            pairs = list(map(_pair, self._columns["ends"]))
            return [str(tail) for tail, _ in pairs], [str(head) for _, head in pairs]
        return _ids(self._columns["from"]), _ids(self._columns["to"])

    def _follow_origins(self) -> None:
        if self.follows_origin:
            for row, (origin, tail, head) in enumerate(zip(_ids(self._columns["origin"]), *self._ends(), strict=True)):
                if self.ways[row] is Way.FORWARD and origin == head != tail:
                    self.ways[row] = Way.BACKWARD

    def _fill_in(self) -> None:
        """In OpenStreetMap, a road with no `oneway` is two-way, but for motorways and roundabouts."""
        kinds = [self._columns[name] for name in ("highway", "junction") if name in self._columns]
        for row in [row for row, way in enumerate(self.ways) if way is None]:
            self.ways[row] = Way.FORWARD if any(kind[row] in _OF_ONE_WAY_ROADS for kind in kinds) else Way.BOTH

    def _pair_rows(self) -> None:
        tails, heads = self._ends()
        rows = [row for row, way in enumerate(self.ways) if way is Way.BOTH and tails[row] != heads[row]]
        streets = cells.each_distinct(_way_id, self._columns["way_id"]) if "way_id" in self._columns else None
        paired = _mirrored(rows, tails, heads, lambda row: streets[row] if streets else None)
        if 2 * len(paired) <= len(rows):
            # Most streets are listed once, so two rows between the same nodes are two streets unless they are alike.
            alike = [self._columns[name] for name in ("capacity", "length") if name in self._columns]
            paired = _mirrored(paired, tails, heads, lambda row: str([column[row] for column in alike]))
        self.listed_twice = set(paired)
        for row in paired:
            self.ways[row] = Way.FORWARD


def _mirrored(rows: Iterable[int], tails: list[str], heads: list[str], key: Callable[[int], Hashable]) -> list[int]:
    """The rows that can be matched, one to one, with a row of the same key between the same nodes the other way."""
    keys = {row: (tails[row], heads[row], key(row)) for row in rows}
    counts, matched = Counter(keys.values()), defaultdict[Hashable, int](int)
    paired = []
    for row, own in keys.items():
        if matched[own] < counts.get((own[1], own[0], own[2]), 0):
            matched[own] += 1
            paired.append(row)
    return paired


def _ids(column: Sequence[Any]) -> list[str]:
    return list(map(str, column)) if set(map(type, column)) <= {str, int} else list(map(cells.id_text, column))


def _pair(cell: object) -> tuple[object, object]:
    try:
        return cells.pair(cell)
    except ValueError:
        return "", ""


def _way_id(cell: object) -> Hashable:
    """OSMnx lists the ways that a street is made of in any order."""
    text = str(cell)
    return frozenset(re.findall(r"\w+", text)) if text.startswith("[") else text
