"""Turns what has changed in the graph into the results of edges and nodes."""

import numpy as np

from massbalance.engine import intset
from massbalance.engine.bounds import (
    BACKWARD,
    DEMAND,
    FORWARD,
    SUPPLY,
    THROUGH,
    Bounds,
    is_usable,
    node_bound,
    part_of,
)
from massbalance.engine.compiler import entry, inline, int64, kernel, uint32
from massbalance.engine.forests import is_inside
from massbalance.engine.graph import NONE, Graph, flow, scan, tail
from massbalance.engine.intset import IntSet
from massbalance.model.amounts import UNLIMITED
from massbalance.model.columns import Amounts
from massbalance.model.parts import CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY
from massbalance.model.results import Results

Differences = Amounts
"""A row for each part: its number, and if it is an edge, its flow before and its flow now."""


@entry
def extract(g: Graph, bounds: Bounds, results: Results, due: IntSet, edited: Amounts) -> Differences:
    """Update the results, and list the parts that were edited or whose results differ. `due` is an empty set."""
    edge_count, part_count = len(bounds.tail), len(bounds.tail) + len(bounds.exit)
    # When much has changed, going through all parts in order is quicker.
    is_sweep = g.tally[0].all_touched or 16 * (intset.size(g.touched) + intset.size(g.moved)) > part_count + 1000
    if not is_sweep:
        _gather(g, bounds, due)
    _forget_changes(g)
    rows, listed = np.empty((len(edited) + (part_count if is_sweep else intset.size(due)), 3), np.int64), int64(0)
    # An edited part comes first and is always listed. If it comes again, it no longer differs.
    for index in range(len(edited) + intset.size(due)):
        is_edited = index < len(edited)
        part = edited[index] if is_edited else intset.pop(due)
        if part < edge_count:
            before = results.edge_flow[part]
            if _extract_edge(g, bounds, results, part) or is_edited:
                listed = _list(rows, listed, part, before, results.edge_flow[part])
        elif _extract_node(g, bounds, results, part - edge_count) or is_edited:
            listed = _list(rows, listed, part, int64(0), int64(0))
    if is_sweep:
        for edge in range(edge_count):
            before = results.edge_flow[edge]
            if _extract_edge(g, bounds, results, edge):
                listed = _list(rows, listed, edge, before, results.edge_flow[edge])
        for node in range(len(bounds.exit)):
            if _extract_node(g, bounds, results, node):
                listed = _list(rows, listed, edge_count + node, int64(0), int64(0))
    return rows[:listed]


@inline
def _list(rows: Differences, listed: int, part: int, before: int, now: int) -> int:
    rows[listed, 0], rows[listed, 1], rows[listed, 2] = part, before, now
    return listed + 1


@kernel
def _forget_changes(g: Graph) -> None:
    intset.clear(g.touched)
    g.tally[0].all_touched = False
    while intset.size(g.moved):
        v = intset.pop(g.moved)
        g.vertices[v].was_inside = is_inside(g, v)


@kernel
def _gather(g: Graph, bounds: Bounds, due: IntSet) -> None:
    """Collect the parts on touched arcs, and on arcs that have joined or left the cut."""
    v = intset.first(g.moved)
    while v != intset.END:
        was_inside, inside = g.vertices[v].was_inside, is_inside(g, v)
        if inside != was_inside:
            for a in scan(g, v):
                w = g.arcs[a].head
                if is_inside(g, w) != inside or g.vertices[w].was_inside != was_inside:
                    intset.add(g.touched, a)
        v = intset.after(g.moved, v)
    while intset.size(g.touched):
        arc = g.arcs[intset.pop(g.touched)]
        for bound in (arc.bound, g.arcs[arc.mate].bound):
            if bound != NONE:
                intset.add(due, part_of(bounds, bound))


@inline
def carried(g: Graph, bounds: Bounds, bound: int) -> int:
    a = bounds.arc[uint32(bound)]
    return 0 if a == NONE else max(flow(g, uint32(a)), 0)


@inline
def _crosses(g: Graph, bounds: Bounds, bound: int) -> bool:
    a = bounds.arc[uint32(bound)]
    if a == NONE or is_inside(g, tail(g, uint32(a))) <= is_inside(g, g.arcs[uint32(a)].head):
        return False
    return is_usable(bounds, int64(bound))


@inline
def _extract_edge(g: Graph, bounds: Bounds, results: Results, edge: int) -> bool:
    forward, backward = 2 * edge + FORWARD, 2 * edge + BACKWARD
    net = carried(g, bounds, forward) - carried(g, bounds, backward)
    cut = 1 if _crosses(g, bounds, forward) else -1 if _crosses(g, bounds, backward) else 0
    differs = (net != results.edge_flow[edge]) | (cut != results.edge_cut[edge])
    results.edge_flow[edge], results.edge_cut[edge] = net, cut
    return differs


@inline
def _extract_node(g: Graph, bounds: Bounds, results: Results, node: int) -> bool:
    through, supply, demand = (
        node_bound(bounds, node, THROUGH),
        node_bound(bounds, node, SUPPLY),
        node_bound(bounds, node, DEMAND),
    )
    if bounds.arc[through] == bounds.arc[supply] == bounds.arc[demand]:  # All NONE: a plain junction has no results.
        return False
    now = (
        0 if bounds.node_capacity[node] == UNLIMITED else carried(g, bounds, through),
        carried(g, bounds, supply),
        carried(g, bounds, demand),
        CUT_CAPACITY * _crosses(g, bounds, through)
        + CUT_SUPPLY * _crosses(g, bounds, supply)
        + CUT_DEMAND * _crosses(g, bounds, demand),
    )
    before = results.node_flow[node], results.supplied[node], results.delivered[node], results.node_cut[node]
    results.node_flow[node], results.supplied[node], results.delivered[node], results.node_cut[node] = now
    return now != before
