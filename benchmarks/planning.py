"""Segments beside WNTR, and a year's outlook beside OR-Tools solving each stretch."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random
from typing import Any

import networkx
import numpy as np
import pandas
from wntr.metrics import valve_segments

import massbalance
from benchmarks import peers
from benchmarks.timing import duration, figure, print_table, side_by_side
from massbalance import Flow, Network, WrongFlow
from massbalance.analyses.segments import Segments
from massbalance.model.amounts import from_units
from massbalance.model.columns import Columns
from massbalance.model.ids import Ids
from massbalance.model.parts import VALVE

OUTAGES = 1000
SAMPLE = 100
"""The stretches on which OR-Tools is timed."""
MOST_EDGES_FOR_WNTR = 5000
"""Its time grows with the square of their number."""
_NEW_YEAR, _HOURS = datetime(2027, 1, 1, tzinfo=UTC), 8760


def run(networks: Sequence[Network]) -> None:
    print_table(
        "Segments and their criticality, with a valve at half of all edge ends; WNTR finds the segments alone",
        ["network", "edges", "segments", "ours", "WNTR", "WNTR / ours"],
        (segments(network) for network in networks if len(network.edges) <= MOST_EDGES_FOR_WNTR),
    )
    print_table(
        f"A year's outlook with {OUTAGES:,} outages",
        [
            "network",
            "edges",
            "outages on",
            "stretches",
            "with a loss",
            "clashes",
            "ours",
            "OR-Tools",
            "OR-Tools / ours",
        ],
        (outlook(flow, is_busy) for flow in map(massbalance.solve, networks) for is_busy in (False, True)),
    )


def segments(network: Network) -> list[object]:
    """WNTR is timed from a ready graph and table, and its segments have to be ours."""
    edges, nodes = network.edges, network.nodes
    ends = np.array(sorted(Random(1).sample(range(2 * len(edges)), len(edges))), np.int32)
    on, at = ends // 2, np.stack([edges.tail, edges.head], axis=1).ravel()[ends]
    flow = massbalance.solve(replace(network, valves=Columns(VALVE, Ids(map(str, ends)), {"edge": on, "node": at})))
    graph = networkx.MultiDiGraph((edge.tail, edge.head, edge.id, {}) for edge in network.edge_records())
    graph.add_nodes_from(nodes.ids)
    layer = pandas.DataFrame({"link": [edges.ids[edge] for edge in on], "node": [nodes.ids[node] for node in at]})
    found: list[Any] = []
    ours, theirs = side_by_side(
        lambda: massbalance.analyze(flow, "criticality", parts="segments"),
        lambda: found.append(valve_segments(graph, layer)),
    )
    of_nodes, of_links, _ = found[0]
    numbers, firsts = [*of_links[list(edges.ids)], *of_nodes[list(nodes.ids)]], Segments(flow.network).first.tolist()
    if not len(set(numbers)) == len(set(firsts)) == len(set(zip(numbers, firsts, strict=True))):
        raise WrongFlow(f"WNTR finds other segments in {network.name}")
    times = duration(ours), duration(theirs), figure(theirs / ours)
    return [network.name, f"{len(edges):,}", f"{len(set(firsts)):,}", *times]


def outlook(flow: Flow, is_busy: bool) -> list[object]:
    """Each outage closes an edge for 4 hours to 2 weeks. OR-Tools' answers on a sample have to agree with ours."""
    network, dice = flow.network, Random(1)
    candidates = np.flatnonzero(flow.results.edge_flow).tolist() if is_busy else range(len(network.edges))
    closed, outages = dict[str, int](), []
    for number in range(OUTAGES):
        closed[str(number)], start = dice.choice(candidates), _NEW_YEAR + timedelta(hours=dice.randrange(_HOURS))
        period = {"start": start.isoformat(), "end": (start + timedelta(hours=dice.randint(4, 336))).isoformat()}
        outages.append({"id": number, "edge": network.edges.ids[closed[str(number)]], **period})
    request: dict[str, Any] = {"start": _NEW_YEAR, "end": _NEW_YEAR + timedelta(hours=_HOURS), "outages": outages}
    answer, problems = massbalance.analyze(flow, "outlook", **request), []
    for item in (sample := dice.sample(answer["items"], SAMPLE)):
        then = network.copy()
        then.edges.failed[[closed[id] for id in item["outages"]]] = True
        problems.append(peers.arcs_of(then))
    if [from_units(peers.ortools(arcs), network.decimals) for arcs in problems] != [
        item["max_flow"] for item in sample
    ]:
        raise WrongFlow(f"OR-Tools finds other flows in {network.name}")
    ours, theirs = side_by_side(
        lambda: massbalance.analyze(flow, "outlook", **request), lambda: list(map(peers.ortools, problems))
    )
    theirs *= len(answer["items"]) / SAMPLE
    counts = len(answer["items"]), sum(item["loss"] > 0 for item in answer["items"]), len(answer["clashes"])
    kind = "edges that carry flow" if is_busy else "any edges"
    times = duration(ours), duration(theirs), figure(theirs / ours)
    return [network.name, f"{len(network.edges):,}", kind, *(f"{count:,}" for count in counts), *times]
