"""The engine as Python sees it."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Literal, Self

import numpy as np

from massbalance.engine import calls, intset, steps
from massbalance.engine.bounds import new_bounds
from massbalance.engine.extract import Differences
from massbalance.engine.graph import SOURCE, enlarged, with_levels, without_levels
from massbalance.engine.shares import upkeep
from massbalance.model.amounts import ABSENT, EXACT, UNLIMITED
from massbalance.model.columns import Amounts, Flags, Positions, is_empty
from massbalance.model.draft import Draft
from massbalance.model.errors import WrongFlow
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, NODE, PART_TYPES, PRO_RATA
from massbalance.model.results import Results
from massbalance.model.working_copy import Edit, Spare, WorkingCopy

_OF_EDITS = steps.REBALANCE, steps.ADOPT
_NO_RATIO = Decimal(0)
"""A source without a ratio has none of the prime commodity."""


class Report:
    """What one operation changed. Most are never read, so their columns are made on demand."""

    def __init__(self, rows: Differences, edge_room: int, visits: int, is_bounded: bool) -> None:
        self.rows, self._edge_room, self.visits = rows, edge_room, visits
        self.is_bounded = is_bounded
        """If not, the flow is not a maximum, and the operation has to be undone."""

    @cached_property
    def edges(self) -> Positions:
        """The slots of those that were edited, or whose results differ; likewise `nodes`."""
        return self._of_edges[:, 0].astype(np.int32)

    @cached_property
    def nodes(self) -> Positions:
        slots = self.rows[:, 0] - self._edge_room
        return slots[slots >= 0].astype(np.int32)

    @property
    def flows_before(self) -> Amounts:
        return self._of_edges[:, 1]

    @property
    def flows(self) -> Amounts:
        return self._of_edges[:, 2]

    @cached_property
    def _of_edges(self) -> Differences:
        return self.rows.compress(self.rows[:, 0] < self._edge_room, axis=0)


class Solver:
    """The best flow of its own copy of a network. The caller commits drafts to `parts`, and hands over each edit."""

    def __init__(
        self,
        network: Network,
        *,
        spare: Spare | None = None,
        split: Flags | None = None,
        ratios: Iterable[Decimal] = (),
    ) -> None:
        """It has no flow until `start` or `resume`.

        The nodes marked in `split` will be able to fail with no rewiring, and sources to take on any of the `ratios`.
        """
        self.parts = parts = WorkingCopy(network, spare or {})
        self._sources = np.flatnonzero(network.nodes.supply != ABSENT)
        given = [] if is_empty(network.nodes.prime_ratio) else network.nodes.prime_ratio[self._sources].tolist()
        ranked = sorted({ratio or _NO_RATIO for ratio in (*(given or [None]), *ratios)}, reverse=True)
        self._roots = {ratio: root for root, ratio in enumerate(ranked)}
        root = np.full(parts.nodes.room, self._roots.get(_NO_RATIO, 0), np.int32)
        root[self._sources[: len(given)]] = [self._roots[ratio or _NO_RATIO] for ratio in given]
        self.rated_sources = {
            source for source, ratio in zip(self._sources.tolist(), given, strict=False) if ratio is not None
        }
        """The slots of the sources that have a ratio."""
        self.bounds = new_bounds(parts, root, len(ranked), split)
        self.graph = calls.build_graph(self.bounds)
        self.results = Results.zeros(parts.edges.room, parts.nodes.room)
        """By slot."""
        self._due = intset.new(parts.edges.room + parts.nodes.room)
        self._one_part = np.zeros(1, np.int64)
        self._shared_as: str | None = None
        """The rule of sharing by which the graph's levels hold, if they do."""
        self._take_hold()

    def start(self, start: Literal["empty", "saturated"]) -> Report:
        if start == "saturated":
            return self._run(steps.START_SATURATED, self._all_parts())
        return self._run(steps.START_EMPTY, self.parts.edges.room + self._sources)

    def resume(self, edge_flow: Amounts) -> Self:
        """Take over a flow as it is. Raises WrongFlow unless it is the best one, and free of loops."""
        taken = self.results.edge_flow[: self.parts.edges.count]
        taken[:] = edge_flow
        self._run(steps.RESUME, np.empty(0, np.int64))
        g = self.graph
        if (g.arcs["residual"] < 0).any() or self._excess[g.tiers + 1 :].any():
            raise WrongFlow("the flow breaks a limit, or is out of balance at a node")
        if not np.array_equal(taken, edge_flow):
            raise WrongFlow("the flow runs in a loop, or along an edge that cannot be used")
        if not np.array_equal(g.tier[SOURCE, : g.tiers + 1], np.arange(g.tiers + 1)):
            raise WrongFlow("the flow is not a maximum")
        if self._share(steps.ADOPT, np.empty(0, np.int64)) > 1:
            raise WrongFlow("the flow does not follow the priorities and the rule of sharing")
        return self

    def with_room_for(self, draft: Draft) -> "Solver":
        """Itself; or if the draft needs more slots or roots than it has, a solver with the same flow that has them."""
        ratios = {
            draft.value(NODE, id, "prime_ratio") or _NO_RATIO
            for (_, id), values in (*draft.added.items(), *draft.written.items())
            if ("supply" in values or "prime_ratio" in values) and draft.value(NODE, id, "supply") != ABSENT
        }
        if ratios <= self._roots.keys() and self.parts.has_room_for(draft):
            return self
        spare = {part: draft.count(part)[0] + self.parts.slots[part].count // 8 + 16 for part in PART_TYPES}
        flows = self.parts.edges.dense(self.results.edge_flow)
        return Solver(self.parts.network, spare=spare, ratios=ratios).resume(flows)

    def rebalance(self, edit: Edit) -> Report:
        """Follow an edit with the best flow."""
        return self._run(steps.REBALANCE, self._affected(edit))

    def rebalance_edge(self, slot: int) -> Report:
        """The same, for an edit of that one edge."""
        self._one_part[0] = slot
        return self._run(steps.REBALANCE, self._one_part)

    def adopt(self, edit: Edit, edges: Positions, flows: Amounts) -> Report:
        """Follow an edit, or its undoing, with flows that the caller knows to be the best and free of loops."""
        self.results.edge_flow[edges] = flows
        return self._run(steps.ADOPT, np.concatenate([self._affected(edit), edges]))

    @property
    def value(self) -> int:
        return self._excess.item(self.graph.tiers)

    @property
    def prime_value(self) -> Decimal:
        """In units, of which it may hold a fraction."""
        total = Decimal(0)
        for ratio, excess in zip(self._roots, self._excess[: self.graph.tiers].tolist(), strict=True):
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
        return sum(array.nbytes for array in own) + self.parts.nbytes

    def _affected(self, edit: Edit) -> Amounts:
        """The parts whose bounds an edit may have changed. Also ties the sources among them to their roots."""
        edges, nodes = edit.slots(EDGE), edit.slots(NODE)
        if nodes:
            for node in edit.slots(NODE, "prime_ratio"):
                ratio = self.parts.nodes.get(node, "prime_ratio")
                self.bounds.root[node] = self._roots.get(ratio or _NO_RATIO, 0)  # One that is no source needs none.
                (self.rated_sources.discard if ratio is None else self.rated_sources.add)(node)
            if not len(self.graph.level) and edit.slots(NODE, "demand", "priority"):
                self._shared_as = None
            if edit.gates:
                edges = list(dict.fromkeys(edges + self.parts.edges_at(edit.gates).tolist()))
        return np.array([*edges, *(self.parts.edges.room + node for node in nodes)], np.int64)

    def _all_parts(self) -> Amounts:
        return np.arange(self.parts.edges.room + self.parts.nodes.room)

    def _take_hold(self) -> None:
        """Keep what is slow to make each time."""
        self._calls = calls.hold(self.graph, self.bounds, self.results, self._due)
        self._excess, self._visits = self.graph.vertices["excess"], self.graph.tally["visits"]

    def _run(self, operation: int, parts: Amounts) -> Report:
        if not self._calls.is_compiled and calls.use_compiled.is_set():
            self._take_hold()
        visits = self._visits.item(0)
        while (outcome := self._calls.run(self._calls.handle, operation, parts)) > 0:
            self.graph = enlarged(self.graph, outcome)
            self._take_hold()
        edited = parts if operation in _OF_EDITS else parts[:0]
        if outcome == steps.UNBOUNDED:
            self._shared_as = None
        elif operation != steps.RESUME and (len(self.graph.level) or self._shared_as != self.parts.sharing):
            self._share(operation, edited)
        rows = self._calls.finish(self._calls.handle, edited)
        return Report(rows, self.parts.edges.room, self._visits.item(0) - visits, outcome != steps.UNBOUNDED)

    def _share(self, operation: int, edited: Amounts) -> int:
        """Move the flow to the sinks that have the best claims. Returns the most that an adopted one is off."""
        sharing, since = self.parts.sharing, upkeep.AFTER_EVENT
        if sharing != self._shared_as:
            self._shared_as, since = sharing, upkeep.FROM_NOTHING
            if self._claims_differ() != bool(len(self.graph.level)):
                self.graph = without_levels(self.graph) if len(self.graph.level) else with_levels(self.graph)
                self._take_hold()
        most, keeps_flow = 0, operation == steps.ADOPT
        while len(self.graph.level):
            missed = self._calls.restore(self._calls.handle, sharing == PRO_RATA, since, edited, keeps_flow)
            if missed == upkeep.UNDISTURBED:
                break
            self._calls.tidy(self._calls.handle)
            most, since = max(most, missed), upkeep.AFTER_DIVIDING
        return most

    def _claims_differ(self) -> bool:
        """Whether it can matter which sink gets the flow."""
        demand, priority = self.bounds.demand, self.bounds.priority
        is_limited = self.parts.sharing == PRO_RATA and bool(((demand > 0) & (demand != UNLIMITED)).any())
        return is_limited or bool(priority.any())
