"""Gives roles to the columns that only suggest one, if all their cells bear it out. Each guess is warned of."""

import re
from collections.abc import Sequence

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ROADS, ReadOptions
from massbalance.formats.syntax import cells, units
from massbalance.formats.tables import directions, exports, headings, states
from massbalance.formats.tables.cell_reader import CellReader
from massbalance.formats.tables.headings import Heading, Roles
from massbalance.formats.tables.table import Records, Table
from massbalance.formats.tables.vocabulary import ENDS, PER_LANE, VALVES_AT, Vocabulary, stem
from massbalance.model.errors import quote

_NOTES = {
    "state": "a state, and what is closed or out of service starts failed",
    "direction": "the direction: 1 or forward is from the first end to the second, -1 the reverse, and 0 both ways",
    "one_way": "in OpenStreetMap: no or empty is two-way, and -1 is one-way from the second end to the first",
    "directed": "whether an edge is one-way",
    "unit": "the unit of the amounts",
}
_FOR_EACH_LANE = re.compile(r"(?:/|per) ?(?:lane|ln)\b", re.IGNORECASE)
_BY_HEADING_ALONE = ("id", "capacity", "geometry", "ends", "both_x", "both_y", "role", *ENDS, *VALVES_AT)


class Guesses:
    def __init__(
        self, table: Table, roles: Roles, vocabulary: Vocabulary, options: ReadOptions, builder: FileBuilder
    ) -> None:
        self._table, self._vocabulary, self._options, self._builder = table, vocabulary, options, builder
        self.roles = {role: self._with_attribute(role, heading) for role, heading in roles.items()}
        """All of the table's, sure or guessed."""
        self.rejected: set[int] = set()
        """The positions of the columns whose cells did not fit."""
        on_trial = {
            role: self.roles.pop(role)
            for role, heading in roles.items()
            if role in vocabulary.fields and exports.is_later(role) and not heading.is_named
        }
        if not headings.is_export(table.headings):
            on_trial |= self._candidates(roles)
        self._try(on_trial)
        for role, heading in self.roles.items():
            if heading.is_guess and not role.startswith(("lanes", "road_class")):
                self._note(role, heading)

    def _with_attribute(self, role: str, heading: Heading) -> Heading:
        is_field = role in self._vocabulary.fields or role in _BY_HEADING_ALONE
        return heading if is_field or (role == "one_way" and heading.is_named) else heading._replace(is_attribute=True)

    def _candidates(self, roles: Roles) -> Roles:
        found: Roles = {}
        for role, heading in headings.guesses(self._table.headings, roles, self._vocabulary, self._options):
            if role == "state":
                found[f"state {heading.position}"] = heading
            elif role not in roles and self._is_sought(role, roles):
                found[role] = heading
        return found

    def _is_sought(self, role: str, roles: Roles) -> bool:
        if role in directions.ROLES:
            return not roles.keys() & {"two_way", *directions.ROLES}
        if role == "road_class":
            return self._options.default_capacity == ROADS
        if role.startswith("lanes"):
            return self._options.default_capacity == ROADS or is_per_lane(self._table, roles, self._options)
        return role not in _BY_HEADING_ALONE and (role != "reverse_capacity" or "capacity" in roles)

    def _try(self, on_trial: Roles) -> None:
        if not on_trial:
            return
        wanted = self.roles | on_trial
        if "one_way" in on_trial:
            wanted |= directions.helpers(self._table.headings, wanted)
        needs_ends = not on_trial.keys().isdisjoint(directions.ROLES)
        also = [role for role in wanted if needs_ends and role in (*ENDS, "ends", "capacity", *directions.HELPERS)]
        columns = self._table.columns(wanted, [*on_trial, *also])  # In one pass.
        for role in sorted(on_trial, key=lambda role: directions.ROLES.index(role) if role in directions.ROLES else -1):
            heading = on_trial[role]
            if role in directions.ROLES and not self.roles.keys().isdisjoint(directions.ROLES):
                continue
            filled = [cell for cell in cells.distinct(columns[role]) if cell != ""]
            if role == "direction" and not directions.is_meant(heading.text, filled):
                continue
            if not filled and heading.is_guess and role != "one_way":
                continue
            try:
                self._check(role, heading, filled, columns[role])
            except ValueError as error:
                self.rejected.add(heading.position)
                shown = role.partition(" ")[0]
                self._builder.warn(
                    f"the column {quote(heading.text)} was kept as an attribute and not read as {shown}, since it "
                    f"{error}; {headings.option_for(shown, self._vocabulary)} insists on it"
                )
            else:
                self.roles[role] = self._with_attribute(role, heading)

    def _check(self, role: str, heading: Heading, filled: Sequence[object], column: Sequence[object]) -> None:
        """Raises ValueError with words that follow "it"."""
        if role == "unit":
            if odd := [cell for cell in filled if not units.is_unit(str(cell))]:
                raise ValueError(f"has {quote(odd[0])}, which is no unit of flow")
            return
        roles = self.roles | {role: heading}
        try:
            CellReader(self._table, roles, self._vocabulary, self._options, FileBuilder(self._builder.limits)).check(
                role, filled
            )
        except ValueError as error:
            raise ValueError(f"has a cell that {error}") from None
        if states.is_state(role) and states.has_no_sense(heading.text):
            words = set(map(cells.word, filled))
            if words.isdisjoint(states.IS_CLOSED) and all(map(states.reader(heading.text), cells.distinct(column))):
                raise ValueError("would close every row")
        elif role == "direction" and "reverse_capacity" not in roles and not stem(heading.text).endswith("type"):
            if directions.Directions(self._table, roles, role, empty_is_two_way=False).is_only_a_label():
                raise ValueError("seems only to tell apart the two rows of each pair of nodes")
        elif (
            role == "one_way"
            and self._is_undirected()
            and "origin" not in directions.helpers(self._table.headings, roles)
        ):
            raise ValueError("is in an undirected graph, which does not say which way an edge points")

    def _is_undirected(self) -> bool:
        return isinstance(self._table, Records) and any(row.implied.get("undirected") for row in self._table.records)

    def _note(self, role: str, heading: Heading) -> None:
        meaning = _NOTES.get(role.partition(" ")[0], role)
        if states.is_state(role):
            meaning += f" ({'true or 1' if states.true_is_closed(heading.text) else 'false or 0'} is closed)"
        self._builder.warn(
            f"the column {quote(heading.text)} was read as {meaning}; ignore_columns keeps it from being read"
        )


def is_per_lane(table: Table, roles: Roles, options: ReadOptions) -> bool:
    """Whether the capacity column of an edge table is for one lane."""
    if "capacity" not in roles:
        return False
    name = stem(roles["capacity"].text)
    is_gmns = headings.is_gmns(table.headings) and name == "capacity" and not headings.is_export(table.headings)
    is_asked_for = "lanes" in options.named_edge_columns and options.default_capacity != ROADS
    is_said = len(name) > len("capacity") and any(word.startswith(name) for word in PER_LANE.split())
    return is_gmns or is_asked_for or is_said or bool(_FOR_EACH_LANE.search(roles["capacity"].text))
