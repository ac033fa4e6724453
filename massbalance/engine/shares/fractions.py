"""Keeps `Graph.fraction` within the arcs' room as the flow in units moves, which proves that the shares still hold."""

from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.graph import Graph, is_root, new_stamp, scan, tail
from massbalance.engine.shares.levels import in_fractions, same_block


@inline
def spare(g: Graph, a: int) -> int:
    """The arc's room beyond its fraction. It is negative if that no longer fits."""
    return in_fractions(g.arcs[a].residual) - g.fraction[a]


@inline
def _add(g: Graph, a: int, amount: int) -> None:
    g.fraction[a] += amount
    g.fraction[g.arcs[a].mate] -= amount


@kernel
def reroute(g: Graph, a: int) -> bool:
    """Send what does not fit on an arc by detours within its block. Returns False if the block has to split."""
    u, v = int64(tail(g, a)), int64(g.arcs[a].head)
    while spare(g, a) < 0:
        if not _search(g, u, v):
            return False
        amount, w = -spare(g, a), v
        while w != u:
            amount, w = min(amount, spare(g, int64(g.vertices[w].via))), int64(tail(g, g.vertices[w].via))
        w = v
        while w != u:
            _add(g, int64(g.vertices[w].via), amount)
            w = int64(tail(g, g.vertices[w].via))
        _add(g, a, -amount)
    return True


@inline
def _search(g: Graph, start: int, goal: int) -> bool:
    stamp, done, count = new_stamp(g), 0, 1
    g.queue[0], g.vertices[start].seen = start, stamp
    while done < count:
        for a in scan(g, int64(g.queue[done])):
            w = int64(g.arcs[a].head)
            if g.vertices[w].seen != stamp and spare(g, a) > 0 and not is_root(g, w) and same_block(g, start, w):
                g.queue[count], g.vertices[w].seen, g.vertices[w].via = w, stamp, a
                if w == goal:
                    return True
                count += 1
        done += 1
    return False
