"""The random failures and repairs of one run.

Parts fail whatever the flow does, so a run's history can be drawn before any flow is computed. Each part has a stream
of its own in each run, named by the seed, the run and the part. The generator is SplitMix64 (Steele, Lea and Flood,
2014), written out because a seed has to give the same history with every release of NumPy.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from massbalance.engine.compiler import entry, inline
from massbalance.model.columns import Amounts, Flags, Floats

_STEP = np.uint64(0x9E3779B97F4A7C15)


class History(NamedTuple):
    """Changes of state in the order of time. It starts and ends with nothing failed.

    The parts that are down at first fail at hour 0, and those that are down at the horizon are repaired there.
    Times and lengths are shares of the horizon.
    """

    times: Floats
    parts: Amounts
    waits: Floats
    """The time from each change to the next."""
    outages: Floats
    """The length of the outage that each change begins or ends."""


def draw_history(
    seed: int, run: int, horizon: float, parts: Amounts, mttf: Floats, mttr: Floats, down: Flags
) -> History:
    """The last three columns are those of `parts`. An infinite `mttf` never fails."""
    hours, owners = np.empty(0), np.empty(0, np.int64)
    with np.errstate(over="ignore"):  # The generator's sums are meant to wrap. Uncompiled, NumPy would warn of that.
        while (count := _draw(np.uint64(seed), run, horizon, parts, mttf, mttr, down, hours, owners)) > len(hours):
            hours, owners = np.empty(count), np.empty(count, np.int64)
    order = np.argsort(hours, kind="stable")
    times, outages = hours[order] / horizon, (hours[1::2] - hours[::2]) / horizon
    return History(times, owners[order], np.diff(times, append=1), outages[order // 2])


@entry
def _draw(
    seed: Any,
    run: int,
    horizon: float,
    parts: Amounts,
    mttf: Floats,
    mttr: Floats,
    down: Flags,
    hours: Floats,
    owners: Amounts,
) -> int:
    """Write the start and the end of each outage, as far as there is room. Returns the room that all of them need."""
    count, stream_of_run = 0, _branch(_mix(seed), run)
    for index in range(len(parts)):
        stream, draws = _branch(stream_of_run, parts[index]), 1
        start = 0.0 if down[index] else mttf[index] * _exponential(stream, 0)
        while start < horizon:
            end = start + mttr[index] * _exponential(stream, draws)
            if count < len(hours):
                hours[count], hours[count + 1] = start, min(end, horizon)
                owners[count] = owners[count + 1] = parts[index]
            start = end + mttf[index] * _exponential(stream, draws + 1)
            count, draws = count + 2, draws + 2
    return count


@inline
def _exponential(stream: Any, index: int) -> float:
    """With mean 1, and never 0."""
    return -math.log(((_branch(stream, index) >> np.uint64(12)) + 0.5) / 2.0**52)


@inline
def _branch(stream: Any, index: int) -> Any:
    """A stream's number at that index, which may in turn name a stream."""
    return _mix(stream + np.uint64(index + 1) * _STEP)


@inline
def _mix(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
