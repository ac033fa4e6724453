"""Builds the graph: lays every bound that can be used on an arc."""

import numpy as np
from numpy.typing import NDArray

from massbalance.engine.bounds import (
    BACKWARD,
    FORWARD,
    Bounds,
    edge_ends,
    limit,
    node_bound,
    node_ends,
)
from massbalance.engine.compiler import entry, inline, uint32
from massbalance.engine.graph import NONE, Graph, is_root, new_graph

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
        a = append_pair(g, pairs[row, 0], pairs[row, 1])
        _lay_bound(g, bounds, a, pairs[row, 2], is_root(g, pairs[row, 0]))
        if pairs[row, 3] & _MATCHED:
            _lay_bound(g, bounds, g.arcs[a].mate, uint32(pairs[row, 3] ^ _MATCHED), False)


@inline
def _lay_bound(g: Graph, bounds: Bounds, a: int, bound: int, is_closed: bool) -> None:
    g.arcs[a].bound, bounds.arc[bound] = bound, a
    g.arcs[a].capacity = g.arcs[a].residual = 0 if is_closed else limit(bounds, bound)


@inline
def append_pair(g: Graph, u: int, v: int) -> int:
    """Add a closed arc from u to v, and its mate. Both vertices have room for one."""
    a, back = g.vertices[u].end, g.vertices[v].end
    g.arcs[a].head, g.arcs[a].mate, g.arcs[a].bound = v, back, NONE
    g.arcs[back].head, g.arcs[back].mate, g.arcs[back].bound = u, a, NONE
    g.vertices[u].end += 1
    g.vertices[v].end += 1
    return a
