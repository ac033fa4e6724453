"""Changing capacities. Every event comes down to this, and so does the first solve, which opens the sources.

An arc that narrows below its flow leaves an excess at its tail and a deficit at its head. An arc that widens across
the cut is filled at once, which leaves the opposite. Either way, balancing starts from those two vertices.
"""

import numpy as np
from numpy.typing import NDArray

from massbalance.engine import intset
from massbalance.engine.balance import balance, reach, same_tiers, settle
from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.forests import is_inside, refresh, would_gain
from massbalance.engine.graph import HIGH, SINK, SOURCE, Graph, flow, is_root, push, set_capacity, tail
from massbalance.model.amounts import MAX_FLOW, UNLIMITED

Column = NDArray[np.int64]

_DETOUR_VISITS = 200
"""How far to look for a detour, where the forests offer a way round by the roots instead."""


@inline
def usual_patience(g: Graph) -> int:
    """The visits to spend on local steps before `pseudoflow`, which scans the whole graph several times, is cheaper."""
    return 2 * g.tally[0].vertex_count + 2000


@kernel
def resize(g: Graph, arcs: Column, capacities: Column, patience: int) -> bool:
    """Give arcs new capacities, and make the flow the best one again. It may have loops, and the forests be stale.

    Returns False, and stops half-way, if the flow outgrows MAX_FLOW. Narrowing comes first, so that it does so only
    if the final flow would.
    """
    settle(g, patience)
    for index in range(len(arcs)):
        if capacities[index] < g.arcs[arcs[index]].capacity:
            narrow(g, arcs[index], capacities[index])
            settle(g, patience)
    _fill(g, arcs, capacities, patience)
    for index in range(len(arcs)):
        # One by one, since two arcs that gain nothing alone may gain together.
        while g.vertices[g.tiers].excess <= MAX_FLOW and capacities[index] > g.arcs[arcs[index]].capacity:
            if not _fill(g, arcs[index : index + 1], capacities[index : index + 1], patience):
                set_capacity(g, arcs[index], capacities[index])
    return g.vertices[g.tiers].excess <= MAX_FLOW


@kernel
def narrow(g: Graph, a: int, capacity: int) -> None:
    """Lower a capacity, and send the flow that no longer fits by a detour. What finds none is left to `settle`."""
    displaced, u, v = flow(g, a) - capacity, int64(tail(g, a)), int64(g.arcs[a].head)
    if displaced <= 0:
        set_capacity(g, a, capacity)
        return
    refresh(g)
    _unbalance(g, a, -displaced)
    set_capacity(g, a, capacity)
    # A detour and the old flow would form a cycle, so a detour exists only among vertices of the same tiers.
    if same_tiers(g, u, v) and not is_root(g, min(u, v)):
        # Between the forests the search may go far: if it fails, all that it scanned crosses the cut anyway.
        is_between = not is_inside(g, u) and g.tier[SINK, u] == g.tiers
        # So it may where sinks share pro rata: the way round by the roots would have all their shares worked out anew.
        goes_far = is_between or (len(g.level) > 0 and g.level[u, HIGH] > 0 and not is_inside(g, u))
        balance(g, v if is_inside(g, v) else u, usual_patience(g) if goes_far else _DETOUR_VISITS)


@kernel
def _fill(g: Graph, arcs: Column, capacities: Column, patience: int) -> bool:
    """Widen and fill those of the arcs that gain by it, then settle. Returns whether there were any."""
    refresh(g)
    gaining = 0
    for index in range(len(arcs)):
        gaining += capacities[index] > g.arcs[arcs[index]].capacity and would_gain(g, arcs[index])
    if gaining == 0:
        return False
    for index in range(len(arcs)):
        a = arcs[index]
        if capacities[index] > g.arcs[a].capacity and would_gain(g, a):
            # Together they bring no more than UNLIMITED, so that no sum can overflow.
            amount = min(capacities[index] - g.arcs[a].capacity, UNLIMITED // gaining)
            amount = reach(g, SOURCE, tail(g, a), reach(g, SINK, g.arcs[a].head, amount))
            set_capacity(g, a, g.arcs[a].capacity + amount)
            _unbalance(g, a, amount)
    settle(g, patience)
    return True


@inline
def _unbalance(g: Graph, a: int, amount: int) -> None:
    push(g, a, amount)
    intset.add(g.unbalanced, tail(g, a))
    intset.add(g.unbalanced, g.arcs[a].head)
