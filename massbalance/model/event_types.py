"""Every type of event, each with its fields, its rule and its effect in one place.

An effect is a function of a draft and a well-formed event. The part that the event names exists, unless the event adds
it. The function calls `refuse` before it changes anything, or else makes its change.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from massbalance.model.amounts import ABSENT
from massbalance.model.draft import Draft, Values, refuse
from massbalance.model.fields import Field, Role, named
from massbalance.model.kinds import ID, TEXT, TIME
from massbalance.model.parts import EDGE, NODE, SINK, SOURCE, PartType

Effect = Callable[[Draft, "Event"], None]

OF_ANY_EVENT = (
    named("note", TEXT, "A remark for the history."),
    named("occurred_at", TIME, "When it happened. It applies at once all the same."),
)


@dataclass(frozen=True, eq=False)
class EventType:
    name: str
    description: str
    forms: Mapping[PartType[Any], list[Field]]
    """Its fields, for each type of part that it can be about. The first holds that part's id."""
    effect: Effect
    adds: bool
    """Whether that part is new."""
    changes_layout: bool
    """Whether it can change which later events are possible."""


class Event(NamedTuple):
    """One well-formed event."""

    type: EventType
    part: PartType[Any]
    id: Any
    """Of the part that it is about; None for a new one that is to have its id made."""
    values: Values
    """The other fields that were given."""


EVENT_TYPES: dict[str, EventType] = {}


def _event(
    forms: Mapping[PartType[Any], Iterable[Field]], *, adds: bool = False, changes_layout: bool = False
) -> Callable[[Effect], Effect]:
    """Declare the event type that the function is named after. Its docstring is the description for users."""

    def declare(effect: Effect) -> Effect:
        whole = {
            part: [*([] if adds else [named(part.name, ID, f"The {part.name}'s id.", required=True)]), *fields]
            for part, fields in forms.items()
        }
        name, description = effect.__name__, inspect.getdoc(effect) or ""
        EVENT_TYPES[name] = EventType(name, description, whole, effect, adds, adds or changes_layout)
        return effect

    return declare


def _required(part: PartType[Any], name: str) -> Field:
    return replace(part.fields[name], required=True)


@_event({EDGE: [], NODE: []})
def fail(draft: Draft, event: Event) -> None:
    """The part carries nothing, and remembers its capacity. Repeating it is harmless."""
    draft.write(event.part, event.id, {"failed": True})


@_event({EDGE: [], NODE: []})
def repair(draft: Draft, event: Event) -> None:
    """The part works again. Repairing a node does not repair its edges."""
    draft.write(event.part, event.id, {"failed": False})


@_event({EDGE: [EDGE.fields["capacity"], EDGE.fields["reverse_capacity"]], NODE: [_required(NODE, "capacity")]})
def set_capacity(draft: Draft, event: Event) -> None:
    """On a failed part it takes effect at repair."""
    draft.write(event.part, event.id, _with_one_way_back(event.values))


@_event({NODE: [_required(NODE, "supply")]})
def set_supply(draft: Draft, event: Event) -> None:
    """Changes a source's limit."""
    _require_role(draft, event.id, SOURCE)
    draft.write(NODE, event.id, event.values)


@_event({NODE: [_required(NODE, "demand")]})
def set_demand(draft: Draft, event: Event) -> None:
    """Changes a sink's limit."""
    _require_role(draft, event.id, SINK)
    draft.write(NODE, event.id, event.values)


@_event({EDGE: EDGE.object_fields()}, adds=True)
def add_edge(draft: Draft, event: Event) -> None:
    """Its ends come into being if they are new."""
    ends = event.values["tail"], event.values["head"]
    draft.add(EDGE, event.id or draft.make_edge_id(*ends), dict(event.values))
    for end in ends:
        if not draft.has(NODE, end):
            draft.add(NODE, end, {})


@_event({NODE: NODE.object_fields()}, adds=True)
def add_node(draft: Draft, event: Event) -> None:
    """Adds a junction."""
    draft.add(NODE, event.id, dict(event.values))


@_event({EDGE: []}, changes_layout=True)
def remove_edge(draft: Draft, event: Event) -> None:
    """Its ends stay."""
    draft.remove(EDGE, event.id)


def _require_role(draft: Draft, node_id: str, role: Role) -> None:
    if not draft.has_role(node_id, role):
        refuse(f"is not a {role.name}")


def _with_one_way_back(values: Values) -> Values:
    """A way back that is given a limit of its own no longer shares that of the way forward."""
    return values | {"two_way": False} if values.get("reverse_capacity", ABSENT) != ABSENT else values
