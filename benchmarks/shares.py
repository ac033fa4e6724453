"""Fair shares, from nothing and after events, beside divide and conquer on OR-Tools."""

import random
import statistics
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

import massbalance
from benchmarks import engine, peers
from benchmarks.timing import duration, figure, print_table, side_by_side
from massbalance import Network, WrongFlow


def run(networks: Sequence[Network], events: int) -> None:
    """Each network's sinks have limits and one priority, and some go short."""
    headings = ["network", "short sinks", "peer", "its solves", "first solve", "peer / that", "mean event"]
    rows = (_row(network, events) for network in networks)
    print_table("Pro rata shares", [*headings, "peer / that", "routed around / `any`"], rows)


def _row(network: Network, events: int) -> list[object]:
    arcs, flow = peers.arcs_of(network), massbalance.solve(network)
    theirs, solves = peers.ortools_shares(arcs)
    demand, delivered = (column[network.nodes.demand > 0] for column in (network.nodes.demand, flow.results.delivered))
    if not np.allclose(theirs, delivered, rtol=1e-4, atol=2):  # The peer rounds in floating point.
        raise WrongFlow(f"OR-Tools finds other shares in {network.name}")
    first, peer = side_by_side(lambda: massbalance.solve(network), lambda: peers.ortools_shares(arcs))
    mean = statistics.mean(engine.stream(network, "carrying flow", events).seconds)
    times = duration(first), figure(peer / first), duration(mean), figure(peer / mean)
    short = f"{np.count_nonzero(delivered < demand):,}"
    return [network.name, short, duration(peer), solves, *times, figure(_routed_around(network, events // 2))]


def _routed_around(network: Network, failures: int) -> float:
    """The time of those failures and repairs that change no delivery, over that of the same ones under `any`."""
    fair, free = massbalance.solve(network), massbalance.solve(replace(network, sharing="any"))
    dice, seconds = random.Random(1), np.zeros(2)
    for _ in range(failures):
        carrying = np.flatnonzero((fair.results.edge_flow != 0) & (free.results.edge_flow != 0))
        edge = network.edges.ids[dice.choice(carrying)]
        for event in ("fail", "repair"):
            before, times = fair.results.delivered.copy(), {}
            for flow in dice.sample([fair, free], 2):  # The second finds the interpreter's code in the caches.
                began = perf_counter()
                getattr(flow, event)(edge=edge)
                times[flow] = perf_counter() - began
            seconds += np.array([times[fair], times[free]]) * np.array_equal(before, fair.results.delivered)
    return float(seconds[0] / seconds[1])
