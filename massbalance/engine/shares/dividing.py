"""Finds a region's blocks, by divide and conquer.

A **piece** is offered the one level at which its sinks would take just what flows into it. If that can be routed, the
piece is a block. If not, the minimum cut parts the sinks that must get less from the others, and each side is a piece
whose inflow is known. Every step carries on from the flow that the one before left.

Whether a share can be routed is decided in fractions, since rounded shares may pass a cut that exact ones would not.
The reverse can happen too. Then the block's last units are divided in the same way, by their turns.
"""

import numpy as np

from massbalance.engine.compiler import entry, inline, int64, kernel
from massbalance.engine.graph import CLAIM, HIGH, LOW, SERVED, TURN, Graph
from massbalance.engine.shares.levels import (
    AMPLE,
    Claims,
    as_fraction,
    first_unmet,
    in_fractions,
    is_pro_rata,
    portion,
    share_of,
    turn_of,
)
from massbalance.engine.shares.region import CLOSED, Indices, Region, Sinks, copy_flow, hub_of, leaving
from massbalance.engine.shares.routing import UNREACHED, route
from massbalance.model.amounts import UNLIMITED
from massbalance.model.columns import Amounts

# What is to be done with a piece.
_DIVIDE, _ROUND, _FIND_FRACTIONS = range(3)


@entry
def divide(g: Graph, claims: Claims, region: Region, keeps_flow: bool) -> int:
    """Give the region's vertices their levels in the graph, and the region the flow and the fractions that fit them.

    With `keeps_flow`, the region ends with the graph's flow instead. Returns the most by which that misses a level.
    """
    size = len(region.vertex)
    members, pieces = np.empty((2, size + 1), np.uint32), np.empty((2, 2 * size + 1, 3), np.int64)
    order, stack, blocks, scratch = members[0], pieces[0], pieces[1], np.empty((2, size), np.int64)
    depth, block_count = _first_pieces(region, order, stack), 0
    while depth:
        depth -= 1
        start, stop, task = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        piece = order[start:stop]
        if task == _FIND_FRACTIONS:
            _route_fractions(g, region, piece)
            _close(region, piece)
            continue
        if task == _DIVIDE:
            _find_level(g, claims, region, piece, scratch)
        _offer(g, claims, region, piece, scratch)
        is_short = _route_units(g, claims, region, piece, members[1])
        if task == _DIVIDE and is_pro_rata(claims, g.level[region.vertex[piece[0]], CLAIM]):
            needs_rounding, is_short = is_short, _route_fractions(g, region, piece)
            if not is_short:
                block_count = _add(blocks, block_count, start, stop, _FIND_FRACTIONS)
                if needs_rounding:
                    depth = _add(stack, _add(stack, depth, start, stop, _FIND_FRACTIONS), start, stop, _ROUND)
        if is_short:
            middle = start + _split(region, piece)
            depth = _add(stack, _add(stack, depth, start, middle, task), middle, stop, task)
        _close(region, piece)
    if not keeps_flow:
        return 0
    missed = _restore_flow(g, claims, region, scratch[0])
    for block in range(block_count):
        _route_fractions(g, region, order[blocks[block, 0] : blocks[block, 1]])
        _close(region, order[blocks[block, 0] : blocks[block, 1]])
    return missed


@inline
def _add(pieces: Amounts, count: int, start: int, stop: int, task: int) -> int:
    pieces[count, 0], pieces[count, 1], pieces[count, 2] = start, stop, task
    return count + 1


@kernel
def _first_pieces(region: Region, order: Indices, stack: Amounts) -> int:
    """Stack the parts of the region that hang together. Many a failure cuts sinks off, and that saves a whole step."""
    arcs, room, size, count, depth = region.arcs, region.units.room, len(region.vertex), 0, 0
    for v in range(size):
        arcs.label[v] = UNREACHED
    for root in range(size):
        if arcs.label[root] != UNREACHED:
            continue
        start = done = count
        arcs.label[root], order[count], count = CLOSED, root, count + 1
        while done < count:
            for a in leaving(arcs, int64(order[done])):
                if arcs.label[arcs.head[a]] == UNREACHED and (room[a] > 0 or room[arcs.mate[a]] > 0):
                    arcs.label[arcs.head[a]], order[count], count = CLOSED, arcs.head[a], count + 1
            done += 1
        depth = _add(stack, depth, start, count, _DIVIDE)
    return depth


@inline
def _inflow(region: Region, piece: Indices) -> int:
    total = int64(0)
    for v in piece:
        total += region.sinks.delivered[v] + region.units.surplus[v]
    return total


@kernel
def _find_level(g: Graph, claims: Claims, region: Region, piece: Indices, scratch: Amounts) -> None:
    """The highest that the inflow allows, all but its turn. Also works out the exact shares at that level."""
    sinks, keys, wants, count = region.sinks, scratch[0], scratch[1], 0
    for v in piece:
        if sinks.demand[v]:
            keys[count], wants[count] = sinks.claim[v], sinks.demand[v]
            count += 1
    claim, left, count = first_unmet(keys[:count], wants[:count], _inflow(region, piece))
    high, low = share_of(left, wants[:count]) if is_pro_rata(claims, claim) else (int64(0), int64(0))
    for v in piece:
        level = g.level[region.vertex[v]]
        level[CLAIM], level[HIGH], level[LOW] = claim, high, low
        if sinks.demand[v] and sinks.claim[v] == claim:
            whole, remainder = portion(sinks.demand[v], high, low)
            sinks.whole[v], sinks.remainder[v] = whole if is_pro_rata(claims, claim) else sinks.delivered[v], remainder
        else:
            sinks.whole[v], sinks.remainder[v] = sinks.demand[v] if sinks.claim[v] < claim else 0, 0


