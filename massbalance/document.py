"""The network document: the JSON shape of a network, as Python dicts and lists."""

from collections.abc import Iterator, Mapping
from typing import Any

from massbalance import fields
from massbalance.amounts import ABSENT, DEFAULT_DECIMALS, UNLIMITED, from_units, limit_from_units
from massbalance.builder import NetworkBuilder
from massbalance.errors import InvalidNetwork, quote
from massbalance.limits import DEFAULT_LIMITS, Limits
from massbalance.network import Network
from massbalance.parts import Edge, Header, Node


def read_document(document: Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> Network:
    """Raises InvalidNetwork with every fault found. A list of parts may also be an iterator, to save memory."""
    if not isinstance(document, Mapping):
        raise InvalidNetwork(f"a network document is an object, not {quote(document)}")
    top, faults = _top_shape(limits).read(document)
    builder = NetworkBuilder(top.get("decimals", DEFAULT_DECIMALS), limits)
    for fault in faults:
        builder.refuse(fault)
    adders = {
        "nodes": builder.add_node,
        "edges": builder.add_edge,
        "sources": builder.add_source,
        "sinks": builder.add_sink,
    }
    for key, add in adders.items():
        for index, part in enumerate(top.get(key, ())):
            add(part, f"{key}[{index}]")
    return builder.build(top.get("name"), top.get("unit"), top.get("attributes"))


def _top_shape(limits: Limits) -> fields.Shape:
    shapes = fields.shapes_for(DEFAULT_DECIMALS, limits)
    checks = {
        "name": fields.optional(shapes.id),
        "unit": fields.optional(fields.text),
        "decimals": fields.optional(fields.decimal_places, DEFAULT_DECIMALS),
        "attributes": shapes.attributes,
        "nodes": fields.optional(_parts, ()),
        "edges": _parts,
        "sources": _parts,
        "sinks": _parts,
        "revision": fields.ignored,
        "max_flow": fields.ignored,
    }
    return fields.Shape(checks, "edges")


def _parts(value: object) -> object:
    if not isinstance(value, list | tuple | Iterator):
        raise ValueError(f"is {quote(value)}, not a list")
    return value


def write_document(network: Network) -> dict[str, Any]:
    nodes, decimals = list(network.node_records()), network.decimals
    return header_fields(network.header) | {
        "nodes": [node_fields(node, decimals) for node in nodes],
        "edges": [edge_fields(edge, decimals) for edge in network.edge_records()],
        "sources": [source_fields(node, decimals) for node in nodes if node.is_source],
        "sinks": [sink_fields(node, decimals) for node in nodes if node.is_sink],
    }


# Each of these writes one object of the document, and leaves out the fields that have their default.


def header_fields(header: Header) -> dict[str, Any]:
    max_flow = None if header.max_flow is None else from_units(header.max_flow, header.decimals)
    return _given(**header._asdict() | {"max_flow": max_flow})


def edge_fields(edge: Edge, decimals: int) -> dict[str, Any]:
    return {
        "id": edge.id,
        "from": edge.tail,
        "to": edge.head,
        "capacity": limit_from_units(edge.capacity, decimals),
    } | _given(
        reverse_capacity=None if edge.reverse_capacity == ABSENT else from_units(edge.reverse_capacity, decimals),
        two_way=edge.two_way or None,
        failed=edge.failed or None,
        mttf_hours=edge.mttf_hours,
        mttr_hours=edge.mttr_hours,
        geometry=edge.geometry,
        attributes=edge.attributes,
    )


def node_fields(node: Node, decimals: int) -> dict[str, Any]:
    return _given(
        id=node.id,
        capacity=None if node.capacity == UNLIMITED else from_units(node.capacity, decimals),
        through=None if node.through else False,
        failed=node.failed or None,
        x=node.x,
        y=node.y,
        mttf_hours=node.mttf_hours,
        mttr_hours=node.mttr_hours,
        attributes=node.attributes,
    )


def source_fields(node: Node, decimals: int) -> dict[str, Any]:
    return {"node": node.id, "supply": limit_from_units(node.supply, decimals)} | _given(prime_ratio=node.prime_ratio)


def sink_fields(node: Node, decimals: int) -> dict[str, Any]:
    return {"node": node.id, "demand": limit_from_units(node.demand, decimals)}


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
