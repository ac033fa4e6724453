"""The engine as Python sees it."""

from decimal import Decimal
from typing import Literal, NamedTuple, Self

import numpy as np

from massbalance.engine import build, intset, steps
from massbalance.engine.bounds import new_bounds
from massbalance.engine.graph import SOURCE, enlarged
from massbalance.model.amounts import ABSENT, EXACT
from massbalance.model.errors import WrongFlow
from massbalance.model.network import Amounts, Flags, Network, Positions
from massbalance.model.results import Results


class Report(NamedTuple):
    """What one operation changed."""

    edges: Positions
    """Those that were edited, or whose results differ; likewise `nodes`."""
    flows_before: Amounts
    flows: Amounts
    nodes: Positions
    visits: int
    is_bounded: bool
    """If not, the flow is not a maximum, and the operation has to be undone."""


class Solver:
    """The best flow of one network, whose limits the caller changes in place and then names by their parts."""

    def __init__(self, network: Network, split: Flags | None = None) -> None:
        """Has no flow until `start` or `resume`. Nodes marked in `split` will be able to fail with no rewiring."""
        nodes = network.nodes
        self.network = network
        self._sources = np.flatnonzero(nodes.supply != ABSENT)
        root = np.zeros(len(nodes), np.int32)
        self.ratios = [Decimal(0)]
        """By root. A source without a ratio has none of the prime commodity."""
        if nodes.prime_ratio:
            ratios = [nodes.prime_ratio.get(source, Decimal(0)) for source in self._sources.tolist()]
            self.ratios = sorted(set(ratios), reverse=True)
            roots = {ratio: root for root, ratio in enumerate(self.ratios)}
            root[self._sources] = [roots[ratio] for ratio in ratios]
        self.bounds = new_bounds(network, root, len(self.ratios), nodes.failed if split is None else split)
        self.graph = build.build_graph(self.bounds)
        self.results = Results.zeros(network)
        self._due = intset.new(len(network.edges) + len(nodes))
        self._take_hold()

    @classmethod
    def resume(cls, network: Network, edge_flow: Amounts, split: Flags | None = None) -> Self:
        """Take over a flow as it is. Raises WrongFlow unless it is the best one, and free of loops."""
        solver = cls(network, split)
        solver.results.edge_flow[:] = edge_flow
        solver.adopt(solver._all_parts())
        g = solver.graph
        if (g.arcs["residual"] < 0).any() or solver._excess[g.tiers + 1 :].any():
            raise WrongFlow("the flow breaks a limit, or is out of balance at a node")
        if not np.array_equal(solver.results.edge_flow, edge_flow):
            raise WrongFlow("the flow runs in a loop, or along an edge that cannot be used")
        if not np.array_equal(g.tier[SOURCE, : g.tiers + 1], np.arange(g.tiers + 1)):
            raise WrongFlow("the flow is not a maximum")
        return solver

    def start(self, start: Literal["empty", "saturated"]) -> Report:
        if start == "saturated":
            return self._run(steps.START_SATURATED, self._all_parts())
        return self._run(steps.START_EMPTY, len(self.network.edges) + self._sources)

    def rebalance(self, parts: Amounts) -> Report:
        """Follow the parts' new limits with the best flow."""
        return self._run(steps.REBALANCE, parts)

    def adopt(self, parts: Amounts) -> Report:
        """Take the parts' limits as they are now, and the flows that the caller has put in `results.edge_flow`."""
        return self._run(steps.ADOPT, parts)

    @property
    def value(self) -> int:
        return self._excess.item(self.graph.tiers)

    @property
    def prime_value(self) -> Decimal:
        """In units, of which it may hold a fraction."""
        total = Decimal(0)
        for ratio, excess in zip(self.ratios, self._excess[: self.graph.tiers].tolist(), strict=True):
            total = EXACT.fma(ratio, -excess, total)
        return total

    @property
    def visits(self) -> int:
        return self._visits.item(0)

    @property
    def pushes(self) -> int:
        """How often flow has been moved over an edge or through a split node."""
        return self.graph.tally["pushes"].item(0)

    @property
    def nbytes(self) -> int:
        own = (*self.graph[1:], self.bounds.root, self.bounds.exit, self.bounds.arc, *self.results, self._due)
        return sum(array.nbytes for array in own)

    def _all_parts(self) -> Amounts:
        return np.arange(len(self.network.edges) + len(self.network.nodes))

    def _take_hold(self) -> None:
        """Keep what is slow to make each time."""
        self._handle = steps.hold(self.graph, self.bounds, self.results, self._due)
        self._excess, self._visits = self.graph.vertices["excess"], self.graph.tally["visits"]

    def _run(self, operation: int, parts: Amounts) -> Report:
        visits = self.visits
        while more_arcs := steps.prepare(self._handle, parts):
            self.graph = enlarged(self.graph, more_arcs)
            self._take_hold()
        is_bounded, differences = steps.run(self._handle, operation, parts)
        return Report(*differences, self.visits - visits, is_bounded)
