"""Production availability: the share of the full volume that is delivered as parts fail and are repaired at random.

A chunk is several whole runs, or one slice of a long run. What a run yields depends only on the seed, the run's number
and the values of maximum flows, so not on the worker, the order of the chunks or which maximum flow is stored.

A part's *effect* is the length of each of its outages times the step in the flow, averaged over the outage's two ends.
That estimates the volume to be regained if the part never failed. Where outages overlap, the effects need not add up
to the lost volume, which is therefore shared out in proportion to them.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, NamedTuple, NotRequired, TypedDict

import numpy as np

from massbalance.analyses.analysis import (
    DEFAULT_REPAIR_HOURS,
    Analysis,
    Result,
    Top,
    by_part,
    counted,
    name_of,
    on_standby,
    refuse_above,
    steps_per_chunk,
)
from massbalance.analyses.estimates import confidence_interval
from massbalance.flow.flow import Flow
from massbalance.model.amounts import from_units
from massbalance.model.columns import Amounts, Flags, Floats
from massbalance.model.errors import InvalidAnalysis
from massbalance.model.fields import Field
from massbalance.model.kinds import COUNT, HOURS, whole_number
from massbalance.model.network import Network
from massbalance.model.parts import CUT_CAPACITY

if TYPE_CHECKING:
    from massbalance.analyses.kernels.sandbox import Sandbox

_PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_GRAINS = 10**18
"""Chunks count volumes in these parts of a run's full volume: whole numbers add up the same in any order."""
_MOST_RUNS_PER_CHUNK = 2_000
_WEIGHT_IN_CUT, _WEIGHT_ELSEWHERE = 4, 0.1
_WEIGHT_OF_RUN = 20
"""A run passes over every part a few times, even if nothing fails."""


class Tally(TypedDict):
    """What one chunk found. Volumes are in grains."""

    full_value: int
    changes: int
    lost: dict[str, int]
    """By run."""
    effects: dict[str, int]
    """By part."""
    time_short: NotRequired[int]
    """In grains of a run, while anything is lost. A chunk that the first release stored has none."""


class _Risks(NamedTuple):
    """The parts that may be down at some time."""

    parts: Amounts
    mttf_hours: Floats
    mttr_hours: Floats
    failed: Flags

    def expected_changes(self, horizon: float) -> Floats:
        """Roughly, for each part in a run: two for each whole cycle, and two for an outage that is cut short."""
        with np.errstate(over="ignore"):
            cycles = horizon / (self.mttf_hours + self.mttr_hours)
            down_at_last = np.minimum(horizon / self.mttf_hours, 1 / (1 + self.mttf_hours / self.mttr_hours))
            return 2 * (cycles + np.where(self.failed, 1, down_at_last))


