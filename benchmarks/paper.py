"""The paper's two claims for the saturated start: few edges traversed, and work that follows the unbalanced nodes.

An edge is *traversed* each time that flow is moved over it, in either direction, after every edge has been filled.
"""

import json
from pathlib import Path

from benchmarks.timing import print_table
from massbalance import Network
from massbalance.engine.solver import Solver
from massbalance.flow.proof import prove
from massbalance.model.amounts import from_units

DATASETS = Path(__file__).parent.parent / "tests/massbalance/flow/cases/paper.json"


def run() -> None:
    cases = [case for case in json.loads(DATASETS.read_text(encoding="utf-8")) if "printed_traversals" in case]
    ours = sum(traversals(Network.from_dict(case["network"]))[0] for case in cases)
    methods = ("mass_balance", "preflow_push", "augmenting_paths")
    printed = [sum(case["printed_traversals"][method] for case in cases) for method in methods]
    print_table(
        f"Edges traversed on the paper's {len(cases)} datasets",
        ["ours", *(f"printed: {method.replace('_', ' ')}" for method in methods)],
        [[f"{count:,}" for count in (ours, *printed)]],
    )
    networks = [nearly_balanced(side) for side in (10, 32, 100, 316)]
    rows = ([f"{len(network.edges):,}", *traversals(network)] for network in networks)
    print_table("A balanced network with six unbalanced nodes", ["edges", "edges traversed", "flow"], rows)


def traversals(network: Network) -> tuple[int, str]:
    """The count, and the flow that was proved."""
    solver = Solver(network)
    solver.start("saturated")
    return solver.pushes, f"{from_units(prove(network, solver.results), network.decimals):,}"


def nearly_balanced(side: int) -> Network:
    """Layers on a cylinder, with two edges of 10 into and out of each node. Three short paths are wider."""
    capacities = {
        (f"{layer}.{place}", f"{layer + 1}.{(place + turn) % side}"): 10
        for layer in range(side)
        for place in range(side)
        for turn in (0, 1)
    }
    for extra, start in enumerate((1, side // 3, 2 * side // 3 - 1), 1):
        for layer in range(start, start + 3):
            capacities[f"{layer}.{start}", f"{layer + 1}.{start}"] += extra
    return Network.from_dict(
        {
            "edges": [
                {"from": tail, "to": head, "capacity": capacity} for (tail, head), capacity in capacities.items()
            ],
            "sources": [f"0.{place}" for place in range(side)],
            "sinks": [f"{side}.{place}" for place in range(side)],
        }
    )
