"""Who can reach whom in the residual graph, kept up to date without searching it again.

On the SOURCE side, a vertex's **tier** is the first root that can reach it. On the SINK side it is the last root that
it can reach, counted from the end. On either, `g.tiers` means none. The cut's source side is all that has a SOURCE
tier, and opening an arc would break the graph's invariant exactly when its tail's SOURCE tier and its head's SINK tier
add up to less than `g.tiers`.

Each tier comes with its proof. Roots have **rank** 0, and every other vertex with a tier has a *support*: a neighbour
of the same tier and a lower rank, with an open arc between the two. Ranks are not distances. They start far apart, so
that a vertex that loses its support can take a detour by lowering the ranks along it. That disturbs nothing else,
where exact distances would have to be raised in all that hangs on the vertex.
"""

from massbalance.engine import heaps, intset
from massbalance.engine.compiler import inline, kernel
from massbalance.engine.graph import (
    FAR,
    SINK,
    SOURCE,
    SPACING,
    Graph,
    dequeue,
    enqueue,
    is_root,
    new_stamp,
    rootward,
    scan,
    tail,
)


@inline
def is_inside(g: Graph, v: int) -> bool:
    """Whether v is on the source side of the cut."""
    return g.tier[SOURCE, v] < g.tiers


@inline
def would_gain(g: Graph, a: int) -> bool:
    """Whether more capacity on this arc would make a better flow possible."""
    return g.tier[SOURCE, tail(g, a)] + g.tier[SINK, g.arcs[a].head] < g.tiers


@inline
def supports(g: Graph, side: int, v: int, a: int) -> bool:
    """Whether the head of a, an arc out of v, is a support of v."""
    w = g.arcs[a].head
    is_nearer = g.rank[side, w] < g.rank[side, v] and g.tier[side, w] == g.tier[side, v]
    return is_nearer and g.arcs[rootward(g, side, a)].residual > 0


@kernel
def refresh(g: Graph) -> None:
    """Bring both forests up to date with the stale arcs."""
    tally = g.tally[0]
    for side in (SOURCE, SINK):
        if tally.ranked and intset.size(g.stale):
            _prune(g, side)
            _extend(g, side)
    if not tally.ranked:
        for side in (SOURCE, SINK):
            regrow(g, side)
    tally.ranked = tally.vertex_count
    intset.clear(g.stale)


@inline
def _ends(g: Graph, side: int, a: int) -> tuple[int, int]:
    """Of an arc's two ends, the one that could be a support and the one that it would support."""
    return (tail(g, a), g.arcs[a].head) if side == SOURCE else (g.arcs[a].head, tail(g, a))


@inline
def _place(g: Graph, side: int, v: int, tier: int, rank: int) -> None:
    g.tier[side, v], g.rank[side, v] = tier, rank
    if side == SOURCE and is_inside(g, v) != g.vertices[v].was_inside:
        intset.add(g.moved, v)


@kernel
def _prune(g: Graph, side: int) -> None:
    """Find a support for each vertex that may have lost its own, or take its tier away.

    They are taken by rising rank, so all that ranks below the one in hand is known to be sound.
    """
    tally = g.tally[0]
    budget = tally.visits + 3 * tally.vertex_count + 64
    a = intset.first(g.stale)
    while a != intset.END:
        v = _ends(g, side, a)[1]
        if g.tier[side, v] < g.tiers and g.arcs[a].residual <= 0:
            enqueue(g, g.rank[side, v], v)
        a = intset.after(g.stale, a)
    for v in range(tally.ranked, tally.vertex_count):  # The exits of nodes that were just split.
        enqueue(g, g.rank[side, v], v)
    while heaps.size(g.heap):
        v = dequeue(g)
        if tally.visits > budget:
            tally.ranked = 0
        if tally.ranked and g.tier[side, v] < g.tiers:
            _reattach(g, side, v)


