"""Segments: the largest sets of edges and nodes that hang together without passing a valve."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from massbalance.analyses.analysis import Result, by_part
from massbalance.model.columns import Amounts
from massbalance.model.network import Network


class Segments:
    """Of a network as it stands. Each goes by its first part, which is an edge if it has any."""

    def __init__(self, network: Network, inoperable: Iterable[int] = ()) -> None:
        """The valves at the positions `inoperable` bound nothing."""
        edges, valves = network.edges, network.valves
        self._network = network
        self._valves = np.setdiff1d(np.arange(len(valves)), np.fromiter(inoperable, np.int64))
        on, at = valves.edge[self._valves], valves.node[self._valves]
        ends = np.stack([edges.tail, edges.head]).astype(np.int64)
        is_joined = np.ones(ends.shape, np.bool_)
        for side in range(2):
            is_joined[side, on[ends[side, on] == at]] = False
        joins = np.nonzero(is_joined)[1], len(edges) + ends[is_joined]
        self.first = _least_connected(len(edges) + len(network.nodes), *joins)
        """By part: its segment."""

    def parts(self, segment: int) -> list[int]:
        return self._members.of(segment)

    def described(self, segment: int) -> Result:
        """The ids of its edges and nodes, and of the valves that shut it off."""
        network, parts, count = self._network, self.parts(segment), len(self._network.edges)
        return {
            "edges": [network.edges.ids[part] for part in parts if part < count],
            "nodes": [network.nodes.ids[part - count] for part in parts if part >= count],
            "valves": [network.valves.ids[valve] for valve in self._boundaries.of(segment)],
        }

    def stoppers(self, segments: Amounts) -> tuple[Amounts, Amounts]:
        """The working parts whose failure stops all flow in these segments, and how many of them each has.

        They are its nodes, since each of its edges ends at one; or else its only edge. `segments` are in order.
        """
        count, is_wanted = len(self._network.edges), np.isin(self.first, segments)
        is_wanted[self.first[count:][self.first[count:] < count]] = False
        is_wanted[:count] &= self.first[:count] == np.arange(count)
        parts = np.flatnonzero(is_wanted & ~by_part(self._network, "failed"))
        owners = np.searchsorted(segments, self.first[parts])
        return parts[np.argsort(owners, kind="stable")], np.bincount(owners, minlength=len(segments))

    @cached_property
    def _members(self) -> "_Groups":
        return _Groups(self.first, np.arange(len(self.first)), len(self.first))

    @cached_property
    def _boundaries(self) -> "_Groups":
        """A valve with the same segment on both sides is in a loop, and closing it would do nothing."""
        valves, count = self._network.valves, len(self._network.edges)
        sides = self.first[np.stack([valves.edge, count + valves.node], axis=1)[self._valves]]
        divides = sides[:, 0] != sides[:, 1]
        return _Groups(sides[divides].ravel(), self._valves[divides].repeat(2), len(self.first))


class _Groups:
    """Values by their keys, which are below `count`."""

    def __init__(self, keys: Amounts, values: Amounts, count: int) -> None:
        self._values = values[np.argsort(keys, kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(keys, minlength=count)))

    def of(self, key: int) -> list[int]:
        return self._values[self._starts.item(key) : self._starts.item(key + 1)].tolist()  # type: ignore[no-any-return]


def _least_connected(count: int, one: Amounts, other: Amounts) -> Amounts:
    """For each vertex, the least that the given pairs connect it to.

    Each round hangs every tree's root below the least root next to it, and then flattens the trees.
    """
    root = np.arange(count)
    while len(one):
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(above := root[root], root):
            root = above
        is_apart = root[one] != root[other]
        one, other = root[one[is_apart]], root[other[is_apart]]
    return root


def lack_of_valves(network: Network) -> list[str]:
    """A warning, if one is due."""
    if len(network.valves):
        return []
    return ["the network lists no valves, so all that hangs together is one segment; add its valves first"]
