"""Which column of a table has which role, as far as the headings and the options tell."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from massbalance.formats.options import ReadOptions
from massbalance.formats.tables.vocabulary import (
    ATTRIBUTE_PREFIX,
    EDGES,
    ENDS,
    NODES,
    RESULTS,
    VALVES_AT,
    Vocabulary,
    squeeze,
    stem,
)
from massbalance.model.errors import Fault, InvalidNetwork, quote

HAS_ENDS = 10
"""The least score of a heading row that has columns for both ends."""

_MAX_NAME_LENGTH = 256  # Every row repeats its attributes' names, so longer ones are cut.
_COLUMNS_IN_MESSAGE = 40


class Heading(NamedTuple):
    """A column that has a role."""

    text: str
    position: int
    member: str | None = None
    """The key under which each cell, a dictionary, holds the value."""
    is_named: bool = False
    """Whether an option gave it the role."""
    is_guess: bool = False
    is_attribute: bool = False
    """Whether it is kept as an attribute too, because no field holds all that it says."""


Roles = dict[str, Heading]


def attribute_names(headings: Sequence[str], roles: Roles) -> dict[int, str]:
    """The attribute that each remaining column holds, by position. The results in an export are not attributes."""
    taken = {heading.position for heading in roles.values() if heading.member is None and not heading.is_attribute}
    results = (*RESULTS, "part") if is_export(headings) else ()
    names: dict[str, int] = {}
    for position, heading in enumerate(headings):
        if position not in taken and heading not in results:
            name = heading.removeprefix(ATTRIBUTE_PREFIX)[:_MAX_NAME_LENGTH] if heading else f"column {position + 1}"
            names[f"{name} (column {position + 1})" if name in names else name] = position
    return {position: name for name, position in names.items()}


def edge_roles(headings: Sequence[str], options: ReadOptions, *, find_ends: bool = True) -> Roles:
    """Raises InvalidNetwork if a column that the options name is not there, or two columns have the same claim."""
    roles = _all_named(headings, EDGES, options.named_edge_columns)
    settled = {*roles, *(() if find_ends and "ends" not in roles else (*ENDS, "ends"))}
    if not is_export(headings):
        settled.update(VALVES_AT)
    if roles.keys() & set(ENDS):
        settled.add("ends")
    if roles.keys() & {"one_way", "direction", "directed"}:
        settled.add("two_way")
    roles = _recognised(unused(headings, roles, options), EDGES, settled, roles)
    if not is_export(headings):
        lacking = {"capacity", *(() if "ends" in roles else ENDS)} - settled - roles.keys()
        likely = {role: heading for role, heading in guesses(headings, roles, EDGES, options) if role in lacking}
        roles |= {role: likely[role] for role in likely if role not in ENDS or has_ends({*roles, *likely})}
    if all(end in roles for end in ENDS):
        roles.pop("ends", None)
    for role in ENDS if "ends" in roles else ("both_x", "both_y"):
        roles.pop(role, None)
    return roles


def node_roles(headings: Sequence[str], options: ReadOptions, settled: Iterable[str] = ()) -> Roles:
    named = {role: name for role, name in options.node_columns or () if role not in settled}
    # The nodes may be in several tables, and not each need have every column.
    roles = _all_named(headings, NODES, {role: name for role, name in named.items() if _named(headings, name)})
    settled = {*settled, *roles, *(["role"] if is_export(headings) else ())}
    roles = _recognised(unused(headings, roles, options), NODES, settled, roles)
    return roles | ({"role": roles["role"]._replace(is_attribute=True)} if "role" in roles else {})


def unused(headings: Sequence[str], roles: Roles, options: ReadOptions) -> list[Heading]:
    """The columns that have no role yet, and that the options do not say to leave alone."""
    taken = {heading.position for heading in roles.values()}
    columns = (Heading(text, position) for position, text in enumerate(headings) if position not in taken)
    return [column for column in columns if not is_ignored(column.text, options)]


def is_ignored(heading: str, options: ReadOptions) -> bool:
    return any(is_called(heading, name) for name in options.ignore_columns or ())


def is_called(heading: str, name: str) -> bool:
    return heading == name or squeeze(name) in {squeeze(heading), stem(heading)} - {""}


def guesses(
    headings: Sequence[str], roles: Roles, vocabulary: Vocabulary, options: ReadOptions
) -> Iterator[tuple[str, Heading]]:
    """The unused columns that may have a role, each with that role, the likeliest last."""
    found = [(guess, column) for column in unused(headings, roles, options) if (guess := vocabulary.guess(column.text))]
    for (role, _), column in sorted(found, key=lambda entry: (entry[0][1], entry[1].position), reverse=True):
        yield role, column._replace(is_guess=True)


def is_export(headings: Sequence[str]) -> bool:
    return "in_cut" in headings


def is_gmns(headings: Sequence[str]) -> bool:
    """Whether this is a link table of the General Modeling Network Specification, maybe out of a shapefile."""
    names = {"fromnodeid" if text.lower() == "from_node_" else squeeze(text) for text in headings}
    return {"linkid", "fromnodeid", "tonodeid", "directed"} <= names


def has_ends(roles: Iterable[str]) -> bool:
    return "ends" in roles or set(ENDS) <= set(roles)


def edge_score(row: Sequence[str], options: ReadOptions) -> int:
    """How much a row looks like the heading row of an edge table: 0 for not at all."""
    roles = {found[0] for text in row if (found := EDGES.look_up(text) or EDGES.guess(text))}
    roles |= {role for role, name in options.named_edge_columns.items() if _named(row, name)}
    return HAS_ENDS * has_ends(roles) + len(roles & {"id", "capacity", "ends", *ENDS})


def node_score(row: Sequence[str], options: ReadOptions) -> int:
    roles = {found[0] for text in row if (found := NODES.look_up(text) or NODES.guess(text))}
    roles |= {role for role, name in options.node_columns or () if _named(row, name)}
    return len(roles) if "id" in roles else 0


def missing_column(role: str, headings: Sequence[str], advice: str = "") -> Fault:
    return Fault(f"no {role} column was recognised among {listed(headings)}; name it with {role}_column{advice}")


def option_for(role: str, vocabulary: Vocabulary) -> str:
    """The option that names the column with this role."""
    if vocabulary is EDGES and hasattr(ReadOptions, f"{role}_column"):
        return f"{role}_column"
    return f"{vocabulary.part.name}_columns"


def listed(headings: Sequence[str]) -> str:
    more = f" and {len(headings) - _COLUMNS_IN_MESSAGE} more" if len(headings) > _COLUMNS_IN_MESSAGE else ""
    return (", ".join(map(quote, headings[:_COLUMNS_IN_MESSAGE])) or "none") + more


def _all_named(headings: Sequence[str], vocabulary: Vocabulary, names: Mapping[str, str]) -> Roles:
    roles, faults = {}, []
    for role, name in names.items():
        option = option_for(role, vocabulary)
        if role not in vocabulary.roles:
            known = ", ".join(role for role in vocabulary.roles if "_node_" not in role)
            faults.append(Fault(f"has the role {quote(role)}, which is not one of {known}", option))
        elif named := _named(headings, name):
            roles[role] = named._replace(is_named=True)
        else:
            faults.append(Fault(f"is {quote(name)}, but the columns are {listed(headings)}", option))
    if faults:
        raise InvalidNetwork(faults)
    return roles


def _named(headings: Sequence[str], name: str) -> Heading | None:
    """The column that an option names: exactly, else in any case, else without its unit, else as `column.key`."""
    spellings: tuple[Callable[[str], str], ...] = (str, squeeze, stem)
    for spell in spellings:
        found = [Heading(text, position) for position, text in enumerate(headings) if spell(text) == spell(name) != ""]
        if found:
            return found[0] if len(found) == 1 else None
    column, _, member = name.rpartition(".")
    return Heading(name, headings.index(column), member) if column and column in headings else None


def _recognised(columns: Iterable[Heading], vocabulary: Vocabulary, settled: set[str], roles: Roles) -> Roles:
    claims: dict[str, list[tuple[int, Heading]]] = {}
    for column in columns:
        found = vocabulary.look_up(column.text)
        if found and found[0] not in settled:
            claims.setdefault(found[0], []).append((found[1], column))
    # Beside u and v, a column called source says where the data came from.
    if paired := set.intersection(*({rank for rank, _ in claims.get(end, ())} for end in ENDS)):
        claims.update({end: [claim for claim in claims[end] if claim[0] in paired] for end in ENDS})
    for role, candidates in claims.items():
        best = min(rank for rank, _ in candidates)
        rivals = [heading for rank, heading in candidates if rank == best]
        if len(rivals) > 1 and not role.startswith("both_"):
            raise InvalidNetwork(
                f"the columns {listed([rival.text for rival in rivals])} all claim to be {role}; "
                f"choose with {option_for(role, vocabulary)}, after renaming one if they are alike"
            )
        roles[role] = rivals[0]
    return roles
