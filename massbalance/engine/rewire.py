"""Changes the graph's shape in place, as parts come and go, nodes are split and sources change their ratio.

None of this moves any flow. A bound that comes into use gets a closed arc, and one that goes out of use keeps its arc
until that has been closed. So every change of layout is a change of capacities, which is `resize`'s work.
"""

from massbalance.engine import intset
from massbalance.engine.bounds import THROUGH, Bounds, bounds_of, ends, entry_of, is_usable, limit, node_bound
from massbalance.engine.build import append_pair
from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.forests import refresh
from massbalance.engine.graph import NONE, SOURCE, Graph, degree, flow, new_stamp, push, scan, set_capacity, tail
from massbalance.model.amounts import UNLIMITED
from massbalance.model.columns import Amounts


@kernel
def rewire(g: Graph, bounds: Bounds, parts: Amounts) -> int:
    """Give parts the arcs that they now call for.

    Returns 0, or if the graph is too small for that, how many more arcs it should have room for before another try.
    """
    for part in parts:
        node = part - len(bounds.tail)
        if node >= 0 and _needs_split(bounds, node):
            wanted = _room_to_split(g, entry_of(bounds, node))
            if not _has_room(g, wanted):
                return wanted
            _split(g, bounds, node)
        for bound in bounds_of(bounds, part):
            (u, v), a = ends(bounds, bound), int64(bounds.arc[bound])
            if u != NONE and (a == NONE or tail(g, a) != u):
                wanted = _room_to_attach(g, u) + _room_to_attach(g, v)
                if not _has_room(g, wanted):
                    return wanted + 1
                if a == NONE:
                    _attach(g, bounds, bound, u, v)
                else:
                    _change_root(g, bounds, bound, u, v)
    return 0


@kernel
def release_unused(g: Graph, bounds: Bounds, parts: Amounts) -> None:
    """Take away the arcs of the parts' bounds that have gone out of use. No set may hold an arc."""
    for part in parts:
        for bound in bounds_of(bounds, part):
            a = int64(bounds.arc[bound])
            if a != NONE and not is_usable(bounds, bound):
                g.arcs[a].bound = bounds.arc[bound] = NONE
                back, u, v = int64(g.arcs[a].mate), int64(tail(g, a)), int64(g.arcs[a].head)
                if g.arcs[back].bound == NONE:
                    _drop_arc(g, bounds, u, a)
                    _drop_arc(g, bounds, v, back)


@inline
def _needs_split(bounds: Bounds, node: int) -> bool:
    return bounds.exit[node] == entry_of(bounds, node) and limit(bounds, node_bound(bounds, node, THROUGH)) != UNLIMITED


@inline
def _has_room(g: Graph, arcs: int) -> bool:
    return g.tally[0].arc_count + arcs <= len(g.arcs) and g.tally[0].vertex_count < len(g.vertices)


@inline
def _room_to_attach(g: Graph, v: int) -> int:
    return 0 if g.vertices[v].end < g.vertices[v].stop else 2 * (degree(g, v) + 1)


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
    for word in range(4 if len(g.level) else 0):
        g.level[exit, word] = g.level[v, word]
    for a in scan(g, v):
        if g.arcs[a].bound != NONE:
            _move_bound(g, bounds, int64(g.arcs[a].bound), exit, int64(g.arcs[a].head), max(flow(g, a), 0))
    through = _attach(g, bounds, node_bound(bounds, node, THROUGH), v, exit)
    set_capacity(g, through, int64(UNLIMITED))
    push(g, through, g.vertices[v].excess)


@inline
def _change_root(g: Graph, bounds: Bounds, bound: int, root: int, v: int) -> None:
    """A source keeps its flow, unless a richer one can now replace it. Then its node is left with the deficit."""
    refresh(g)
    _move_bound(g, bounds, bound, root, v, flow(g, bounds.arc[bound]) if g.tier[SOURCE, v] >= root else 0)
    intset.add(g.unbalanced, v)


@kernel
def _move_bound(g: Graph, bounds: Bounds, bound: int, u: int, v: int, kept: int) -> None:
    """Lay a bound on a new arc, with that much of its flow. A root's is left no wider, as more might be a gain."""
    old = int64(bounds.arc[bound])
    capacity = kept if u < g.tiers else g.arcs[old].capacity
    push(g, old, -max(flow(g, old), 0))
    set_capacity(g, old, int64(0))
    g.arcs[old].bound = NONE
    a = _attach(g, bounds, bound, u, v)
    set_capacity(g, a, capacity)
    push(g, a, kept)


@kernel
def _attach(g: Graph, bounds: Bounds, bound: int, u: int, v: int) -> int:
    """Lay a bound on a new, closed arc."""
    _make_room(g, bounds, u)
    _make_room(g, bounds, v)
    a = int64(append_pair(g, u, v))
    g.arcs[a].bound, bounds.arc[bound] = bound, a
    return a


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
        moved = to + a - first
        _move_arc(g, bounds, a, moved)
        for arcs in (g.stale, g.tangled, g.touched):
            intset.add(arcs, moved)


@inline
def _drop_arc(g: Graph, bounds: Bounds, v: int, a: int) -> None:
    """Put the last of v's arcs in the place of one of them."""
    g.vertices[v].end -= 1
    last = int64(g.vertices[v].end)
    if a != last:
        _move_arc(g, bounds, last, a)
    else:
        g.arcs[a].mate = a


@kernel
def _move_arc(g: Graph, bounds: Bounds, a: int, to: int) -> None:
    """What is left at the old place is closed, and its own mate."""
    old = g.arcs[a]
    g.arcs[to] = old
    g.arcs[old.mate].mate = to
    if old.bound != NONE:
        bounds.arc[old.bound] = to
    old.residual, old.capacity, old.mate, old.bound = 0, 0, a, NONE
    if len(g.fraction):
        g.fraction[to], g.fraction[a] = g.fraction[a], 0
