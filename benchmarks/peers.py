"""Other solvers. Each is timed from ready arrays to the flow's value, so building its graph is included."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import igraph
import networkx
import numpy as np
import scipy.optimize
import scipy.sparse
from numpy.typing import NDArray
from ortools.graph.python import max_flow

from massbalance import Network
from massbalance.model.amounts import ABSENT, UNLIMITED


class Arcs(NamedTuple):
    """A network as one source, one sink and directed arcs, as small as it can be made without solving it."""

    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    capacity: NDArray[np.int64]
    source: int
    sink: int
    step: int
    """The units in one unit of `capacity`: the amounts' greatest common divisor."""
    edge: NDArray[np.int64]
    """The position of each arc's edge, or -1."""


class CannotRun(Exception):
    """The peer cannot solve this network exactly, or would take too long."""


def arcs_of(network: Network) -> Arcs:
    """Only nodes with a capacity are split. Closed arcs are left out."""
    edges, nodes = network.edges, network.nodes
    limited = np.flatnonzero(nodes.capacity != UNLIMITED)
    exit = np.arange(len(nodes))
    exit[limited] = len(nodes) + np.arange(len(limited))
    source, sink = len(nodes) + len(limited), len(nodes) + len(limited) + 1
    sources, sinks = np.flatnonzero(nodes.supply != ABSENT), np.flatnonzero(nodes.demand != ABSENT)

    start, finish = np.concatenate([edges.tail, edges.head]), np.concatenate([edges.head, edges.tail])
    may_leave = (nodes.through | (nodes.supply != ABSENT)) & ~nodes.failed
    may_enter = (nodes.through | (nodes.demand != ABSENT)) & ~nodes.failed
    usable = may_leave[start] & may_enter[finish] & ~np.tile(edges.failed, 2) & (start != finish)
    of_edges = np.concatenate([edges.capacity, np.where(edges.two_way, edges.capacity, edges.reverse_capacity)])

    tail = np.concatenate([exit[start], limited, np.full(len(sources), source), exit[sinks]])
    head = np.concatenate([finish, exit[limited], sources, np.full(len(sinks), sink)])
    capacity = np.concatenate([of_edges * usable, nodes.capacity[limited], nodes.supply[sources], nodes.demand[sinks]])
    kept = capacity > 0
    tail, head, capacity = tail[kept].astype(np.int32), head[kept].astype(np.int32), capacity[kept]
    finite = capacity != UNLIMITED
    step = int(np.gcd.reduce(capacity[finite])) or 1
    capacity = np.where(finite, capacity // step, (capacity[finite] // step).sum() + 1)
    edge = np.concatenate([np.tile(np.arange(len(edges)), 2), np.full(len(kept) - 2 * len(edges), -1)])
    return Arcs(tail, head, capacity, source, sink, step, edge[kept])


def ortools(arcs: Arcs) -> int:
    """Like each of the peers, returns the value in the network's units."""
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(arcs.tail, arcs.head, arcs.capacity)
    if solver.solve(arcs.source, arcs.sink) != solver.OPTIMAL:
        raise CannotRun("overflow")
    return int(solver.optimal_flow()) * arcs.step


def with_igraph(arcs: Arcs) -> int:
    if arcs.capacity.max() > 2**53:
        raise CannotRun("floats")
    graph = igraph.Graph(arcs.sink + 1, np.stack([arcs.tail, arcs.head], axis=1), directed=True)
    return round(graph.maxflow_value(arcs.source, arcs.sink, arcs.capacity.tolist())) * arcs.step


def with_scipy(arcs: Arcs) -> int:
    matrix = _summed(arcs)
    if matrix.max() >= 2**31:
        raise CannotRun("32 bits")
    return (
        int(scipy.sparse.csgraph.maximum_flow(matrix.astype(np.int32), arcs.source, arcs.sink).flow_value) * arcs.step
    )


def with_networkx(arcs: Arcs) -> int:
    if len(arcs.tail) > 100_000:
        raise CannotRun("too large")
    matrix, graph = _summed(arcs).tocoo(), networkx.DiGraph()
    graph.add_weighted_edges_from(
        zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True), "capacity"
    )
    return int(networkx.maximum_flow_value(graph, arcs.source, arcs.sink)) * arcs.step


