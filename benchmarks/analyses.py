"""Criticality and availability beside OR-Tools solving again, and the repair heuristic beside the exact plan."""

import itertools
import statistics
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from random import Random
from typing import Any

import numpy as np

import massbalance
from benchmarks import cases, peers
from benchmarks.timing import duration, figure, print_table, side_by_side
from flowmend.demo import demo_document
from massbalance import Flow, Network, WrongFlow
from massbalance.analyses import warm_up
from massbalance.analyses.repair_plan import RepairPlan
from massbalance.model.amounts import from_units
from massbalance.model.columns import Flags

SAMPLE = 100
"""The solves on which OR-Tools is timed."""
SIMULATION: dict[str, Any] = {"horizon_hours": 8760, "runs": 10, "mttf_hours": 8760, "mttr_hours": 24}
INCIDENTS = ((1, 8), (1, 12), (2, 7), (3, 7))
"""Crews, and failed edges."""


def run(networks: Sequence[Network], incidents: int = 20) -> None:
    """`incidents` is the number of cases in each row of the heuristic's table."""
    warm_up()
    flows = [massbalance.solve(network) for network in networks]
    headings = ["ours", "OR-Tools", "OR-Tools / ours"]
    print_table("Criticality of all edges", ["network", "edges", "carrying flow", *headings], map(criticality, flows))
    print_table("Availability", ["network", "edges", "changes of state", *headings], map(availability, flows))
    print_table(
        "Lost volume of the repair heuristic, above the least possible",
        ["crews", "failed edges", "cases", "best plan found", "mean", "worst"],
        (heuristic(crews, failures, incidents) for crews, failures in INCIDENTS),
    )


def criticality(flow: Flow) -> list[object]:
    """OR-Tools solves only for the edges that carry flow. Its answers on the sample have to agree with ours."""
    network, carrying = flow.network, np.flatnonzero(flow.results.edge_flow).tolist()
    sample = Random(1).sample(carrying, min(SAMPLE, len(carrying)))
    states = (network.edges.failed | (np.arange(len(network.edges)) == edge) for edge in sample)
    left = {item["id"]: item["max_flow"] for item in massbalance.analyze(flow, "criticality")["items"]}
    values, ours, theirs = _race(lambda: massbalance.analyze(flow, "criticality"), network, states)
    if values != [left.get(network.edges.ids[edge], flow.max_flow) for edge in sample]:
        raise WrongFlow(f"OR-Tools finds other losses in {network.name}")
    return _row(network, len(carrying), ours, theirs)


def availability(flow: Flow) -> list[object]:
    """OR-Tools solves once for each change of state. It is timed on states drawn from the long-run distribution."""
    network, dice = flow.network, np.random.default_rng(1)
    down = SIMULATION["mttr_hours"] / (SIMULATION["mttf_hours"] + SIMULATION["mttr_hours"])
    states = (dice.random(len(network.edges)) < down for _ in range(SAMPLE))
    changes = massbalance.analyze(flow, "availability", **SIMULATION)["state_changes"]
    _, ours, theirs = _race(lambda: massbalance.analyze(flow, "availability", **SIMULATION), network, states)
    return _row(network, changes, ours, theirs)


def _race(
    analysis: Callable[[], object], network: Network, states: Iterable[Flags]
) -> tuple[list[Decimal], float, float]:
    """OR-Tools' value for each set of failed edges, the time of our whole analysis, and the mean time of its solves."""
    copy, problems = network.copy(), []
    for failed in states:
        copy.edges.failed[:] = failed
        problems.append(peers.arcs_of(copy))
    values = [from_units(peers.ortools(arcs), network.decimals) for arcs in problems]
    ours, theirs = side_by_side(analysis, lambda: list(map(peers.ortools, problems)))
    return values, ours, theirs / len(problems)


def _row(network: Network, solves: int, ours: float, per_solve: float) -> list[object]:
    times = duration(ours), duration(solves * per_solve), figure(solves * per_solve / ours)
    return [network.name, f"{len(network.edges):,}", f"{solves:,}", *times]


class _AlwaysHeuristic(RepairPlan):
    def _is_exact(self, count: int) -> bool:
        return False


def heuristic(crews: int, failures: int, incidents: int) -> list[object]:
    dice, excesses = Random(100 * crews + failures), []
    for _ in range(incidents):
        flow = incident(dice, failures)
        search = _AlwaysHeuristic(massbalance.AnalysisLimits(), crews)
        plan = search.combine(flow, [search.run_chunk(flow, index) for index in range(search.chunk_count(flow))])
        least = massbalance.analyze(flow, "repair_plan")["lost_volume"] if crews == 1 else _least_of_all(flow, crews)
        excesses.append(float(plan["lost_volume"] / least - 1))
    return [crews, failures, incidents, excesses.count(0), f"{statistics.mean(excesses):.3%}", f"{max(excesses):.3%}"]


def incident(dice: Random, failures: int) -> Flow:
    """The demo's mains or a small grid, broken at random until some repairs help only together."""
    while True:
        is_demo = dice.random() < 0.5
        document = demo_document() if is_demo else cases.grid_document(3, 4, dice.randrange(10**6))
        mains = [edge for edge in document["edges"] if not is_demo or edge["attributes"]["kind"] == "main"]
        for edge in mains:
            edge["failed"] = False
        for edge in dice.sample(mains, failures):
            edge |= {"failed": True, "mttr_hours": dice.randint(1, 48)}
        flow = massbalance.solve(Network.from_dict(document))
        repairs = _repairs(flow)
        alone = sum(flow.what_if([repair]).change.max_flow - flow.max_flow for repair in repairs)
        if flow.what_if(repairs).change.max_flow - flow.max_flow > alone:
            return flow


def _repairs(flow: Flow) -> list[dict[str, str]]:
    edges = flow.network.edges
    return [{"type": "repair", "edge": edges.ids[edge]} for edge in np.flatnonzero(edges.failed).tolist()]


def _least_of_all(flow: Flow, crews: int) -> Decimal:
    """The least lost volume over every order in which the crews can take up the repairs."""
    repairs, hours = _repairs(flow), flow.network.edges.mttr_hours[flow.network.edges.failed].astype(int).tolist()
    subsets = ([repair for bit, repair in enumerate(repairs) if done >> bit & 1] for done in range(1, 1 << len(hours)))
    values = [flow.max_flow, *(flow.what_if(subset).change.max_flow for subset in subsets)]

    def lost_volume(order: Sequence[int]) -> Decimal:
        free, ends = [0] * crews, []
        for repair in order:
            crew = free.index(min(free))
            free[crew] += hours[repair]
            ends.append((free[crew], repair))
        lost, now, done = Decimal(0), 0, 0
        for end, repair in sorted(ends):
            lost, now, done = lost + (values[-1] - values[done]) * (end - now), end, done | 1 << repair
        return lost

    return min(map(lost_volume, itertools.permutations(range(len(hours)))))
