"""Which column of a table holds what. A column's *role* is the document field that it gives, or one of a few more."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from massbalance.formats.options import ReadOptions
from massbalance.model.errors import Fault, InvalidNetwork, quote
from massbalance.model.parts import EDGE, NODE, PartType

ENDS = ("from", "to")
NODE_FIELDS = tuple(field.key for field in NODE.cell_fields[1:])
RESULTS = ("flow", "utilization", "in_cut", "supplied", "delivered")

HAS_ENDS = 10
"""The least score of a heading row that has columns for both ends."""

_ATTRIBUTE_PREFIX = "attributes."
_MAX_NAME_LENGTH = 256  # Every row repeats its attributes' names, so longer ones are cut.
_COLUMNS_IN_MESSAGE = 40
_UNIT = re.compile(r"(.+?)\s?[(\[\uff08](.*)[)\]\uff09]", re.DOTALL)
_MAY_HAVE_BRACKETS = ("capacity", "supply", "demand", "x", "y", "failed", "through", "way")
"""The last words of those roles. Not hours, since `MTTR (days)` would be misread."""

# Headings are compared in lower case, by their letters and digits alone. Each list has the surest spelling first.
_END_WORDS = {
    "from": "from source start origin init tail src u a",
    "to": "to target end destination term head dst v b",
}


def _spellings(part: PartType[Any]) -> dict[str, str]:
    fields = (field for field in part.fields.values() if field.name != "attributes")
    return {field.key: f"{field.key.replace('_', '')} {field.headings}" for field in fields}


_AXES = {axis: _spellings(NODE)[axis] for axis in "xy"}


def _end_headings(end: str, number: int) -> str:
    words = _END_WORDS[end].split()
    spelt_out = [
        word + suffix for word in words for suffix in ("", "node", "nodeid", "id") if word + suffix not in "ab"
    ]
    return " ".join([*spelt_out, f"node{number}", f"node{end}", f"{end[0]}node"])


def _end_node_headings(end: str, number: int) -> dict[str, str]:
    """Columns of an edge table that describe the node at one end."""
    headings = {f"{end}_node_{field}": f"{end}node{field.replace('_', '')}" for field in NODE_FIELDS}
    for axis, spellings in _AXES.items():
        for spelling in spellings.split():
            words = _END_WORDS[end].split()[:4]
            headings[f"{end}_node_{axis}"] += "".join(f" {word}{spelling} {spelling}{word}" for word in words)
            headings[f"{end}_node_{axis}"] += f" {spelling}{number}"
    return headings


class Vocabulary:
    """The headings that one kind of table is known to use."""

    def __init__(self, spellings: Mapping[str, str], always_written: Sequence[str]) -> None:
        self.heading_for = lru_cache(maxsize=1024)(self._heading_for)
        self._always_written = always_written
        self._known = {
            spelling: (role, rank) for role, listed in spellings.items() for rank, spelling in enumerate(listed.split())
        }

    def look_up(self, heading: str) -> tuple[str, int] | None:
        """The heading's role, and its rank among that role's spellings."""
        if found := self._known.get(_squeeze(heading)):
            return found
        name, unit = split_unit(heading)
        found = self._known.get(_squeeze(name)) if unit else None
        return found if found and found[0].rpartition("_")[2] in _MAY_HAVE_BRACKETS else None

    def _heading_for(self, attribute: str) -> str:
        """The heading under which an attribute is written, so that it is read back as one."""
        role, rank = self.look_up(attribute) or (None, 0)
        is_harmless = role in (None, "ends", "both_x", "both_y", "role") or (rank > 0 and role in self._always_written)
        is_taken = not is_harmless or attribute in (*RESULTS, "part") or not attribute.strip()
        return _ATTRIBUTE_PREFIX + attribute if is_taken or attribute.startswith(_ATTRIBUTE_PREFIX) else attribute


EDGES = Vocabulary(
    {
        **_spellings(EDGE),
        "from": _end_headings("from", 1),
        "to": _end_headings("to", 2),
        "ends": "ends nodeid",
        "both_x": _AXES["x"],
        "both_y": _AXES["y"],
        **_end_node_headings("from", 1),
        **_end_node_headings("to", 2),
    },
    always_written=ENDS,
)
NODES = Vocabulary({**_spellings(NODE), "role": "role type kind nodetype"}, always_written=["id"])


class Heading(NamedTuple):
    """A column that has a role."""

    text: str
    position: int
    member: str | None = None
    """The key under which each cell, a dictionary, holds the value."""


Roles = dict[str, Heading]


def split_unit(heading: str) -> tuple[str, str | None]:
    found = _UNIT.fullmatch(heading) if len(heading) < 200 else None
    return (found[1], found[2].strip() or None) if found else (heading, None)


def attribute_names(headings: Sequence[str], roles: Roles) -> dict[int, str]:
    """The attribute that each remaining column holds, by position. The results in an export are not attributes."""
    taken = {heading.position for role, heading in roles.items() if heading.member is None and role != "role"}
    results = (*RESULTS, "part") if is_export(headings) else ()
    names: dict[str, int] = {}
    for position, heading in enumerate(headings):
        if position not in taken and heading not in results:
            name = heading.removeprefix(_ATTRIBUTE_PREFIX)[:_MAX_NAME_LENGTH] if heading else f"column {position + 1}"
            names[f"{name} (column {position + 1})" if name in names else name] = position
    return {position: name for name, position in names.items()}


def edge_roles(headings: Sequence[str], options: ReadOptions, *, find_ends: bool = True) -> Roles:
    """Raises InvalidNetwork if a column that the options name is not there, or two columns have the same claim."""
    roles, faults = {}, []
    for role, name in options.columns.items():
        if named := _named(headings, name):
            roles[role] = named
        else:
            faults.append(Fault(f"is {quote(name)}, but the columns are {listed(headings)}", f"{role}_column"))
    if faults:
        raise InvalidNetwork(faults)
    settled = {*roles, *(() if find_ends and "ends" not in roles else (*ENDS, "ends"))}
    if roles.keys() & set(ENDS):
        settled.add("ends")
    if "one_way" in roles:
        settled.add("two_way")
    roles = _recognised(headings, EDGES, settled, roles)
    if all(end in roles for end in ENDS):
        roles.pop("ends", None)
    for role in ENDS if "ends" in roles else ("both_x", "both_y"):
        roles.pop(role, None)
    return roles


def node_roles(headings: Sequence[str], settled: Iterable[str] = ()) -> Roles:
    return _recognised(headings, NODES, {*settled, "role"} if is_export(headings) else set(settled), {})


def near_misses(headings: Sequence[str], roles: Roles, sought: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each sought role that no column has, with the unused headings that mention it, such as `Supply m3/h`."""
    unused = [] if is_export(headings) else [headings[position] for position in attribute_names(headings, roles)]
    for role in sought:
        word = _squeeze(role.removesuffix("_hours"))
        yield from ((role, heading) for heading in unused if role not in roles and word in _squeeze(heading))


