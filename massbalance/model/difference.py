"""What a revision did to the parts: which it brought, took away and changed, and their fields before and after."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from massbalance.model import exact_json
from massbalance.model.columns import column_fields
from massbalance.model.draft import Key, Values
from massbalance.model.parts import EDGE, HEADER, NODE, VALVE, PartType
from massbalance.model.working_copy import Edit

SHARING: Key = HEADER, ""
"""The key under which a change of the network's `sharing` is listed."""


class Step(NamedTuple):
    """What a revision did to one part. None means that it was not there."""

    before: Values | None
    after: Values | None

    @classmethod
    def between(cls, part: PartType[Any], before: Values | None, after: Values | None) -> Self:
        """Of a part that stayed between the same ends, it keeps only the fields that differ."""
        step = cls(before, after)
        if before is None or after is None or step.moves(part):
            return step
        names = [name for name in after if not is_same(before[name], after[name])]
        return cls({name: before[name] for name in names}, {name: after[name] for name in names})

    def moves(self, part: PartType[Any]) -> bool:
        """Whether the part came, went, or got other ends."""
        before, after = self
        return before is None or after is None or any(before.get(f.name) != after.get(f.name) for f in part.references)


Steps = Mapping[Key, Step]


class PartIds(NamedTuple):
    edges: list[str]
    nodes: list[str]
    valves: list[str]

    @classmethod
    def of(cls, keys: Iterable[Key]) -> Self:
        listed = list(keys)
        return cls(*([id for of, id in listed if of is part] for part in (EDGE, NODE, VALVE)))


@dataclass(frozen=True)
class Difference:
    """An id that is there both before and after counts as changed, even if it has other ends now."""

    added: PartIds
    removed: PartIds
    changed: PartIds
    warnings: Sequence[str] = ()
    """What was assumed in matching or placing the parts."""

    @classmethod
    def of(cls, steps: Steps, warnings: Sequence[str]) -> Self:
        return cls(
            PartIds.of(key for key, step in steps.items() if step.before is None),
            PartIds.of(key for key, step in steps.items() if step.after is None),
            PartIds.of(key for key, step in steps.items() if all(step)),
            warnings,
        )


def steps_of(edit: Edit) -> Steps:
    """They hold whatever has happened to the working copy since."""
    draft, former = edit.draft, dict[Key, Values]()
    for slots, slot, name, old in edit.log:
        former.setdefault((slots.part, slots.id_at(slot)), {})[name] = old
    if draft is None:  # From `set_flags`.
        return {key: Step(flags, {name: not flag for name, flag in flags.items()}) for key, flags in former.items()}
    steps = {
        key: Step.between(key[0], former[key], {name: values[name] for name in former[key]})
        for key, values in draft.written.items()
        if key in former
    }
    for key in {**draft.removed, **draft.added}:
        defaults = {field.name: field.default for field in column_fields(key[0])}
        after = defaults | draft.added[key] if key in draft.added else None
        steps[key] = Step.between(key[0], edit.removed_fields.get(key), after)
    if draft.sharing:
        steps[SHARING] = Step.between(HEADER, {"sharing": edit.sharing}, {"sharing": draft.sharing})
    return {key: step for key, step in steps.items() if any(step)}


def is_same(one: object, other: object) -> bool:
    """Of two values of a field."""
    return exact_json.is_same(one, other) if isinstance(one, dict) else one == other
