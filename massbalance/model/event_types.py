"""Every type of event, each with its fields, its rule and its effect in one place.

An effect is a function of a draft and a well-formed event. The part that the event names exists, unless the event adds
it. The function calls `refuse` before it changes anything, or else makes its change.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from massbalance.model import valves
from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import column_fields
from massbalance.model.diagnostics import Place
from massbalance.model.draft import Draft, Values, refuse
from massbalance.model.errors import Fault, InvalidEvent, quote
from massbalance.model.fields import Field, Role, named
from massbalance.model.kinds import ID, TEXT, TIME
from massbalance.model.parts import EDGE, HEADER, NODE, ROLES, SINK, SOURCE, VALVE, PartType, contradictions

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
    """Its fields, for each type of part that it can be about. The first holds the part's id; HEADER has none."""
    effect: Effect
    adds: bool
    """Whether that part is new."""
    changes_layout: bool
    """Whether it can change which later events are possible."""
    cascades: bool
    """Whether it also removes parts that it does not name."""


class Event(NamedTuple):
    """One well-formed event."""

    type: EventType
    part: PartType[Any]
    id: Any
    """Of the part that it is about; None for the header, and for a new part that is to have its id made."""
    values: Values
    """The other fields that were given."""
    at: Place = None


EVENT_TYPES: dict[str, EventType] = {}


def _event(
    forms: Mapping[PartType[Any], Iterable[Field]],
    *,
    adds: bool = False,
    changes_layout: bool = False,
    cascades: bool = False,
) -> Callable[[Effect], Effect]:
    """Declare the event type that the function is named after. Its docstring is the description for users."""

    def declare(effect: Effect) -> Effect:
        whole = {part: list(fields) for part, fields in forms.items()}
        for part in () if adds else whole.keys() - {HEADER}:
            whole[part].insert(0, named(part.name, ID, f"The {part.name}'s id.", required=True))
        name, description = effect.__name__, inspect.getdoc(effect) or ""
        EVENT_TYPES[name] = EventType(
            name, description, whole, effect, adds, adds or changes_layout or cascades, cascades
        )
        return effect

    return declare


def _required(part: PartType[Any], name: str) -> Field:
    return replace(part.fields[name], required=True)


def _changeable(part: PartType[Any]) -> list[Field]:
    return [replace(field, required=False) for field in column_fields(part) if field not in part.references]


@_event({EDGE: [], NODE: []})
def fail(draft: Draft, event: Event) -> None:
    """The part carries nothing, and remembers its capacity. Repeating it is harmless."""
    draft.write(event.part, event.id, reported(event.part, failed=True))


@_event({EDGE: [], NODE: []})
def repair(draft: Draft, event: Event) -> None:
    """The part works again. Repairing a node does not repair its edges."""
    draft.write(event.part, event.id, reported(event.part, failed=False))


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
    ends = {name: draft.spelt(NODE, event.values[name]) or event.values[name] for name in ("tail", "head")}
    draft.add(EDGE, event.id or draft.make_edge_id(**ends), event.values | ends)
    for end in ends.values():
        if not draft.has(NODE, end):
            draft.add(NODE, end, {})


@_event({NODE: NODE.object_fields()}, adds=True)
def add_node(draft: Draft, event: Event) -> None:
    """Adds a junction."""
    draft.add(NODE, event.id, dict(event.values))


@_event({EDGE: []}, cascades=True)
def remove_edge(draft: Draft, event: Event) -> None:
    """Its valves go with it, and its ends stay."""
    draft.remove_with_dependants(EDGE, event.id)


@_event({NODE: []}, cascades=True)
def remove_node(draft: Draft, event: Event) -> None:
    """Its edges go with it, and so does its role as a source or a sink."""
    draft.remove_with_dependants(NODE, event.id)


@_event({NODE: NODE.fields_of(SOURCE)}, changes_layout=True)
def add_source(draft: Draft, event: Event) -> None:
    """Makes a junction a source."""
    _give_role(draft, event, SOURCE)


