"""Keeps the flow free of loops.

Every vertex has a place in an **order**, and flow runs from lower to higher places, except on the tangled arcs. Only
those can close a loop. For each, a search runs downstream from its head and upstream from its tail, always taking the
vertex that is most out of place. Either the two meet, and a loop is cancelled, or they pass each other, and what they
scanned moves into the gap between them.

Cancelling a loop changes neither a vertex's balance nor who can reach whom.
"""

from massbalance.engine import heaps, intset
from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.graph import FAR, SPACING, Graph, flow, is_root, new_stamp, push, scan, tail
from massbalance.engine.heaps import Heap

_DOWNSTREAM, _UPSTREAM = int64(1), int64(-1)


@kernel
def untangle(g: Graph) -> None:
    """Cancel every loop, and restore the order."""
    tally = g.tally[0]
    budget = tally.visits + tally.vertex_count + 64
    is_local = tally.is_ordered and 16 * intset.size(g.tangled) < tally.vertex_count + 256
    while is_local and intset.size(g.tangled):
        a = intset.pop(g.tangled)
        while is_local and flow(g, a) > 0 and g.vertices[tail(g, a)].order >= g.vertices[g.arcs[a].head].order:
            _mend(g, a)
            is_local = tally.visits < budget and abs(g.vertices[tail(g, a)].order) < FAR // 2
    if not is_local:
        sort_all(g)


@kernel
def _mend(g: Graph, tangled: int) -> None:
    """Cancel one loop through a tangled arc, or if there is none, move vertices until the arc is in order."""
    u, v = tail(g, tangled), g.arcs[tangled].head
    ahead, behind = g.heap, g.other_heap
    ahead_stamp, behind_stamp = new_stamp(g), new_stamp(g)
    g.vertices[v].seen, g.vertices[u].seen = ahead_stamp, behind_stamp
    heaps.add(ahead, g.vertices[v].order, int64(v))
    heaps.add(behind, -g.vertices[u].order, int64(u))
    # The queue is filled from both ends: with what was scanned ahead, and with what was scanned behind.
    scanned, link, low, high = 0, -1, g.vertices[u].order, g.vertices[v].order
    while link < 0 and high - low <= 4 * (scanned + 1) ** 2:
        g.queue[scanned], g.queue[-1 - scanned] = heaps.pop(ahead), heaps.pop(behind)
        link = _advance(g, g.queue[scanned], _DOWNSTREAM, ahead, ahead_stamp, behind_stamp)
        if link < 0:
            link = _advance(g, g.queue[-1 - scanned], _UPSTREAM, behind, behind_stamp, ahead_stamp)
        scanned += 1
        room = 2 * (scanned + 1) * SPACING
        high = heaps.lowest_key(ahead) if heaps.size(ahead) else high
        low = -heaps.lowest_key(behind) if heaps.size(behind) else high - room
        high = high if heaps.size(ahead) else low + room
    heaps.clear(ahead)
    heaps.clear(behind)
    if link >= 0:
        _cancel(g, tangled, link)
        return
    step = (high - low) // (2 * scanned + 1)
    for index in range(scanned):
        later, earlier = g.vertices[g.queue[index]], g.vertices[g.queue[-1 - index]]
        later.order = max(later.order, high - (scanned - index) * step)
        earlier.order = min(earlier.order, low + (scanned - index) * step)


@inline
def _advance(g: Graph, v: int, direction: int, frontier: Heap, stamp: int, other_stamp: int) -> int:
    """Add v's neighbours along the flow to a search. Returns the arc that joins it to the other search, or -1."""
    for a in scan(g, v):
        w = g.arcs[a].head
        neighbour = g.vertices[w]
        if direction * flow(g, a) <= 0 or direction * (neighbour.order - g.vertices[v].order) <= 0 or is_root(g, w):
            continue
        carrier = a if direction == _DOWNSTREAM else int64(g.arcs[a].mate)
        if neighbour.seen == other_stamp:
            return carrier
        if neighbour.seen != stamp:
            neighbour.seen, neighbour.via = stamp, carrier
            heaps.add(frontier, direction * neighbour.order, int64(w))
    return -1


@kernel
def _cancel(g: Graph, tangled: int, link: int) -> None:
    """Cancel the loop that runs along the tangled arc, down one search, over the link, and up the other."""
    g.queue[0], g.queue[1], length = tangled, link, 2
    v = tail(g, link)
    while v != g.arcs[tangled].head:
        g.queue[length], v = g.vertices[v].via, tail(g, g.vertices[v].via)
        length += 1
    v = g.arcs[link].head
    while v != tail(g, tangled):
        g.queue[length], v = g.vertices[v].via, g.arcs[g.vertices[v].via].head
        length += 1
    _drain(g, 0, length)


@kernel
def _drain(g: Graph, start: int, stop: int) -> int:
    """Take all that circles off the loop whose arcs are `queue[start:stop]`. Returns where it is now empty."""
    thinnest = start
    for index in range(start, stop):
        if flow(g, g.queue[index]) < flow(g, g.queue[thinnest]):
            thinnest = index
    amount = flow(g, g.queue[thinnest])
    for a in g.queue[start:stop]:
        push(g, a, -amount)
    return thinnest


@kernel
def sort_all(g: Graph) -> int:
    """Cancel loops by one depth-first search, and place each vertex just before the first one that it feeds.

    The queue then ends with all vertices but the roots, upstream first. Returns where they begin.
    """
    on_path, finished, sorted_from = new_stamp(g), new_stamp(g), len(g.queue)
    vertices = g.vertices[: g.tally[0].vertex_count]
    for v in range(len(vertices)):
        vertices[v].via = vertices[v].first  # Here, the next arc to try.
        if is_root(g, v):
            vertices[v].seen = finished
        else:
            vertices[v].order = 0
    for start in range(len(vertices)):
        v, depth = start, 0  # The path's arcs are `queue[:depth]`.
        while vertices[start].seen != finished:
            vertex = vertices[v]
            vertex.seen = on_path
            while vertex.via < vertex.end:
                if flow(g, vertex.via) > 0:
                    fed = vertices[g.arcs[vertex.via].head]
                    if fed.seen != finished:
                        break
                    vertex.order = min(vertex.order, fed.order - SPACING)
                vertex.via += 1
            if vertex.via == vertex.end:
                sorted_from -= 1
                vertex.seen, g.queue[sorted_from] = finished, v
                g.tally[0].visits += 1
                if depth:
                    depth -= 1
                    v = int64(tail(g, g.queue[depth]))
                continue
            g.queue[depth], v = vertex.via, int64(g.arcs[vertex.via].head)
            depth += 1
            if vertices[v].seen == on_path:
                loop_start = depth - 1
                while tail(g, g.queue[loop_start]) != v:
                    loop_start -= 1
                emptied = _drain(g, loop_start, depth)
                for a in g.queue[emptied + 1 : depth]:
                    vertices[tail(g, a)].seen = 0
                v, depth = int64(tail(g, g.queue[emptied])), emptied
    intset.clear(g.tangled)
    g.tally[0].is_ordered = True
    return sorted_from
