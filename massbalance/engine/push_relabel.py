"""Highest-label push-relabel, with global relabelling and the gap rule, for work too large to do path by path.

It carries on from the flow as it stands. It works on a compact copy that has only the arcs within a tier, reversed
when the needs are deficits, so that here every need is an excess on its way to a root.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from massbalance.engine import bags
from massbalance.engine.compiler import entry, inline, kernel
from massbalance.engine.graph import Graph, is_root, need, push, rootward, scan

_NOBODY = 0
"""Ends a list. Vertex 0 is a root, and roots are in no list."""


class _Work(NamedTuple):
    room: NDArray[np.int64]
    head: NDArray[np.uint32]
    mate: NDArray[np.uint32]
    first: NDArray[np.uint32]
    end: NDArray[np.uint32]
    current: NDArray[np.uint32]
    """The first arc of each vertex that may still be admissible."""
    excess: NDArray[np.int64]
    label: NDArray[np.uint32]
    """At most the distance to a root. The number of vertices means that none can be reached."""
    active: NDArray[np.uint32]
    """By label, the first of the vertices that have an excess; `next_active` links them."""
    next_active: NDArray[np.uint32]
    level: NDArray[np.uint32]
    """By label, the first of all vertices; `after` and `before` link them."""
    after: NDArray[np.uint32]
    before: NDArray[np.uint32]


@entry
def push_relabel(g: Graph, side: int) -> None:
    """Settle all needs of one side with their tiers' roots, as far as possible."""
    n, m = g.tally[0].vertex_count, g.tally[0].arc_count
    by_arc, by_vertex = np.empty((2, m), np.uint32), np.zeros((9, n + 1), np.uint32)
    first, end, current, label, active, next_active, level, after, before = by_vertex
    room, excess = np.empty(m, np.int64), np.zeros(n, np.int64)
    work = _Work(
        room, by_arc[0], by_arc[1], first, end, current, excess, label, active, next_active, level, after, before
    )
    _copy_in(g, side, work)
    while not _discharge_all(g, work, _relabel_all(g, side, work)):
        pass
    _copy_out(g, side, work)


@inline
def _is_within_tier(g: Graph, side: int, v: int, a: int) -> bool:
    return g.tier[side, v] == g.tier[side, g.arcs[a].head] < g.tiers


@kernel
def _copy_in(g: Graph, side: int, work: _Work) -> None:
    for v in range(len(work.excess)):
        work.first[v], work.end[v] = g.vertices[v].first, g.vertices[v].end
        work.excess[v] = 0 if is_root(g, v) else need(g, side, v)
        for a in scan(g, v):
            work.head[a], work.mate[a] = g.arcs[a].head, g.arcs[a].mate
            work.room[a] = g.arcs[rootward(g, side, a)].residual if _is_within_tier(g, side, v, a) else 0


@kernel
def _copy_out(g: Graph, side: int, work: _Work) -> None:
    for v in range(len(work.excess)):
        for a in scan(g, v):
            carrier = rootward(g, side, a)
            if g.arcs[carrier].residual > work.room[a] and _is_within_tier(g, side, v, a):
                push(g, carrier, g.arcs[carrier].residual - work.room[a])
        if work.excess[v] != 0:
            bags.add(g.unbalanced, v)


@inline
def _activate(work: _Work, v: int) -> None:
    work.next_active[v], work.active[work.label[v]] = work.active[work.label[v]], v


@inline
def _join_level(work: _Work, v: int) -> None:
    other = work.level[work.label[v]]
    work.after[v], work.before[v], work.before[other], work.level[work.label[v]] = other, _NOBODY, v, v


@inline
def _leave_level(work: _Work, v: int) -> None:
    after, before = work.after[v], work.before[v]
    work.before[after] = before
    if before == _NOBODY:
        work.level[work.label[v]] = after
    else:
        work.after[before] = after


@kernel
def _relabel_all(g: Graph, side: int, work: _Work) -> int:
    """Make the labels exact, by breadth-first search from the roots. Returns the highest."""
    n, queue = len(work.excess), g.queue
    for v in range(n):
        work.label[v], work.active[v], work.level[v] = n, _NOBODY, _NOBODY
    for root in range(g.tiers + 1):
        queue[root], work.label[root] = root, 0
    done, count = 0, g.tiers + 1
    while done < count:
        v = queue[done]
        done += 1
        for a in range(work.first[v], work.end[v]):
            w = work.head[a]
            if work.label[w] == n and work.room[work.mate[a]] > 0:
                work.label[w], work.current[w], queue[count] = work.label[v] + 1, work.first[w], w
                count += 1
                _join_level(work, w)
                if work.excess[w] > 0:
                    _activate(work, w)
    g.tally[0].visits += count
    return np.int64(work.label[queue[count - 1]])


@kernel
def _discharge_all(g: Graph, work: _Work, top: int) -> bool:
    """Discharge the highest vertex until none has an excess (True), or the labels are worth making exact again."""
    n = len(work.excess)
    highest, relabels, visits = top, 0, 0
    while highest > 0 and relabels < n:
        v = work.active[highest]
        if v == _NOBODY:
            highest -= 1
            continue
        work.active[highest] = work.next_active[v]
        visits += 1
        while not _push_all(work, v):
            label = np.int64(work.label[v])
            _leave_level(work, v)
            if work.level[label] == _NOBODY:
                _abandon_above(work, label, top)
                work.label[v], top = n, label - 1
                break
            relabels += 1
            _relabel(work, v)
            if work.label[v] == n:
                break
            _join_level(work, v)
            highest = np.int64(work.label[v])
            top = max(top, highest)
    g.tally[0].visits += visits + relabels
    return highest == 0


@inline
def _push_all(work: _Work, v: int) -> bool:
    """Push v's excess one level down. Returns whether all of it went."""
    below, excess = work.label[v] - 1, work.excess[v]
    for a in range(work.current[v], work.end[v]):
        w = work.head[a]
        if work.room[a] > 0 and work.label[w] == below:
            amount = min(excess, work.room[a])
            work.room[a] -= amount
            work.room[work.mate[a]] += amount
            if below > 0 and work.excess[w] <= 0 < work.excess[w] + amount:
                _activate(work, w)
            work.excess[w] += amount
            excess -= amount
            if excess == 0:
                work.current[v] = a
                break
    work.excess[v] = excess
    return excess == 0


@inline
def _relabel(work: _Work, v: int) -> None:
    lowest = len(work.excess) - 1
    for a in range(work.first[v], work.end[v]):
        if work.room[a] > 0 and work.label[work.head[a]] < lowest:
            lowest, work.current[v] = np.int64(work.label[work.head[a]]), a
    work.label[v] = lowest + 1


@inline
def _abandon_above(work: _Work, gap: int, top: int) -> None:
    """No vertex is left at one level, so none above it can reach a root."""
    for label in range(gap + 1, top + 1):
        v = work.level[label]
        while v != _NOBODY:
            work.label[v], v = len(work.excess), work.after[v]
        work.level[label], work.active[label] = _NOBODY, _NOBODY
