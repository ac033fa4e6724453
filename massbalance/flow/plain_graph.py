"""A network and its flow as plain arrays of arcs, for code that must not rest on the engine's own graph.

Every node is an entry and an exit, with its capacity between them: node v has the vertices 2v and 2v + 1. The arcs are
the edges forward, the edges backward, then the nodes.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from massbalance.model.amounts import ABSENT
from massbalance.model.columns import Amounts, Flags
from massbalance.model.network import Network

Successors = Callable[[int], list[int]]


class Arcs(NamedTuple):
    tail: Amounts
    head: Amounts
    capacity: Amounts
    """0 where the part has failed, or the arc cannot be used."""
    usable: Flags


def arcs_of(network: Network) -> Arcs:
    edges, nodes = network.edges, network.nodes
    start = np.concatenate([edges.tail, edges.head]).astype(np.int64)
    finish = np.concatenate([edges.head, edges.tail]).astype(np.int64)
    capacity = np.concatenate([edges.capacity, np.where(edges.two_way, edges.capacity, edges.reverse_capacity)])
    may_leave, may_enter = nodes.through | (nodes.supply != ABSENT), nodes.through | (nodes.demand != ABSENT)
    usable = (capacity != ABSENT) & may_leave[start] & may_enter[finish] & (start != finish)
    capacity, entries = np.where(usable & ~np.tile(edges.failed, 2), capacity, 0), 2 * np.arange(len(nodes))
    return Arcs(
        tail=np.concatenate([2 * start + 1, entries]),
        head=np.concatenate([2 * finish, entries + 1]),
        capacity=np.concatenate([capacity, np.where(nodes.failed, 0, nodes.capacity)]),
        usable=np.concatenate([usable, np.ones(len(nodes), np.bool_)]),
    )


def flows_of(arcs: Arcs, edge_flow: Amounts, supplied: Amounts) -> Amounts:
    """By arc. What passes through a node is all that enters it."""
    along_edges, through = np.maximum(np.concatenate([edge_flow, -edge_flow]), 0), supplied.copy()
    np.add.at(through, arcs.head[: len(along_edges)] // 2, along_edges)
    return np.concatenate([along_edges, through])


def residual(arcs: Arcs, flow: Amounts) -> tuple[Amounts, Amounts]:
    """The tails and heads of the ways along which more could flow."""
    has_room, has_flow = flow < arcs.capacity, flow > 0
    tail = np.concatenate([arcs.tail[has_room], arcs.head[has_flow]])
    return tail, np.concatenate([arcs.head[has_room], arcs.tail[has_flow]])


def successors(tail: Amounts, head: Amounts, count: int) -> Successors:
    order = np.argsort(tail, kind="stable")
    first, heads = np.searchsorted(tail[order], np.arange(count + 1)).tolist(), head[order].tolist()
    return lambda vertex: heads[first[vertex] : first[vertex + 1]]


def spread(following: Successors, reached: bytearray, starts: Iterable[int]) -> list[int]:
    """Mark all that the starts lead to. Returns the vertices that had not been reached before."""
    stack, new = list(starts), []
    while stack:
        vertex = stack.pop()
        if not reached[vertex]:
            reached[vertex] = True
            stack += following(vertex)
            new.append(vertex)
    return new


def reachable(tail: Amounts, head: Amounts, count: int, starts: Iterable[int]) -> Flags:
    reached = bytearray(count)
    spread(successors(tail, head, count), reached, starts)
    return np.frombuffer(reached, np.bool_)


def connected_nodes(network: Network) -> Flags:
    """Those with a working route from a source: one on which nothing has failed or is limited to 0."""
    arcs, sources = arcs_of(network), np.flatnonzero(network.nodes.supply > 0)
    working = arcs.capacity > 0
    return reachable(arcs.tail[working], arcs.head[working], 2 * len(network.nodes), (2 * sources).tolist())[1::2]
