"""The residual graph that every kernel works on.

**Arcs** come in pairs: `arcs[a].mate` runs the other way. The flow on an arc is its capacity less its residual, and
the flow on its mate is the negative of that. The arcs that leave vertex v are `range(first, end)` of its record.

**Roots** are the vertices 0 to `tiers`. There is one for each prime ratio, richest first, that feeds the sources of
that ratio; the last drains the sinks. Only roots may stay out of balance: the last one's excess is the flow's value.

**The invariant**: no residual path leads from a root to a later one. Such a path would raise the total, or let a
richer source replace a poorer one. It holds even while other vertices have an excess or a deficit, so the flow is
the best one as soon as they are all in balance.

Flow moves through `push`, and capacities change through `set_capacity`. Both note in sets what the other
modules have to look at again, which is why none of them needs to scan the graph.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from massbalance.engine import heaps, intset
from massbalance.engine.compiler import inline, int64, kernel, record_type
from massbalance.engine.heaps import Heap
from massbalance.engine.intset import IntSet

NONE = -1

# The two sides. Most steps have a mirror image, with arcs reversed and excess for deficit, and are written once.
# They are NumPy integers because Numba would compile a separate copy of a kernel for each plain constant.
SOURCE = int64(0)
SINK = int64(1)

SPACING = 1 << 34
"""The gap left between neighbouring ranks or places in the order, so that others can later be put in between."""
FAR = 1 << 61
"""Beyond every rank and every place in the order. They are renumbered long before they drift that far."""

CLAIM, HIGH, LOW, TURN = range(4)
"""The words of a level; see `shares.levels`."""
SERVED = 1 << 62
"""The claim in the level of a vertex where no sink goes short."""

ARC = record_type(("residual", "i8"), ("capacity", "i8"), ("head", "u4"), ("mate", "u4"), ("bound", "i4"))
VERTEX = record_type(
    ("first", "u4"),
    ("end", "u4"),
    ("excess", "i8"),  # Inflow less outflow. A deficit is a negative excess.
    ("order", "i8"),  # Flow runs from lower to higher; see `loops`.
    ("seen", "i8"),  # The stamp of the last search that reached it,
    ("via", "u4"),  # and the arc by which it did.
    ("stop", "u4"),  # How far `end` may advance before the arcs have to move.
    ("queued", "?"),  # Whether it is in `heap`.
    ("was_inside", "?"),  # Whether it was on the source side of the last cut that was extracted.
)
TALLY = record_type(
    ("vertex_count", "i8"),  # The arrays are longer than these counts, to leave room for splitting nodes.
    ("arc_count", "i8"),
    ("stamp", "i8"),
    ("visits", "i8"),  # Scans of a vertex's arcs, by any kernel.
    ("pushes", "i8"),  # Movements of flow over an arc that does not touch a root.
    ("ranked", "i8"),  # The vertices that the forests know. 0 has them grown from nothing.
    ("is_ordered", "?"),  # False has the whole flow sorted again.
    ("all_touched", "?"),  # True has every part extracted again.
)


class Graph(NamedTuple):
    tiers: int
    arcs: NDArray[Any]
    vertices: NDArray[Any]
    tier: NDArray[np.int32]
    """By side and vertex, as is `rank`; see `forests`."""
    rank: NDArray[np.int64]
    stale: IntSet
    """Arcs that have opened or closed since the forests were refreshed."""
    tangled: IntSet
    """Arcs whose flow runs against the order."""
    touched: IntSet
    """One or both arcs of each pair that has changed since the results were extracted."""
    moved: IntSet
    """Vertices that may have crossed the cut since then."""
    unbalanced: IntSet
    """At least every vertex, roots aside, that is out of balance."""
    disturbed: IntSet
    """Vertices whose blocks have to be divided again. This and the next two are empty where no shares are kept."""
    level: NDArray[np.int64]
    """By vertex and word, and `fraction` by arc; see `shares`."""
    fraction: NDArray[np.int64]
    queue: NDArray[np.uint32]
    """Scratch space, as are the heaps."""
    heap: Heap
    other_heap: Heap
    tally: NDArray[Any]
    """One record."""


def new_graph(tiers: int, vertex_count: int, arc_count: int) -> Graph:
    """A graph whose arcs are yet to be filled in."""
    empty: list[NDArray[Any]] = [np.empty(0, ARC), np.empty(0, VERTEX), np.empty((2, 0), "i4"), np.empty((2, 0), "i8")]
    tally = np.zeros(1, TALLY)
    tally["vertex_count"], tally["arc_count"] = vertex_count, arc_count
    empty += [intset.new(0)] * 6 + [np.empty((0, 4), "i8"), np.empty(0, "i8")] + [np.empty(0)] * 3 + [tally]
    g = enlarged(Graph(tiers, *empty), 0)
    g.vertices["order"][:tiers], g.vertices["order"][tiers] = -FAR, FAR
    return g


def enlarged(g: Graph, more_arcs: int) -> Graph:
    """A copy with room for that many more arcs, and with room to spare for both arcs and vertices."""
    arcs = max(len(g.arcs), _with_spare(int(g.tally["arc_count"][0]) + more_arcs))
    vertices = _with_spare(int(g.tally["vertex_count"][0]))
    larger = g._replace(
        arcs=_padded(g.arcs, arcs),
        vertices=_padded(g.vertices, vertices),
        tier=_padded(g.tier, vertices),
        rank=_padded(g.rank, vertices),
        stale=intset.enlarged(g.stale, arcs),
        tangled=intset.enlarged(g.tangled, arcs),
        touched=intset.enlarged(g.touched, arcs),
        moved=intset.enlarged(g.moved, vertices),
        unbalanced=intset.enlarged(g.unbalanced, vertices),
        queue=np.empty(vertices, np.uint32),
        heap=heaps.new(vertices),
        other_heap=heaps.new(vertices),
        tally=g.tally.copy(),
    )
    return with_levels(larger) if len(g.level) else larger


def with_levels(g: Graph) -> Graph:
    """A graph that has room to keep shares."""
    level = np.zeros((len(g.vertices), 4), np.int64)
    level[:, [CLAIM, TURN]] = SERVED
    level[: len(g.level)] = g.level
    return g._replace(disturbed=intset.new(len(g.vertices)), level=level, fraction=_padded(g.fraction, len(g.arcs)))


def without_levels(g: Graph) -> Graph:
    return g._replace(disturbed=intset.new(0), level=g.level[:0].copy(), fraction=g.fraction[:0].copy())


def _with_spare(count: int) -> int:
    return count + count // 16 + 16


def _padded(array: NDArray[Any], length: int) -> NDArray[Any]:
    longer = np.zeros((*array.shape[:-1], length), array.dtype)
    longer[..., : array.shape[-1]] = array
    return longer


@inline
def is_root(g: Graph, v: int) -> bool:
    return v <= g.tiers


@inline
def tail(g: Graph, a: int) -> int:
    return g.arcs[g.arcs[a].mate].head


@inline
def flow(g: Graph, a: int) -> int:
    return g.arcs[a].capacity - g.arcs[a].residual


@inline
def degree(g: Graph, v: int) -> int:
    return int64(g.vertices[v].end) - g.vertices[v].first


@inline
def scan(g: Graph, v: int) -> range:
    """The arcs that leave v. Searches get them here, so that every visit is counted."""
    g.tally[0].visits += 1
    return range(int64(g.vertices[v].first), int64(g.vertices[v].end))


@inline
def new_stamp(g: Graph) -> int:
    g.tally[0].stamp += 1
    return g.tally[0].stamp


@inline
def rootward(g: Graph, side: int, a: int) -> int:
    """The arc that flow would take if a led towards a root: its mate for a source's, itself for the sinks'."""
    return int64(g.arcs[a].mate if side == SOURCE else a)


@inline
def need(g: Graph, side: int, v: int) -> int:
    """What v has to settle with a root of that side: a deficit with the sources, an excess with the sinks."""
    return -g.vertices[v].excess if side == SOURCE else g.vertices[v].excess


@inline
def _add_residual(g: Graph, a: int, amount: int) -> None:
    before = g.arcs[a].residual
    g.arcs[a].residual = before + amount
    if g.tally[0].ranked and (before > 0) != (before + amount > 0):
        intset.add(g.stale, a)


@kernel
def set_capacity(g: Graph, a: int, capacity: int) -> None:
    """Keeps the arc's flow, which has to fit."""
    _add_residual(g, a, capacity - g.arcs[a].capacity)
    g.arcs[a].capacity = capacity
    intset.add(g.touched, a)


