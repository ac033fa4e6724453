"""Finds the blocks that an event has disturbed, and has them divided again.

A block is disturbed if one of its sinks no longer gets what its level says, if an arc has opened into it from a better
served one, or if its fractions find no way. Only the arcs that the event touched can show any of that, so an event that
was routed around costs nothing more here. The disturbed blocks are divided together. If a new level then passes a
neighbour's, that block joins them, and so on outward until the invariant holds.
"""

from massbalance.engine import intset
from massbalance.engine.bounds import DEMAND, Bounds, node_bound, part_of
from massbalance.engine.compiler import entry, inline, int64, kernel
from massbalance.engine.forests import is_inside
from massbalance.engine.graph import (
    CLAIM,
    HIGH,
    LOW,
    NONE,
    SERVED,
    TURN,
    Graph,
    flow,
    is_root,
    new_stamp,
    push,
    scan,
    serve_in_full,
    tail,
)
from massbalance.engine.handle import Handle
from massbalance.engine.shares.dividing import divide
from massbalance.engine.shares.fractions import reroute, spare
from massbalance.engine.shares.levels import (
    Claims,
    claim_of,
    in_fractions,
    is_above,
    is_pro_rata,
    portion,
    same_block,
    turn_of,
)
from massbalance.engine.shares.region import Region, arc_offset, leaving, new_region
from massbalance.model.columns import Amounts

AFTER_EVENT, FROM_NOTHING, AFTER_DIVIDING = range(3)
"""What has happened since the levels held. After dividing, loops are cancelled, which can only disturb fractions."""

UNDISTURBED = -1

_ROUNDS_BEFORE_DOUBLING = 3


@entry
def restore(handle: Handle, pro_rata: bool, since: int, edited: Amounts, keeps_flow: bool) -> int:
    """Make the invariant hold again. It needs fresh forests, and leaves them stale unless it returns UNDISTURBED.

    With `keeps_flow` it only finds the levels of a flow that is fair already, and returns the most that a sink is off.
    """
    g, bounds, _, _ = handle[0]
    claims = Claims(bounds.priority, pro_rata)
    if since == FROM_NOTHING:
        _forget_levels(g)
    elif since == AFTER_EVENT:
        _note_disturbed(g, bounds, claims, edited)
    if not intset.size(g.disturbed):
        _reroute_fractions(g)
    missed, count, rounds, stamp = UNDISTURBED, 0, 0, new_stamp(g)
    while intset.size(g.disturbed):
        count = _gather(g, count, 2 * count if rounds >= _ROUNDS_BEFORE_DOUBLING else 0, stamp)
        region = new_region(g, bounds, claims, count, stamp)
        missed, rounds = divide(g, claims, region, keeps_flow), rounds + 1
        _take_over(g, claims, region)
    return missed


@kernel
def _forget_levels(g: Graph) -> None:
    for v in range(g.tally[0].vertex_count):
        serve_in_full(g, v)
    for a in range(len(g.fraction)):
        g.fraction[a] = 0
    for a in scan(g, g.tiers):
        if g.arcs[g.arcs[a].mate].residual > 0:
            intset.add(g.disturbed, int64(g.arcs[a].head))


@kernel
def _note_disturbed(g: Graph, bounds: Bounds, claims: Claims, edited: Amounts) -> None:
    v = intset.first(g.moved)
    while v != intset.END:
        if is_inside(g, v) and g.level[v, CLAIM] != SERVED:
            _leave_block(g, int64(v))
        v = intset.after(g.moved, v)
    for part in edited:
        node = part - len(bounds.tail)
        if node >= 0 and bounds.arc[node_bound(bounds, node, DEMAND)] != NONE:
            v = bounds.exit[node]
            if is_pro_rata(claims, g.level[v, CLAIM]) or not _fits(
                g, bounds, claims, int64(bounds.arc[node_bound(bounds, node, DEMAND)])
            ):
                intset.add(g.disturbed, v)
    a = _next_touched(g, NONE)
    while a != NONE:
        for arc in (a, int64(g.arcs[a].mate)):
            u, w = int64(tail(g, arc)), int64(g.arcs[arc].head)
            if w == g.tiers and not _fits(g, bounds, claims, arc):
                intset.add(g.disturbed, u)
            elif not is_root(g, min(u, w)) and g.arcs[arc].residual > 0 and is_above(g, u, w):
                intset.add(g.disturbed, u)
                intset.add(g.disturbed, w)
        a = _next_touched(g, a)


