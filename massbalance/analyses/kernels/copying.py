"""A private solver for a flow."""

from dataclasses import replace

from massbalance.engine import calls
from massbalance.engine.solver import Solver
from massbalance.flow.flow import Flow
from massbalance.model.columns import Flags, default_column
from massbalance.model.parts import ANY, NODE


def private_solver(flow: Flow, split: Flags | None) -> Solver:
    """It ranks neither sources nor sinks, as only the total is of interest. The nodes marked in `split` can fail."""
    calls.use_compiled.wait()  # The analyses' kernels are being compiled too, and have no stand-ins.
    nodes = flow.network.nodes
    unrated = nodes.with_arrays(
        **{name: default_column(NODE.fields[name], len(nodes)) for name in ("prime_ratio", "priority")}
    )
    return Solver(replace(flow.network, nodes=unrated, sharing=ANY), split=split).resume(flow.results.edge_flow)
