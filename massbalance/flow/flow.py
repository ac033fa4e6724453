"""A network's maximum flow, kept current as events change the network."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from time import perf_counter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from massbalance.flow.change import Change, Cut, WhatIf
from massbalance.flow.demands import Demands, Priority
from massbalance.flow.proof import prove
from massbalance.flow.unbounded import explain
from massbalance.model.amounts import ABSENT, EXACT, from_units
from massbalance.model.columns import Amounts, Positions
from massbalance.model.draft import Draft
from massbalance.model.errors import CannotUndo, WrongFlow
from massbalance.model.event_types import reported
from massbalance.model.events import apply_events, parse_events
from massbalance.model.kinds import Rules
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.network import Network
from massbalance.model.parts import (
    CUT_CAPACITY,
    CUT_DEMAND,
    CUT_SUPPLY,
    EDGE,
    NODE,
    PART_TYPES,
    VALVE,
    Edge,
    Header,
    Node,
    PartType,
    Record,
    Snapshot,
    Valve,
)
from massbalance.model.replacing import replace_network
from massbalance.model.results import Results
from massbalance.model.undoing import undo
from massbalance.model.working_copy import Edit, Spare, WorkingCopy

if TYPE_CHECKING:
    from massbalance.engine.solver import Report, Solver

Amount = Decimal | int | float | str | None
Events = Iterable[Mapping[str, Any]]

_UNCHANGED: Any = object()
_REPORTED = {"fail": reported(EDGE, failed=True), "repair": reported(EDGE, failed=False)}


def solve(network: Network, start: Literal["empty", "saturated"] = "empty") -> "Flow":
    """Find the maximum flow, with the most of the prime commodity and no loops. The network itself is left alone.

    `start="saturated"` is the paper's method, which fills every edge and then balances the nodes. It is slower.
    Raises UnboundedFlow.
    """
    if start not in ("empty", "saturated"):
        raise ValueError(f"start is {start!r}, not 'empty' or 'saturated'")
    solver_type, began = _solver_type(), perf_counter()
    solver = solver_type(network, spare=_first_spare(network))
    report = solver.start(start)
    if not report.is_bounded:
        raise explain(network)
    report.rows = report.rows.copy()  # They are the start of an array with room for every part, which can now go.
    return Flow(solver, Change(solver.parts, report, (0, solver.value), perf_counter() - began))


def check(flow: "Flow") -> None:
    """Raise WrongFlow unless the flow is a loop-free maximum with the best sources, fair shares and the right cut."""
    value = from_units(prove(flow.network, flow.results), flow.network.decimals)
    if value != flow.max_flow:
        raise WrongFlow(f"the flow's value is given as {flow.max_flow:f}, but the edges carry {value:f}")


def _first_spare(network: Network) -> Spare:
    """Few networks grow much. One that does gets more room when this has been used."""
    return {part: len(network.columns(part)) // 256 + 16 for part in PART_TYPES}


def _solver_type() -> "type[Solver]":
    from massbalance.engine.solver import Solver  # Numba is large and slow to import, and readers have no use for it.

    return Solver


class Flow:
    """Made by `solve`. After every event it is a maximum again, and free of loops. For one thread at a time."""

    def __init__(self, solver: "Solver", first_solve: Change | None = None) -> None:
        self._solver = solver
        self._kept_demands: Demands | None = None
        self.first_solve = first_solve
        """None if the flow was resumed."""

    def __reduce__(self) -> tuple[object, ...]:
        return Flow.resume, (self.network, self.results.edge_flow)

    def __repr__(self) -> str:
        return f"<Flow of {self.max_flow:f} in {self.network!r}>"

    # Answers

    @property
    def network(self) -> Network:
        """The network as the events have left it. It holds until the next event; `copy` it to keep it."""
        return self._solver.parts.network

    @property
    def max_flow(self) -> Decimal:
        return self._amount(self._solver.value)

    @property
    def prime_flow(self) -> Decimal | None:
        """The flow of the prime commodity; None if no source has a ratio."""
        if not self._solver.rated_sources:
            return None
        exact = self._solver.prime_value.scaleb(-self.parts.decimals, EXACT).normalize(EXACT)
        return Decimal(f"{exact:f}")

    @property
    def demand(self) -> Decimal | None:
        """The sum of the sinks' demands; None if one is unlimited."""
        return None if self._demands.total is None else self._amount(self._demands.total)

    @property
    def unserved(self) -> Decimal | None:
        """The demand that is not met; None if a sink is unlimited."""
        return None if self._demands.total is None else self._amount(self._demands.total - self._solver.value)

    @property
    def short_sinks(self) -> int:
        """How many limited sinks get less than their demand."""
        return self._demands.count_short(self._solver.results.delivered)

    def priorities(self) -> list[Priority]:
        """In the order in which they are served."""
        return self._demands.by_priority(self._solver.results.delivered)

    def edge_flows(self) -> dict[str, Decimal]:
        """By edge id. A flow is negative when it runs from `to` to `from`."""
        return dict(zip(self.network.edges.ids, map(self._amount, self.results.edge_flow.tolist()), strict=True))

    def deliveries(self) -> dict[str, Decimal]:
        """What each sink gets."""
        sinks = np.flatnonzero(self.network.nodes.demand != ABSENT).tolist()
        return {self.network.nodes.ids[sink]: self._amount(self.results.delivered.item(sink)) for sink in sinks}

    def min_cut(self) -> Cut:
        results = self._solver.results
        edges = tuple(map(self.parts.edges.id_at, np.flatnonzero(results.edge_cut != 0).tolist()))
        nodes = np.flatnonzero(results.node_cut != 0)
        by_limit = (
            nodes[results.node_cut[nodes] & bit != 0].tolist() for bit in (CUT_CAPACITY, CUT_SUPPLY, CUT_DEMAND)
        )
        return Cut(self.max_flow, edges, *(tuple(map(self.parts.nodes.id_at, listed)) for listed in by_limit))

    # Events

    def fail(self, *, edge: str | int | None = None, node: str | int | None = None) -> Change:
        """Close an edge or a node. It remembers its capacity."""
        return self._report("fail", edge, node)

    def repair(self, *, edge: str | int | None = None, node: str | int | None = None) -> Change:
        return self._report("repair", edge, node)

    def set_capacity(
        self,
        *,
        edge: str | int | None = None,
        node: str | int | None = None,
        capacity: Amount,
        reverse_capacity: Amount = _UNCHANGED,
    ) -> Change:
        """A `capacity` of None is unlimited. A `reverse_capacity` of None takes away the way back's own limit."""
        way_back = {} if reverse_capacity is _UNCHANGED else {"reverse_capacity": reverse_capacity}
        return self.apply([{"type": "set_capacity", "edge": edge, "node": node, "capacity": capacity, **way_back}])

    def apply(self, events: Events, *, limits: Limits = DEFAULT_LIMITS) -> Change:
        """Apply events together, or raise InvalidEvent, LimitExceeded or UnboundedFlow and change nothing."""
        return self._apply(self.drafted(events, limits))[0]

    def what_if(self, events: Events, *, limits: Limits = DEFAULT_LIMITS) -> WhatIf:
        """Apply events, look, and put everything back as it was, down to each edge's flow."""
        return self.try_draft(self.drafted(events, limits))

    def undo(self, change: Change) -> Change:
        """Put back what an earlier change changed, and nothing else. Raises CannotUndo, or what `apply` does."""
        draft = Draft(self.parts, DEFAULT_LIMITS)
        if obstacles := undo(draft, change.steps, self.parts.sharing):
            raise CannotUndo(obstacle.fault() for obstacle in obstacles)
        return self.apply_draft(draft)

    def replace(self, network: Network, *, limits: Limits = DEFAULT_LIMITS) -> Change:
        """Bring the network to another, from the existing flow. Raises InvalidNetwork, or what `apply` does.

        Parts that remain keep their state, priority, stock, failure rates and valves, unless the other states them.
        """
        return self.apply_draft(self.replacement(network, limits))

    def what_if_replaced(self, network: Network, *, limits: Limits = DEFAULT_LIMITS) -> WhatIf:
        return self.try_draft(self.replacement(network, limits))

    # For stores, analyses and writers

    def drafted(self, events: Events, limits: Limits) -> Draft:
        draft = Draft(self.parts, limits)
        apply_events(parse_events(events, Rules(self.parts.decimals, limits)), draft)
        return draft

    def replacement(self, network: Network, limits: Limits) -> Draft:
        draft = Draft(self.parts, limits)
        replace_network(draft, self.network, network)
        return draft

    def apply_draft(self, draft: Draft) -> Change:
        """Like `apply`, for a draft whose base is `parts`."""
        return self._apply(draft)[0]

    def try_draft(self, draft: Draft) -> WhatIf:
        change, edit, report = self._apply(draft)
        try:
            then = self._solver.results.delivered[report.nodes]
            cut, prime_flow, unserved = self.min_cut(), self.prime_flow, self.unserved
            short_sinks, priorities = self.short_sinks, self.priorities()
        finally:
            self._undo(edit, report)
        now = self._solver.results.delivered[report.nodes]
        losers = sorted(zip(*(column[then < now].tolist() for column in (report.nodes, now, then)), strict=True))
        lost = {
            self.parts.nodes.id_at(sink): (self._amount(before), self._amount(after)) for sink, before, after in losers
        }
        return WhatIf(change, cut, prime_flow, unserved, lost, short_sinks, priorities)

    @property
    def parts(self) -> WorkingCopy:
        """The network by slot, which unlike `network` costs nothing to read after a part has come or gone."""
        return self._solver.parts

    @property
    def results(self) -> Results:
        """By position in `network`. Like that it holds until the next event, and is not to be written to."""
        slots, results = self.parts.slots, self._solver.results
        return Results._make(slots[part].dense(column) for part in (EDGE, NODE) for column in results.of(part))

    @property
    def results_by_slot(self) -> Results:
        """The live columns, not to be written to."""
        return self._solver.results

    @property
    def nbytes(self) -> int:
        """The memory that it holds, with its network."""
        return self._solver.nbytes

    def records(self, part: PartType[Record], slots: Positions | None = None) -> Iterator[Record]:
        """The parts in those slots, or all, with their results."""
        return self.parts.records(part, slots, self._solver.results.of(part))

    def snapshot(self) -> Snapshot:
        """The present state, for a writer. Later events do not change it."""
        header = self.network.header._replace(max_flow=self._solver.value)
        return _Snapshot(self.network.copy(), Results._make(column.copy() for column in self.results), header)

    @classmethod
    def resume(cls, network: Network, edge_flow: Amounts) -> "Flow":
        """Carry on from stored flows, in units by position. Raises WrongFlow unless `check` would pass."""
        return cls(_solver_type()(network, spare=_first_spare(network)).resume(edge_flow))

    def catch_up(self, draft: Draft, flows: Callable[[], tuple[Positions, Amounts]]) -> None:
        """Follow another copy of this flow, given what its events did to the parts.

        Once the parts are in their slots, `flows` is asked for the edges whose flows changed, and for those flows.
        """
        edit = self._commit(draft)
        self._solver.results.edge_flow[[slot for part, slot in edit.removed if part is EDGE]] = 0
        self._solver.adopt(edit, *flows())

    def _amount(self, units: int) -> Decimal:
        return from_units(units, self.parts.decimals)

    @property
    def _demands(self) -> Demands:
        if self._kept_demands is None:
            nodes = self.parts.nodes.arrays
            self._kept_demands = Demands(nodes["demand"], nodes["priority"], self.parts.decimals)
        return self._kept_demands

    def _commit(self, draft: Draft) -> Edit:
        solver = self._solver.with_room_for(draft)
        if solver is not self._solver:
            self._solver, self._kept_demands = solver, None
        edit = self.parts.commit(draft)
        self._forget_demands(edit)
        return edit

    def _report(self, event_type: str, edge: str | int | None, node: str | int | None) -> Change:
        """A known edge needs none of the checks of an event, which would take longer than most re-balancing."""
        began, solver = perf_counter(), self._solver
        slot = solver.parts.edges.find(edge) if node is None and type(edge) is str else None
        if slot is None:
            return self.apply([{"type": event_type, "edge": edge, "node": node}])
        value, edit = solver.value, solver.parts.set_flags(solver.parts.edges, slot, _REPORTED[event_type])
        return self._change(edit, solver.rebalance_edge(slot), value, began)

    def _apply(self, draft: Draft) -> "tuple[Change, Edit, Report]":
        began, value = perf_counter(), self._solver.value
        self.parts.check(draft)
        edit = self._commit(draft)
        report = self._solver.rebalance(edit)
        return self._change(edit, report, value, began), edit, report

    def _change(self, edit: Edit, report: "Report", value_before: int, began: float) -> Change:
        if not report.is_bounded:
            error = explain(self.network)
            self._undo(edit, report)
            raise error
        return Change(self.parts, report, (value_before, self._solver.value), perf_counter() - began, edit)

    def _undo(self, edit: Edit, report: "Report") -> None:
        self.parts.undo(edit)
        self._forget_demands(edit)
        self._solver.adopt(edit, report.edges, report.flows_before)

    def _forget_demands(self, edit: Edit) -> None:
        if self._kept_demands is not None and edit.slots(NODE, "demand", "priority"):
            self._kept_demands = None


class _Snapshot(NamedTuple):
    network: Network
    results: Results
    header: Header

    def nodes(self) -> Iterable[Node]:
        return self.network.records(NODE, None, *self.results.of(NODE))

    def edges(self) -> Iterable[Edge]:
        return self.network.records(EDGE, None, *self.results.of(EDGE))

    def valves(self) -> Iterable[Valve]:
        return self.network.records(VALVE)
