"""Hochbaum's pseudoflow method, highest label first, for work that is too large for local steps.

It carries on from the flow as it stands. Vertices form trees, and only the top of a tree holds a need. A tree with a
need hangs itself on a neighbour whose label is one lower, and sends the need up to the new top; an arc that fills on
the way is cut, and leaves the rest behind in a tree of its own. A tree that finds no such neighbour raises its labels.
Labels never fall from a top downwards, and never drop by more than one along an open arc, so a tree above a level that
has emptied can reach no root.

Labels start at the distances from the roots. From level labels the flow would meander over ten times as many edges,
and each later event would have that much more to move.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from massbalance.engine import intset
from massbalance.engine.compiler import entry, inline, int64, kernel, record_type
from massbalance.engine.forests import regrow
from massbalance.engine.graph import NONE, SOURCE, SPACING, Graph, is_root, need, rootward

_NOBODY = 0
"""Ends a list, and is the parent of a top. Vertex 0 is a root: what hangs on it is listed under the last root."""

_KNOT = record_type(
    ("parent", "u4"),
    ("up", "u4"),  # The arc from the vertex to its parent.
    ("child", "u4"),  # The first child; `after` and `before` link the others.
    ("after", "u4"),
    ("before", "u4"),
    ("current", "u4"),  # The first arc that may still lead one level down.
    ("next_top", "u4"),
)
_LEVEL = record_type(("count", "i4"), ("first_top", "u4"), ("last_top", "u4"))


class _Trees(NamedTuple):
    label: NDArray[np.uint32]
    """The number of vertices means that no root can be reached."""
    knots: NDArray[Any]
    levels: NDArray[Any]
    """By label: how many vertices have it, and a queue of the tops among them that have a need."""


@entry
def pseudoflow(g: Graph, side: int) -> None:
    """Settle all needs of one side with their tiers' roots, as far as possible. Discards the forests and the order."""
    n = g.tally[0].vertex_count
    regrow(g, side)
    _run(g, side, _Trees(np.zeros(n, np.uint32), np.zeros(n, _KNOT), np.zeros(n + 1, _LEVEL)))
    g.tally[0].ranked, g.tally[0].is_ordered, g.tally[0].all_touched = 0, False, True


@kernel
def _run(g: Graph, side: int, trees: _Trees) -> None:
    n, levels = len(trees.label), trees.levels
    levels[0].count, highest = 1, 0
    for v in range(g.tiers + 1, n):
        trees.label[v] = g.rank[side, v] // SPACING if g.tier[side, v] < g.tiers else n
        trees.knots[v].current = g.vertices[v].first
        levels[trees.label[v]].count += 1
        if trees.label[v] < n and need(g, side, v) > 0:
            _wait(trees, v)
            highest = max(highest, int64(trees.label[v]))
    while highest > 0:
        top = int64(levels[highest].first_top)
        if top == _NOBODY:
            highest -= 1
            continue
        levels[highest].first_top = trees.knots[top].next_top
        if levels[highest - 1].count == 0:
            _abandon(g, trees, top)
            continue
        v, a = _find_way_down(g, side, trees, top)
        if a == NONE:
            highest += 1
            _wait(trees, top)
        else:
            _hang(g, trees, v, a)
            _send_up(g, side, trees, top)


@inline
def _wait(trees: _Trees, top: int) -> None:
    level = trees.levels[trees.label[top]]
    if level.first_top == _NOBODY:
        level.first_top = top
    else:
        trees.knots[level.last_top].next_top = top
    level.last_top, trees.knots[top].next_top = top, _NOBODY


@inline
def _find_way_down(g: Graph, side: int, trees: _Trees, top: int) -> tuple[int, int]:
    """Walk the vertices that have the top's label for an open arc one level down. Those without one go up a level."""
    label, v = int64(trees.label[top]), top
    while True:
        g.tally[0].visits += 1
        for a in range(int64(trees.knots[v].current), int64(g.vertices[v].end)):
            w = g.arcs[a].head
            leads_down = (trees.label[w] == label - 1) & (g.arcs[rootward(g, side, a)].residual > 0)
            if leads_down and g.tier[side, w] == g.tier[side, v]:
                trees.knots[v].current = a
                return v, a
        trees.knots[v].current = g.vertices[v].end
        child = trees.knots[v].child
        while True:
            while child != _NOBODY and trees.label[child] != label:
                child = trees.knots[child].after
            if child != _NOBODY:
                break
            trees.levels[label].count -= 1
            trees.levels[label + 1].count += 1
            trees.label[v], trees.knots[v].current = label + 1, g.vertices[v].first
            if v == top:
                return v, NONE
            child, v = trees.knots[v].after, int64(trees.knots[v].parent)
        v = int64(child)


@inline
def _hang(g: Graph, trees: _Trees, v: int, a: int) -> None:
    """Make the head of a the parent of v, and turn round the path from v to its old top."""
    parent = max(int64(g.arcs[a].head), g.tiers)
    while v != _NOBODY:
        knot = trees.knots[v]
        old_parent, old_up = int64(knot.parent), knot.up
        if old_parent != _NOBODY:
            _cut(trees, v)
        knot.parent, knot.up, knot.before, knot.after = parent, a, _NOBODY, trees.knots[parent].child
        trees.knots[knot.after].before = trees.knots[parent].child = v
        parent, v, a = v, old_parent, int64(g.arcs[old_up].mate)


@inline
def _cut(trees: _Trees, v: int) -> None:
    knot = trees.knots[v]
    trees.knots[knot.after].before = knot.before
    if knot.before == _NOBODY:
        trees.knots[knot.parent].child = knot.after
    else:
        trees.knots[knot.before].after = knot.after
    knot.parent = _NOBODY


@inline
def _send_up(g: Graph, side: int, trees: _Trees, v: int) -> None:
    """Send v's need to the top of its tree. This is `push` without its notes."""
    sign = -1 if side == SOURCE else 1
    amount, g.vertices[v].excess = need(g, side, v), 0
    while amount > 0 and trees.knots[v].parent != _NOBODY:
        up = trees.knots[v].up
        carrier = g.arcs[rootward(g, side, up)]
        if carrier.residual < amount:
            g.vertices[v].excess, amount = sign * (amount - carrier.residual), carrier.residual
            _cut(trees, v)
            _wait(trees, v)
        carrier.residual -= amount
        g.arcs[carrier.mate].residual += amount
        v = int64(g.arcs[up].head)
        g.tally[0].pushes += not is_root(g, v)
    if not is_root(g, v) and need(g, side, v) <= 0 < need(g, side, v) + amount:
        _wait(trees, v)
    g.vertices[v].excess += sign * amount


@inline
def _abandon(g: Graph, trees: _Trees, top: int) -> None:
    intset.add(g.unbalanced, top)
    g.queue[0], count = top, 1
    while count:
        count -= 1
        v = g.queue[count]
        trees.levels[trees.label[v]].count -= 1
        trees.label[v], child = len(trees.label), trees.knots[v].child
        while child != _NOBODY:
            g.queue[count], child = child, trees.knots[child].after
            count += 1
