"""Proves a flow and its cut from the network alone. It shares no code with the engine, and does not need Numba.

Every node is taken as an entry and an exit, with its capacity between them. A flow is a maximum if it is within its
limits and balanced, and what the sources can still reach is bounded by a cut that holds no sink.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import Amounts, Flags
from massbalance.model.errors import WrongFlow, quote
from massbalance.model.network import Network
from massbalance.model.parts import CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY
from massbalance.model.results import Results


class _Arcs(NamedTuple):
    """Edges forward, edges backward, then nodes. Node v has the entry 2v and the exit 2v + 1."""

    tail: Amounts
    head: Amounts
    capacity: Amounts
    flow: Amounts
    usable: Flags


def prove(network: Network, results: Results) -> int:
    """Return the flow's value in units, or raise WrongFlow and name the first part that is wrong."""
    edges, nodes = network.edges, network.nodes

    def edge(position: int) -> str:
        return f"edge {quote(edges.ids[position % len(edges)])}"

    def node(position: int) -> str:
        return f"node {quote(nodes.ids[position])}"

    def part(arc: int) -> str:
        return edge(arc) if arc < 2 * len(edges) else node(arc - 2 * len(edges))

    _refuse(results.edge_flow == np.iinfo(np.int64).min, edge, "carries more than its capacity")
    for amounts, limits, verb in (
        (results.supplied, nodes.supply, "supplies"),
        (results.delivered, nodes.demand, "takes"),
    ):
        _refuse((amounts < 0) | (amounts > np.maximum(limits, 0)), node, f"{verb} an amount outside its limits")
    arcs = _arcs(network, results, node)
    _refuse(arcs.flow > arcs.capacity, part, "carries more than its capacity")
    through = arcs.flow[2 * len(edges) :]
    _refuse(results.node_flow != np.where(nodes.capacity == UNLIMITED, 0, through), node, "has the wrong flow recorded")
    _refuse(_on_or_behind_loops(arcs, 2 * len(nodes))[::2], node, "is fed by flow that runs in a loop")

    inside = _source_side(network, results, arcs, node)
    entry, exit = inside[::2], inside[1::2]
    _refuse(exit & (results.delivered < nodes.demand), node, "could take more: the flow is not a maximum")
    crosses = (inside[arcs.tail] & ~inside[arcs.head] & arcs.usable).astype(np.int8)
    forward, backward, limited = np.split(crosses, [len(edges), 2 * len(edges)])
    _refuse(results.edge_cut != forward - backward, edge, "is wrongly in or out of the cut")
    supplies, demands = (nodes.supply != ABSENT) & ~entry, (nodes.demand != ABSENT) & exit
    node_cut = CUT_CAPACITY * limited + CUT_SUPPLY * supplies + CUT_DEMAND * demands
    _refuse(results.node_cut != node_cut, node, "is wrongly in or out of the cut")
    return int(sum(results.delivered.tolist()))


def _refuse(wrong: Flags, name: Callable[[int], str], problem: str) -> None:
    if wrong.any():
        raise WrongFlow(f"{name(int(wrong.argmax()))} {problem}")


def _arcs(network: Network, results: Results, node: Callable[[int], str]) -> _Arcs:
    """Also proves that every node is in balance."""
    edges, nodes = network.edges, network.nodes
    start = np.concatenate([edges.tail, edges.head]).astype(np.int64)
    finish = np.concatenate([edges.head, edges.tail]).astype(np.int64)
    flow = np.maximum(np.concatenate([results.edge_flow, -results.edge_flow]), 0)
    capacity = np.concatenate([edges.capacity, np.where(edges.two_way, edges.capacity, edges.reverse_capacity)])
    may_leave, may_enter = nodes.through | (nodes.supply != ABSENT), nodes.through | (nodes.demand != ABSENT)
    usable = (capacity != ABSENT) & may_leave[start] & may_enter[finish] & (start != finish)
    capacity = np.where(usable & ~np.tile(edges.failed, 2), capacity, 0)

    entering, leaving = results.supplied.astype(object), results.delivered.astype(object)  # Python ints cannot wrap.
    carrying = np.flatnonzero(flow)
    np.add.at(entering, finish[carrying], flow[carrying].astype(object))
    np.add.at(leaving, start[carrying], flow[carrying].astype(object))
    _refuse((entering != leaving) | (entering >= UNLIMITED), node, "is out of balance")

    entries = 2 * np.arange(len(nodes))
    return _Arcs(
        tail=np.concatenate([2 * start + 1, entries]),
        head=np.concatenate([2 * finish, entries + 1]),
        capacity=np.concatenate([capacity, np.where(nodes.failed, 0, nodes.capacity)]),
        flow=np.concatenate([flow, entering.astype(np.int64)]),
        usable=np.concatenate([usable, np.ones(len(nodes), np.bool_)]),
    )


def _successors(tail: Amounts, head: Amounts, count: int) -> Callable[[int], list[int]]:
    order = np.argsort(tail, kind="stable")
    first, heads = np.searchsorted(tail[order], np.arange(count + 1)).tolist(), head[order].tolist()
    return lambda vertex: heads[first[vertex] : first[vertex + 1]]


def _on_or_behind_loops(arcs: _Arcs, count: int) -> Flags:
    """What is left after peeling off, again and again, the vertices that nothing feeds."""
    tail, head = arcs.tail[arcs.flow > 0], arcs.head[arcs.flow > 0]
    feeds, feeders = _successors(tail, head, count), np.bincount(head, minlength=count).tolist()
    unfed = [vertex for vertex in range(count) if not feeders[vertex]]
    while unfed:
        for vertex in feeds(unfed.pop()):
            feeders[vertex] -= 1
            if not feeders[vertex]:
                unfed.append(vertex)
    return np.array(feeders) > 0


def _source_side(network: Network, results: Results, arcs: _Arcs, node: Callable[[int], str]) -> Flags:
    """What the sources with supply to spare can reach. Also proves that none could replace a poorer one."""
    nodes = network.nodes
    has_room, has_flow = arcs.flow < arcs.capacity, arcs.flow > 0
    tail = np.concatenate([arcs.tail[has_room], arcs.head[has_flow]])
    head = np.concatenate([arcs.head[has_room], arcs.tail[has_flow]])
    residual, reached = _successors(tail, head, 2 * len(nodes)), bytearray(2 * len(nodes))
    by_ratio: dict[Decimal, list[int]] = {}
    for source in np.flatnonzero(nodes.supply != ABSENT).tolist():
        by_ratio.setdefault(nodes.prime_ratio[source] or Decimal(0), []).append(source)
    for _, sources in sorted(by_ratio.items(), reverse=True):
        for source in sources:
            if reached[2 * source] and results.supplied[source]:
                raise WrongFlow(f"{node(source)} supplies flow that a richer source could supply")
        _spread(
            residual, reached, (2 * source for source in sources if results.supplied[source] < nodes.supply[source])
        )
    return np.frombuffer(reached, np.bool_)


def _spread(successors: Callable[[int], list[int]], reached: bytearray, starts: Iterable[int]) -> None:
    stack = list(starts)
    while stack:
        vertex = stack.pop()
        if not reached[vertex]:
            reached[vertex] = True
            stack += successors(vertex)
