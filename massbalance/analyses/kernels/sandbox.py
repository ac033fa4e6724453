"""A copy of a flow in which parts fail and are repaired by the thousand, and only the value is read.

`_toggle` is the one kernel of the analyses that links the engine's `resize`, which is slow to compile.
"""

from typing import Self

import numpy as np

from massbalance.analyses.analysis import broken_parts, by_part
from massbalance.analyses.kernels.copying import private_solver
from massbalance.engine.bounds import BACKWARD, FORWARD, THROUGH, Bounds, bounds_of, limit, node_bound
from massbalance.engine.compiler import entry
from massbalance.engine.extract import carried
from massbalance.engine.graph import NONE, Graph
from massbalance.engine.resize import resize, usual_patience
from massbalance.flow.flow import Flow
from massbalance.flow.unbounded import explain
from massbalance.model.columns import Amounts, Flags
from massbalance.model.errors import InvalidAnalysis


class Sandbox:
    def __init__(self, flow: Flow, split: Flags | None = None) -> None:
        """Of the nodes, those that had failed or are marked in `split` can fail."""
        self._solver = private_solver(flow, split)
        self.full_value = self.value
        """The flow after `repair_all`. No state has more, so from there on the flow is always bounded."""

    def repair_all(self) -> Self:
        """Edges on standby stay shut."""
        broken = np.flatnonzero(broken_parts(self._solver.parts.network))
        if len(self.toggle(broken)) < len(broken):
            raise InvalidAnalysis(f"once the failed parts are repaired, {explain(self._solver.parts.network)}")
        self.full_value = self.value
        return self

    def carried(self) -> Amounts:
        """By part: the flow along an edge either way, or through a node that can fail."""
        return _carried(self._solver.graph, self._solver.bounds)

    @property
    def value(self) -> int:
        return self._solver.value

    def toggle(self, parts: Amounts) -> Amounts:
        """Fail each part that works and repair each that has failed, in turn. Returns the value after each step."""
        return _toggle(self._solver.graph, self._solver.bounds, parts)

    def set_failed(self, failed: Flags) -> None:
        """Go to the state in which just the marked parts have failed."""
        self.toggle(np.flatnonzero(by_part(self._solver.parts.network, "failed") != failed))


@entry
def _toggle(g: Graph, bounds: Bounds, parts: Amounts) -> Amounts:
    """The values stop short at a step that leaves the flow with no bound."""
    values = np.empty(len(parts), np.int64)
    arcs, capacities = np.empty(3, np.int64), np.empty(3, np.int64)
    for step in range(len(parts)):
        part, count = parts[step], 0
        if part < len(bounds.tail):
            bounds.edge_failed[part] ^= True
        else:
            bounds.node_failed[part - len(bounds.tail)] ^= True
        for bound in bounds_of(bounds, part):
            if bounds.arc[bound] != NONE:
                arcs[count], capacities[count] = bounds.arc[bound], limit(bounds, bound)
                count += 1
        if not resize(g, arcs[:count], capacities[:count], usual_patience(g)):
            return values[:step]
        values[step] = g.vertices[g.tiers].excess
    return values


@entry
def _carried(g: Graph, bounds: Bounds) -> Amounts:
    edge_count = len(bounds.tail)
    flows = np.empty(edge_count + len(bounds.exit), np.int64)
    for edge in range(edge_count):
        flows[edge] = abs(carried(g, bounds, 2 * edge + FORWARD) - carried(g, bounds, 2 * edge + BACKWARD))
    for node in range(len(bounds.exit)):
        flows[edge_count + node] = carried(g, bounds, node_bound(bounds, node, THROUGH))
    return flows
