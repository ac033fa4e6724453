"""A compact copy of some blocks, on which their shares are worked out before any flow moves in the graph itself.

Its vertices are numbered from 0. After them come the **hub**, which stands for the sinks' root where sinks may share
in any way, and **outside**, where every arc that leaves the region ends.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from massbalance.engine.bounds import Bounds, part_of
from massbalance.engine.compiler import entry, inline, int64, kernel
from massbalance.engine.graph import NONE, Graph, degree, flow, scan
from massbalance.engine.shares.levels import Claims, claim_of
from massbalance.model.columns import Amounts, Positions

Indices = NDArray[np.uint32]
"""Unsigned, which spares each use the test for an index that counts from the end."""

CLOSED = (1 << 31) - 1
"""The label of every vertex that is not being routed through."""


class Arcs(NamedTuple):
    """The region's shape. The arcs that leave v are `leaving(arcs, v)`, in the graph's order."""

    first: Indices
    head: Indices
    mate: Indices
    label: Positions
    """By vertex. This and the rest are scratch space for `routing`."""
    current: Positions
    after: Positions
    queue: Indices
    top: Positions
    """By label: the first vertex that waits there; and `crowd`, how many vertices have it."""
    crowd: Positions


class Balance(NamedTuple):
    """A flow in a region, in units or in fractions."""

    room: Amounts
    """By arc."""
    surplus: Amounts
    """By vertex. A deficit is a negative surplus."""


class Sinks(NamedTuple):
    """By vertex. One that is no sink has a demand of 0."""

    arc: Positions
    """The one that leads to the sinks' root."""
    node: Positions
    claim: Amounts
    demand: Amounts
    delivered: Amounts
    whole: Amounts
    """With `remainder`, its exact share at the level last offered."""
    remainder: Amounts


class Region(NamedTuple):
    vertex: Indices
    """The graph's number for each."""
    arcs: Arcs
    sinks: Sinks
    units: Balance
    fractions: Balance


@inline
def hub_of(arcs: Arcs) -> int:
    return len(arcs.label) - 2


@inline
def leaving(arcs: Arcs, v: int) -> range:
    return range(int64(arcs.first[v]), int64(arcs.first[v + 1]))


@entry
def new_region(g: Graph, bounds: Bounds, claims: Claims, count: int, stamp: int) -> Region:
    """Of the first `count` vertices of the graph's queue, which are those that have the stamp."""
    indices, numbers = np.empty((3, count + 2), np.uint32), np.empty((7, count + 2), np.int32)
    vertex, first, arc_count = indices[0][:count], indices[1], 0
    for v in range(count):
        vertex[v], first[v], g.vertices[g.queue[v]].via = g.queue[v], arc_count, v
        arc_count += degree(g, int64(g.queue[v]))
    first[count] = first[count + 1] = arc_count
    ends, rooms = np.empty((2, arc_count + count), np.uint32), np.empty((2, arc_count + count), np.int64)
    amounts = np.empty((7, count + 2), np.int64)
    region = Region(
        vertex,
        Arcs(first, ends[0], ends[1], numbers[0], numbers[1], numbers[2], indices[2], numbers[3], numbers[4]),
        Sinks(numbers[5], numbers[6], amounts[0], amounts[1], amounts[2], amounts[3], amounts[4]),
        Balance(rooms[0], amounts[5]),
        Balance(rooms[1], amounts[6]),
    )
    _copy_shape(g, bounds, claims, region, stamp)
    copy_flow(g, region)
    return region


@kernel
def _copy_shape(g: Graph, bounds: Bounds, claims: Claims, region: Region, stamp: int) -> None:
    arcs, sinks, outside = region.arcs, region.sinks, len(region.vertex) + 1
    arcs.label[outside - 1] = arcs.label[outside] = CLOSED
    for v in range(len(region.vertex)):
        arcs.label[v], sinks.arc[v], sinks.demand[v], own = CLOSED, NONE, 0, int64(arcs.first[v])
        for a in scan(g, int64(region.vertex[v])):
            arc, neighbour = g.arcs[a], g.vertices[g.arcs[a].head]
            arcs.head[own], arcs.mate[own] = outside, own
            if neighbour.seen == stamp:
                arcs.head[own] = neighbour.via
                arcs.mate[own] = int64(arcs.first[neighbour.via]) + int64(arc.mate) - int64(neighbour.first)
            elif arc.head == g.tiers and arc.capacity > 0:
                node = part_of(bounds, int64(arc.bound)) - len(bounds.tail)
                sinks.arc[v], sinks.node[v], sinks.demand[v] = own, node, arc.capacity
                sinks.claim[v] = claim_of(claims, node, arc.capacity)
            own += 1


@kernel
def copy_flow(g: Graph, region: Region) -> None:
    """Give the region the flow that the graph has."""
    for v in range(len(region.vertex)):
        offset = arc_offset(g, region, v)
        for own in leaving(region.arcs, v):
            region.units.room[own] = g.arcs[own + offset].residual
        region.units.surplus[v] = 0
        region.sinks.delivered[v] = flow(g, region.sinks.arc[v] + offset) if region.sinks.demand[v] else 0


@inline
def arc_offset(g: Graph, region: Region, v: int) -> int:
    """What to add to the number of one of v's arcs in the region, to get its number in the graph."""
    return int64(g.vertices[region.vertex[v]].first) - int64(region.arcs.first[v])
