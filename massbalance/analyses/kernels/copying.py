"""A private solver for a flow."""

from dataclasses import replace

from massbalance.engine.solver import Solver
from massbalance.flow.flow import Flow
from massbalance.model.columns import Flags, default_column
from massbalance.model.parts import NODE


def private_solver(flow: Flow, split: Flags | None) -> Solver:
    """It has one root for all sources, as only the total is of interest. The nodes marked in `split` can fail."""
    nodes = flow.network.nodes
    unrated = nodes.with_arrays(prime_ratio=default_column(NODE.fields["prime_ratio"], len(nodes)))
    return Solver(replace(flow.network, nodes=unrated), split=split).resume(flow.results.edge_flow)
