"""The network as the engine sees it.

A **part** is the slot of an edge or a node: edges first, then nodes. A **bound** is one limit of a part, in one
direction. An edge has a FORWARD and a BACKWARD bound; a node has THROUGH, SUPPLY and DEMAND. A bound that can be used
lies on an arc of its own, and two opposite bounds share a pair of arcs, which halves the graph of a two-way road
network.

A node is one vertex until it gets a capacity or fails. Then it is split into an entry and an exit, and its THROUGH
bound joins the two.
"""

from typing import NamedTuple

import numpy as np

from massbalance.engine.compiler import inline, int64, kernel, uint32
from massbalance.engine.graph import NONE
from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import Amounts, Flags, Positions
from massbalance.model.working_copy import WorkingCopy

FORWARD, BACKWARD = 0, 1
THROUGH, SUPPLY, DEMAND = 0, 1, 2


class Bounds(NamedTuple):
    """The network's own columns, not copies, and what ties them to the graph."""

    present: Flags
    """By edge: whether its slot holds one."""
    tail: Positions
    head: Positions
    capacity: Amounts
    reverse_capacity: Amounts
    two_way: Flags
    edge_failed: Flags
    node_capacity: Amounts
    through: Flags
    node_failed: Flags
    supply: Amounts
    demand: Amounts
    priority: Amounts
    tiers: int
    root: Positions
    """By node: the root that feeds it, if it is a source."""
    exit: Positions
    """By node: the vertex that flow leaves it by."""
    arc: Positions
    """By bound: the arc that it lies on, or NONE."""


def new_bounds(parts: WorkingCopy, root: Positions, tiers: int, split: Flags | None) -> Bounds:
    """Bounds that lie on no arcs yet. Besides the nodes in `split`, those are split that have to be."""
    edges, nodes = parts.edges.arrays, parts.nodes.arrays
    is_split = nodes["failed"] | (nodes["capacity"] != UNLIMITED)
    if split is not None:
        is_split[: len(split)] |= split
    exit = np.arange(tiers + 1, tiers + 1 + len(root), dtype=np.int32)
    exit[is_split] = tiers + 1 + len(root) + np.arange(np.count_nonzero(is_split))
    return Bounds._make(
        [
            parts.edges.present,
            *(edges[name] for name in ("tail", "head", "capacity", "reverse_capacity", "two_way", "failed")),
            *(nodes[name] for name in ("capacity", "through", "failed", "supply", "demand", "priority")),
            *(tiers, root, exit),
            np.full(2 * parts.edges.room + 3 * parts.nodes.room, NONE, np.int32),
        ]
    )


@inline
def entry_of(bounds: Bounds, node: int) -> int:
    return bounds.tiers + 1 + node


@inline
def node_bound(bounds: Bounds, node: int, kind: int) -> int:
    return 2 * len(bounds.tail) + 3 * node + kind


@inline
def bounds_of(bounds: Bounds, part: int) -> range:
    edges = len(bounds.tail)
    first = 2 * part if part < edges else node_bound(bounds, part - edges, THROUGH)
    return range(first, first + (2 if part < edges else 3))


@inline
def part_of(bounds: Bounds, bound: int) -> int:
    edges = len(bounds.tail)
    return bound // 2 if bound < 2 * edges else edges + (bound - 2 * edges) // 3


@inline
def has_way_back(bounds: Bounds, edge: int) -> bool:
    return bounds.two_way[edge] or bounds.reverse_capacity[edge] != ABSENT


@inline
def limit(bounds: Bounds, bound: int) -> int:
    """The capacity that the bound's arc should have, if the bound can be used."""
    if bound < 2 * len(bounds.tail):
        edge = bound // 2
        if bounds.edge_failed[edge]:
            return 0
        if bound % 2 == FORWARD or bounds.two_way[edge]:
            return bounds.capacity[edge]
        return max(bounds.reverse_capacity[edge], 0)
    node, kind = divmod(bound - 2 * len(bounds.tail), 3)
    if kind == THROUGH:
        return 0 if bounds.node_failed[node] else bounds.node_capacity[node]
    return max(bounds.supply[node] if kind == SUPPLY else bounds.demand[node], 0)


@kernel
def is_usable(bounds: Bounds, bound: int) -> bool:
    return ends(bounds, bound)[0] != NONE


@inline
def wanted_capacity(bounds: Bounds, bound: int) -> int:
    """An arc whose bound has gone out of use is closed first, and taken away once its flow has moved."""
    return limit(bounds, bound) if is_usable(bounds, bound) else 0


@inline
def ends(bounds: Bounds, bound: int) -> tuple[int, int]:
    """The vertices that the bound runs from and to; NONE twice if it cannot be used, and needs no arc."""
    if bound < 2 * len(bounds.tail):
        return edge_ends(bounds, bound // 2, bound % 2)
    node, kind = divmod(bound - 2 * len(bounds.tail), 3)
    return node_ends(bounds, node, kind)


@inline
def edge_ends(bounds: Bounds, edge: int, way: int) -> tuple[int, int]:
    u, v = NONE, NONE
    if way == FORWARD or has_way_back(bounds, edge):
        start, finish = uint32(bounds.tail[edge]), uint32(bounds.head[edge])
        if way == BACKWARD:
            start, finish = finish, start
        may_leave = bounds.through[start] or bounds.supply[start] != ABSENT
        may_enter = bounds.through[finish] or bounds.demand[finish] != ABSENT
        if may_leave and may_enter and start != finish and bounds.present[edge]:
            u, v = int64(bounds.exit[start]), entry_of(bounds, finish)
    return u, v


@inline
def node_ends(bounds: Bounds, node: int, kind: int) -> tuple[int, int]:
    u, v = NONE, NONE
    if kind == THROUGH and bounds.exit[node] != entry_of(bounds, node):
        u, v = entry_of(bounds, node), int64(bounds.exit[node])
    elif kind == SUPPLY and bounds.supply[node] != ABSENT:
        u, v = int64(bounds.root[node]), entry_of(bounds, node)
    elif kind == DEMAND and bounds.demand[node] != ABSENT:
        u, v = int64(bounds.exit[node]), bounds.tiers
    return u, v
