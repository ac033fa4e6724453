"""The engine's operations, in terms of parts."""

import numpy as np

from massbalance.engine import intset
from massbalance.engine.balance import balance, reach
from massbalance.engine.bounds import (
    DEMAND,
    SUPPLY,
    THROUGH,
    Bounds,
    bounds_of,
    entry_of,
    limit,
    node_bound,
    wanted_capacity,
)
from massbalance.engine.compiler import entry, inline, int64, kernel
from massbalance.engine.extract import Differences, extract
from massbalance.engine.forests import refresh
from massbalance.engine.graph import NONE, SINK, Graph, flow, is_root, push, scan, set_capacity, tail
from massbalance.engine.handle import Handle
from massbalance.engine.loops import sort_all, untangle
from massbalance.engine.pseudoflow import pseudoflow
from massbalance.engine.resize import resize, usual_patience
from massbalance.engine.rewire import release_unused, rewire
from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import Amounts

REBALANCE, ADOPT, START_EMPTY, START_SATURATED, RESUME = range(5)

UNBOUNDED = -1


@entry
def run(handle: Handle, operation: int, parts: Amounts) -> int:
    """Make the flow the best one again, or take over the one in the results, and `tidy` it. `finish` has to follow.

    Returns 0; or UNBOUNDED; or, with nothing done yet, how many more arcs the graph needs room for.
    """
    g, bounds, results, _ = handle[0]
    wanted, is_bounded = rewire(g, bounds, parts), True
    if wanted:
        return wanted
    if operation == RESUME:
        _resume(g, bounds, results.edge_flow)
    elif operation == ADOPT:
        _adopt(g, bounds, parts, results.edge_flow)
    else:
        if operation == START_EMPTY:
            _flood(g, bounds)
        elif operation == START_SATURATED:
            _saturate(g, bounds)
        changes = np.empty((2, 3 * len(parts)), np.int64)
        count = _new_capacities(g, bounds, parts, changes[0], changes[1])
        patience = 0 if operation == START_EMPTY else usual_patience(g)
        is_bounded = resize(g, changes[0, :count], changes[1, :count], patience)
    _tidy(g)
    return 0 if is_bounded else UNBOUNDED


@entry
def tidy(handle: Handle) -> None:
    _tidy(handle[0][0])


@inline
def _tidy(g: Graph) -> None:
    """Cancel loops, and bring the forests up to date."""
    untangle(g)
    refresh(g)


@entry
def finish(handle: Handle, edited: Amounts) -> Differences:
    g, bounds, results, due = handle[0]
    differences = extract(g, bounds, results, due, edited)
    release_unused(g, bounds, edited)
    return differences


@kernel
def _new_capacities(g: Graph, bounds: Bounds, parts: Amounts, arcs: Amounts, capacities: Amounts) -> int:
    """List the arcs that do not yet have their parts' limits, and those limits. Returns how many there are."""
    count = 0
    for part in parts:
        for bound in bounds_of(bounds, part):
            if bounds.arc[bound] != NONE and g.arcs[bounds.arc[bound]].capacity != wanted_capacity(bounds, bound):
                arcs[count], capacities[count] = bounds.arc[bound], wanted_capacity(bounds, bound)
                count += 1
    return count


@kernel
def _adopt(g: Graph, bounds: Bounds, parts: Amounts, edge_flow: Amounts) -> None:
    """Take over the parts' limits and the edges' flows, which the caller knows to be the best flow and free of loops.

    That is how another copy's change is followed, and how one is undone. The nodes' flows follow from the edges'.
    """
    for part in parts:
        for bound in bounds_of(bounds, part):
            if bounds.arc[bound] != NONE:
                _adopt_bound(g, bounds, bound, edge_flow)
    for part in parts:
        if part < len(bounds.tail):
            _adopt_node(g, bounds, int64(bounds.tail[part]))
            _adopt_node(g, bounds, int64(bounds.head[part]))
        else:
            _adopt_node(g, bounds, part - len(bounds.tail))


