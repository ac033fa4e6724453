"""The network document: the JSON shape of a network, as Python dicts and lists."""

from collections.abc import Iterator, Mapping
from typing import Any

from massbalance.model import checks
from massbalance.model.amounts import DEFAULT_DECIMALS, from_units, limit_from_units
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import InvalidNetwork, quote
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.network import Network
from massbalance.model.parts import Edge, Header, Node

PART_LISTS = ("nodes", "edges", "sources", "sinks")


def read_document(document: Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> Network:
    """Raises InvalidNetwork with every fault found."""
    builder = NetworkBuilder(limits=limits)
    add_document(document, builder)
    return builder.build()


def add_document(document: object, builder: NetworkBuilder) -> None:
    """A list of parts may also be an iterator, to save memory."""
    if not isinstance(document, Mapping):
        raise InvalidNetwork(f"a network document is an object, not {quote(document)}")
    header = checks.shapes_for(DEFAULT_DECIMALS, builder.limits).header.checks
    lists = dict.fromkeys(PART_LISTS, checks.optional(_parts, ())) | {"edges": _parts}
    results = dict.fromkeys(("revision", "max_flow"), checks.ignored)
    top, faults = checks.Shape({**header, **lists, **results}, "edges").read(document)
    for fault in faults:
        builder.refuse(fault)

    def placed(name: str) -> Iterator[tuple[Any, str]]:
        return ((part, f"{name}[{index}]") for index, part in enumerate(top.get(name, ())))

    builder.describe({name: top.get(name) for name in header})
    for node, at in placed("nodes"):
        builder.add_node(node, at)
    builder.add_edges(placed("edges"))
    for source, at in placed("sources"):
        builder.add_source(source, at)
    for sink, at in placed("sinks"):
        builder.add_sink(sink, at)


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
        reverse_capacity=limit_from_units(edge.reverse_capacity, decimals),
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
        capacity=limit_from_units(node.capacity, decimals),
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
