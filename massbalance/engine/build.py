"""Lays bounds on arcs: all when a graph is built, and a few more when a node is split or an edge gets a way back."""

import numpy as np
from numpy.typing import NDArray

from massbalance.engine import intset
from massbalance.engine.bounds import (
    BACKWARD,
    FORWARD,
    THROUGH,
    Bounds,
    edge_ends,
    ends,
    entry_of,
    limit,
    node_bound,
    node_ends,
)
from massbalance.engine.compiler import entry, inline, int64, kernel, uint32
from massbalance.engine.graph import NONE, Graph, degree, flow, is_root, new_graph, new_stamp, push, scan, set_capacity
from massbalance.model.amounts import UNLIMITED
from massbalance.model.network import Amounts

Pairs = NDArray[np.uint32]
"""One row for each pair of arcs: the first arc's tail, head and bound, and the bound of its mate if _MATCHED."""

_MATCHED = 1 << 31
_MATCH_TRIES = 16
"""Keeps the search for an opposite bound short at a hub. A bound that misses its match only costs two more arcs."""


def build_graph(bounds: Bounds) -> Graph:
    """A graph with no flow, whose sources are still closed."""
    vertex_count = int(bounds.exit.max()) + 1
    pairs = _pair_bounds(bounds, vertex_count)
    g = new_graph(bounds.tiers, vertex_count, 2 * len(pairs))
    _lay_pairs(g, bounds, pairs)
    return g


@entry
def _pair_bounds(bounds: Bounds, vertex_count: int) -> Pairs:
    """Give each bound a row, or a place in the row of an opposite bound."""
    pairs = np.empty((len(bounds.arc) + 1, 4), np.uint32)
    # Until a row has its second bound, that column links it to the row before it that enters the same vertex.
    unmatched = np.zeros(vertex_count, np.uint32)
    count = 1
    for edge in range(len(bounds.tail)):
        count = _pair(pairs, unmatched, count, 2 * edge + FORWARD, edge_ends(bounds, edge, FORWARD))
        count = _pair(pairs, unmatched, count, 2 * edge + BACKWARD, edge_ends(bounds, edge, BACKWARD))
    for node in range(len(bounds.exit)):
        for kind in range(3):
            count = _pair(pairs, unmatched, count, node_bound(bounds, node, kind), node_ends(bounds, node, kind))
    return pairs[1:count]


@inline
def _pair(pairs: Pairs, unmatched: NDArray[np.uint32], count: int, bound: int, its_ends: tuple[int, int]) -> int:
    """Returns the new count of rows."""
    if its_ends[0] == NONE:
        return count
    u, v, new = uint32(its_ends[0]), uint32(its_ends[1]), uint32(count)
    later, row, tries = uint32(0), unmatched[u], _MATCH_TRIES
    while row and pairs[row, 0] != v and tries:
        later, row, tries = row, pairs[row, 3], tries - 1
    if not (row and tries):
        pairs[new, 0], pairs[new, 1], pairs[new, 2], pairs[new, 3] = u, v, bound, unmatched[v]
        unmatched[v] = new
        return count + 1
    if later:
        pairs[later, 3] = pairs[row, 3]
    else:
        unmatched[u] = pairs[row, 3]
    pairs[row, 3] = bound | _MATCHED
    return count


@entry
def _lay_pairs(g: Graph, bounds: Bounds, pairs: Pairs) -> None:
    for row in range(len(pairs)):
        g.vertices[pairs[row, 0]].stop += 1
        g.vertices[pairs[row, 1]].stop += 1
    taken = 0
    for v in range(g.tally[0].vertex_count):
        vertex = g.vertices[v]
        vertex.first = vertex.end = taken
        vertex.stop = taken = taken + vertex.stop
    for row in range(len(pairs)):
        a = _append_pair(g, pairs[row, 0], pairs[row, 1])
        _lay_bound(g, bounds, a, pairs[row, 2], is_root(g, pairs[row, 0]))
        if pairs[row, 3] & _MATCHED:
            _lay_bound(g, bounds, g.arcs[a].mate, uint32(pairs[row, 3] ^ _MATCHED), False)


@inline
def _lay_bound(g: Graph, bounds: Bounds, a: int, bound: int, is_closed: bool) -> None:
    g.arcs[a].bound, bounds.arc[bound] = bound, a
    g.arcs[a].capacity = g.arcs[a].residual = 0 if is_closed else limit(bounds, bound)