@kernel
def _offer(g: Graph, claims: Claims, region: Region, piece: Indices, scratch: Amounts) -> None:
    """Deliver each exact share rounded down, and the units that are left by turn. The vertices bear the difference."""
    sinks, keys, wants, count, left = region.sinks, scratch[0], scratch[1], 0, _inflow(region, piece)
    for v in piece:
        left -= sinks.whole[v]
        if sinks.remainder[v]:
            keys[count], wants[count] = _turn(sinks, v), 1
            count += 1
    turn = first_unmet(keys[:count], wants[:count], left)[0]
    for v in piece:
        offered = sinks.whole[v] + (sinks.remainder[v] != 0 and _turn(sinks, v) < turn)
        region.units.surplus[v] += sinks.delivered[v] - offered
        sinks.delivered[v], g.level[region.vertex[v], TURN] = offered, turn


@inline
def _turn(sinks: Sinks, v: int) -> int:
    return turn_of(sinks.remainder[v], sinks.node[v])


@kernel
def _route_units(g: Graph, claims: Claims, region: Region, piece: Indices, with_hub: Indices) -> bool:
    """Returns whether a deficit is left. Sinks that may share in any way make up the difference, through the hub."""
    arcs, sinks, units, claim = region.arcs, region.sinks, region.units, g.level[region.vertex[piece[0]], CLAIM]
    if claim == SERVED or is_pro_rata(claims, claim):
        is_short, visits = route(arcs, units, piece, 2 * UNLIMITED)
    else:
        hub = hub_of(arcs)
        back, units.surplus[hub], with_hub[len(piece)] = int64(arcs.first[hub]), 0, hub
        for index, v in enumerate(piece):
            with_hub[index] = v
            units.surplus[hub] -= units.surplus[v]
            if sinks.demand[v] and sinks.claim[v] == claim:
                a = sinks.arc[v]
                arcs.head[a], arcs.mate[a], units.room[a] = hub, back, sinks.demand[v] - sinks.delivered[v]
                arcs.head[back], arcs.mate[back], units.room[back] = v, a, sinks.delivered[v]
                back += 1
        arcs.first[hub + 1] = back
        is_short, visits = route(arcs, units, with_hub[: len(piece) + 1], 2 * UNLIMITED)
        for a in leaving(arcs, hub):
            sinks.delivered[arcs.head[a]], arcs.head[arcs.mate[a]] = units.room[a], hub + 1
        arcs.label[hub] = CLOSED
    g.tally[0].visits += visits
    return is_short


@kernel
def _route_fractions(g: Graph, region: Region, piece: Indices) -> bool:
    """Carry on from the flow in units to the exact shares. Returns whether a deficit is left.

    Remainders are rounded down, so what is lost shows as a surplus: a deficit is always a true one.
    """
    sinks, units, fractions = region.sinks, region.units, region.fractions
    for v in piece:
        held = units.surplus[v] + sinks.delivered[v] - sinks.whole[v]
        fractions.surplus[v] = in_fractions(held) - as_fraction(sinks.remainder[v])
        for a in leaving(region.arcs, v):
            fractions.room[a] = in_fractions(units.room[a])
    is_short, visits = route(region.arcs, fractions, piece, in_fractions(AMPLE))
    g.tally[0].visits += visits
    return is_short


@kernel
def _split(region: Region, piece: Indices) -> int:
    """Put the short side of the cut first, and return its size. A cut found in fractions is filled in units too."""
    arcs, units, count = region.arcs, region.units, 0
    for index in range(len(piece)):
        v = piece[index]
        if arcs.label[v] == UNREACHED:
            continue
        piece[index], piece[count] = piece[count], v
        count += 1
        for a in leaving(arcs, v):
            if arcs.label[arcs.head[a]] == UNREACHED:
                amount, units.room[arcs.mate[a]] = units.room[arcs.mate[a]], 0
                units.room[a] += amount
                units.surplus[v] += amount
                units.surplus[arcs.head[a]] -= amount
    return count


@inline
def _close(region: Region, piece: Indices) -> None:
    for v in piece:
        region.arcs.label[v] = CLOSED


@kernel
def _restore_flow(g: Graph, claims: Claims, region: Region, offered: Amounts) -> int:
    """Sinks that may share in any way can be off by any amount, so long as no claim could take from a worse one."""
    arcs, sinks, size = region.arcs, region.sinks, len(region.vertex)
    for v in range(size):
        offered[v] = sinks.delivered[v]
    copy_flow(g, region)
    missed = int64(0)
    for v in range(size):
        claim = g.level[region.vertex[v], CLAIM]
        if sinks.claim[v] != claim or is_pro_rata(claims, claim):
            missed = max(missed, abs(offered[v] - sinks.delivered[v]))
        for a in leaving(arcs, v):
            if arcs.head[a] < size and g.level[region.vertex[arcs.head[a]], CLAIM] < claim:
                missed = max(missed, region.units.room[a])
    return missed
