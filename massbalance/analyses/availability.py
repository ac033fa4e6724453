"""Production availability: the share of the full volume that is delivered as parts fail and are repaired at random.

A chunk is several whole runs, or one slice of a long run. What a run yields depends only on the seed, the run's number
and the values of maximum flows, so not on the worker, the order of the chunks or which maximum flow is stored.

A part's *effect* is the length of each of its outages times the step in the flow, averaged over the outage's two ends.
That estimates the volume to be regained if the part never failed. Where outages overlap, the effects need not add up
to the lost volume, which is therefore shared out in proportion to them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple, TypedDict

import numpy as np

from massbalance.amounts import from_units
from massbalance.analyses.analysis import (
    DEFAULT_REPAIR_HOURS,
    Analysis,
    Result,
    by_part,
    name_of,
    refuse_above,
    steps_per_chunk,
    whole_number,
)
from massbalance.analyses.estimates import confidence_interval
from massbalance.errors import InvalidAnalysis
from massbalance.fields import Shape, hours, optional
from massbalance.flow import Flow
from massbalance.network import Amounts, Flags, Floats, Network

if TYPE_CHECKING:
    from massbalance.analyses.kernels.sandbox import Sandbox

_PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_GRAINS = 10**18
"""Chunks count volumes in these parts of a run's full volume: whole numbers add up the same in any order."""
_MOST_RUNS_PER_CHUNK = 2_000


class Tally(TypedDict):
    """What one chunk found. Volumes are in grains."""

    full_value: int
    changes: int
    lost: list[tuple[int, int]]
    """By run."""
    effects: list[tuple[int, int]]
    """By part."""


class _Risks(NamedTuple):
    """The parts that may be down at some time."""

    parts: Amounts
    mttf_hours: Floats
    mttr_hours: Floats
    failed: Flags


