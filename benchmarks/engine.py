"""The first solve, and streams of failures and repairs, beside a fresh solve by OR-Tools."""

import random
import statistics
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import massbalance
from benchmarks import peers
from benchmarks.timing import duration, figure, print_table, side_by_side
from massbalance import Change, Flow, Network
from massbalance.model.amounts import from_units

MOST_DOWN = 10

POOLS: dict[str, Callable[[Flow], NDArray[np.bool_]]] = {
    "any edge": lambda flow: ~flow.network.edges.failed,
    "carrying flow": lambda flow: flow.results.edge_flow != 0,
    "on the cut": lambda flow: (flow.results.edge_cut != 0) & ~flow.network.edges.failed,
}


class Stream(NamedTuple):
    seconds: list[float]
    visits: list[int]


def run(networks: Sequence[Network], events: int, with_others: bool = False) -> None:
    first_solves, streams, other_peers = [], [], peers.OTHERS if with_others else {}
    for network in networks:
        arcs = peers.arcs_of(network)
        ours, theirs = side_by_side(lambda: massbalance.solve(network), lambda: peers.ortools(arcs))  # noqa: B023
        others = [_time_peer(peer, arcs) for peer in other_peers.values()]
        size = f"{len(network.edges):,}"
        first_solves.append([network.name, size, duration(ours), duration(theirs), figure(theirs / ours), *others])
        for pool in POOLS:
            seconds, visits = stream(network, pool, events)
            times = statistics.mean(seconds), statistics.median(seconds), max(seconds)
            ratios = figure(theirs / times[0]), figure(times[2] / ours)
            streams.append([network.name, pool, *map(duration, times), *ratios, figure(statistics.mean(visits))])
    print_table("First solve", ["network", "edges", "ours", "OR-Tools", "OR-Tools / ours", *other_peers], first_solves)
    headings = ["network", "failing", "mean", "median", "worst", "OR-Tools / mean", "worst / our solve", "mean visits"]
    print_table(f"Streams of {events:,} events", headings, streams)


def stream(network: Network, pool: str, events: int) -> Stream:
    """Time the events one after another, as OR-Tools' solves are, then prove the final state."""
    chosen, flow, result = _events(network, pool, events), massbalance.solve(network), Stream([], [])
    flow.repair(edge=network.edges.ids[int(np.argmin(network.edges.failed))])  # Builds the index of ids.
    for call, edge in chosen:
        began = perf_counter()
        change = call(flow, edge=edge)
        result.seconds.append(perf_counter() - began)
        result.visits.append(change.nodes_visited)
    massbalance.check(flow)
    if from_units(peers.ortools(peers.arcs_of(flow.network)), network.decimals) != flow.max_flow:
        raise massbalance.WrongFlow(f"OR-Tools finds another value for {network.name}")
    return result


def _events(network: Network, pool: str, count: int) -> list[tuple[Callable[..., Change], str]]:
    """Failures of edges drawn from the pool as it is at that moment, and their repairs.

    Each draw passes over all edges and so empties the processor's caches, which is why they are made beforehand.
    """
    flow, dice, down = massbalance.solve(network), random.Random(1), list[str]()
    events: list[tuple[Callable[..., Change], str]] = []
    for _ in range(count):
        candidates = np.flatnonzero(POOLS[pool](flow))
        if down and (len(down) == MOST_DOWN or dice.random() < 0.5 or not len(candidates)):
            events.append((Flow.repair, down.pop(dice.randrange(len(down)))))
        else:
            down.append(network.edges.ids[dice.choice(candidates) if len(candidates) else 0])
            events.append((Flow.fail, down[-1]))
        events[-1][0](flow, edge=events[-1][1])
    return events


def _time_peer(peer: Callable[[peers.Arcs], int], arcs: peers.Arcs) -> str:
    began = perf_counter()
    try:
        value = peer(arcs)
    except peers.CannotRun as reason:
        return f"({reason})"
    seconds = perf_counter() - began
    return duration(seconds) if value == peers.ortools(arcs) else "(another value)"
