"""The network as the engine sees it.

A **part** is an edge or a node: edges first, then nodes. A **lane** is one limit of a part, in one direction. An edge
has a FORWARD and a BACKWARD lane; a node has THROUGH, SUPPLY and DEMAND. A lane that can be used lies on an arc of
its own, and two opposite lanes share a pair of arcs, which halves the graph of a two-way road network.

A node is one vertex until it gets a capacity or fails. Then it is split into an entry and an exit, and its THROUGH
lane joins the two.
"""

from typing import NamedTuple

import numpy as np

from massbalance.amounts import ABSENT, UNLIMITED
from massbalance.engine.compiler import inline, uint32
from massbalance.engine.graph import NONE
from massbalance.network import Amounts, Flags, Network, Positions

FORWARD, BACKWARD = 0, 1
THROUGH, SUPPLY, DEMAND = 0, 1, 2


class Lanes(NamedTuple):
    """The network's own columns, not copies, and what ties them to the graph."""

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
    tiers: int
    root: Positions
    """By node: the root that feeds it, if it is a source."""
    exit: Positions
    """By node: the vertex that flow leaves it by."""
    arc: Positions
    """By lane: the arc that it lies on, or NONE."""


def new_lanes(network: Network, root: Positions, tiers: int, split: Flags) -> Lanes:
    """Lanes that lie on no arcs yet. Besides the nodes in `split`, those are split that have to be."""
    edges, nodes = network.edges, network.nodes
    split = split | nodes.failed | (nodes.capacity != UNLIMITED)
    exit = np.arange(tiers + 1, tiers + 1 + len(nodes), dtype=np.int32)
    exit[split] = tiers + 1 + len(nodes) + np.arange(np.count_nonzero(split))
    return Lanes(
        *(edges.tail, edges.head, edges.capacity, edges.reverse_capacity, edges.two_way, edges.failed),
        *(nodes.capacity, nodes.through, nodes.failed, nodes.supply, nodes.demand),
        *(tiers, root, exit),
        arc=np.full(2 * len(edges) + 3 * len(nodes), NONE, np.int32),
    )


@inline
def entry_of(lanes: Lanes, node: int) -> int:
    return lanes.tiers + 1 + node


@inline
def node_lane(lanes: Lanes, node: int, kind: int) -> int:
    return 2 * len(lanes.tail) + 3 * node + kind


@inline
def lanes_of(lanes: Lanes, part: int) -> range:
    edges = len(lanes.tail)
    first = 2 * part if part < edges else node_lane(lanes, part - edges, THROUGH)
    return range(first, first + (2 if part < edges else 3))


@inline
def part_of(lanes: Lanes, lane: int) -> int:
    edges = len(lanes.tail)
    return lane // 2 if lane < 2 * edges else edges + (lane - 2 * edges) // 3


@inline
def has_way_back(lanes: Lanes, edge: int) -> bool:
    return lanes.two_way[edge] or lanes.reverse_capacity[edge] != ABSENT


@inline
def limit(lanes: Lanes, lane: int) -> int:
    """The capacity that the lane's arc should have."""
    if lane < 2 * len(lanes.tail):
        edge = lane // 2
        if lanes.edge_failed[edge]:
            return 0
        if lane % 2 == FORWARD or lanes.two_way[edge]:
            return lanes.capacity[edge]
        return max(lanes.reverse_capacity[edge], 0)
    node, kind = divmod(lane - 2 * len(lanes.tail), 3)
    if kind == THROUGH:
        return 0 if lanes.node_failed[node] else lanes.node_capacity[node]
    return max(lanes.supply[node] if kind == SUPPLY else lanes.demand[node], 0)


@inline
def ends(lanes: Lanes, lane: int) -> tuple[int, int]:
    """The vertices that the lane runs from and to; NONE twice if it can never be used, and needs no arc."""
    if lane < 2 * len(lanes.tail):
        return edge_ends(lanes, lane // 2, lane % 2)
    node, kind = divmod(lane - 2 * len(lanes.tail), 3)
    return node_ends(lanes, node, kind)


@inline
def edge_ends(lanes: Lanes, edge: int, way: int) -> tuple[int, int]:
    u, v = NONE, NONE
    if way == FORWARD or has_way_back(lanes, edge) or lanes.arc[2 * edge + way] != NONE:  # An arc outlives its use.
        start, finish = uint32(lanes.tail[edge]), uint32(lanes.head[edge])
        if way == BACKWARD:
            start, finish = finish, start
        may_leave = lanes.through[start] or lanes.supply[start] != ABSENT
        may_enter = lanes.through[finish] or lanes.demand[finish] != ABSENT
        if may_leave and may_enter and start != finish:
            u, v = lanes.exit[start], entry_of(lanes, finish)
    return u, v


@inline
def node_ends(lanes: Lanes, node: int, kind: int) -> tuple[int, int]:
    u, v = NONE, NONE
    if kind == THROUGH and lanes.exit[node] != entry_of(lanes, node):
        u, v = entry_of(lanes, node), lanes.exit[node]
    elif kind == SUPPLY and lanes.supply[node] != ABSENT:
        u, v = lanes.root[node], entry_of(lanes, node)
    elif kind == DEMAND and lanes.demand[node] != ABSENT:
        u, v = lanes.exit[node], lanes.tiers
    return u, v
