"""The worst set of failures, beside an integer programme."""

import math
from collections.abc import Sequence
from time import perf_counter

import massbalance
from benchmarks import peers
from benchmarks.timing import duration, figure, print_table
from massbalance import Network, WrongFlow

TIME_LIMIT_SECONDS = 30
_MOST_EDGES_FOR_THREE = 1000


def run(networks: Sequence[Network]) -> None:
    headings = ["network", "failures", "ours", "proved", "HiGHS", "proved", "HiGHS / ours"]
    print_table("The worst case", headings, map(_row, networks))


def _row(network: Network) -> list[object]:
    flow, arcs = massbalance.solve(network), peers.arcs_of(network)
    failures, began = 3 if len(network.edges) <= _MOST_EDGES_FOR_THREE else 2, perf_counter()
    answer = massbalance.analyze(flow, "worst_case", failures=failures, top=1, time_limit_seconds=TIME_LIMIT_SECONDS)
    ours, began = perf_counter() - began, perf_counter()
    left, is_proved = peers.worst_case_by_milp(arcs, failures, TIME_LIMIT_SECONDS)
    theirs, our_left = perf_counter() - began, float(answer["items"][0]["max_flow"].scaleb(network.decimals))
    if is_proved and answer["optimal"] and not math.isclose(left, our_left, rel_tol=1e-5, abs_tol=1):
        raise WrongFlow(f"the integer programme finds another worst case in {network.name}")
    times = duration(ours), answer["optimal"], duration(theirs), is_proved, figure(theirs / ours)
    return [network.name, failures, *times]
