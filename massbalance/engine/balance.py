"""Mass balancing: excesses and deficits cancel each other, and what is left is settled with the roots.

An excess goes to the last root that it can reach, and a deficit is fed from the first root that can reach it. Flow
only ever moves between vertices of the same tier. No open arc leads out of the tiers up to any given one, and such a
move cannot make one, so the graph's invariant holds throughout.
"""

from typing import Any

import numpy as np

from massbalance.engine import heaps, intset
from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.forests import refresh, supports
from massbalance.engine.graph import (
    NONE,
    SINK,
    SOURCE,
    Graph,
    dequeue,
    enqueue,
    flow,
    is_root,
    need,
    new_stamp,
    push,
    rootward,
    scan,
    tail,
)
from massbalance.engine.loops import untangle
from massbalance.engine.pseudoflow import pseudoflow
from massbalance.model.amounts import UNLIMITED

_STRANDED: Any = np.True_
_CONNECTED: Any = np.False_


@inline
def same_tiers(g: Graph, v: int, w: int) -> bool:
    return g.tier[SOURCE, v] == g.tier[SOURCE, w] and g.tier[SINK, v] == g.tier[SINK, w]


@kernel
def balance(g: Graph, v: int, visits: int) -> None:
    """Cancel v's excess or deficit against the nearest opposite ones, by shortest paths, within that many visits."""
    side = SOURCE if g.vertices[v].excess < 0 else SINK
    budget = g.tally[0].visits + visits
    while need(g, side, v) > 0:
        partner = _nearest_opposite(g, side, v, budget)
        if partner == NONE:
            return
        amount, w = min(need(g, side, v), -need(g, side, partner)), partner
        while w != v:
            amount = min(amount, g.arcs[rootward(g, side, g.vertices[w].via)].residual)
            w = tail(g, g.vertices[w].via)
        while partner != v:
            push(g, rootward(g, side, g.vertices[partner].via), amount)
            partner = tail(g, g.vertices[partner].via)


@inline
def _nearest_opposite(g: Graph, side: int, v: int, budget: int) -> int:
    stamp = new_stamp(g)
    g.queue[0], g.vertices[v].seen = v, stamp
    done, count = 0, 1
    while done < count and g.tally[0].visits < budget:
        for a in scan(g, g.queue[done]):
            w = g.arcs[a].head
            if g.vertices[w].seen == stamp or g.arcs[rootward(g, side, a)].residual == 0:
                continue
            if is_root(g, w) or not same_tiers(g, v, w):
                continue
            g.queue[count], g.vertices[w].seen, g.vertices[w].via = w, stamp, a
            if need(g, side, w) < 0:
                return int64(w)
            count += 1
        done += 1
    return NONE


@kernel
def settle(g: Graph, visits: int) -> None:
    """Bring every vertex into balance. Past that many visits, local steps give way to the pseudoflow method."""
    budget = g.tally[0].visits + visits
    while _any_unbalanced(g):
        # Stranded amounts go first: taking them back frees capacity that the others may need.
        for side in (SOURCE, SINK):
            refresh(g)
            if _any_need(g, side, _STRANDED):
                untangle(g)
                _hand_on(g, side, _STRANDED)
        for side in (SOURCE, SINK):
            refresh(g)
            if _any_need(g, side, _CONNECTED):
                if g.tally[0].visits < budget:
                    _hand_on(g, side, _CONNECTED)
                else:
                    pseudoflow(g, side)


@kernel
def _any_unbalanced(g: Graph) -> bool:
    """Also clears the set of vertices that are back in balance."""
    count = 0
    while intset.size(g.unbalanced):
        v = intset.pop(g.unbalanced)
        if g.vertices[v].excess != 0 and not is_root(g, v):
            g.queue[count] = v
            count += 1
    for v in g.queue[:count]:
        intset.add(g.unbalanced, v)
    return count > 0


@inline
def _has_need(g: Graph, side: int, v: int, stranded: bool) -> bool:
    """A need is stranded when its vertex has no tier on that side."""
    return need(g, side, v) > 0 and (g.tier[side, v] == g.tiers) == stranded


@kernel
def _any_need(g: Graph, side: int, stranded: bool) -> bool:
    v = intset.first(g.unbalanced)
    while v != intset.END and not _has_need(g, side, v, stranded):
        v = intset.after(g.unbalanced, v)
    return v != intset.END


@kernel
def _hand_on(g: Graph, side: int, stranded: bool) -> None:
    """Pass needs from vertex to vertex, towards the roots.

    A need with a tier goes to its vertex's supports; what they cannot take waits for new ones. A stranded need takes
    back flow instead: upstream from an excess, downstream from a deficit. The farthest vertex goes first, so amounts
    that meet travel on together, and each vertex is handled once.
    """
    v = intset.first(g.unbalanced)
    while v != intset.END:
        if _has_need(g, side, v, stranded):
            enqueue(g, _turn(g, side, v, stranded), v)
        v = intset.after(g.unbalanced, v)
    while heaps.size(g.heap):
        v = dequeue(g)
        if need(g, side, v) <= 0:
            continue
        widest, most = NONE, 0  # It goes first, to keep the amount in one piece.
        for a in scan(g, v):
            room = _room(g, side, v, a, stranded)
            widest, most = (a, room) if room > most else (widest, most)
        if widest != NONE:
            _pass_on(g, side, v, widest, stranded)
        if widest != NONE and need(g, side, v) > 0:
            for a in scan(g, v):
                _pass_on(g, side, v, a, stranded)
        if need(g, side, v) > 0:
            intset.add(g.unbalanced, v)


@inline
def _turn(g: Graph, side: int, v: int, stranded: bool) -> int:
    if stranded:
        return g.vertices[v].order if side == SOURCE else -g.vertices[v].order
    return -g.rank[side, v]


@inline
def _room(g: Graph, side: int, v: int, a: int, stranded: bool) -> int:
    if stranded:
        return flow(g, a) if side == SOURCE else -flow(g, a)
    return g.arcs[rootward(g, side, a)].residual if supports(g, side, v, a) else 0


@inline
def _pass_on(g: Graph, side: int, v: int, a: int, stranded: bool) -> None:
    amount = min(need(g, side, v), _room(g, side, v, a, stranded))
    if amount > 0:
        push(g, rootward(g, side, a), amount)
        enqueue(g, _turn(g, side, g.arcs[a].head, stranded), g.arcs[a].head)


@kernel
def reach(g: Graph, side: int, v: int, wanted: int) -> int:
    """As much of `wanted` as the arcs at v could carry to or from the roots of that side."""
    if is_root(g, v):
        return wanted
    total = 0
    for a in scan(g, v):
        if g.tier[side, g.arcs[a].head] < g.tiers:
            total += min(g.arcs[rootward(g, side, a)].residual, UNLIMITED)
            if total >= wanted:
                return wanted
    return total