@inline
def _append_pair(g: Graph, u: int, v: int) -> int:
    """Add a closed arc from u to v, and its mate. Both vertices have room for one."""
    a, back = g.vertices[u].end, g.vertices[v].end
    g.arcs[a].head, g.arcs[a].mate, g.arcs[a].bound = v, back, NONE
    g.arcs[back].head, g.arcs[back].mate, g.arcs[back].bound = u, a, NONE
    g.vertices[u].end += 1
    g.vertices[v].end += 1
    return a


@kernel
def rewire(g: Graph, bounds: Bounds, parts: Amounts) -> int:
    """Give parts the arcs that their limits now call for, keeping the flow as it is.

    Returns 0, or if the graph is too small for that, how many more arcs it should have room for before another try.
    """
    for part in parts:
        wanted = _rewire_part(g, bounds, part)
        if wanted:
            return wanted
    return 0


@inline
def _rewire_part(g: Graph, bounds: Bounds, part: int) -> int:
    node, way_back = part - len(bounds.tail), 2 * part + BACKWARD
    if node < 0:
        u, v = ends(bounds, way_back)
        if u == NONE or bounds.arc[way_back] != NONE:
            return 0
        wanted = 2 * (degree(g, u) + degree(g, v) + 2)
    else:
        v = entry_of(bounds, node)
        if bounds.exit[node] != v or limit(bounds, node_bound(bounds, node, THROUGH)) == UNLIMITED:
            return 0
        wanted = _room_to_split(g, v)
    if g.tally[0].arc_count + wanted > len(g.arcs) or g.tally[0].vertex_count == len(g.vertices):
        return wanted
    if node < 0:
        _attach(g, bounds, way_back, int64(0), int64(0))
    else:
        _split(g, bounds, node)
    return 0


@inline
def _room_to_split(g: Graph, v: int) -> int:
    """A bound on the arcs taken up by the new exit as its room doubles, and by moving v and each neighbour once."""
    wanted, stamp = 6 * (degree(g, v) + 2), new_stamp(g)
    for a in scan(g, v):
        w = g.arcs[a].head
        if g.vertices[w].seen != stamp:
            g.vertices[w].seen = stamp
            wanted += 4 * (degree(g, w) + 1)
    return wanted


@kernel
def _split(g: Graph, bounds: Bounds, node: int) -> None:
    """Move the bounds that leave a node to a new exit vertex, which takes its place in the forests and the order."""
    v, exit = entry_of(bounds, node), g.tally[0].vertex_count
    g.tally[0].vertex_count += 1
    bounds.exit[node] = exit
    g.vertices[exit].order, g.vertices[exit].was_inside = g.vertices[v].order, g.vertices[v].was_inside
    for side in range(2):
        g.tier[side, exit], g.rank[side, exit] = g.tier[side, v], g.rank[side, v]
    for a in scan(g, v):
        bound, capacity, carried = g.arcs[a].bound, g.arcs[a].capacity, max(flow(g, a), 0)
        if bound != NONE:
            push(g, a, -carried)
            set_capacity(g, a, 0)
            g.arcs[a].bound = NONE
            _attach(g, bounds, bound, capacity, carried)
    _attach(g, bounds, node_bound(bounds, node, THROUGH), int64(UNLIMITED), g.vertices[v].excess)


@kernel
def _attach(g: Graph, bounds: Bounds, bound: int, capacity: int, carried: int) -> None:
    u, v = ends(bounds, bound)
    _make_room(g, bounds, u)
    _make_room(g, bounds, v)
    a = _append_pair(g, u, v)
    g.arcs[a].bound, bounds.arc[bound] = bound, a
    set_capacity(g, a, capacity)
    push(g, a, carried)


@kernel
def _make_room(g: Graph, bounds: Bounds, v: int) -> None:
    """If v has no room for another arc, move its arcs to the end of the array."""
    vertex, to = g.vertices[v], g.tally[0].arc_count
    if vertex.end < vertex.stop:
        return
    first, end = int64(vertex.first), int64(vertex.end)
    vertex.first, vertex.end, vertex.stop = to, to + end - first, to + 2 * (end - first + 1)
    g.tally[0].arc_count = vertex.stop
    for a in range(first, end):
        old, moved = g.arcs[a], to + a - first
        g.arcs[moved] = old
        g.arcs[old.mate].mate = moved
        if old.bound != NONE:
            bounds.arc[old.bound] = moved
        old.residual, old.capacity, old.mate, old.bound = 0, 0, a, NONE
        for members in (g.stale, g.tangled, g.touched):
            intset.add(members, moved)