@kernel
def _reattach(g: Graph, side: int, v: int) -> None:
    """Search from v towards the roots for a sound vertex. If there is none, all that was searched is cut off."""
    tier, rank, stamp = g.tier[side, v], g.rank[side, v], new_stamp(g)
    g.queue[0], g.vertices[v].seen = v, stamp
    done, count, depth, depth_ends = 0, 1, 1, 1
    while done < count:
        if done == depth_ends:
            depth, depth_ends = depth + 1, count
        for a in scan(g, g.queue[done]):
            w = g.arcs[a].head
            if g.tier[side, w] != tier or g.vertices[w].seen == stamp or g.arcs[rootward(g, side, a)].residual <= 0:
                continue
            # A longer detour asks for more room at each step, or repairs at one spot would soon use the room up.
            if rank - g.rank[side, w] >= depth * depth:
                _lower_ranks(g, side, v, tail(g, a), g.rank[side, w], (rank - g.rank[side, w]) // depth)
                return
            if is_root(g, w):
                g.tally[0].ranked = 0
                return
            g.queue[count], g.vertices[w].seen, g.vertices[w].via = w, stamp, a
            count += 1
        done += 1
    _cut_off(g, side, count)


@inline
def _lower_ranks(g: Graph, side: int, v: int, last: int, rank: int, step: int) -> None:
    """Make the search's path from v to `last` a chain of supports, above a sound vertex of the given rank."""
    while last != v:
        rank += step
        g.rank[side, last] = min(g.rank[side, last], rank)
        last = tail(g, g.vertices[last].via)


@kernel
def _cut_off(g: Graph, side: int, count: int) -> None:
    """Take the tier from the first `count` vertices of the queue, and doubt the vertices that they supported."""
    tier = g.tier[side, g.queue[0]]
    for v in g.queue[:count]:
        _place(g, side, v, g.tiers, g.rank[side, v])
    for v in g.queue[:count]:
        for a in scan(g, v):
            w = g.arcs[a].head
            if g.tier[side, w] == tier:
                if g.rank[side, w] > g.rank[side, v]:
                    enqueue(g, g.rank[side, w], w)
            elif g.tier[side, w] < g.tiers:
                intset.add(g.stale, rootward(g, side, a))  # It may pass on a poorer tier.


@kernel
def _extend(g: Graph, side: int) -> None:
    """Spread tiers over the stale arcs that are open, the best tier first."""
    tier = -1
    while tier < g.tiers:
        count, next_tier = 0, g.tiers
        a = intset.first(g.stale)
        while a != intset.END:
            support, v = _ends(g, side, a)
            if g.tier[side, support] < g.tier[side, v] and g.arcs[a].residual > 0:
                if g.tier[side, support] == tier:
                    _place(g, side, v, tier, g.rank[side, support] + SPACING)
                    g.queue[count] = v
                    count += 1
                else:
                    next_tier = min(next_tier, g.tier[side, support])
            a = intset.after(g.stale, a)
        if count:
            _spread(g, side, count)
        tier = next_tier


@kernel
def regrow(g: Graph, side: int) -> None:
    """Grow one side's forest from nothing. Each rank is then SPACING times the distance from the root."""
    for v in range(g.tally[0].vertex_count):
        g.tier[side, v] = g.tiers
    for tier in range(g.tiers):
        root = tier if side == SOURCE else g.tiers - tier
        if g.tier[side, root] > tier:
            _place(g, side, root, tier, 0)
            g.queue[0] = root
            _spread(g, side, 1)
    if side == SOURCE:
        for v in range(g.tally[0].vertex_count):
            if g.vertices[v].was_inside and not is_inside(g, v):
                intset.add(g.moved, v)


@kernel
def _spread(g: Graph, side: int, count: int) -> None:
    """Pass the tier of the first `count` vertices of the queue on, breadth first, to all that have a worse one."""
    tier, done = g.tier[side, g.queue[0]], 0
    while done < count:
        v = g.queue[done]
        done += 1
        for a in scan(g, v):
            w = g.arcs[a].head
            if (g.tier[side, w] > tier) & (g.arcs[rootward(g, 1 - side, a)].residual > 0):
                _place(g, side, w, tier, g.rank[side, v] + SPACING)
                g.queue[count] = w
                count += 1
        if g.rank[side, v] > FAR:
            g.tally[0].ranked = 0
