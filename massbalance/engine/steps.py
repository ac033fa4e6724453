"""The engine's operations, in terms of parts."""

import numpy as np
from numba.typed import List

from massbalance.amounts import UNLIMITED
from massbalance.engine import bags
from massbalance.engine.bags import Bag
from massbalance.engine.balance import balance, reach
from massbalance.engine.compiler import entry, inline, kernel
from massbalance.engine.forests import refresh
from massbalance.engine.graph import NONE, SINK, Graph, flow, is_root, push, scan, set_capacity, tail
from massbalance.engine.lanes import DEMAND, SUPPLY, THROUGH, Lanes, entry_of, lanes_of, limit, node_lane
from massbalance.engine.loops import sort_all, untangle
from massbalance.engine.pseudoflow import pseudoflow
from massbalance.engine.publish import Differences, publish
from massbalance.engine.resize import resize, usual_patience
from massbalance.engine.wiring import rewire
from massbalance.network import Amounts
from massbalance.results import Results

REBALANCE, ADOPT, START_EMPTY, START_SATURATED = range(4)

Handle = list[tuple[Graph, Lanes, Results, Bag]]
"""A list of one, which Python hands over as a single pointer. Passing its arrays would cost more than most events."""


@entry
def hold(g: Graph, lanes: Lanes, results: Results, due: Bag) -> Handle:
    handle: Handle = List()
    handle.append((g, lanes, results, due))
    return handle


@entry
def prepare(handle: Handle, parts: Amounts) -> int:
    """See `rewire`, which has to come before `run`."""
    g, lanes, _, _ = handle[0]
    return rewire(g, lanes, parts)


@entry
def run(handle: Handle, operation: int, parts: Amounts) -> tuple[bool, Differences]:
    """Do one operation, and publish what it changed. The flag is False if the flow has no bound."""
    g, lanes, results, due = handle[0]
    is_bounded = True
    if operation == ADOPT:
        _adopt(g, lanes, parts, results.edge_flow)
    else:
        if operation == START_EMPTY:
            _flood(g, lanes)
        elif operation == START_SATURATED:
            _saturate(g, lanes)
        arcs, capacities = _new_capacities(g, lanes, parts)
        is_bounded = resize(g, arcs, capacities, 0 if operation == START_EMPTY else usual_patience(g))
    untangle(g)
    refresh(g)
    return is_bounded, publish(g, lanes, results, due, parts if operation < START_EMPTY else parts[:0])


@entry
def _new_capacities(g: Graph, lanes: Lanes, parts: Amounts) -> tuple[Amounts, Amounts]:
    """The arcs that do not yet have their parts' limits, and those limits."""
    arcs, capacities = np.empty(3 * len(parts), np.int64), np.empty(3 * len(parts), np.int64)
    count = 0
    for part in parts:
        for lane in lanes_of(lanes, part):
            if lanes.arc[lane] != NONE and g.arcs[lanes.arc[lane]].capacity != limit(lanes, lane):
                arcs[count], capacities[count] = lanes.arc[lane], limit(lanes, lane)
                count += 1
    return arcs[:count], capacities[:count]


@kernel
def _adopt(g: Graph, lanes: Lanes, parts: Amounts, edge_flow: Amounts) -> None:
    """Take over the parts' limits and the edges' flows, which the caller knows to be the best flow and free of loops.

    That is how a stored flow is loaded, and how a change is undone. The nodes' flows follow from the edges'.
    """
    for part in parts:
        for lane in lanes_of(lanes, part):
            if lanes.arc[lane] != NONE:
                _adopt_lane(g, lanes, lane, edge_flow)
    for part in parts:
        if part < len(lanes.tail):
            _adopt_node(g, lanes, lanes.tail[part])
            _adopt_node(g, lanes, lanes.head[part])


@inline
def _adopt_lane(g: Graph, lanes: Lanes, lane: int, edge_flow: Amounts) -> None:
    a = lanes.arc[lane]
    if g.arcs[a].capacity != limit(lanes, lane):
        set_capacity(g, a, limit(lanes, lane))
    if lane < 2 * len(lanes.tail):
        net = _given(lane, edge_flow) - _given(g.arcs[g.arcs[a].mate].lane, edge_flow)
        if net != flow(g, a):
            push(g, a, net - flow(g, a))


