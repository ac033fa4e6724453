"""A flow that moves from one set of outages to another, and the search for outages that cost more together."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from massbalance.flow.flow import Flow
from massbalance.model.amounts import EXACT
from massbalance.model.draft import Draft
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import CUT_CAPACITY, EDGE, NODE, PartType


class Curtailment(NamedTuple):
    """What an outage does to the network."""

    part: PartType[Any]
    position: int
    capacity: int
    """What is left, in units."""


class Curtailed:
    """Outages go by their positions in `curtailments`."""

    def __init__(self, flow: Flow, curtailments: Sequence[Curtailment]) -> None:
        """It takes over the flow, which has to be new and have no outages yet."""
        self.flow, self._curtailments, self._network = flow, curtailments, flow.network.copy()
        self._binding: dict[tuple[PartType[Any], int], int] = {}
        """By part: of the outages that hold there, the one that leaves least."""
        self.full_value = self.value = sum(flow.results.delivered.tolist())

    def move_to(self, outages: Iterable[int]) -> None:
        """Re-balance around the parts whose limits differ."""
        before, curtailments = self._binding, self._curtailments
        least_last = sorted(outages, key=lambda outage: (curtailments[outage].capacity, outage), reverse=True)
        self._binding = {curtailments[outage][:2]: outage for outage in least_last}
        draft = Draft(self.flow.parts, DEFAULT_LIMITS)
        for (part, position), _ in sorted(before.items() ^ self._binding.items(), key=lambda changed: changed[1]):
            columns, outage = self._network.columns(part), self._binding.get((part, position))
            names = ("capacity", "reverse_capacity") if part is EDGE else ("capacity",)
            limits = {name: columns.arrays[name].item(position) for name in names}
            if outage is not None:  # A way back that does not exist is below 0, and stays so.
                limits = {name: min(limit, curtailments[outage].capacity) for name, limit in limits.items()}
            draft.write(part, columns.ids[position], limits)
        if draft.written:
            self.value = int(self.flow.apply_draft(draft).max_flow.scaleb(self._network.decimals, EXACT))

    def on_the_cut(self) -> frozenset[int]:
        """The outages that lie on the minimum cut. They alone would lose as much as all do."""
        results = self.flow.results_by_slot
        return frozenset(
            outage
            for (part, position), outage in self._binding.items()
            if (results.node_cut[position] & CUT_CAPACITY if part is NODE else results.edge_cut[position])
        )


class Clash(NamedTuple):
    outages: list[int]
    loss: int
    loss_apart: int
    """The sum of what each would lose alone."""


class ClashFinder:
    """It remembers every loss that it has found, since one stretch has much the same outages as the last."""

    def __init__(self, probe: Curtailed) -> None:
        self._probe = probe
        self._losses = {frozenset[int](): 0}

    def among(self, outages: frozenset[int], loss: int) -> Clash | None:
        """Those of them that lose more together than apart, less any that add nothing. `loss` is that of them all."""
        self._losses[outages] = loss
        if len(outages) < 2:
            return None
        alone = {outage: self._loss(frozenset([outage])) for outage in sorted(outages)}

        def excess(group: frozenset[int]) -> int:
            return self._loss(group) - sum(alone[outage] for outage in group)

        while spare := next(([one] for one in sorted(outages) if excess(outages - {one}) >= excess(outages)), None):
            outages = outages.difference(spare)
        if excess(outages) <= 0:
            return None
        return Clash(sorted(outages), self._loss(outages), self._loss(outages) - excess(outages))

    def _loss(self, outages: frozenset[int]) -> int:
        if outages not in self._losses:
            self._probe.move_to(outages)
            self._losses[outages] = self._probe.full_value - self._probe.value
        return self._losses[outages]
