"""Drafting what it takes to put back one revision's changes, field by field, and nothing else."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from massbalance.model import valves
from massbalance.model.amounts import ABSENT
from massbalance.model.columns import column_fields
from massbalance.model.difference import SHARING, Step, Steps, is_same
from massbalance.model.draft import Draft, Key, Values
from massbalance.model.errors import Fault, quote
from massbalance.model.parts import EDGE, HEADER, NODE, PART_TYPES, ROLES, VALVE, Valve, contradictions


class Obstacle(NamedTuple):
    """Later work that stands in the way."""

    key: Key
    names: tuple[str, ...]
    """The fields that do. None do if it is the part's being there, or not."""
    detail: str

    def fault(self, revision: int | None = None) -> Fault:
        part, id = self.key
        about: dict[str, Any] = {} if part is HEADER else {f"{part.name}_id": id}
        return Fault(self.detail, revision=revision, **about)


def undo(draft: Draft, steps: Steps, sharing: str) -> list[Obstacle]:
    """`sharing` is the rule in force. The draft is of no use if there is any obstacle."""
    ordered = [(key, step) for part in PART_TYPES for key, step in steps.items() if key[0] is part and any(step)]
    obstacles = [obstacle for key, step in ordered for obstacle in _changes_since(draft, key, step)]
    if (rule := steps.get(SHARING)) and rule.before and rule.after:
        draft.sharing = rule.before["sharing"]
        if sharing != rule.after["sharing"]:
            obstacles.append(Obstacle(SHARING, ("sharing",), "the sharing has changed since"))
    if obstacles:
        return obstacles
    moved = {key: step for key, step in ordered if step.moves(key[0])}
    dependants = dict.fromkeys(
        other for key, step in moved.items() if step.after is not None for other in draft.referring_to(*key)
    )
    stranded = {key: _fields(draft, key) for key in dependants if key not in moved}
    for key in (*stranded, *(key for key, step in moved.items() if step.after is not None)):
        draft.remove(*key)
    for key, step in ordered:
        if step.before is not None:
            (draft.add if key in moved else draft.write)(*key, dict(step.before))
    for (part, id), values in stranded.items():
        if part is VALVE and valves.fits(Valve(id, **values), draft):
            draft.add(VALVE, id, values)
        else:
            obstacles.append(Obstacle((part, id), (), "would go too, but has been put there since"))
    return obstacles + [obstacle for key, step in ordered if step.before for obstacle in _misfits(draft, key, step)]


def _changes_since(draft: Draft, key: Key, step: Step) -> Iterator[Obstacle]:
    if step.after is None:
        if draft.has(*key):
            yield Obstacle(key, (), "has been added again since")
    elif not draft.has(*key):
        yield Obstacle(key, (), "has been removed since")
    elif names := [name for name, value in step.after.items() if not is_same(draft.value(*key, name), value)]:
        keys = ", ".join(key[0].fields[name].key for name in names)
        yield Obstacle(key, tuple(names), f"has had {keys} changed since")


def _misfits(draft: Draft, key: Key, step: Step) -> Iterator[Obstacle]:
    """What is wrong with a part that has been put back among later work."""
    (part, id), now = key, _fields(draft, key)
    needed = [(of, now[name]) for of in PART_TYPES for name in part.references_to(of) if step.moves(part)]
    if missing := [other for other in dict.fromkeys(needed) if not draft.has(*other)]:
        yield from (
            Obstacle(other, (), f"is needed for {part.name} {quote(id)}, but has been removed since")
            for other in missing
        )
    elif part is VALVE and not valves.fits(Valve(id, **now), draft):
        yield Obstacle(
            (EDGE, now["edge"]),
            ("tail", "head"),
            f"has no place for valve {quote(id)}, as its ends have been changed since",
        )
    elif contradictions(now) or (part is NODE and not _has_one_role(now)):
        others = tuple(name for name in now if name not in (step.before or ()))
        yield Obstacle(key, others, "cannot have its former values beside those that it has been given since")


def _has_one_role(node: Values) -> bool:
    """At most, and no field of another."""
    held = [role for role in ROLES if node[role.limit] != ABSENT]
    strays = (field for role in ROLES if role not in held for field in NODE.fields_of(role))
    return len(held) < 2 and all(node[field.name] == field.default for field in strays)


def _fields(draft: Draft, key: Key) -> Values:
    return {field.name: draft.value(*key, field.name) for field in column_fields(key[0])}