@inline
def _given(lane: int, edge_flow: Amounts) -> int:
    if not 0 <= lane < 2 * len(edge_flow):
        return 0
    return max(-edge_flow[lane // 2] if lane % 2 else edge_flow[lane // 2], 0)


@kernel
def _adopt_node(g: Graph, lanes: Lanes, node: int) -> None:
    """Put on a node's own lanes the flow that balances it."""
    entrance, exit = g.vertices[entry_of(lanes, node)], g.vertices[lanes.exit[node]]
    if entrance.excess == 0 and exit.excess == 0:
        return
    through, supply, demand = lanes.arc[node_lane(lanes, node, THROUGH) :][:3]
    if through != NONE:
        push(g, through, entrance.excess if supply == NONE else -exit.excess)
    if supply != NONE:
        push(g, supply, -entrance.excess)
    elif demand != NONE:
        push(g, demand, exit.excess)


@kernel
def _flood(g: Graph, lanes: Lanes) -> None:
    """The usual start: let in all that could leave each source, and move as much as will go to the sinks."""
    for v in range(g.tally[0].vertex_count):
        g.tier[SINK, v] = 0 if v >= g.tiers else g.tiers  # Until it is known better, anything may reach a sink.
    share = UNLIMITED // g.vertices[g.tiers - 1].end  # The sources' arcs come first. It keeps sums within 64 bits.
    for root in range(g.tiers):
        for a in scan(g, root):
            _fill(g, a, reach(g, SINK, g.arcs[a].head, min(limit(lanes, g.arcs[a].lane), share)))
            bags.add(g.unbalanced, g.arcs[a].head)
    pseudoflow(g, SINK)
    if g.tiers == 1:  # What is left can only go back, and it takes no forest to know that.
        _take_back_all(g)


@kernel
def _take_back_all(g: Graph) -> None:
    """Send every excess back the way it came, in one pass against the flow."""
    for v in g.queue[sort_all(g) :][::-1]:
        if g.vertices[v].excess > 0:
            for a in scan(g, v):
                amount = min(g.vertices[v].excess, -flow(g, a))
                if amount > 0:
                    push(g, a, amount)


@kernel
def _saturate(g: Graph, lanes: Lanes) -> None:
    """The paper's start: fill every arc, then balance the excesses against the deficits along shortest paths.

    Sources and sinks start with just the supply and demand that their full arcs call for. `resize` then settles
    what is left, and opens the arcs that were held below their limits here.
    """
    share = UNLIMITED // len(lanes.arc)  # Keeps every sum within 64 bits.
    for lane in range(len(lanes.arc)):
        a = lanes.arc[lane]
        if a != NONE and not is_root(g, min(tail(g, a), g.arcs[a].head)):
            _fill(g, a, min(limit(lanes, lane), share))
    for node in range(len(lanes.exit)):
        supply, demand = node_lane(lanes, node, SUPPLY), node_lane(lanes, node, DEMAND)
        if lanes.arc[supply] != NONE:
            _fill(g, lanes.arc[supply], min(limit(lanes, supply), -g.vertices[entry_of(lanes, node)].excess))
        if lanes.arc[demand] != NONE:
            _fill(g, lanes.arc[demand], min(limit(lanes, demand), g.vertices[lanes.exit[node]].excess))
    refresh(g)
    tally = g.tally[0]
    tally.pushes = 0  # Filling is the starting state, not a step of the method.
    budget = tally.visits + 10 * usual_patience(g)
    for v in range(g.tiers + 1, tally.vertex_count):
        bags.add(g.unbalanced, v)
        if g.vertices[v].excess > 0:
            balance(g, v, budget - tally.visits)


@kernel
def _fill(g: Graph, a: int, amount: int) -> None:
    set_capacity(g, a, max(amount, 0))
    push(g, a, max(amount, 0))