@_event({NODE: NODE.fields_of(SINK)}, changes_layout=True)
def add_sink(draft: Draft, event: Event) -> None:
    """Makes a junction a sink."""
    _give_role(draft, event, SINK)


@_event({NODE: []}, changes_layout=True)
def remove_source(draft: Draft, event: Event) -> None:
    """The node stays, as a junction. A revision may not leave the network without a source."""
    _take_role(draft, event.id, SOURCE)


@_event({NODE: []}, changes_layout=True)
def remove_sink(draft: Draft, event: Event) -> None:
    """The node stays, as a junction. A revision may not leave the network without a sink."""
    _take_role(draft, event.id, SINK)


@_event({EDGE: _changeable(EDGE), NODE: _changeable(NODE)})
def update(draft: Draft, event: Event) -> None:
    """Sets the fields that are given. Null means what it does in a document."""
    part, values = event.part, event.values
    if not values:
        refuse("names no field to set")
    for name in values:
        if role := part.fields[name].role:
            _require_role(draft, event.id, role)
    if part is EDGE:
        # Each of these makes way for the other, unless both are given.
        implied = _with_one_way_back(values) | ({"reverse_capacity": ABSENT} if values.get("two_way") else {})
        implied |= {"failed": True} if values.get("standby") else {"standby": False} if "failed" in values else {}
        values = implied | values
    place = {name: draft.value(NODE, event.id, name) for name in "xy"} if part is NODE else {}
    if faults := contradictions(place | values):
        raise InvalidEvent(faults)
    draft.write(part, event.id, values)


@_event({HEADER: [_required(HEADER, "sharing")]})
def set_sharing(draft: Draft, event: Event) -> None:
    """Changes how the sinks of one priority share a shortage."""
    draft.sharing = event.values["sharing"]


@_event({VALVE: VALVE.object_fields()}, adds=True)
def add_valve(draft: Draft, event: Event) -> None:
    """Puts a valve at one end of an edge."""
    edge = draft.spelt(EDGE, event.values["edge"])
    if edge is None:
        refuse(f"is {quote(event.values['edge'])}, but the network has no such edge", "edge")
    node = valves.end_called(event.values["node"], edge, [draft.value(EDGE, edge, end) for end in ("tail", "head")])
    if isinstance(node, Fault):
        raise InvalidEvent(node)
    if len(id := event.id or valves.made_id(edge, node)) > draft.limits.max_id_length:
        refuse(f"made for it is past the limit of {draft.limits.max_id_length} characters", "id")
    draft.add(VALVE, id, {"edge": edge, "node": node})


@_event({VALVE: []}, changes_layout=True)
def remove_valve(draft: Draft, event: Event) -> None:
    """The segments on its two sides become one."""
    draft.remove(VALVE, event.id)


def reported(part: PartType[Any], *, failed: bool) -> Values:
    """What a failure or a repair sets. Either way, the part is no longer shut by choice."""
    return {"failed": failed, "standby": False} if part is EDGE else {"failed": failed}


def _give_role(draft: Draft, event: Event, role: Role) -> None:
    for held in ROLES:
        if draft.has_role(event.id, held):
            refuse(f"is a {held.name} already")
    draft.write(NODE, event.id, {role.limit: UNLIMITED} | event.values)


def _take_role(draft: Draft, node_id: str, role: Role) -> None:
    _require_role(draft, node_id, role)
    draft.write(NODE, node_id, {field.name: field.default for field in NODE.fields_of(role)})


def _require_role(draft: Draft, node_id: str, role: Role) -> None:
    if not draft.has_role(node_id, role):
        refuse(f"is not a {role.name}")


def _with_one_way_back(values: Values) -> Values:
    """A way back that is given a limit of its own no longer shares that of the way forward."""
    return values | {"two_way": False} if values.get("reverse_capacity", ABSENT) != ABSENT else values
