"""How much more can get from one vertex to another in the residual graph of a maximum flow.

Augmenting paths are found by a breadth-first search from both ends, which always advances the end that has done less
work. When no path is left, one end is usually shut in a small pocket, so the proof costs little however large the
network is. Wide paths are taken first (capacity scaling), which keeps their number small. Paths may run through the
roots, which is how one source or sink stands in for another.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from massbalance.engine import intset
from massbalance.engine.compiler import entry, inline, int64, kernel, uint32
from massbalance.engine.graph import NONE
from massbalance.engine.intset import IntSet
from massbalance.model.columns import Amounts

Indices = NDArray[np.uint32]


class Residual(NamedTuple):
    """The engine's arcs and vertices as plain columns. Arcs that no search can use have no room."""

    first: Indices
    end: Indices
    head: Indices
    mate: Indices
    room: Amounts
    usual_room: Amounts
    """What `room` goes back to after each question."""
    used: IntSet
    """The arcs whose room, or whose mate's, differs from that."""
    seen: Amounts
    """By vertex: the last search that reached it. The stamp is positive from the start and negative from the goal."""
    via: Indices
    """By vertex: the arc by which it did, in the direction of the flow."""
    queue: Indices
    """One row for each end."""
    stamp: Amounts
    """One number."""


@entry
def spare_capacities(r: Residual, starts: Amounts, goals: Amounts, closed: Amounts, wanted: Amounts) -> Amounts:
    """For each question: how much of `wanted` can get from start to goal, without the arc `closed` (or NONE).

    A closed arc runs from start to goal and carries what is wanted, so its detour gives another maximum flow. Whatever
    that flow takes off other arcs can be done without, which often saves their searches.
    """
    found, spared = wanted.copy(), np.zeros(len(r.room), np.int64)
    for index in range(len(starts)):
        if closed[index] != NONE:
            if spared[closed[index]] >= wanted[index]:
                continue
            r.room[closed[index]] = 0
            intset.add(r.used, closed[index])
        found[index] = _send(r, starts[index], goals[index], wanted[index])
        while intset.size(r.used):
            one = int64(intset.pop(r.used))
            for a in (one, int64(r.mate[one])):
                if closed[index] != NONE:
                    spared[a] = max(spared[a], r.room[a] - r.usual_room[a])
                r.room[a] = r.usual_room[a]
    return found


@inline
def _send(r: Residual, start: int, goal: int, wanted: int) -> int:
    missing = width = wanted
    while missing > 0 and width > 0:
        width = min(width, (missing + 1) // 2)
        link, width_to_try = _search(r, start, goal, width)
        if link == NONE:
            width = min(width // 2, width_to_try)
        else:
            missing -= _augment(r, start, goal, link, missing)
    return wanted - missing


@kernel
def _search(r: Residual, start: int, goal: int, width: int) -> tuple[int, int]:
    """The arc on which the searches from the two ends meet, along arcs with at least that much room.

    If they do not, returns NONE, and the most room that any path could have.
    """
    r.stamp[0] += 1
    stamp, ahead, behind = r.stamp[0], r.queue[0], r.queue[1]
    ahead[0], behind[0], r.seen[start], r.seen[goal] = start, goal, stamp, -stamp
    ahead_done, ahead_count, behind_done, behind_count = 0, 1, 0, 1
    lead = 0  # How many more arcs have been scanned from the start than from the goal.
    while ahead_done < ahead_count and behind_done < behind_count:
        u, v = ahead[uint32(ahead_done)], behind[uint32(behind_done)]
        if lead + _degree(r, u) <= _degree(r, v):
            link, ahead_count = _advance(r, u, stamp, width, ahead, ahead_count)
            ahead_done, lead = ahead_done + 1, lead + _degree(r, u)
        else:
            link, behind_count = _advance(r, v, -stamp, width, behind, behind_count)
            behind_done, lead = behind_done + 1, lead - _degree(r, v)
        if link != NONE:
            return link, width
    if ahead_done == ahead_count:
        return NONE, _widest_opening(r, ahead[:ahead_count], stamp)
    return NONE, _widest_opening(r, behind[:behind_count], -stamp)


@kernel
def _widest_opening(r: Residual, pocket: Indices, stamp: int) -> int:
    """The most room on any arc that would take a search beyond the vertices that it has reached."""
    widest = 0
    for v in pocket:
        for a in range(r.first[v], r.end[v]):
            if r.seen[r.head[a]] != stamp:
                widest = max(widest, r.room[_carrier(r, a, stamp)])
    return widest


@inline
def _carrier(r: Residual, a: int, stamp: int) -> int:
    """The arc that flow would take where a search goes along a. The search from the goal runs against the flow."""
    return uint32(a if stamp > 0 else r.mate[a])


@inline
def _degree(r: Residual, v: int) -> int:
    return int64(r.end[v]) - int64(r.first[v])


@inline
def _advance(r: Residual, v: int, stamp: int, width: int, queue: Indices, count: int) -> tuple[int, int]:
    """Queue v's new neighbours. Returns the arc that joins the other search, or NONE, and the queue's new length."""
    for a in range(r.first[v], r.end[v]):
        w, carrier = r.head[a], _carrier(r, a, stamp)
        if r.seen[w] != stamp and r.room[carrier] >= width:
            if r.seen[w] == -stamp:
                return int64(carrier), count
            r.seen[w], r.via[w], queue[uint32(count)] = stamp, carrier, w
            count += 1
    return NONE, count


@kernel
def _augment(r: Residual, start: int, goal: int, link: int, most: int) -> int:
    """Send all that fits along the path that the searches found, up to `most`, and return how much that is."""
    path, length = r.queue[0], 1
    path[0], u, v = link, r.head[r.mate[link]], r.head[link]
    while u != start:
        path[length], u = r.via[u], r.head[r.mate[r.via[u]]]
        length += 1
    while v != goal:
        path[length], v = r.via[v], r.head[r.via[v]]
        length += 1
    for a in path[:length]:
        most = min(most, r.room[a])
    for a in path[:length]:
        r.room[a] -= most
        r.room[r.mate[a]] += most
        intset.add(r.used, a)
    return most
