"""The network document: the JSON shape of a network, as Python dicts and lists."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from massbalance.model import checks
from massbalance.model.amounts import from_units, limit_from_units
from massbalance.model.builder import BATCH_SIZE, NetworkBuilder, batches
from massbalance.model.diagnostics import Items
from massbalance.model.errors import InvalidNetwork, quote
from massbalance.model.fields import Role, named, schema_of, shape_of
from massbalance.model.kinds import ID, IGNORED, Rules, Schema
from massbalance.model.parts import EDGE, HEADER, NODE, SINK, SOURCE, VALVE, Edge, Header, Node, PartType, Record, Valve

PART_LISTS = ("nodes", "edges", "sources", "sinks", "valves")

_RESULTS = [named(name, IGNORED, "In an export. It is ignored on the way in.") for name in ("revision", "max_flow")]


def add_document(document: object, builder: NetworkBuilder) -> None:
    """A list of parts may also be an iterator, to save memory."""
    if not isinstance(document, Mapping):
        raise InvalidNetwork(f"a network document is an object, not {quote(document)}")
    header = shape_of([*HEADER.fields.values(), *_RESULTS], Rules(limits=builder.limits)).checks
    lists = dict.fromkeys(PART_LISTS, checks.optional(_parts, ())) | {"edges": _parts}
    top, faults = checks.Shape({**header, **lists}, "edges").read(document)
    for fault in faults:
        builder.refuse(fault)

    def placed(name: str) -> Iterator[tuple[list[Any], Items]]:
        for number, batch in enumerate(batches(top.get(name, ()))):
            yield batch, Items(name, range(number * BATCH_SIZE, number * BATCH_SIZE + len(batch)))

    builder.describe({name: document[name] for name in HEADER.fields if name in top})
    for nodes, places in placed("nodes"):
        builder.add_node_batch(nodes, places)
    for edges, places in placed("edges"):
        builder.add_edge_batch(edges, places)
    for role in (SOURCE, SINK):
        for terminals, places in placed(f"{role.name}s"):
            builder.add_terminal_batch(role, terminals, places)
    builder.stated.has_valves = "valves" in top
    for valves, places in placed("valves"):
        for valve, at in zip(valves, places, strict=True):
            builder.add_valve(valve, at)


def _parts(value: object) -> object:
    if not isinstance(value, list | tuple | Iterator):
        raise ValueError(f"is {quote(value)}, not a list")
    return value


def document_schema() -> Schema:
    """The JSON Schema of what `add_document` takes and what exports give."""
    schema = schema_of([*HEADER.fields.values(), *_RESULTS])
    for part in (NODE, EDGE, VALVE):
        schema["properties"][part.plural] = {"type": "array", "items": schema_of(part.object_fields())}
    for role in (SOURCE, SINK):
        terminal = {"anyOf": [schema_of(NODE.object_fields(role)), ID.schema]}
        schema["properties"][f"{role.name}s"] = {"type": "array", "items": terminal, "minItems": 1}
    return schema | {"required": ["edges", "sources", "sinks"]}


def write_document(
    header: Header, nodes: Sequence[Node], edges: Iterable[Edge], valves: Iterable[Valve] = ()
) -> dict[str, Any]:
    decimals = header.decimals
    listed = [part_object(VALVE, valve, decimals) for valve in valves]
    return header_object(header) | {
        "nodes": [part_object(NODE, node, decimals) for node in nodes],
        "edges": [part_object(EDGE, edge, decimals) for edge in edges],
        "sources": [part_object(NODE, node, decimals, SOURCE) for node in nodes if node.is_source],
        "sinks": [part_object(NODE, node, decimals, SINK) for node in nodes if node.is_sink],
        **({"valves": listed} if listed else {}),
    }


def header_object(header: Header) -> dict[str, Any]:
    max_flow = None if header.max_flow is None else from_units(header.max_flow, header.decimals)
    return {key: value for key, value in (header._asdict() | {"max_flow": max_flow}).items() if value is not None}


def part_object(part: PartType[Record], record: Record, decimals: int, role: Role | None = None) -> dict[str, Any]:
    """A part, or a node as a source or sink, without the fields that have their default."""
    return {
        key: limit_from_units(record[index], decimals) if is_amount else record[index]
        for key, index, default, is_amount in _layout(part, role)
        if record[index] != default
    }


@cache
def _layout(part: PartType[Any], role: Role | None) -> list[tuple[str, int, object, bool]]:
    listed = [
        (field.key, index, field.default, field.kind.is_amount)
        for index, field in enumerate(part.fields.values())
        if field.role == role
    ]
    return listed if role is None else [("node", 0, None, False), *listed]
