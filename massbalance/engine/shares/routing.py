"""Moves surpluses to deficits within one piece of a region, as far as the arcs allow.

When a block's level moves, each of its sinks is out of balance by its own part of the change. One pass sums those
amounts up a spanning tree. What overflows an arc on the way is left to the push-relabel method, highest label first.
"""

from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.graph import NONE
from massbalance.engine.shares.region import CLOSED, Arcs, Balance, Indices, leaving

UNREACHED = CLOSED - 1
"""The label of a vertex of the piece that cannot reach what is sought."""

_ROUNDS_OF_CHOICE = 3


@kernel
def route(arcs: Arcs, flow: Balance, piece: Indices, most: int) -> tuple[bool, int]:
    """Returns whether a deficit is left, and the visits made.

    If one is, the vertices that can reach a deficit have labels below UNREACHED: they are the short side of a minimum
    cut. The caller closes the labels again. No vertex holds more than `most`, in either sign.
    """
    visits, rounds, sign = _sum_up_trees(arcs, flow, piece, most), 0, int64(1)
    while True:
        surpluses, deficits = _count(flow, piece)
        if not (surpluses and deficits):
            break
        # Many amounts meet on their way to a few, where a few would have to seek the many out one by one.
        if rounds < _ROUNDS_OF_CHOICE:
            sign = int64(1 if deficits <= surpluses else -1)
        reached = _label(arcs, flow, piece, sign)
        is_done, discharged = _discharge(arcs, flow, len(piece), reached, sign, most)
        visits, rounds = visits + reached + discharged, rounds + 1
        if is_done:
            break
    is_short = _count(flow, piece)[1] > 0
    return is_short, visits + (_label(arcs, flow, piece, int64(1)) if is_short else 0)


@inline
def _count(flow: Balance, piece: Indices) -> tuple[int, int]:
    surpluses, deficits = 0, 0
    for v in piece:
        surpluses += flow.surplus[v] > 0
        deficits += flow.surplus[v] < 0
    return surpluses, deficits


@inline
def _move(arcs: Arcs, flow: Balance, v: int, a: int, sign: int, most: int) -> None:
    """Pass as much as fits of v's surplus, or with a sign of -1 of its deficit, to the head of a."""
    carrier, back, w = (a, int64(arcs.mate[a]), arcs.head[a]) if sign > 0 else (int64(arcs.mate[a]), a, arcs.head[a])
    amount = min(sign * flow.surplus[v], flow.room[carrier])
    flow.room[carrier] -= amount
    flow.room[back] += amount
    flow.surplus[v] -= sign * amount
    flow.surplus[w] = sign * min(sign * flow.surplus[w] + amount, most)


@inline
def _room(arcs: Arcs, flow: Balance, a: int, sign: int) -> int:
    return flow.room[a] if sign > 0 else flow.room[arcs.mate[a]]


@kernel
def _sum_up_trees(arcs: Arcs, flow: Balance, piece: Indices, most: int) -> int:
    """Over the arcs that are open both ways. The first tree grows from the vertex that is most out of balance."""
    largest, count = int64(piece[0]), 0
    for v in piece:
        arcs.label[v] = UNREACHED
        largest = int64(v) if abs(flow.surplus[v]) > abs(flow.surplus[largest]) else largest
    for index in range(-1, len(piece)):
        root = largest if index < 0 else int64(piece[index])
        if arcs.label[root] != UNREACHED or flow.surplus[root] == 0:
            continue
        arcs.label[root], arcs.current[root], arcs.queue[count], done = 0, NONE, root, count
        count += 1
        while done < count:
            v = arcs.queue[done]
            done += 1
            for a in leaving(arcs, v):
                w = arcs.head[a]
                if arcs.label[w] == UNREACHED and flow.room[a] > 0 and flow.room[arcs.mate[a]] > 0:
                    arcs.label[w], arcs.current[w], arcs.queue[count] = 0, arcs.mate[a], w
                    count += 1
    for index in range(count - 1, 0, -1):
        v = arcs.queue[index]
        if flow.surplus[v] != 0 and arcs.current[v] != NONE:
            _move(arcs, flow, int64(v), int64(arcs.current[v]), int64(1 if flow.surplus[v] > 0 else -1), most)
    return count


@kernel
def _label(arcs: Arcs, flow: Balance, piece: Indices, sign: int) -> int:
    """Give each vertex its distance to a deficit, or with -1 from a surplus. Those that have one are in the queue."""
    done, count = 0, 0
    for v in piece:
        arcs.label[v] = UNREACHED
        if sign * flow.surplus[v] < 0:
            arcs.label[v], arcs.queue[count] = 0, v
            count += 1
    while done < count:
        v = arcs.queue[done]
        done += 1
        for a in leaving(arcs, v):
            w = arcs.head[a]
            if arcs.label[w] == UNREACHED and _room(arcs, flow, a, -sign) > 0:
                arcs.label[w], arcs.queue[count] = arcs.label[v] + 1, w
                count += 1
    return count


@kernel
def _discharge(arcs: Arcs, flow: Balance, size: int, reached: int, sign: int, most: int) -> tuple[bool, int]:
    """Push and relabel until nothing more can move, which returns True, or until the labels are due to be made anew."""
    highest, sought, visits, relabels = 0, 0, 0, 0
    for label in range(size + 1):
        arcs.top[label], arcs.crowd[label] = NONE, 0
    for v in arcs.queue[:reached]:
        arcs.current[v] = arcs.first[v]
        arcs.crowd[arcs.label[v]] += 1
        sought += sign * flow.surplus[v] < 0
        if sign * flow.surplus[v] > 0:
            highest = _wait(arcs, int64(v))
    while highest >= 0 and sought:
        v = int64(arcs.top[highest])
        if v == NONE:
            highest -= 1
            continue
        arcs.top[highest] = arcs.after[v]
        visits += 1
        for a in range(int64(arcs.current[v]), int64(arcs.first[v + 1])):
            w = int64(arcs.head[a])
            if arcs.label[w] == highest - 1 and _room(arcs, flow, a, sign) > 0:
                before = sign * flow.surplus[w]
                _move(arcs, flow, v, a, sign, most)
                sought -= before < 0 <= sign * flow.surplus[w]
                if before <= 0 < sign * flow.surplus[w]:
                    _wait(arcs, w)
                if flow.surplus[v] == 0:
                    arcs.current[v] = a
                    break
        if flow.surplus[v] != 0:
            relabels += 1
            if 2 * relabels > reached + 32:
                return False, visits
            if _relabel(arcs, flow, v, size, sign):
                highest = _wait(arcs, v)
    return True, visits


@inline
def _wait(arcs: Arcs, v: int) -> int:
    label = int64(arcs.label[v])
    arcs.after[v], arcs.top[label] = arcs.top[label], v
    return label


@inline
def _relabel(arcs: Arcs, flow: Balance, v: int, size: int, sign: int) -> bool:
    """Returns False if v can no longer reach what is sought, as when it was the last vertex with its label."""
    arcs.crowd[arcs.label[v]] -= 1
    lowest = size
    if arcs.crowd[arcs.label[v]]:
        for a in leaving(arcs, v):
            if arcs.label[arcs.head[a]] < lowest and _room(arcs, flow, a, sign) > 0:
                lowest, arcs.current[v] = int64(arcs.label[arcs.head[a]]), a
    arcs.label[v] = lowest + 1 if lowest < size else UNREACHED
    if lowest < size:
        arcs.crowd[lowest + 1] += 1
    return lowest < size
