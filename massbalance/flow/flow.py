"""A network's maximum flow, kept current as events change the network."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from time import perf_counter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from massbalance.flow.change import Change, Cut, WhatIf
from massbalance.flow.unbounded import explain
from massbalance.model.amounts import ABSENT, EXACT, UNLIMITED, from_units
from massbalance.model.edits import Edit
from massbalance.model.events import parse_events
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.network import Amounts, Network, Positions
from massbalance.model.parts import CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY, Edge, Header, Node, Snapshot
from massbalance.model.results import Results

if TYPE_CHECKING:
    from massbalance.engine.solver import Report, Solver

Amount = Decimal | int | float | str | None
Events = Iterable[Mapping[str, Any]]

_UNCHANGED: Any = object()


def solve(network: Network, start: Literal["empty", "saturated"] = "empty") -> "Flow":
    """Find the maximum flow, with the most of the prime commodity and no loops. The network itself is left alone.

    `start="saturated"` is the paper's method, which fills every edge and then balances the nodes. It is slower.
    Raises UnboundedFlow.
    """
    if start not in ("empty", "saturated"):
        raise ValueError(f"start is {start!r}, not 'empty' or 'saturated'")
    solver_type, began = _solver_type(), perf_counter()
    solver = solver_type(network.copy())
    report = solver.start(start)
    if not report.is_bounded:
        raise explain(network)
    # Only the edges that carry flow are of interest, and copying lets the engine's full-length lists go.
    report = report._replace(**{name: getattr(report, name).copy() for name in report._fields[:4]})
    return Flow(solver, Change(solver.network, report, (0, solver.value), perf_counter() - began))


def _solver_type() -> "type[Solver]":
    from massbalance.engine.solver import Solver  # Numba is large and slow to import, and readers have no use for it.

    return Solver


class Flow:
    """Made by `solve`. After every event it is a maximum again, and free of loops. For one thread at a time."""

    def __init__(self, solver: "Solver", first_solve: Change | None = None) -> None:
        self._solver = solver
        self._demand: int | None = None
        self.first_solve = first_solve
        """None if the flow was resumed."""

    def __reduce__(self) -> tuple[object, ...]:
        return Flow.resume, (self.network, self.results.edge_flow)

    def __repr__(self) -> str:
        return f"<Flow of {self.max_flow:f} in {self.network!r}>"

    # Answers

    @property
    def network(self) -> Network:
        """The network as the events have left it. Later events change it in place; `copy` it to keep it."""
        return self._solver.network

    @property
    def max_flow(self) -> Decimal:
        return self._amount(self._solver.value)

    @property
    def prime_flow(self) -> Decimal | None:
        """The flow of the prime commodity; None if no source has a ratio."""
        if not self.network.nodes.prime_ratio:
            return None
        exact = self._solver.prime_value.scaleb(-self.network.decimals, EXACT).normalize(EXACT)
        return Decimal(f"{exact:f}")

    @property
    def demand(self) -> Decimal | None:
        """The sum of the sinks' demands; None if one is unlimited."""
        return None if self._demand_units() == ABSENT else self._amount(self._demand_units())

    @property
    def unserved(self) -> Decimal | None:
        """The demand that is not met; None if a sink is unlimited."""
        return None if self._demand_units() == ABSENT else self._amount(self._demand_units() - self._solver.value)

    def edge_flows(self) -> dict[str, Decimal]:
        """By edge id. A flow is negative when it runs from `to` to `from`."""
        return dict(zip(self.network.edges.ids, map(self._amount, self.results.edge_flow.tolist()), strict=True))

    def deliveries(self) -> dict[str, Decimal]:
        """What each sink gets."""
        sinks = np.flatnonzero(self.network.nodes.demand != ABSENT).tolist()
        return {self.network.nodes.ids[sink]: self._amount(self.results.delivered.item(sink)) for sink in sinks}

    def min_cut(self) -> Cut:
        edge_ids, node_ids, results = self.network.edges.ids, self.network.nodes.ids, self.results
        edges = tuple(edge_ids[edge] for edge in np.flatnonzero(results.edge_cut != 0).tolist())
        nodes = np.flatnonzero(results.node_cut != 0)
        by_limit = (
            nodes[results.node_cut[nodes] & bit != 0].tolist() for bit in (CUT_CAPACITY, CUT_SUPPLY, CUT_DEMAND)
        )
        return Cut(self.max_flow, edges, *(tuple(node_ids[node] for node in listed) for listed in by_limit))

    # Events

    def fail(self, *, edge: str | int | None = None, node: str | int | None = None) -> Change:
        """Close an edge or a node. It remembers its capacity."""
        return self.apply([{"type": "fail", "edge": edge, "node": node}])

    def repair(self, *, edge: str | int | None = None, node: str | int | None = None) -> Change:
        return self.apply([{"type": "repair", "edge": edge, "node": node}])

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
        return self._apply(events, limits)[0]

    def what_if(self, events: Events, *, limits: Limits = DEFAULT_LIMITS) -> WhatIf:
        """Apply events, look, and put everything back as it was, down to each edge's flow."""
        change, step = self._apply(events, limits)
        try:
            nodes = change.touched_nodes[change.touched_nodes < len(step.solver.network.nodes)]
            then = self.results.delivered[nodes]
            cut, prime_flow, unserved = self.min_cut(), self.prime_flow, self.unserved
        finally:
            self._undo(step)
        now, ids = self.results.delivered[nodes], self.network.nodes.ids
        losers = sorted(zip(*(column[then < now].tolist() for column in (nodes, now, then)), strict=True))
        lost = {ids[sink]: (self._amount(before), self._amount(after)) for sink, before, after in losers}
        return WhatIf(change, cut, prime_flow, unserved, lost)

    # For stores and writers

    @property
    def results(self) -> Results:
        """The live columns, not to be written to."""
        return self._solver.results

    @property
    def nbytes(self) -> int:
        """The memory that it holds, with its network."""
        return self._solver.nbytes + self.network.nbytes

    def edge_records(self, positions: Positions | None = None) -> Iterator[Edge]:
        return self.network.edge_records(positions, *self.results[:2])

    def node_records(self, positions: Positions | None = None) -> Iterator[Node]:
        return self.network.node_records(positions, *self.results[2:])

    def snapshot(self) -> Snapshot:
        """The present state, for a writer. Later events do not change it."""
        header = self.network.header._replace(max_flow=self._solver.value)
        return _Snapshot(self.network.copy(), Results._make(column.copy() for column in self.results), header)

    @classmethod
    def resume(cls, network: Network, edge_flow: Amounts) -> "Flow":
        """Carry on from stored flows, in units by position. Raises WrongFlow unless it is a loop-free maximum."""
        return cls(_solver_type().resume(network.copy(), edge_flow))

    def catch_up(self, edges: Iterable[Edge], nodes: Iterable[Node], removed_edges: Iterable[str] = ()) -> None:
        """Follow another copy of this flow, given the latest record of each part that its events have touched."""
        edit, records = Edit(self.network), list(edges)
        positions, flows = edit.add_records(records, list(nodes), removed_edges), [edge.flow for edge in records]
        if edit.changes_layout:
            network, edge_flow = self._extended(edit)
            edit.swap(network)
            edge_flow[positions] = flows
            self._solver = self._solver.resume(network.with_edges(edit.kept_edges()), edge_flow[edit.kept_edges()])
        else:
            edit.swap(self.network)
            self.results.edge_flow[positions] = flows
            self._solver.adopt(edit.parts())
        self._demand = None if edit.changes_demand else self._demand

    def _amount(self, units: int) -> Decimal:
        return from_units(units, self.network.decimals)

    def _demand_units(self) -> int:
        if self._demand is None:
            demands = self.network.nodes.demand[self.network.nodes.demand != ABSENT]
            self._demand = ABSENT if (demands == UNLIMITED).any() else sum(demands.tolist())
        return self._demand

    def _apply(self, events: Events, limits: Limits) -> "tuple[Change, _Step]":
        began, before = perf_counter(), self._solver
        edit = Edit(before.network)
        edit.add_events(parse_events(events, before.network.decimals, limits), limits)
        value, removed = before.value, None
        solver = before.resume(*self._extended(edit)) if edit.changes_layout else before
        edit.swap(solver.network)
        report = solver.rebalance(edit.parts())
        step = _Step(before, edit, report)
        if not report.is_bounded:
            error = explain(solver.network)
            self._undo(step)
            raise error
        if edit.changes_layout:
            ids, flows = before.network.edges.ids, before.results.edge_flow
            removed = {ids[edge]: flows.item(edge) for edge in edit.removed if edge < len(ids)}
            solver, report = _without_removed(solver, report._replace(visits=solver.visits), edit)
        self._solver = solver
        self._demand = None if edit.changes_demand else self._demand
        return Change(solver.network, report, (value, solver.value), perf_counter() - began, removed), step

    def _undo(self, step: "_Step") -> None:
        solver, edit, report = step
        self._solver = solver
        self._demand = None if edit.changes_demand else self._demand
        if not edit.changes_layout:  # Otherwise the work was done on a copy.
            edit.swap(solver.network)
            solver.results.edge_flow[report.edges] = report.flows_before
            solver.adopt(np.concatenate([edit.parts(), report.edges]))

    def _extended(self, edit: Edit) -> tuple[Network, Amounts]:
        """A copy of the network with the edit's new parts, and the present flow on it."""
        network = self.network.extended(edit.new_nodes, edit.new_edges)
        return network, np.pad(self.results.edge_flow, (0, len(edit.new_edges)))


class _Step(NamedTuple):
    """What it takes to undo an edit."""

    solver: "Solver"
    edit: Edit
    report: "Report"


def _without_removed(solver: "Solver", report: "Report", edit: Edit) -> "tuple[Solver, Report]":
    """Drop the edges that an edit has closed for good, and renumber the report to match."""
    if not edit.removed:
        return solver, report
    kept = edit.kept_edges()
    smaller = solver.resume(solver.network.with_edges(kept), solver.results.edge_flow[kept])
    listed, moved_to = kept[report.edges], np.cumsum(kept, dtype=np.int32) - 1
    return smaller, report._replace(
        edges=moved_to[report.edges[listed]],
        flows_before=report.flows_before[listed],
        flows=report.flows[listed],
        visits=report.visits + smaller.visits,
    )


class _Snapshot(NamedTuple):
    network: Network
    results: Results
    header: Header

    def nodes(self) -> Iterable[Node]:
        return self.network.node_records(None, *self.results[2:])

    def edges(self) -> Iterable[Edge]:
        return self.network.edge_records(None, *self.results[:2])