@dataclass
class Availability(Analysis):
    shape = Shape(
        {
            "horizon_hours": optional(hours),
            "runs": whole_number(1),
            "seed": whole_number(0, 2**64 - 1),
            "mttf_hours": optional(hours),
            "mttr_hours": optional(hours),
            "top": whole_number(1),
        }
    )

    horizon_hours: float = 8760.0
    runs: int = 100
    seed: int = 0
    mttf_hours: float = math.inf
    """For the edges that have none. A node fails only if it has its own."""
    mttr_hours: float = DEFAULT_REPAIR_HOURS
    top: int | None = None

    def __post_init__(self) -> None:
        refuse_above(self.limits, "max_runs", self.runs, "is {}", "runs")
        refuse_above(self.limits, "max_horizon_hours", self.horizon_hours, "is {}", "horizon_hours")

    def chunk_count(self, flow: Flow) -> int:
        runs_per_chunk, slices = self._division(flow.network)
        count = self._chunks_for(self.runs * slices, runs_per_chunk)
        self._workspace(flow, self._sandbox)  # It may refuse.
        return count

    def run_chunk(self, flow: Flow, index: int) -> Tally:
        from massbalance.analyses.kernels.outages import draw_history

        sandbox, risks = self._workspace(flow, self._sandbox), self._risks(flow.network)
        runs_per_chunk, slices = self._division(flow.network)
        group, piece = divmod(index, slices)
        effects = np.zeros(len(flow.network.edges) + len(flow.network.nodes))
        lost, changes = [], 0
        for run in range(self.runs)[group * runs_per_chunk :][:runs_per_chunk]:
            times, parts, outages = draw_history(self.seed, run, self.horizon_hours, *risks)
            start, stop = len(parts) * piece // slices, len(parts) * (piece + 1) // slices
            sandbox.set_failed(np.bincount(parts[:start], minlength=len(effects)) % 2 == 1)
            values = np.append(sandbox.value, sandbox.toggle(parts[start:stop]))
            lengths = np.diff(times, append=self.horizon_hours)[start:stop] / self.horizon_hours
            lost.append(
                (run, round(_GRAINS * ((sandbox.full_value - values[1:]) / sandbox.full_value * lengths).sum()))
            )
            steps = np.abs(np.diff(values)) / sandbox.full_value
            np.add.at(effects, parts[start:stop], steps / 2 * outages[start:stop] / self.horizon_hours)
            changes += int(np.count_nonzero((times[start:stop] > 0) & (times[start:stop] < self.horizon_hours)))
        listed = [(part, round(_GRAINS * effects.item(part))) for part in np.flatnonzero(effects).tolist()]
        return Tally(full_value=sandbox.full_value, changes=changes, lost=lost, effects=listed)

    def combine(self, flow: Flow, chunks: Sequence[Tally]) -> Result:
        network, lost = flow.network, _totals([chunk["lost"] for chunk in chunks])
        shares = np.array([max(0, _GRAINS - lost[run]) / _GRAINS for run in range(self.runs)])
        interval = confidence_interval(shares) if len(self._risks(network).parts) else (1.0, 1.0)
        full_flow = from_units(chunks[0]["full_value"], network.decimals)
        lost_volume = sum(lost.values()) / (_GRAINS * self.runs) * float(full_flow) * self.horizon_hours
        effects = _totals([chunk["effects"] for chunk in chunks])
        worst_first, total = sorted(filter(effects.get, effects), key=lambda p: (-effects[p], p)), sum(effects.values())
        return {
            "production_availability": _rounded(shares.mean()),
            "confidence_interval": [_rounded(bound) for bound in interval],
            "percentiles": {f"p{rank}": _rounded(np.percentile(shares, rank)) for rank in _PERCENTILES},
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
        }

    def _risks(self, network: Network) -> _Risks:
        edges = np.nan_to_num(network.edges.mttf_hours, nan=self.mttf_hours)
        mttf = np.concatenate([edges, np.nan_to_num(network.nodes.mttf_hours, nan=math.inf)])
        mttr, failed = np.nan_to_num(by_part(network, "mttr_hours"), nan=self.mttr_hours), by_part(network, "failed")
        parts = np.flatnonzero(failed | np.isfinite(mttf))
        return _Risks(parts, mttf[parts], mttr[parts], failed[parts])

    def _division(self, network: Network) -> tuple[int, int]:
        """The runs in a chunk, and the slices in a run. One of the two is 1."""
        _, mttf, mttr, failed = self._risks(network)
        with np.errstate(over="ignore"):
            cycles = self.horizon_hours / (mttf + mttr)
            unfinished = np.where(failed, 1, np.minimum(self.horizon_hours / mttf, 1 / (1 + mttf / mttr)))
            changes = 2 * float((cycles + unfinished).sum())
        refuse_above(self.limits, "max_changes_per_run", changes, "a run would have about {} failures and repairs")
        # A run also passes over every part a few times, even if nothing fails.
        load = changes / steps_per_chunk(network) + (len(network.edges) + len(network.nodes)) / 2e7
        return (min(int(1 / load), _MOST_RUNS_PER_CHUNK), 1) if load <= 1 else (1, math.ceil(load))

    def _sandbox(self, flow: Flow) -> "Sandbox":
        from massbalance.analyses.kernels.sandbox import Sandbox

        sandbox = Sandbox(flow, ~np.isnan(flow.network.nodes.mttf_hours))
        if sandbox.full_value == 0:
            raise InvalidAnalysis("nothing flows even with nothing failed, so there is no availability to measure")
        return sandbox


def _totals(lists: list[list[tuple[int, int]]]) -> dict[int, int]:
    totals: dict[int, int] = {}
    for pairs in lists:
        for key, amount in pairs:
            totals[key] = totals.get(key, 0) + amount
    return totals


def _rounded(estimate: float) -> Decimal:
    """To 12 significant digits, which hides the last bits of floating-point sums."""
    return Decimal(f"{Decimal(f'{estimate:.12g}'):f}")