@inline
def push(g: Graph, a: int, amount: int) -> None:
    """Move flow along an arc. The caller adds to `unbalanced` the vertices that it leaves so."""
    back, u, v = g.arcs[a].mate, tail(g, a), g.arcs[a].head
    _add_residual(g, a, -amount)
    _add_residual(g, back, amount)
    g.vertices[u].excess -= amount
    g.vertices[v].excess += amount
    intset.add(g.touched, a)
    if flow(g, a) > 0 and g.vertices[u].order >= g.vertices[v].order:
        intset.add(g.tangled, a)
    elif flow(g, a) < 0 and g.vertices[v].order >= g.vertices[u].order:
        intset.add(g.tangled, back)
    g.tally[0].pushes += not is_root(g, min(u, v))


@inline
def enqueue(g: Graph, key: int, v: int) -> None:
    """Put v in the heap, unless it is there already or is a root."""
    if not (g.vertices[v].queued or is_root(g, v)):
        g.vertices[v].queued = True
        heaps.add(g.heap, key, v)


@inline
def dequeue(g: Graph) -> int:
    v = heaps.pop(g.heap)
    g.vertices[v].queued = False
    return v


@inline
def serve_in_full(g: Graph, v: int) -> None:
    g.level[v, CLAIM], g.level[v, HIGH], g.level[v, LOW], g.level[v, TURN] = SERVED, 0, 0, SERVED
