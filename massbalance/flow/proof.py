"""Proves a flow and its cut from the network alone. It shares no code with the engine, and does not need Numba.

A flow is a maximum if it is within its limits and balanced, and what the sources can still reach is bounded by a cut
that holds no sink.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from massbalance.flow.plain_graph import Arcs, arcs_of, flows_of, residual, spread, successors
from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import Amounts, Flags
from massbalance.model.errors import WrongFlow, quote
from massbalance.model.network import Network
from massbalance.model.parts import ANY, CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY
from massbalance.model.results import Results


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
    arcs = arcs_of(network)
    flow = flows_of(arcs, results.edge_flow, results.supplied)
    _prove_balance(arcs, flow, results, node)
    _refuse(flow > arcs.capacity, part, "carries more than its capacity")
    through = flow[2 * len(edges) :]
    _refuse(results.node_flow != np.where(nodes.capacity == UNLIMITED, 0, through), node, "has the wrong flow recorded")
    _refuse(_on_or_behind_loops(arcs, flow, 2 * len(nodes))[::2], node, "is fed by flow that runs in a loop")

    ways = residual(arcs, flow)
    inside = _source_side(network, results, ways, node)
    entry, exit = inside[::2], inside[1::2]
    _refuse(exit & (results.delivered < nodes.demand), node, "could take more: the flow is not a maximum")
    _prove_shares(network, results, ways, node)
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


def _prove_balance(arcs: Arcs, flow: Amounts, results: Results, node: Callable[[int], str]) -> None:
    entering, leaving = results.supplied.astype(object), results.delivered.astype(object)  # Python ints cannot wrap.
    carrying = np.flatnonzero(flow[: 2 * len(results.edge_flow)])
    np.add.at(entering, arcs.head[carrying] // 2, flow[carrying].astype(object))
    np.add.at(leaving, arcs.tail[carrying] // 2, flow[carrying].astype(object))
    _refuse((entering != leaving) | (entering >= UNLIMITED), node, "is out of balance")


def _on_or_behind_loops(arcs: Arcs, flow: Amounts, count: int) -> Flags:
    """What is left after peeling off, again and again, the vertices that nothing feeds."""
    tail, head = arcs.tail[flow > 0], arcs.head[flow > 0]
    feeds, feeders = successors(tail, head, count), np.bincount(head, minlength=count).tolist()
    unfed = [vertex for vertex in range(count) if not feeders[vertex]]
    while unfed:
        for vertex in feeds(unfed.pop()):
            feeders[vertex] -= 1
            if not feeders[vertex]:
                unfed.append(vertex)
    return np.array(feeders) > 0


def _source_side(
    network: Network, results: Results, ways: tuple[Amounts, Amounts], node: Callable[[int], str]
) -> Flags:
    """What the sources with supply to spare can reach. Also proves that none could replace a poorer one."""
    nodes = network.nodes
    onward, reached = successors(*ways, 2 * len(nodes)), bytearray(2 * len(nodes))
    by_ratio: dict[Decimal, list[int]] = {}
    for source in np.flatnonzero(nodes.supply != ABSENT).tolist():
        by_ratio.setdefault(nodes.prime_ratio[source] or Decimal(0), []).append(source)
    for _, sources in sorted(by_ratio.items(), reverse=True):
        for source in sources:
            if reached[2 * source] and results.supplied[source]:
                raise WrongFlow(f"{node(source)} supplies flow that a richer source could supply")
        spread(onward, reached, (2 * source for source in sources if results.supplied[source] < nodes.supply[source]))
    return np.frombuffer(reached, np.bool_)


def _prove_shares(
    network: Network, results: Results, ways: tuple[Amounts, Amounts], node: Callable[[int], str]
) -> None:
    """No sink that gets something could pass it to a short one with a better claim.

    A claim is a priority and, under pro rata, a share. A delivery may be a unit off its exact share, so the short
    sink's is taken a unit higher and the other's a unit lower.
    """
    nodes, sinks = network.nodes, np.flatnonzero(network.nodes.demand > 0)

    def claim(sink: int, leeway: int) -> tuple[float, Fraction]:
        demand, delivered = nodes.demand.item(sink), results.delivered.item(sink)
        share = Fraction(3) if demand == UNLIMITED else Fraction(delivered + leeway, demand)  # 3 is after any other.
        return nodes.priority.item(sink) or math.inf, Fraction(0) if network.sharing == ANY else share

    short = sorted((claim(sink, 1), sink) for sink in sinks[results.delivered[sinks] < nodes.demand[sinks]].tolist())
    if not short:
        return
    tail, head = ways
    feeders, reached = successors(head, tail, 2 * len(nodes)), bytearray(2 * len(nodes))
    for best, sink in short:
        for vertex in spread(feeders, reached, [2 * sink + 1]):
            if vertex % 2 and results.delivered[vertex // 2] and best < claim(vertex // 2, -1):
                raise WrongFlow(f"{node(vertex // 2)} gets flow that {node(sink)} has a better claim to")