@inline
def _next_touched(g: Graph, a: int) -> int:
    """Walks the touched arcs, from NONE to NONE. Places that no arc has now are passed over."""
    while True:
        if g.tally[0].all_touched:
            a = a + 1 if a + 1 < g.tally[0].arc_count else NONE
        else:
            a = int64(intset.first(g.touched) if a == NONE else intset.after(g.touched, a))
        if a == NONE or (g.arcs[a].mate != a and g.arcs[g.arcs[a].mate].mate == a):
            return a


@inline
def _leave_block(g: Graph, v: int) -> None:
    """The sources can now reach v. If a fraction crossed there, the rest of its block has another share."""
    serve_in_full(g, v)
    for a in scan(g, v):
        if g.fraction[a] != 0 and not is_inside(g, g.arcs[a].head):
            intset.add(g.disturbed, int64(g.arcs[a].head))
        g.fraction[a] = g.fraction[g.arcs[a].mate] = 0


@kernel
def _fits(g: Graph, bounds: Bounds, claims: Claims, a: int) -> bool:
    """Whether a sink's arc carries what its level says."""
    demand, level = g.arcs[a].capacity, g.level[tail(g, a)]
    if demand == 0 or level[CLAIM] == SERVED:
        return g.arcs[a].residual == 0
    node = part_of(bounds, int64(g.arcs[a].bound)) - len(bounds.tail)
    claim = claim_of(claims, node, demand)
    if claim != level[CLAIM]:
        return flow(g, a) == (demand if claim < level[CLAIM] else 0)
    if not is_pro_rata(claims, claim):
        return True
    whole, remainder = portion(demand, level[HIGH], level[LOW])
    return flow(g, a) == whole + (turn_of(remainder, node) < level[TURN])


@kernel
def _reroute_fractions(g: Graph) -> None:
    a = _next_touched(g, NONE)
    while a != NONE:
        for arc in (a, int64(g.arcs[a].mate)):
            if spare(g, arc) < 0 and not reroute(g, arc):
                intset.add(g.disturbed, int64(g.arcs[arc].head))
                return
        a = _next_touched(g, a)


@kernel
def _gather(g: Graph, count: int, at_least: int, stamp: int) -> int:
    """Add the disturbed blocks to the `count` vertices in the queue, and return the new count.

    The vertices that are served in full are not one block: those join that have an open way in. Further neighbours
    join until there are `at_least`, so that a long chain of blocks is not taken one at a time.
    """
    done, widened = count, 0
    while intset.size(g.disturbed):
        count = _join(g, count, int64(intset.pop(g.disturbed)), stamp)
    while done < count or widened < count < at_least:
        is_widening = done == count
        v = int64(g.queue[widened if is_widening else done])
        widened, done = widened + is_widening, done + (not is_widening)
        for a in scan(g, v):
            w = int64(g.arcs[a].head)
            is_served = g.level[w, CLAIM] == SERVED
            if is_widening or (g.arcs[g.arcs[a].mate].residual > 0 if is_served else same_block(g, v, w)):
                count = _join(g, count, w, stamp)
    return count


@inline
def _join(g: Graph, count: int, v: int, stamp: int) -> int:
    if g.vertices[v].seen == stamp or is_root(g, v) or is_inside(g, v):
        return count
    g.queue[count], g.vertices[v].seen = v, stamp
    return count + 1


@kernel
def _take_over(g: Graph, claims: Claims, region: Region) -> None:
    """Give the graph the region's flow and fractions, and note the neighbours that its new levels disturb."""
    arcs, size = region.arcs, len(region.vertex)
    for v in range(size):
        u, offset = int64(region.vertex[v]), arc_offset(g, region, v)
        has_fractions = is_pro_rata(claims, g.level[u, CLAIM])
        for own in leaving(arcs, v):
            a = own + offset
            w, amount = int64(g.arcs[a].head), int64(0)
            if arcs.head[own] < size:
                amount = g.arcs[a].residual - region.units.room[own]
                is_inner = has_fractions and same_block(g, u, w)
                g.fraction[a] = in_fractions(region.units.room[own]) - region.fractions.room[own] if is_inner else 0
            elif own == region.sinks.arc[v]:
                amount = region.sinks.delivered[v] - flow(g, a)
            elif not is_root(g, w):
                leaves = g.arcs[a].residual > 0 and is_above(g, u, w)
                if leaves or (g.arcs[g.arcs[a].mate].residual > 0 and is_above(g, w, u)):
                    intset.add(g.disturbed, w)
            if amount != 0:
                push(g, a, amount)
