"""A private solver for a flow."""

from dataclasses import replace

from massbalance.engine.solver import Solver
from massbalance.flow.flow import Flow
from massbalance.model.network import Flags


def private_solver(flow: Flow, split: Flags | None) -> Solver:
    """It has one root for all sources, as only the total is of interest. The nodes marked in `split` can fail."""
    network = flow.network.copy()
    return Solver.resume(replace(network, nodes=replace(network.nodes, prime_ratio={})), flow.results.edge_flow, split)