@kernel
def _resume(g: Graph, bounds: Bounds, edge_flow: Amounts) -> None:
    """Like `_adopt` of all parts, for a graph that has just been built."""
    for root in range(g.tiers):
        for a in scan(g, root):
            set_capacity(g, a, limit(bounds, g.arcs[a].bound))
    for edge in range(len(edge_flow)):
        a = int64(bounds.arc[2 * edge + (edge_flow[edge] < 0)]) if edge_flow[edge] else int64(NONE)
        if a != NONE:
            push(g, a, abs(edge_flow[edge]))
    for node in range(len(bounds.exit)):
        if g.vertices[entry_of(bounds, node)].excess or g.vertices[bounds.exit[node]].excess:
            _adopt_node(g, bounds, node)
    g.tally[0].all_touched = True


@inline
def _adopt_bound(g: Graph, bounds: Bounds, bound: int, edge_flow: Amounts) -> None:
    a, capacity = int64(bounds.arc[bound]), wanted_capacity(bounds, bound)
    if g.arcs[a].capacity != capacity:
        set_capacity(g, a, capacity)
    if bound < 2 * len(bounds.tail):
        net = _given(bound, edge_flow) - _given(g.arcs[g.arcs[a].mate].bound, edge_flow)
        if net != flow(g, a):
            push(g, a, net - flow(g, a))
    elif capacity == 0:
        push(g, a, -flow(g, a))


@inline
def _given(bound: int, edge_flow: Amounts) -> int:
    if not 0 <= bound < 2 * len(edge_flow):
        return 0
    return max(-edge_flow[bound // 2] if bound % 2 else edge_flow[bound // 2], 0)


@kernel
def _adopt_node(g: Graph, bounds: Bounds, node: int) -> None:
    """Put on a node's own bounds the flow that balances it."""
    entrance, exit = g.vertices[entry_of(bounds, node)], g.vertices[bounds.exit[node]]
    if entrance.excess == 0 and exit.excess == 0:
        return
    through, supply, demand = bounds.arc[node_bound(bounds, node, THROUGH) :][:3]
    is_source = bounds.supply[node] != ABSENT
    if through != NONE:
        push(g, through, -exit.excess if is_source else entrance.excess)
    if is_source:
        push(g, supply, -entrance.excess)
    elif bounds.demand[node] != ABSENT:
        push(g, demand, exit.excess)


@kernel
def _flood(g: Graph, bounds: Bounds) -> None:
    """The usual start: let in all that could leave each source, and move as much as will go to the sinks."""
    for v in range(g.tally[0].vertex_count):
        g.tier[SINK, v] = 0 if v >= g.tiers else g.tiers  # Until it is known better, anything may reach a sink.
    share = UNLIMITED // int64(g.vertices[g.tiers - 1].end)  # Of all sources, whose arcs come first: no sum overflows.
    for root in range(g.tiers):
        for a in scan(g, root):
            _fill(g, a, reach(g, SINK, g.arcs[a].head, min(limit(bounds, g.arcs[a].bound), share)))
            intset.add(g.unbalanced, g.arcs[a].head)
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
def _saturate(g: Graph, bounds: Bounds) -> None:
    """The paper's start: fill every arc, then balance the excesses against the deficits along shortest paths.

    Sources and sinks start with just the supply and demand that their full arcs call for. `resize` then settles
    what is left, and opens the arcs that were held below their limits here.
    """
    share = UNLIMITED // len(bounds.arc)  # Keeps every sum within 64 bits.
    for bound in range(len(bounds.arc)):
        a = bounds.arc[bound]
        if a != NONE and not is_root(g, min(tail(g, a), g.arcs[a].head)):
            _fill(g, a, min(limit(bounds, bound), share))
    for node in range(len(bounds.exit)):
        supply, demand = node_bound(bounds, node, SUPPLY), node_bound(bounds, node, DEMAND)
        if bounds.arc[supply] != NONE:
            _fill(g, bounds.arc[supply], min(limit(bounds, supply), -g.vertices[entry_of(bounds, node)].excess))
        if bounds.arc[demand] != NONE:
            _fill(g, bounds.arc[demand], min(limit(bounds, demand), g.vertices[bounds.exit[node]].excess))
    refresh(g)
    tally = g.tally[0]
    tally.pushes = 0  # Filling is the starting state, not a step of the method.
    budget = tally.visits + 10 * usual_patience(g)
    for v in range(g.tiers + 1, tally.vertex_count):
        intset.add(g.unbalanced, v)
        if g.vertices[v].excess > 0:
            balance(g, v, budget - tally.visits)


@kernel
def _fill(g: Graph, a: int, amount: int) -> None:
    set_capacity(g, a, max(amount, 0))
    push(g, a, max(amount, 0))
