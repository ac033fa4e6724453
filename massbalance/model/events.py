"""Events as users send them, checked as far as that is possible without the network."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from massbalance.model import checks
from massbalance.model.errors import Fault, InvalidEvent, quote
from massbalance.model.limits import DEFAULT_LIMITS, Limits

LAYOUT_TYPES = frozenset({"add_edge", "add_node", "remove_edge"})


class Event(NamedTuple):
    """One well-formed event."""

    type: str
    edge_id: str | None
    """The edge that it names or adds; None too for a new edge that is to get the default id."""
    node_id: str | None
    """The node that it names or adds."""
    values: dict[str, Any]
    """The fields that were given, under their names in the document, with amounts in units."""


def parse_events(events: Iterable[object], decimals: int, limits: Limits = DEFAULT_LIMITS) -> list[Event]:
    """Raises InvalidEvent with every fault found. Whether the ids exist is for the network to say."""
    shapes, parsed, faults = _event_shapes(decimals, limits), [], []
    for index, given in enumerate(events):
        event, own_faults = _parse(given, shapes)
        parsed.append(event)
        if own_faults:
            faults += [locate(fault, event, index) for fault in own_faults]
    if faults:
        raise InvalidEvent(faults)
    return parsed


def locate(fault: Fault, event: Event, index: int) -> Fault:
    """The same fault, with the event's place in the request and the part that it names."""
    return replace(fault, item=f"events[{index}]", edge_id=event.edge_id, node_id=event.node_id)


def _parse(given: object, shapes: Mapping[str, checks.Shape]) -> tuple[Event, list[Fault]]:
    if not isinstance(given, dict | Mapping):
        return Event("", None, None, {}), [Fault(f"is {quote(given)}, not an object")]
    kind = given.get("type")
    if not isinstance(kind, str) or kind not in shapes:
        return Event("", None, None, {}), [Fault(f"is {quote(kind)}, not one of {', '.join(shapes)}", "type")]
    values, faults = shapes[kind].read(given)
    edge_id = values.get("id" if kind == "add_edge" else "edge")
    node_id = values.get("id" if kind == "add_node" else "node")
    if not faults:
        if kind in LAYOUT_TYPES:
            faults = checks.contradictions(values)
        elif (edge_id is None) == (node_id is None):
            faults = [Fault("must name either an edge or a node")]
        elif node_id is not None and "reverse_capacity" in values:
            faults = [Fault("is for edges only", "reverse_capacity")]
    return Event(kind, edge_id, node_id, values), faults


def _moment(value: object) -> object:
    if not isinstance(value, datetime):
        try:
            datetime.fromisoformat(checks.text(value))
        except ValueError:
            raise ValueError(f"is {quote(value)}, not a time such as 2026-03-01T14:30:00Z") from None
    return value


@lru_cache(maxsize=32)
def _event_shapes(decimals: int, limits: Limits) -> dict[str, checks.Shape]:
    of = checks.shapes_for(decimals, limits)
    common = {"type": checks.text, "note": checks.optional(checks.text), "occurred_at": checks.optional(_moment)}
    part = common | {"edge": checks.optional(of.id), "node": checks.optional(of.id)}
    capacities = {name: of.edge.checks[name] for name in ("capacity", "reverse_capacity")}
    return {
        "fail": checks.Shape(part),
        "repair": checks.Shape(part),
        "set_capacity": checks.Shape(part | capacities, "capacity"),
        "set_supply": checks.Shape(common | {"node": of.id, "supply": of.amount}, "node", "supply"),
        "set_demand": checks.Shape(common | {"node": of.id, "demand": of.amount}, "node", "demand"),
        "add_edge": checks.Shape({**common, **of.edge.checks}, *of.edge.required),
        "add_node": checks.Shape({**common, **of.node.checks}, *of.node.required),
        "remove_edge": checks.Shape(common | {"edge": of.id}, "edge"),
    }
