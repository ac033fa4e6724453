"""EPANET's demands. Each is a base demand times the multiplier that its pattern has at the time."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from massbalance.formats.water.epanet_file import InputFile
from massbalance.formats.water.epanet_sections import Row, keyword
from massbalance.model.builder import batches
from massbalance.model.columns import Floats
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import Fault, InvalidNetwork
from massbalance.model.parts import SINK, SOURCE

_RULES = {"base": "with patterns ignored", "mean": "at the patterns' mean", "peak": "at the patterns' peak"}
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


def add_demands(file: InputFile) -> str | None:
    """Returns what the user must know of them."""
    (demands, scale), rule = _base_demands(file), file.options.demands or "base"
    try:
        by_rule = _multipliers(file, demands)
    except InvalidNetwork as error:
        by_rule = {}
        for fault in error.faults if rule != "base" else ():  # Patterns that are not asked for need not be sound.
            file.builder.refuse(fault)
    amounts = {name: _by_junction(demands, by_rule.get(name, {})) for name in _RULES}
    scaled = [(row, amounts[rule].get(row.words[0], 0) * scale) for row in file.node_rows["JUNC"]]
    for role, sign in ((SINK, 1), (SOURCE, -1)):
        for batch in batches((row, sign * amount) for row, amount in scaled if sign * amount > 0):
            terminals = [{"node": row.words[0], role.limit: amount} for row, amount in batch]
            file.builder.add_terminal_batch(role, terminals, [row.line for row, _ in batch])
    if not by_rule:
        return "demands are base demands; the file's patterns have faults, which demands=mean would list"
    if amounts["base"] == amounts["mean"] == amounts["peak"]:
        return None
    totals = {name: scale * sum(amount for amount in amounts[name].values() if amount > 0) for name in amounts}
    said = {name: f"{_rounded(totals[name])} {file.flow_unit} {words}" for name, words in _RULES.items()}
    others = " and ".join(f"{said[name]} (demands={name})" for name in said if name != rule)
    return f"demands add up to {said[rule]}, against {others}"


def _base_demands(file: InputFile) -> tuple[list[Demand], Decimal]:
    """And the multiplier for them all. A junction's rows in [DEMANDS] replace the demand in its own row."""
    scales = [
        (row.line, file.number(row, 2, "multiplier"))
        for row in file.sections["OPTI"]
        if keyword(row.words[0], ["DEMA"]) and keyword(row.word(1), ["MULT"])
    ]
    listed: dict[str, list[Demand]] = defaultdict(list)
    for row in file.rows("DEMA", file.nodes, 0):
        if file.builder.has_node(junction := row.words[0]):
            listed[junction].append(Demand(junction, file.number(row, 1, "demand", signed=True), row.word(2), row))
        elif keyword(junction, ["MULT"]):
            scales.append((row.line, file.number(row, 1, "multiplier")))
        else:
            file.builder.refuse(Fault("has a demand but is not a junction", node_id=junction), row.line)
    demands: list[Demand] = []
    for row in file.node_rows["JUNC"]:
        own = file.number(row, 2, "demand", signed=True) if row.word(2) else None
        demands += listed.get(row.words[0]) or ([Demand(row.words[0], own, row.word(3), row)] if own else [])
    return demands, max(scales, default=(0, Decimal(1)))[1]


def _multipliers(file: InputFile, demands: Sequence[Demand]) -> dict[str, Multipliers]:
    """Those of `mean` and of `peak`. A default pattern that is not defined is constant. Raises InvalidNetwork."""
    chosen = [row.word(1) for row in file.sections["OPTI"] if keyword(row.words[0], ["PATT"]) and row.word(1)]
    default, patterns, diagnostics = ["1", *chosen][-1], file.patterns, Diagnostics()
    used: dict[str, list[Decimal]] = {}
    for _, base, pattern, row in demands:
        if base and pattern not in used:
            is_defined = pattern or default in patterns
            used[pattern] = (is_defined and patterns.numbers(pattern or default, row, diagnostics)) or _CONSTANT
    diagnostics.raise_faults()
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


def _by_junction(demands: Sequence[Demand], multipliers: Multipliers) -> dict[str, Decimal]:
    """A negative sum is an inflow. A pattern with no multiplier counts as 1."""
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for junction, base, pattern, _ in demands:
        sums[junction] += base * multipliers.get(pattern, 1)
    return sums


def _rounded(amount: Decimal) -> str:
    return f"{amount:,.0f}" if 1000 <= amount < 10**18 else f"{float(amount):.4g}"
