"""EPANET's demands. Each is a base demand times the multiplier that its pattern has at the time."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from massbalance.formats.water.epanet_sections import Row, Series
from massbalance.model.columns import Floats
from massbalance.model.diagnostics import Diagnostics

_CONSTANT = [Decimal(1)]
_MOST_STEPS = 200_000
"""Patterns of different lengths may take very long to come round together."""

Multipliers = Mapping[str, Decimal]
"""By pattern."""


class Demand(NamedTuple):
    """A junction has one for each kind of use."""

    junction: str
    base: Decimal
    pattern: str
    """Empty for the default pattern."""
    row: Row


def multipliers(
    demands: Sequence[Demand], patterns: Series, default: str, diagnostics: Diagnostics
) -> dict[str, Multipliers]:
    """Those of `mean` and of `peak`. A default pattern that the file does not define is constant."""
    used: dict[str, list[Decimal]] = {}
    for _, base, pattern, row in demands:
        if base and pattern not in used:
            is_defined = pattern or default in patterns
            used[pattern] = (is_defined and patterns.numbers(pattern or default, row, diagnostics)) or _CONSTANT
    step = _peak_step(demands, used)
    return {
        "mean": {pattern: sum(steps, Decimal(0)) / len(steps) for pattern, steps in used.items()},
        "peak": {pattern: steps[step % len(steps)] for pattern, steps in used.items()},
    }


def _peak_step(demands: Sequence[Demand], patterns: Mapping[str, list[Decimal]]) -> int:
    """The first at which customers take the most. Each pattern starts again when it has run out."""
    weights: dict[str, Decimal] = defaultdict(Decimal)
    for demand in demands:
        if demand.base > 0:
            weights[demand.pattern] += demand.base
    by_length: dict[int, Floats] = {}
    with np.errstate(all="ignore"):  # An amount that overflows is refused later.
        for pattern, weight in weights.items():
            steps = float(weight) * np.array(patterns[pattern], np.float64)
            by_length[len(steps)] = by_length.get(len(steps), 0) + steps
        totals = np.zeros(min(math.lcm(*by_length), _MOST_STEPS))
        for steps in by_length.values():
            totals += np.resize(steps, len(totals))
    return int(totals.argmax())


def by_junction(demands: Sequence[Demand], multipliers: Multipliers) -> dict[str, Decimal]:
    """A negative sum is an inflow. A pattern with no multiplier counts as 1."""
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for junction, base, pattern, _ in demands:
        sums[junction] += base * multipliers.get(pattern, 1)
    return sums
