"""The order of repairs that loses the least volume: the fully repaired flow less the current flow, summed over time.

For the exact plan, the chunks find the flow for every set of finished repairs, and `combine` picks the order. For the
heuristic, each chunk searches from a start of its own, and `combine` keeps the best.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from typing import TYPE_CHECKING, Annotated, TypedDict

import numpy as np

from massbalance.analyses.analysis import (
    DEFAULT_REPAIR_HOURS,
    Analysis,
    Result,
    broken_parts,
    by_part,
    counted,
    name_of,
    refuse_above,
    steps_per_chunk,
)
from massbalance.analyses.repair_orders import Order, Search, best_order, finished_sets, schedule
from massbalance.flow.flow import Flow
from massbalance.model.amounts import EXACT, from_units, to_decimal
from massbalance.model.fields import Field
from massbalance.model.kinds import COUNT
from massbalance.model.network import Network

if TYPE_CHECKING:
    from massbalance.analyses.kernels.sandbox import Sandbox

MOST_EXACT_REPAIRS = 12

_SEARCHES = 4
_WEIGHT = 4
"""The failed parts of a real incident move the cut more often than random ones do."""
_MOST_LOOKUPS = 600_000
"""Bounds the time that a search spends in Python, on flows that it already knows."""


class Chunk(TypedDict):
    """What one chunk found."""

    shortfalls: list[tuple[int, int]]
    """Sets of finished repairs, with the flow that each lacks."""
    order: Order
    """The best that a search found."""


@dataclass
class RepairPlan(Analysis):
    """The order of repairs that loses the least volume."""

    name = "repair_plan"

    crews: Annotated[int, Field(COUNT, "How many repairs can be under way at once.")] = 1

    def chunk_count(self, flow: Flow) -> int:
        count = len(_failed_parts(flow.network))
        refuse_above(self.limits, "max_failed_parts", count, "{} parts have failed")
        self._workspace(flow, _sandbox)  # It may refuse.
        if self._is_exact(count):
            return self._chunks_for(1 << count, steps_per_chunk(flow.network, _WEIGHT))
        return self._chunks_for(1 if self.crews >= count else _SEARCHES, 1)

    def run_chunk(self, flow: Flow, index: int) -> Chunk:
        durations, _ = _durations(flow.network)
        budget, count = steps_per_chunk(flow.network, _WEIGHT), len(durations)
        shortfalls = _Shortfalls(self._workspace(flow, _sandbox), flow.network)
        order = list(range(count))
        if self._is_exact(count):
            # In Gray code, each set differs from the one before by a single repair.
            sets = [step ^ step >> 1 for step in range(1 << count)[index * budget :][:budget]]
        else:
            if self.crews < count:
                search = Search(durations, self.crews, shortfalls, lambda: shortfalls.exceed(budget))
                order = search.greedy_order(backward=index % 2 == 0, at_once=math.ceil(count**2 / budget))
                order = search.improved(order, Random(index))
            sets = finished_sets([slot.repair for slot in sorted(schedule(order, durations, self.crews))])
        return Chunk(shortfalls=list(zip(sets, shortfalls(sets), strict=True)), order=order)

    def combine(self, flow: Flow, chunks: Sequence[Chunk]) -> Result:
        network, parts = flow.network, _failed_parts(flow.network)
        durations, places = _durations(network)
        known = {done: shortfall for chunk in chunks for done, shortfall in chunk["shortfalls"]}
        judge = Search(durations, self.crews, lambda sets: [known[done] for done in sets], lambda: True)
        if self._is_exact(len(parts)):
            order = best_order(durations, [known[done] for done in range(len(known))])
        else:
            order = min((chunk["order"] for chunk in chunks), key=judge.lost_volume)
        slots, lost = schedule(order, durations, self.crews), judge.lost_volume(order)
        full_value, by_end = sum(flow.results.delivered.tolist()) + known[0], sorted(slots)
        finished = finished_sets([slot.repair for slot in by_end])[1:]
        value_at = {slot.end: full_value - known[done] for slot, done in zip(by_end, finished, strict=True)}
        return {
            "max_flow": flow.max_flow,
            "repaired_max_flow": from_units(full_value, network.decimals),
            "lost_volume": _scaled(lost, places + network.decimals),
            "optimal": self._is_exact(len(parts)) or self.crews >= len(parts) or lost == 0,
            "items": [
                name_of(network, parts[slot.repair])
                | {
                    "crew": slot.crew + 1,
                    "start_hours": _scaled(slot.start, places),
                    "end_hours": _scaled(slot.end, places),
                    "max_flow": from_units(value_at[slot.end], network.decimals),
                }
                for slot in slots
            ],
            "warnings": _defaults_used(network),
        }

    def _is_exact(self, count: int) -> bool:
        return self.crews == 1 and count <= MOST_EXACT_REPAIRS


class _Shortfalls:
    """The flow that is missing with a set of repairs finished. It remembers its answers, and counts its work."""

    def __init__(self, sandbox: "Sandbox", network: Network) -> None:
        sandbox.set_failed(by_part(network, "failed"))
        self._sandbox, self._parts, self._done = sandbox, _failed_parts(network), 0
        self._known = {0: sandbox.full_value - sandbox.value}
        self._steps = self._lookups = 0

    def __call__(self, sets: Sequence[int]) -> list[int]:
        steps, reached_at = [], {}
        for done in sets:
            if done not in self._known and done not in reached_at:
                while differing := self._done ^ done:
                    repair = differing.bit_length() - 1
                    steps.append(self._parts[repair])
                    self._done ^= 1 << repair
                reached_at[done] = len(steps) - 1
        if steps:
            shortfalls = self._sandbox.full_value - self._sandbox.toggle(np.array(steps))
            self._known |= {done: shortfalls.item(step) for done, step in reached_at.items()}
        self._steps += len(steps)
        self._lookups += len(sets)
        return [self._known[done] for done in sets]

    def exceed(self, steps: int) -> bool:
        """Whether the work so far is more than a chunk's. Counting, not timing, keeps the plan the same everywhere."""
        return self._steps > 2 * steps or self._lookups > _MOST_LOOKUPS


def _sandbox(flow: Flow) -> "Sandbox":
    from massbalance.analyses.kernels.sandbox import Sandbox

    return Sandbox(flow).repair_all()


def _failed_parts(network: Network) -> list[int]:
    return np.flatnonzero(broken_parts(network)).tolist()


def _defaults_used(network: Network) -> list[str]:
    hours = by_part(network, "mttr_hours")[broken_parts(network)]
    if not (count := np.count_nonzero(np.isnan(hours))):
        return []
    return [
        f"mttr_hours is missing for {count:,} of {counted(len(hours), 'failed part')}; "
        f"each such repair was taken to last {DEFAULT_REPAIR_HOURS:g} hour"
    ]


def _durations(network: Network) -> tuple[list[int], int]:
    """How long each repair takes, as a whole number of 10**-places hours; and those places."""
    given = np.nan_to_num(by_part(network, "mttr_hours")[_failed_parts(network)], nan=DEFAULT_REPAIR_HOURS)
    hours = [to_decimal(value) for value in given.tolist()]
    places = max((-int(value.as_tuple().exponent) for value in hours), default=0)
    return [int(value.scaleb(places, EXACT)) for value in hours], places


def _scaled(number: int, places: int) -> Decimal:
    return Decimal(f"{Decimal(number).scaleb(-places, EXACT).normalize(EXACT):f}")
