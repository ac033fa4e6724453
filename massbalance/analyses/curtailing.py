"""A flow that moves from one set of outages to another, and the search for outages that cost more together."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from massbalance.flow import plain_graph
from massbalance.flow.flow import Flow
from massbalance.model.amounts import EXACT, UNLIMITED
from massbalance.model.columns import Amounts
from massbalance.model.draft import Draft
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import CUT_CAPACITY, EDGE, NODE, PartType

if TYPE_CHECKING:
    from massbalance.analyses.kernels.routes import Routes


class Curtailment(NamedTuple):
    """What an outage does to the network."""

    part: int
    capacity: int
    """What is left, in units."""


class Curtailed:
    """Outages go by their positions in `curtailments`.

    The flow is told of an outage on an edge only once it would break it, and of an outage's end only once that could
    serve somebody better. Most outages in a large network therefore cost no re-balancing at all.
    """

    def __init__(self, flow: Flow, curtailments: Sequence[Curtailment]) -> None:
        """It takes over the flow, which has to be new and have no outages yet."""
        self._flow, self._curtailments, self._network = flow, curtailments, flow.network.copy()
        self._edge_count = len(flow.network.edges)
        self._applied: set[int] = set()
        self.full_value = self.value = sum(flow.results.delivered.tolist())
        self.short_sinks = flow.short_sinks
        demand = flow.network.nodes.demand
        self._has_both_kinds_of_sink = flow.demand is None and bool(((demand > 0) & (demand != UNLIMITED)).any())

    def move_to(self, outages: Iterable[int]) -> None:
        wanted = set(outages)
        ended = self._applied - wanted
        while True:
            broken = {outage for outage in wanted - self._applied if self._may_be_broken(*self._curtailments[outage])}
            shares_may_move = ended and (self.short_sinks or self._has_both_kinds_of_sink)
            if not (broken or shares_may_move or any(map(self._is_on_the_cut, ended))):
                return
            self._applied = self._applied - ended | broken
            self._rebalance(sorted({self._curtailments[outage].part for outage in ended | broken}))
            ended = set()

    def on_the_cut(self) -> frozenset[int]:
        """The outages that make the minimum cut what it is. They alone would lose as much as all do."""
        least_last = sorted(filter(self._is_on_the_cut, self._applied), key=self._room_left, reverse=True)
        return frozenset({self._curtailments[outage].part: outage for outage in least_last}.values())

    def _room_left(self, outage: int) -> tuple[int, int]:
        return self._curtailments[outage].capacity, outage

    def _may_be_broken(self, part: int, capacity: int) -> bool:
        """What passes a node is not counted until it has a limit."""
        return part >= self._edge_count or abs(self._flow.results_by_slot.edge_flow.item(part)) > capacity

    def _is_on_the_cut(self, outage: int) -> bool:
        results, part = self._flow.results_by_slot, self._curtailments[outage].part
        if part < self._edge_count:
            return bool(results.edge_cut.item(part))
        return bool(results.node_cut.item(part - self._edge_count) & CUT_CAPACITY)

    def _rebalance(self, parts: list[int]) -> None:
        draft = Draft(self._flow.parts, DEFAULT_LIMITS)
        applied = [self._curtailments[outage] for outage in self._applied]
        for part in parts:
            is_edge, left = part < self._edge_count, [each.capacity for each in applied if each.part == part]
            type: PartType[Any] = EDGE if is_edge else NODE
            columns, position = self._network.columns(type), part if is_edge else part - self._edge_count
            # A way back that does not exist is below 0, and stays so.
            names = ("capacity", "reverse_capacity") if is_edge else ("capacity",)
            limits = {name: min([columns.arrays[name].item(position), *left]) for name in names}
            draft.write(type, columns.ids[position], limits)
        self.value = int(self._flow.apply_draft(draft).max_flow.scaleb(self._network.decimals, EXACT))
        self.short_sinks = self._flow.short_sinks


class Clash(NamedTuple):
    outages: list[int]
    loss: int
    loss_apart: int
    """The sum of what each would lose alone."""


class ClashFinder:
    """It remembers what it has found, since one stretch has much the same outages as the last."""

    def __init__(self, flow: Flow, curtailments: Sequence[Curtailment]) -> None:
        """The flow has no outages, and has to stay as it is."""
        self._flow, self._curtailments = flow, curtailments
        self._excesses: dict[frozenset[int], int] = {}
        """What a set loses, beyond the sum of what its members lose alone."""
        self._alone: dict[int, int] = {}
        """By part: what its failure would lose."""

    def among(self, outages: frozenset[int], loss: int, likely: Clash | None) -> Clash | None:
        """If they lose more together than apart: those of them that the excess is due to. `loss` is that of all.

        Trying the `likely` ones first saves narrowing the same clash down in stretch after stretch.
        """
        if self._excess(outages, loss) <= 0:
            return None
        if likely and outages >= (known := frozenset(likely.outages)) and self._excess(known) >= self._excess(outages):
            outages = known
        for outage in sorted(outages):
            if self._excess(outages - {outage}) >= self._excess(outages):
                outages -= {outage}
        apart = sum(map(self._loss_alone, outages))
        return Clash(sorted(outages), apart + self._excess(outages), apart)

    def _excess(self, outages: frozenset[int], loss: int | None = None) -> int:
        if len(outages) < 2:
            return 0
        if outages not in self._excesses:
            if loss is None:
                self._probe.move_to(outages)
                loss = self._probe.full_value - self._probe.value
            self._excesses[outages] = loss - sum(map(self._loss_alone, outages))
        return self._excesses[outages]

    def _loss_alone(self, outage: int) -> int:
        """What its part's failure would lose, as in criticality, less what the outage leaves."""
        part, capacity = self._curtailments[outage]
        if part not in self._alone:
            self._alone[part] = self._routes.losses(np.array([part])).item() if self._carried[part] else 0
        return max(0, self._alone[part] - capacity)

    @cached_property
    def _carried(self) -> Amounts:
        """By part."""
        network, results = self._flow.network, self._flow.results
        through = plain_graph.flows_of(plain_graph.arcs_of(network), results.edge_flow, results.supplied)
        return np.concatenate([results.edge_flow, through[2 * len(network.edges) :]])

    @cached_property
    def _routes(self) -> "Routes":
        from massbalance.analyses.kernels.routes import Routes

        network = self._flow.network
        nodes = len(network.edges) + np.arange(len(network.nodes))
        return Routes(self._flow, np.isin(nodes, [each.part for each in self._curtailments]))

    @cached_property
    def _probe(self) -> Curtailed:
        from massbalance.analyses.kernels.copying import private_solver

        return Curtailed(Flow(private_solver(self._flow, None)), self._curtailments)