def _summed(arcs: Arcs) -> scipy.sparse.csr_array:
    """With parallel arcs added up."""
    return scipy.sparse.csr_array((arcs.capacity, (arcs.tail, arcs.head)), shape=(arcs.sink + 1,) * 2)


OTHERS: dict[str, Callable[[Arcs], int]] = {"igraph": with_igraph, "SciPy": with_scipy, "NetworkX": with_networkx}


def ortools_shares(arcs: Arcs) -> tuple[NDArray[np.int64], int]:
    """Pro rata deliveries by divide and conquer, in the order of the sinks' arcs, and the number of solves.

    The sinks all have one priority and a limit. Each step offers a piece's sinks their mean share, with the worse
    served sinks at their full demand and the better served at none, and parts the piece along the minimum cut.
    """
    to_sinks = np.flatnonzero(arcs.head == arcs.sink)
    capacity = arcs.capacity * arcs.step
    demand, delivered = capacity[to_sinks], np.zeros(len(to_sinks), np.int64)

    def solve(offers: NDArray[np.int64]) -> tuple[int, NDArray[np.bool_]]:
        solver, capacity[to_sinks] = max_flow.SimpleMaxFlow(), offers
        solver.add_arcs_with_capacity(arcs.tail, arcs.head, capacity)
        solver.solve(arcs.source, arcs.sink)
        is_short = np.zeros(arcs.sink + 1, np.bool_)
        is_short[solver.get_sink_side_min_cut()] = True
        return int(solver.optimal_flow()), is_short[arcs.tail[to_sinks]]

    total, is_short = solve(demand)
    delivered[~is_short] = demand[~is_short]
    pieces, solves = [(is_short, np.zeros_like(is_short), 0, total - int(delivered.sum()))], 1
    while pieces:
        piece, worse, taken, amount = pieces.pop()
        offers = np.where(worse, demand, (demand * piece * (amount / max(demand[piece].sum(), 1))).astype(np.int64))
        (value, is_short), solves = solve(offers), solves + 1
        short = piece & is_short
        if not short.any() or (short == piece).all():
            delivered[piece] = offers[piece]
        else:
            theirs = value - taken - int(offers[piece & ~short].sum())
            pieces += [(short, worse, taken, theirs), (piece & ~short, worse | short, taken + theirs, amount - theirs)]
    return delivered, solves


def worst_case_by_milp(arcs: Arcs, failures: int, seconds: float) -> tuple[float, bool]:
    """The least flow that so many failed edges leave, by Wood's integer programme, and whether that is proved.

    It chooses each vertex's side of a cut. An arc that crosses the cut is paid for, unless its edge has failed.
    """
    vertices, count, edges = arcs.sink + 1, len(arcs.tail), int(arcs.edge.max()) + 1
    rows, can_fail = np.arange(count), arcs.edge >= 0

    def ones(at_rows: NDArray[np.int64], at_columns: NDArray[Any], width: int) -> scipy.sparse.csr_array:
        return scipy.sparse.csr_array((np.ones(len(at_rows)), (at_rows, at_columns)), shape=(count, width))

    sides = ones(rows, arcs.tail, vertices) - ones(rows, arcs.head, vertices)
    crossing = scipy.sparse.hstack([sides, ones(rows, rows, count), ones(rows[can_fail], arcs.edge[can_fail], edges)])
    is_failure = np.arange(vertices + count + edges) >= vertices + count
    lower, upper, scale = np.zeros(len(is_failure)), np.ones(len(is_failure)), np.median(arcs.capacity)
    upper[arcs.source], lower[arcs.sink] = 0, 1
    found = scipy.optimize.milp(
        np.concatenate([np.zeros(vertices), arcs.capacity / scale, np.zeros(edges)]),
        constraints=[(crossing, 0, np.inf), (is_failure.astype(float), 0, failures)],
        integrality=is_failure,
        bounds=scipy.optimize.Bounds(lower, upper),
        options={"time_limit": seconds, "mip_rel_gap": 1e-7},
    )
    return math.nan if found.fun is None else found.fun * scale * arcs.step, found.status == 0