def is_one_way(heading: str) -> bool:
    return bool(re.fullmatch("(is)?(oneway|dir|directed|direction)", _squeeze(split_unit(heading)[0])))


def is_export(headings: Sequence[str]) -> bool:
    return "in_cut" in headings


def has_ends(roles: Iterable[str]) -> bool:
    return "ends" in roles or set(ENDS) <= set(roles)


def edge_score(row: Sequence[str], options: ReadOptions) -> int:
    """How much a row looks like the heading row of an edge table: 0 for not at all."""
    roles = {found[0] for found in map(EDGES.look_up, row) if found}
    roles |= {role for role, name in options.columns.items() if _named(row, name)}
    return HAS_ENDS * has_ends(roles) + len(roles & {"id", "capacity", "ends", *ENDS})


def node_score(row: Sequence[str]) -> int:
    roles = {found[0] for found in map(NODES.look_up, row) if found}
    return len(roles) if "id" in roles else 0


def missing_column(role: str, headings: Sequence[str], advice: str = "") -> Fault:
    return Fault(f"no {role} column was recognised among {listed(headings)}; name it with {role}_column{advice}")


def listed(headings: Sequence[str]) -> str:
    more = f" and {len(headings) - _COLUMNS_IN_MESSAGE} more" if len(headings) > _COLUMNS_IN_MESSAGE else ""
    return (", ".join(map(quote, headings[:_COLUMNS_IN_MESSAGE])) or "none") + more


def _squeeze(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading[:200].casefold())


def _named(headings: Sequence[str], name: str) -> Heading | None:
    """The column that an option names: exactly, else in any case, else without its unit, else as `column.key`."""
    for spell in (str, _squeeze, lambda heading: _squeeze(split_unit(heading)[0])):
        found = [Heading(text, position) for position, text in enumerate(headings) if spell(text) == spell(name) != ""]
        if found:
            return found[0] if len(found) == 1 else None
    column, _, member = name.rpartition(".")
    return Heading(name, headings.index(column), member) if column and column in headings else None


def _recognised(headings: Sequence[str], vocabulary: Vocabulary, settled: set[str], roles: Roles) -> Roles:
    taken = {heading.position for heading in roles.values()}
    claims: dict[str, list[tuple[int, Heading]]] = {}
    for position, text in enumerate(headings):
        found = vocabulary.look_up(text)
        if found and found[0] not in settled and position not in taken:
            claims.setdefault(found[0], []).append((found[1], Heading(text, position)))
    # Beside u and v, a column called source says where the data came from.
    if paired := set.intersection(*({rank for rank, _ in claims.get(end, ())} for end in ENDS)):
        claims.update({end: [claim for claim in claims[end] if claim[0] in paired] for end in ENDS})
    for role, candidates in claims.items():
        best = min(rank for rank, _ in candidates)
        rivals = [heading for rank, heading in candidates if rank == best]
        if len(rivals) > 1 and not role.startswith("both_"):
            can_choose = vocabulary is EDGES and hasattr(ReadOptions, f"{role}_column")
            advice = f"choose with {role}_column, after renaming one if they are alike" if can_choose else "rename one"
            raise InvalidNetwork(
                f"the columns {listed([rival.text for rival in rivals])} all claim to be {role}; {advice}"
            )
        roles[role] = rivals[0]
    return roles
