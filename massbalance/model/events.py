"""Events as users send them: checked one by one, then applied in order to a draft."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from massbalance.model.checks import Shape
from massbalance.model.diagnostics import Place, located
from massbalance.model.draft import Draft
from massbalance.model.errors import Fault, InvalidEvent, quote
from massbalance.model.event_types import EVENT_TYPES, OF_ANY_EVENT, Event, EventType
from massbalance.model.fields import named, shape_of, variant_schema
from massbalance.model.kinds import IGNORED, TEXT, Rules, Schema
from massbalance.model.parts import HEADER, PartType, contradictions


class PlacedEvents(list[dict[str, Any]]):
    """Events from a file. A fault in one is reported at its place there, and not by its index."""

    def __init__(self, events: Iterable[dict[str, Any]], places: Sequence[Place], warnings: Sequence[str]) -> None:
        super().__init__(events)
        self.places, self.warnings = places, warnings


def parse_events(events: Iterable[object], rules: Rules) -> list[Event]:
    """Raises InvalidEvent with every fault found. Whether the ids exist is for `apply_events` to say."""
    readers, parsed, faults = _readers(rules), [], list[Fault]()
    places = events.places if isinstance(events, PlacedEvents) else ()
    for index, given in enumerate(events):
        at = places[index] if index < len(places) else f"events[{index}]"
        try:
            parsed.append(_reader_for(given, readers).read(given, at))
        except InvalidEvent as error:
            faults += (located(fault, at) for fault in error.faults)
    if faults:
        raise InvalidEvent(faults)
    return parsed


def apply_events(events: Iterable[Event], draft: Draft) -> None:
    """Raises InvalidEvent with every fault found."""
    if faults := [fault for _, fault in refusals(events, draft)]:
        raise InvalidEvent(faults)


def refusals(events: Iterable[Event], draft: Draft) -> Iterator[tuple[Event, Fault]]:
    """Apply those that can be applied, and yield the others, each with its fault."""
    for event in events:
        try:
            event.type.effect(draft, event if event.type.adds or event.id is None else _as_spelt(event, draft))
        except InvalidEvent as error:
            yield event, located(replace(error.faults[0], **_about({event.part: event.id})), event.at)


def _as_spelt(event: Event, draft: Draft) -> Event:
    id = draft.spelt(event.part, event.id)
    if id is None:
        raise InvalidEvent(f"the network has no such {event.part.name}")
    return event if id is event.id else event._replace(id=id)


def _about(ids: Mapping[PartType[Any], str | None]) -> dict[str, Any]:
    """The fields of a fault that name these parts."""
    return {f"{part.name}_id": id for part, id in ids.items() if id is not None}


def event_schema() -> Schema:
    """The JSON Schema of one event."""
    forms = ((type, fields) for type in EVENT_TYPES.values() for fields in type.forms.values())
    return {"anyOf": [variant_schema(type.name, type.description, [*fields, *OF_ANY_EVENT]) for type, fields in forms]}


_TYPE = named("type", TEXT, "", required=True)


class _Reader(NamedTuple):
    type: EventType
    shape: Shape
    """Of all its forms together."""
    id_keys: dict[PartType[Any], str]
    attributes: dict[str, str]
    """By key, for the fields that go into an event's `values`."""

    def read(self, given: Any, at: Place) -> Event:
        values, faults = self.shape.read(given)
        forms = self.type.forms
        ids = {part: id for part, key in self.id_keys.items() if (id := values.get(key)) is not None}
        if not faults:
            part = next(iter(ids or forms))
            if len(forms) > 1:
                faults = [Fault("must name either an edge or a node")] if len(ids) != 1 else self._strays(part, values)
            elif self.type.adds:
                faults = contradictions(values)
            if not faults:
                given = {self.attributes[key]: values[key] for key in values if key in self.attributes}
                return Event(self.type, part, ids.get(part), given, at)
        raise InvalidEvent(replace(fault, **_about(ids)) for fault in faults)

    def _strays(self, part: Any, values: Mapping[str, Any]) -> list[Fault]:
        """Faults for the fields that belong to its other form."""
        given = values.keys() & self.attributes.keys()
        strays = given and given - {field.key for field in self.type.forms[part]}
        return [
            Fault(f"is for {other.plural} only", key)
            for key in sorted(strays)
            for other in self.type.forms
            if other is not part
        ]


def _reader_for(given: object, readers: Mapping[str, _Reader]) -> _Reader:
    if not isinstance(given, dict | Mapping):
        raise InvalidEvent(f"is {quote(given)}, not an object")
    name = given.get("type")
    if not isinstance(name, str) or name not in readers:
        raise InvalidEvent(Fault(f"is {quote(name)}, not one of {', '.join(readers)}", "type"))
    return readers[name]


@lru_cache(maxsize=32)
def _readers(rules: Rules) -> dict[str, _Reader]:
    readers = {}
    for name, type in EVENT_TYPES.items():
        targets = {part: fields[0] for part, fields in type.forms.items() if part is not HEADER}
        others = [field for part, fields in type.forms.items() for field in fields[part in targets :]]
        ids = [replace(target, required=False) if len(targets) > 1 else target for target in targets.values()]
        shape = shape_of([_TYPE, *OF_ANY_EVENT, *ids, *others], rules)
        attributes = {field.key: field.name for field in others if field.kind is not IGNORED}
        readers[name] = _Reader(type, shape, {part: target.key for part, target in targets.items()}, attributes)
    return readers
