"""Finding the edge and the end for a valve that is known by its position, as in a layer of points."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from massbalance.model.columns import Columns, Floats
from massbalance.model.diagnostics import Diagnostics, described
from massbalance.model.errors import Fault, quote
from massbalance.model.parts import Edge, Node
from massbalance.model.valves import Listed

_REACH = 0.05
"""How far from an edge a valve may lie, as a share of the edge's length."""
_TIE = 1e-9
"""Lengths that differ by less than this share of it are equal."""


def located(listed: Listed, nodes: Columns[Node], edges: Columns[Edge], diagnostics: Diagnostics) -> Listed:
    """The valves, each with its `edge` and its `node`. Those for which a position cannot settle them are refused."""
    lines: _Lines | None = None
    for values, at in listed:
        if "edge" in values and "node" in values:
            yield values, at
            continue
        lines = lines or _Lines(nodes, edges)
        found = lines.place(values)
        if isinstance(found, Fault):
            diagnostics.refuse(replace(found, valve_id=values.get("id")), at)
        else:
            label = quote(values["id"]) if "id" in values else described(at)
            diagnostics.warn(
                "valves that name no edge or no node were put at the nearer end of the nearest edge", label
            )
            yield found, at


class _Lines:
    """The straight pieces of all the edges that have a place, in order. Points are complex numbers."""

    def __init__(self, nodes: Columns[Node], edges: Columns[Edge]) -> None:
        self._nodes, self._edges, self._spots = nodes, edges, nodes.x + 1j * nodes.y
        pieces = [(edge, *ends) for edge in range(len(edges)) for ends in pairwise(self._points(edge))]
        table = np.array(pieces, np.complex128).reshape(-1, 3)
        owners, self._starts, stops = table[np.isfinite(table).all(axis=1) & (table[:, 1] != table[:, 2])].T
        self._owners, self._spans = owners.real.astype(np.intp), stops - self._starts
        self._lengths = np.bincount(self._owners, np.abs(self._spans), len(edges))
        reach = _REACH * self._lengths[self._owners]
        self._boxes = [
            (np.minimum(axis(self._starts), axis(stops)) - reach, np.maximum(axis(self._starts), axis(stops)) + reach)
            for axis in (np.real, np.imag)
        ]

    def place(self, valve: Mapping[str, Any]) -> dict[str, Any] | Fault:
        (west, east), (south, north) = self._boxes
        x, y = valve["x"], valve["y"]
        pieces = np.flatnonzero((west <= x) & (x <= east))
        pieces = pieces[(south[pieces] <= y) & (y <= north[pieces])]
        owners = self._owners[pieces]
        offsets = (complex(x, y) - self._starts[pieces]) / self._spans[pieces]
        shares = offsets.real.clip(0, 1)
        distances: Floats = np.abs((offsets - shares) * self._spans[pieces])
        may_hold = np.array([self._may_hold(edge, valve) for edge in owners.tolist()], np.bool_)
        is_near = (distances <= _REACH * self._lengths[owners]) & may_hold
        if not np.any(is_near):
            return Fault("lies on no edge that could hold it; are its coordinates in the network's system?")
        best = np.flatnonzero(is_near)[distances[is_near].argmin()]
        edge, length = owners[best], self._lengths[owners[best]]
        if len(tied := np.unique(owners[is_near & (distances <= distances[best] + _TIE * length)])) > 1:
            ids = ", ".join(quote(self._edges.ids[other]) for other in tied[:3])
            return Fault(f"is missing, and the valve lies as near to each of {ids}", "edge")
        earlier = np.abs(self._spans[self._owners.searchsorted(edge) : pieces[best]]).sum()
        past_middle = earlier + shares[best] * abs(self._spans[pieces[best]]) > length / 2
        return {"edge": self._edges.ids[edge], "node": self._ends(edge)[int(past_middle)], **valve}

    def _points(self, edge: int) -> list[complex]:
        """From its tail to its head, whichever way its shape was drawn."""
        tail, head = self._spots[self._edges.tail[edge]], self._spots[self._edges.head[edge]]
        points = [complex(*point) for point in self._edges.geometry[edge] or ()] or [tail, head]
        is_turned = abs(points[0] - head) + abs(points[-1] - tail) < abs(points[0] - tail) + abs(points[-1] - head)
        return points[::-1] if is_turned else points

    def _ends(self, edge: int) -> list[str]:
        return [self._nodes.ids[end[edge]] for end in (self._edges.tail, self._edges.head)]

    def _may_hold(self, edge: int, valve: Mapping[str, Any]) -> bool:
        ends = self._ends(edge)
        return valve.get("edge", self._edges.ids[edge]) == self._edges.ids[edge] and valve.get("node", ends[0]) in ends