@dataclass
class Availability(Analysis):
    """The share of the full volume that is delivered as parts fail and are repaired at random."""

    name = "availability"

    horizon_hours: Annotated[float, Field(HOURS, "The length of a run.")] = 8760.0
    runs: Annotated[int, Field(COUNT, "How many runs to make.")] = 100
    seed: Annotated[int, Field(whole_number(0, 2**64 - 1), "The same seed gives the same result.")] = 0
    mttf_hours: Annotated[
        float | None, Field(HOURS, "The mean time to failure of edges that have none. By default they never fail.")
    ] = None
    mttr_hours: Annotated[float, Field(HOURS, "The mean time to repair of parts that have none.")] = (
        DEFAULT_REPAIR_HOURS
    )
    top: Top = None

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_above(self.limits, "max_runs", self.runs, "is {}", "runs")
        refuse_above(self.limits, "max_horizon_hours", self.horizon_hours, "is {}", "horizon_hours")

    def chunk_count(self, flow: Flow) -> int:
        runs_per_chunk, slices = self._division(flow)
        count = self._chunks_for(self.runs * slices, runs_per_chunk)
        self._workspace(flow, self._sandbox)  # It may refuse.
        return count

    def run_chunk(self, flow: Flow, index: int) -> Tally:
        from massbalance.analyses.kernels.outages import History, draw_history

        sandbox, risks = self._workspace(flow, self._sandbox), self._risks(flow.network)
        runs_per_chunk, slices = self._division(flow)
        group, piece = divmod(index, slices)
        effects = np.zeros(len(flow.network.edges) + len(flow.network.nodes))
        lost, changes, time_short, shut = {}, 0, 0, on_standby(flow.network)
        for run in range(self.runs)[group * runs_per_chunk :][:runs_per_chunk]:
            history = draw_history(self.seed, run, self.horizon_hours, *risks)
            start, stop = (len(history.parts) * bound // slices for bound in (piece, piece + 1))
            sandbox.set_failed(shut | (np.bincount(history.parts[:start], minlength=len(effects)) % 2 == 1))
            times, parts, waits, outages = History._make(column[start:stop] for column in history)
            missing = sandbox.full_value - np.append(sandbox.value, sandbox.toggle(parts))
            lost[str(run)] = round(_GRAINS * (missing[1:] / sandbox.full_value * waits).sum())
            time_short += round(_GRAINS * waits[missing[1:] > 0].sum())
            np.add.at(effects, parts, np.abs(np.diff(missing)) / sandbox.full_value * outages / 2)
            changes += int(np.count_nonzero((times > 0) & (times < 1)))
        by_number = {str(part): round(_GRAINS * effects.item(part)) for part in np.flatnonzero(effects).tolist()}
        return Tally(
            full_value=sandbox.full_value, changes=changes, lost=lost, effects=by_number, time_short=time_short
        )

    def combine(self, flow: Flow, chunks: Sequence[Tally]) -> Result:
        network, lost = flow.network, _totals(chunk["lost"] for chunk in chunks)
        shares = np.array([max(0, _GRAINS - lost[run]) / _GRAINS for run in range(self.runs)])
        interval = confidence_interval(shares) if len(self._risks(network).parts) else (1.0, 1.0)
        full_flow = from_units(chunks[0]["full_value"], network.decimals)
        lost_volume = lost.total() / (_GRAINS * self.runs) * float(full_flow) * self.horizon_hours
        effects = _totals(chunk["effects"] for chunk in chunks)
        worst_first, total = sorted(effects, key=lambda part: (-effects[part], part)), effects.total()
        return {
            "production_availability": _rounded(shares.mean()),
            "confidence_interval": [_rounded(bound) for bound in interval],
            "percentiles": {f"p{rank}": _rounded(np.percentile(shares, rank)) for rank in _PERCENTILES},
            "time_in_full": self._time_in_full(flow, full_flow, chunks),
            "max_flow": flow.max_flow,
            "repaired_max_flow": full_flow,
            "lost_volume": _rounded(lost_volume),
            "horizon_hours": _rounded(self.horizon_hours),
            "runs": self.runs,
            "seed": self.seed,
            "state_changes": sum(chunk["changes"] for chunk in chunks),
            "count": len(worst_first),
            "items": [
                name_of(network, part)
                | {
                    "share": _rounded(effects[part] / total),
                    "lost_volume": _rounded(effects[part] / total * lost_volume),
                }
                for part in worst_first[: self.top]
            ],
            "warnings": list(self._defaults_used(network)),
        }

    def _defaults_used(self, network: Network) -> Iterator[str]:
        risks, edges, nodes = self._risks(network), network.edges.mttf_hours, network.nodes.mttf_hours
        if not np.isfinite(risks.mttf_hours).any():
            yield (
                "no part has an mttf_hours, so nothing ever fails, and this is no forecast; "
                "give the parts theirs, or give mttf_hours for all edges"
            )
        else:
            of_edges = "to never fail" if self.mttf_hours is None else f"as {self.mttf_hours:g}"
            for own, noun, taken in (
                (edges[~network.edges.standby], "edge", of_edges),
                (nodes, "node", "to never fail"),
            ):
                if count := np.count_nonzero(np.isnan(own)):
                    yield f"mttf_hours is missing for {count:,} of {counted(len(own), noun)}, taken {taken}"
        if count := np.count_nonzero(np.isnan(by_part(network, "mttr_hours")[risks.parts])):
            at_risk = counted(len(risks.parts), "part")
            yield f"mttr_hours is missing for {count:,} of {at_risk} that can be down, taken as {self.mttr_hours:g}"

    def _time_in_full(self, flow: Flow, full_flow: Decimal, chunks: Sequence[Tally]) -> Decimal | None:
        """None if a sink that counts is unlimited."""
        if flow.demand is None or not all("time_short" in chunk for chunk in chunks):
            return None
        short = sum(chunk["time_short"] for chunk in chunks) / (_GRAINS * self.runs)
        return _rounded(max(0, 1 - short) if full_flow == flow.demand else 0)

    def _risks(self, network: Network) -> _Risks:
        edges = np.nan_to_num(network.edges.mttf_hours, nan=self.mttf_hours or math.inf)
        mttf = np.concatenate([edges, np.nan_to_num(network.nodes.mttf_hours, nan=math.inf)])
        mttr, failed = np.nan_to_num(by_part(network, "mttr_hours"), nan=self.mttr_hours), by_part(network, "failed")
        parts = np.flatnonzero((failed | np.isfinite(mttf)) & ~on_standby(network))
        return _Risks(parts, mttf[parts], mttr[parts], failed[parts])

    def _division(self, flow: Flow) -> tuple[int, int]:
        """The runs in a chunk, and the slices in a run. One of the two is 1."""
        network, risks = flow.network, self._risks(flow.network)
        changes = risks.expected_changes(self.horizon_hours)
        refuse_above(self.limits, "max_changes_per_run", changes.sum(), "a run would have about {} changes of state")
        in_cut = np.concatenate([flow.results.edge_cut, flow.results.node_cut & CUT_CAPACITY])[risks.parts] != 0
        chunks = (
            changes[in_cut].sum() / steps_per_chunk(network, _WEIGHT_IN_CUT)
            + changes[~in_cut].sum() / steps_per_chunk(network, _WEIGHT_ELSEWHERE)
            + 1 / steps_per_chunk(network, _WEIGHT_OF_RUN)
        )
        return (min(int(1 / chunks), _MOST_RUNS_PER_CHUNK), 1) if chunks <= 1 else (1, math.ceil(chunks))

    def _sandbox(self, flow: Flow) -> "Sandbox":
        from massbalance.analyses.kernels.sandbox import Sandbox

        sandbox = Sandbox(flow, ~np.isnan(flow.network.nodes.mttf_hours)).repair_all()
        if sandbox.full_value == 0:
            raise InvalidAnalysis("nothing flows even with nothing failed, so there is no availability to measure")
        return sandbox


def _totals(tallies: Iterable[dict[str, int]]) -> Counter[int]:
    """The sums that are above 0."""
    totals = Counter[str]()
    for tally in tallies:
        totals.update(tally)
    return Counter({int(key): total for key, total in totals.items() if total})


def _rounded(estimate: float) -> Decimal:
    """To 12 significant digits, which hides the last bits of floating-point sums."""
    return Decimal(f"{Decimal(f'{estimate:.12g}'):f}")
