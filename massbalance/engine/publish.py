"""Turns what has changed in the graph into the results of edges and nodes."""

import numpy as np

from massbalance.amounts import UNLIMITED
from massbalance.engine import bags
from massbalance.engine.bags import Bag
from massbalance.engine.compiler import entry, inline, kernel, uint32
from massbalance.engine.forests import is_inside
from massbalance.engine.graph import NONE, Graph, flow, scan, tail
from massbalance.engine.lanes import (
    BACKWARD,
    DEMAND,
    FORWARD,
    SUPPLY,
    THROUGH,
    Lanes,
    has_way_back,
    node_lane,
    part_of,
)
from massbalance.network import Amounts, Positions
from massbalance.parts import CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY
from massbalance.results import Results

Differences = tuple[Positions, Amounts, Amounts, Positions]
"""Edges, their flows before, their flows now; and nodes."""


@entry
def publish(g: Graph, lanes: Lanes, results: Results, due: Bag, edited: Amounts) -> Differences:
    """Update the results, and list the parts that were edited or whose results differ. `due` is an empty bag."""
    edge_count, part_count = len(lanes.tail), len(lanes.tail) + len(lanes.exit)
    # When much has changed, going through all parts in order is quicker.
    is_sweep = g.tally[0].all_touched or 16 * (bags.size(g.touched) + bags.size(g.moved)) > part_count + 1000
    if not is_sweep:
        _gather(g, lanes, due)
    _forget_changes(g)
    most = len(edited) + (part_count if is_sweep else bags.size(due))
    edges, before, nodes = np.empty(most, np.int32), np.empty(most, np.int64), np.empty(most, np.int32)
    listed_edges = listed_nodes = 0
    # An edited part comes first and is always listed. If it comes again, it no longer differs.
    for index in range(len(edited) + bags.size(due)):
        is_edited = index < len(edited)
        part = edited[index] if is_edited else bags.pop(due)
        if part < edge_count:
            edges[listed_edges], before[listed_edges] = part, results.edge_flow[part]
            listed_edges += _publish_edge(g, lanes, results, part) | is_edited
        else:
            nodes[listed_nodes] = part - edge_count
            listed_nodes += _publish_node(g, lanes, results, part - edge_count) | is_edited
    if is_sweep:
        for edge in range(edge_count):
            edges[uint32(listed_edges)], before[uint32(listed_edges)] = edge, results.edge_flow[edge]
            listed_edges += _publish_edge(g, lanes, results, edge)
        for node in range(len(lanes.exit)):
            nodes[uint32(listed_nodes)] = node
            listed_nodes += _publish_node(g, lanes, results, node)
    after = np.empty(listed_edges, np.int64)
    for index in range(listed_edges):
        after[index] = results.edge_flow[uint32(edges[index])]
    return edges[:listed_edges], before[:listed_edges], after, nodes[:listed_nodes]


@kernel
def _forget_changes(g: Graph) -> None:
    bags.clear(g.touched)
    g.tally[0].all_touched = False
    while bags.size(g.moved):
        v = bags.pop(g.moved)
        g.vertices[v].was_inside = is_inside(g, v)


@kernel
def _gather(g: Graph, lanes: Lanes, due: Bag) -> None:
    """Collect the parts on touched arcs, and on arcs that have joined or left the cut."""
    v = bags.first(g.moved)
    while v != bags.END:
        was_inside, inside = g.vertices[v].was_inside, is_inside(g, v)
        if inside != was_inside:
            for a in scan(g, v):
                w = g.arcs[a].head
                if is_inside(g, w) != inside or g.vertices[w].was_inside != was_inside:
                    bags.add(g.touched, a)
        v = bags.after(g.moved, v)
    while bags.size(g.touched):
        arc = g.arcs[bags.pop(g.touched)]
        for lane in (arc.lane, g.arcs[arc.mate].lane):
            if lane != NONE:
                bags.add(due, part_of(lanes, lane))


@inline
def carried(g: Graph, lanes: Lanes, lane: int) -> int:
    a = lanes.arc[uint32(lane)]
    return 0 if a == NONE else max(flow(g, uint32(a)), 0)


@inline
def _crosses(g: Graph, lanes: Lanes, lane: int) -> bool:
    a = lanes.arc[uint32(lane)]
    return a != NONE and is_inside(g, tail(g, uint32(a))) > is_inside(g, g.arcs[uint32(a)].head)


@inline
def _publish_edge(g: Graph, lanes: Lanes, results: Results, edge: int) -> bool:
    forward, backward = 2 * edge + FORWARD, 2 * edge + BACKWARD
    net = carried(g, lanes, forward) - carried(g, lanes, backward)
    cut = 1 if _crosses(g, lanes, forward) else -1 if has_way_back(lanes, edge) and _crosses(g, lanes, backward) else 0
    differs = (net != results.edge_flow[edge]) | (cut != results.edge_cut[edge])
    results.edge_flow[edge], results.edge_cut[edge] = net, cut
    return differs


@inline
def _publish_node(g: Graph, lanes: Lanes, results: Results, node: int) -> bool:
    through, supply, demand = (
        node_lane(lanes, node, THROUGH),
        node_lane(lanes, node, SUPPLY),
        node_lane(lanes, node, DEMAND),
    )
    if lanes.arc[through] == lanes.arc[supply] == lanes.arc[demand]:  # All NONE: a plain junction has no results.
        return False
    now = (
        0 if lanes.node_capacity[node] == UNLIMITED else carried(g, lanes, through),
        carried(g, lanes, supply),
        carried(g, lanes, demand),
        CUT_CAPACITY * _crosses(g, lanes, through)
        + CUT_SUPPLY * _crosses(g, lanes, supply)
        + CUT_DEMAND * _crosses(g, lanes, demand),
    )
    before = results.node_flow[node], results.supplied[node], results.delivered[node], results.node_cut[node]
    results.node_flow[node], results.supplied[node], results.delivered[node], results.node_cut[node] = now
    return now != before
