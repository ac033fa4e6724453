"""Valves on their own: as `{"valves": [...]}`, a table, or a layer of points."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from massbalance.formats.lists import read_list
from massbalance.formats.opening import File
from massbalance.formats.tables.headings import listed
from massbalance.formats.tables.vocabulary import NOT_WORKING, STATUS, WORKING, stem
from massbalance.model.diagnostics import Diagnostics, Place
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded
from massbalance.model.fields import shape_of
from massbalance.model.kinds import Rules
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.parts import NODE, VALVE

FIELDS = [replace(field, required=False) for field in (*VALVE.fields.values(), NODE.fields["x"], NODE.fields["y"])]

_STATES = f"{WORKING} {NOT_WORKING} {STATUS}".split()


class ValveList(NamedTuple):
    valves: list[tuple[dict[str, Any], Place]]
    """Their clean fields. One that lacks its `edge` or its `node` has `x` and `y`."""
    warnings: tuple[str, ...] = ()


def from_objects(valves: Iterable[object], limits: Limits = DEFAULT_LIMITS) -> ValveList:
    """Raises InvalidNetwork with every fault found."""
    return ValveList(_checked(((valve, f"valves[{index}]") for index, valve in enumerate(valves)), limits))


def from_file(file: File, limits: Limits = DEFAULT_LIMITS, **options: Any) -> ValveList:
    """`options` are those of `read_list`. Raises InvalidInput with every fault found."""
    sought = {field.key: field.headings for field in FIELDS}
    listing = read_list(file, sought, numbers=("x", "y"), limits=limits, **options)
    if not listing.rows:  # Or any stray text would take every valve away.
        raise InvalidNetwork('the file lists no valve; to remove them all, send {"valves": []}')
    warnings = listing.warnings
    if states := [heading for heading in listing.headings if stem(heading) in _STATES]:
        warnings += (f"all valves count as open, whatever is under {listed(states)}; put a shut edge on standby",)
    return ValveList(_checked(((row.values, row.at) for row in listing.rows), limits), warnings)


def _checked(given: Iterable[tuple[object, Place]], limits: Limits) -> list[tuple[dict[str, Any], Place]]:
    shape, diagnostics, valves = shape_of(FIELDS, Rules(limits=limits)), Diagnostics(), []
    for valve, at in given:
        values, faults = shape.read(valve)
        values = {key: value for key, value in values.items() if value is not None}
        if not faults and not values.keys() >= {"x", "y"}:
            faults = [Fault("is missing", field.key) for field in VALVE.references if field.key not in values]
        for fault in faults:
            diagnostics.refuse(replace(fault, valve_id=values.get("id")), at)
        valves.append((values, at))
        if len(valves) > 2 * limits.max_edges:
            raise LimitExceeded(f"there are more than the limit of {2 * limits.max_edges} valves")
    diagnostics.raise_faults()
    return valves
