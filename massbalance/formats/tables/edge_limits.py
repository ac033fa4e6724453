"""What the rows of an edge table can carry, and which way: from capacities, directions, lanes and road classes."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ROADS, ReadOptions
from massbalance.formats.roads import capacities
from massbalance.formats.syntax import cells
from massbalance.formats.tables import directions, states
from massbalance.formats.tables.cell_reader import NO_WAY, CellReader, as_limit
from massbalance.formats.tables.directions import Directions, Way
from massbalance.formats.tables.guesses import is_per_lane
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.table import Block, Table
from massbalance.formats.tables.vocabulary import FORWARD, stem
from massbalance.model.amounts import EXACT
from massbalance.model.diagnostics import described
from massbalance.model.errors import quote

_EMPTY_CAPACITY = "is empty; write a number or 'unlimited', or give the default_capacity option"

Amounts = list[Any]


class Limited(NamedTuple):
    columns: dict[str, list[Any]]
    """capacity, and two_way and reverse_capacity where they are needed."""
    turned: list[int]
    """The rows that run only from their second end to their first. Their columns are for the ends swapped."""
    shut: list[int]
    """The rows that run neither way."""


class EdgeLimits:
    """Takes a table's blocks in order."""

    def __init__(
        self, table: Table, roles: Roles, reader: CellReader, options: ReadOptions, builder: FileBuilder
    ) -> None:
        self._roles, self._reader, self._options, self._builder = roles, reader, options, builder
        self._role = next((role for role in directions.ROLES if role in roles), None)
        self._directions = self._role and Directions(
            table, roles, self._role, empty_is_two_way=options.two_way is not False
        )
        self._is_per_lane = is_per_lane(table, roles, options)
        self._has_capacity_each_way = self._role == "direction" and (
            "reverse_capacity" in roles or ("capacity" in roles and stem(roles["capacity"].text) in FORWARD.split())
        )
        self._start = 0
        if self._directions and self._directions.listed_twice:
            builder.warn("two-way streets that have a row for each direction were read as one edge each way")
        if self._is_per_lane:
            capacity = quote(roles["capacity"].text)
            lanes = [quote(heading.text) for role, heading in roles.items() if role.startswith("lanes")]
            builder.warn(
                f"the column {capacity} was read as the capacity of one lane, and multiplied by {', '.join(lanes)}"
                if lanes
                else f"the column {capacity} seems to be for one lane, but no lanes were read; lanes_column names them"
            )

    @property
    def shapes_follow_ends(self) -> bool:
        """Whether a row's shape runs from its first end to its second even if the row does not."""
        return not (self._directions and self._directions.follows_origin)

    def read(self, block: Block) -> Limited:
        forward, backward = (self._reader.values(block, role) for role in ("capacity", "reverse_capacity"))
        ways = self._ways(block, backward)
        if self._is_per_lane:
            self._multiply_by_lanes(block, forward, backward, ways)
        if self._has_capacity_each_way:
            for row, way in enumerate(ways):
                if way in (Way.BACKWARD, Way.BOTH) and backward[row] is None and forward[row] is not None:
                    message = "edges that run backward, and have no capacity for that way, got that of the way forward"
                    self._builder.warn(message, described(block.places[row]))
        turned = [row for row, way in enumerate(ways) if way is Way.BACKWARD] if self._role else []
        for row in turned:
            forward[row], backward[row] = forward[row] if backward[row] in (None, NO_WAY) else backward[row], None
        if self._role == "direction":
            backward = [back if way in (Way.BOTH, None) else None for back, way in zip(backward, ways, strict=True)]
        if empty := [row for row, amount in enumerate(forward) if amount is None]:
            self._fill_in(block, empty, forward, backward, ways)
        self._start += len(forward)
        shut = [row for row, way in enumerate(ways) if way is Way.NEITHER] if self._role else []
        return Limited(self._columns(block, forward, backward, ways), turned, shut)

    def _ways(self, block: Block, backward: Amounts) -> list[Way | None]:
        ways: list[Way | None] = [None] * len(backward)
        if self._directions and self._role:
            self._reader.values(block, self._role)  # For its faults.
            ways = self._directions.ways[self._start : self._start + len(ways)]
        elif "two_way" in block.columns:
            as_way = {True: Way.BOTH, False: Way.FORWARD, None: None}
            ways = [as_way[flag] for flag in self._reader.values(block, "two_way")]
        for role in filter(states.is_state, block.columns):  # EPANET has its check valves among the states.
            ways = [
                Way.FORWARD if cell in ("CV", "cv") else way
                for cell, way in zip(block.columns[role], ways, strict=True)
            ]
        if self._options.two_way or "undirected" in block.columns:
            undirected = block.columns.get("undirected", [True] * len(ways))
            ways = [
                Way.BOTH if way is None and back is None and (self._options.two_way or usual) else way
                for way, back, usual in zip(ways, backward, undirected, strict=True)
            ]
        return ways

    def _lanes(self, block: Block) -> list[list[Any]]:
        return [self._reader.values(block, role) for role in ("lanes", "lanes_forward", "lanes_backward")]

    def _multiply_by_lanes(self, block: Block, forward: Amounts, backward: Amounts, ways: Sequence[Way | None]) -> None:
        for row, (either, ahead, back) in enumerate(zip(*self._lanes(block), strict=True)):
            ahead, back = either if ahead is None else ahead, either if back is None else back
            if ahead is None and back is None:
                if forward[row] is not None and any(role.startswith("lanes") for role in self._roles):
                    self._builder.warn("edges with no lane count were given one lane", described(block.places[row]))
                continue
            if backward[row] is None and ahead != back and ways[row] in (Way.BOTH, Way.BACKWARD):
                backward[row] = forward[row]
            forward[row], backward[row] = _times(forward[row], ahead), _times(backward[row], back)

    def _fill_in(
        self, block: Block, rows: list[int], forward: Amounts, backward: Amounts, ways: Sequence[Way | None]
    ) -> None:
        default, written = self._options.default_capacity, block.columns.get("capacity")
        for row in rows:
            forward[row] = default if isinstance(default, Decimal) else Decimal(0)
        rows = [row for row in rows if written is None or not str(written[row]).strip()]  # Others have been refused.
        if default == ROADS:
            self._estimate(block, rows, forward, backward, ways)
            return
        for row in rows:
            if default is None:
                self._reader.refuse(block, row, "capacity", _EMPTY_CAPACITY)
            else:
                self._builder.warn("edges with no capacity got default_capacity", described(block.places[row]))

    def _estimate(
        self, block: Block, rows: list[int], forward: Amounts, backward: Amounts, ways: Sequence[Way | None]
    ) -> None:
        self._builder.describe({"unit": capacities.UNIT})
        classes, lanes = self._reader.values(block, "road_class"), self._lanes(block)
        heading = self._roles["road_class"].text
        counts_both_ways = stem(heading) in ("highway", "fclass") or self._role == "one_way"  # As OpenStreetMap does.
        estimated = f"edges with no capacity got an estimate in vehicles an hour, from {quote(heading)} and their lanes"
        for row in rows:
            self._builder.warn(estimated, described(block.places[row]))
            if classes[row] is None:
                message = (
                    f"roads of an unknown class got {capacities.ANY_OTHER.per_lane} vehicles an hour for each lane"
                )
                self._builder.warn(message, quote(block.columns["road_class"][row]))
            per_lane, usual = classes[row] or capacities.ANY_OTHER
            total, ahead, back = (column[row] for column in lanes)
            if self._directions and self._start + row in self._directions.listed_twice:
                ahead = back = total and max(total / 2, 1)
            elif total and counts_both_ways and ways[row] is Way.BOTH:
                ahead, back = (
                    own or max(total - other if other else total / 2, 1)
                    for own, other in ((ahead, back), (back, ahead))
                )
            ahead, back = (Decimal(own or total or usual) * per_lane for own in (ahead, back))
            forward[row] = back if ways[row] is Way.BACKWARD else ahead
            if ways[row] is Way.BOTH and backward[row] is None and back != ahead:
                backward[row] = back

    def _columns(
        self, block: Block, forward: Amounts, backward: Amounts, ways: Sequence[Way | None]
    ) -> dict[str, Amounts]:
        two_way = [way is Way.BOTH for way in ways] if Way.BOTH in ways else None
        columns: dict[str, Amounts] = {}
        if "reverse_capacity" in block.columns or backward.count(None) < len(backward):
            two_way = two_way or [False] * len(ways)
            for row, back in enumerate(backward):
                if back is cells.UNLIMITED:
                    two_way[row] = forward[row] is cells.UNLIMITED
                    if not two_way[row]:
                        detail = "can be unlimited only if the capacity is unlimited too"
                        self._reader.refuse(block, row, "reverse_capacity", detail)
                elif back is not None and ("two_way" not in block.columns or "reverse_capacity" not in block.columns):
                    two_way[row] = False
            forward = [0 if amount == NO_WAY else amount for amount in forward]
            columns["reverse_capacity"] = [None if amount == NO_WAY else as_limit(amount) for amount in backward]
        if two_way:
            columns["two_way"] = two_way
        return columns | {"capacity": [None if amount is cells.UNLIMITED else amount for amount in forward]}


def _times(amount: Decimal | None, lanes: Decimal | None) -> Decimal | None:
    if amount is None or lanes is None or amount is cells.UNLIMITED or amount == NO_WAY:
        return amount
    return EXACT.multiply(amount, lanes) if amount.adjusted() < 100 else amount
