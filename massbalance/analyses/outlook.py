"""The flow over a period with planned outages.

The period falls into *stretches*, in each of which the same outages and the same demands hold. A chunk is a run of
stretches, and goes from each to the next by re-balancing. Only a change of all demands is solved afresh.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import groupby, pairwise
from typing import Annotated, Any, NamedTuple

import numpy as np

from massbalance.analyses.analysis import (
    Analysis,
    Result,
    broken_parts,
    counted,
    position_of,
    refuse_above,
    some_of,
    steps_per_chunk,
)
from massbalance.analyses.curtailing import Clash, ClashFinder, Curtailed, Curtailment
from massbalance.flow.flow import Flow, solve
from massbalance.model.amounts import EXACT, MAX_AMOUNT, UNLIMITED, from_units
from massbalance.model.errors import Fault, InvalidAnalysis, InvalidInput, quote
from massbalance.model.fields import Field, declared, schema_of, shape_of
from massbalance.model.kinds import Kind, Rules, list_of
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.network import Network
from massbalance.model.outages import INSTANT, QUANTITY, Outage, numbered, parse_outages, time_text
from massbalance.model.parts import ANY

_WEIGHT_OF_STRETCH, _MOST_STRETCHES_PER_CHUNK = 7, 1000
_WEIGHT_OF_SOLVE, _MOST_SOLVES_PER_CHUNK = 600, 100
_TICK = timedelta(microseconds=1)
_TICKS_PER_HOUR = timedelta(hours=1) // _TICK
_RULES = Rules(limits=replace(DEFAULT_LIMITS.for_accepted_input(), max_id_length=1000))
"""Wide enough for whatever a service has stored."""


class DemandFactor(NamedTuple):
    start: Annotated[datetime, Field(INSTANT, "It holds from here until the next one.")]
    factor: Annotated[Decimal, Field(QUANTITY, "Every sink's present demand is multiplied by it.")]


def _demand_factor(rules: Rules, fields: object) -> DemandFactor:
    values, faults = shape_of(declared(DemandFactor).values(), rules).read(fields)
    if faults:
        raise ValueError(f"has a fault: {faults[0]}")
    return DemandFactor(**values)


_FACTORS = list_of(Kind(dict, schema_of(declared(DemandFactor).values()), lambda rules: partial(_demand_factor, rules)))
_OUTAGES = list_of(Kind(dict, schema_of(declared(Outage).values()), lambda _: lambda outage: outage))
"""They are checked together, since their ids have to differ."""


class Stretch(NamedTuple):
    start: datetime
    end: datetime
    factor: Decimal
    outages: list[int]
    """By their positions in the timeline."""


class _Timeline(NamedTuple):
    ids: list[str]
    curtailments: list[Curtailment]
    stretches: list[Stretch]
    without_part: list[str]
    """The ids of the stored outages that are left out."""


class Figures(NamedTuple):
    """Of one stretch, in units. JSON makes lists of them."""

    value: int
    loss: int
    unserved: int | None
    short_sinks: int
    clash: Clash | None


@dataclass
class Outlook(Analysis):
    """The flow over a period with planned outages, and the outages that cost more together than apart."""

    name = "outlook"

    start: Annotated[datetime, Field(INSTANT, "When the period begins, such as 2027-03-01T00:00:00Z.")]
    end: Annotated[datetime, Field(INSTANT, "When it ends.")]
    outages: Annotated[
        list[Any] | None, Field(_OUTAGES, "To try beside the stored ones. One with a stored one's id takes its place.")
    ] = None
    demand_factors: Annotated[list[DemandFactor] | None, Field(_FACTORS, "Changes of all demands.")] = None
    stored_outages: Annotated[
        list[Any] | None, Field(_OUTAGES, "Unless it is given, the service fills in those that it has for the period.")
    ] = None
    _tried: list[Outage] = field(init=False, repr=False)
    _stored: list[Outage] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end <= self.start:
            raise InvalidAnalysis(Fault(f"is {time_text(self.end)}, not after the start", "end"))
        count, factors = len(self.outages or ()) + len(self.stored_outages or ()), self.demand_factors or ()
        refuse_above(self.limits, "max_outages", count, "there are {} outages")
        refuse_above(self.limits, "max_outages", len(factors), "has {} members", "demand_factors")
        for one, other in pairwise(sorted(factors)):
            if one.start == other.start:
                raise InvalidAnalysis(Fault(f"has two that start at {time_text(one.start)}", "demand_factors"))
        try:
            self._tried = list(parse_outages(numbered(self.outages or ()), _RULES))
            self._stored = list(parse_outages(numbered(self.stored_outages or (), "stored_outages"), _RULES))
        except InvalidInput as error:
            raise InvalidAnalysis(error.faults) from None

    def chunk_count(self, flow: Flow) -> int:
        return self._chunks_for(len(self._workspace(flow, self._division)), 1)

    def run_chunk(self, flow: Flow, index: int) -> list[Figures]:
        curtailments, figures = self._workspace(flow, self._timeline).curtailments, []

        def new_finder(whole: Flow) -> ClashFinder:
            return ClashFinder(whole, curtailments)

        for factor, stretches in groupby(self._workspace(flow, self._division)[index], lambda each: each.factor):
            whole = flow if factor == 1 else _with_demands_times(flow, factor)
            moving = Curtailed(Flow.resume(whole.network, whole.results.edge_flow), curtailments)
            finder, clash = self._workspace(whole, new_finder), None
            demand = None if whole.demand is None else _units(whole.demand, flow.network)
            for stretch in stretches:
                moving.move_to(stretch.outages)
                loss, unserved = moving.full_value - moving.value, None if demand is None else demand - moving.value
                clash = finder.among(moving.on_the_cut(), loss, clash) if loss else None
                figures.append(Figures(moving.value, loss, unserved, moving.short_sinks, clash))
        return figures

    def combine(self, flow: Flow, chunks: Sequence[list[Figures]]) -> Result:
        timeline, decimals = self._workspace(flow, self._timeline), flow.network.decimals
        rows = list(zip(timeline.stretches, (Figures(*row) for chunk in chunks for row in chunk), strict=True))
        return {
            "max_flow": flow.max_flow,
            "lost_volume": _volume(sum(found.loss * _ticks(each.start, each.end) for each, found in rows), decimals),
            "items": [
                {
                    "start": time_text(stretch.start),
                    "end": time_text(stretch.end),
                    "outages": [timeline.ids[outage] for outage in stretch.outages],
                    "demand_factor": stretch.factor,
                    "max_flow": from_units(found.value, decimals),
                    "loss": from_units(found.loss, decimals),
                    "unserved": None if found.unserved is None else from_units(found.unserved, decimals),
                    "short_sinks": found.short_sinks,
                }
                for stretch, found in rows
            ],
            "clashes": sorted(_clashes(rows, timeline.ids, decimals), key=lambda clash: -clash["extra_volume"]),
            "outages_without_part": timeline.without_part,
            "warnings": list(self._warnings(flow.network, timeline, any(found.short_sinks for _, found in rows))),
        }

    def _timeline(self, flow: Flow) -> _Timeline:
        network, tried, curtailments, without_part = flow.network, set(self._tried), {}, []
        for outage in {outage.id: outage for outage in (*self._stored, *self._tried)}.values():
            try:
                position = position_of(network, *outage.part, f"outage {quote(outage.id)}")
            except InvalidAnalysis:
                if outage in tried:
                    raise
                without_part.append(outage.id)
            else:
                if self._is_in_period(outage):
                    part = position + (len(network.edges) if outage.edge is None else 0)
                    curtailments[outage] = Curtailment(part, _units(outage.capacity, network))
        outages = sorted(curtailments, key=lambda outage: (outage.start, outage.id))
        ids = [outage.id for outage in outages]
        return _Timeline(ids, [curtailments[outage] for outage in outages], self._stretches(outages), without_part)

    def _is_in_period(self, outage: Outage) -> bool:
        return outage.start < self.end and outage.end > self.start

    def _stretches(self, outages: list[Outage]) -> list[Stretch]:
        factors = sorted(self.demand_factors or ())
        starts, sizes = [each.start for each in factors], [Decimal(1), *(each.factor for each in factors)]
        changes = {*starts, *(time for outage in outages for time in (outage.start, outage.end))}
        times = [self.start, *sorted(time for time in changes if self.start < time < self.end), self.end]
        stretches = [Stretch(start, end, sizes[bisect_right(starts, start)], []) for start, end in pairwise(times)]
        spans = [range(bisect_left(times, each.start), bisect_left(times, min(each.end, self.end))) for each in outages]
        refuse_above(self.limits, "max_outlook_entries", sum(map(len, spans)), "the stretches would list {} outages")
        for outage, span in enumerate(spans):
            for index in span:
                stretches[index].outages.append(outage)
        return stretches

    def _division(self, flow: Flow) -> list[list[Stretch]]:
        """The stretches of each chunk."""
        per_chunk = min(_MOST_STRETCHES_PER_CHUNK, steps_per_chunk(flow.network, _WEIGHT_OF_STRETCH))
        solves_per_chunk = min(_MOST_SOLVES_PER_CHUNK, steps_per_chunk(flow.network, _WEIGHT_OF_SOLVE))
        chunks, work = list[list[Stretch]](), 1.0
        for stretch in self._workspace(flow, self._timeline).stretches:
            if work >= 1:
                chunks.append([])
                work = 0
            elif stretch.factor != chunks[-1][-1].factor:
                work += 1 / solves_per_chunk
            chunks[-1].append(stretch)
            work += 1 / per_chunk
        return chunks

    def _warnings(self, network: Network, timeline: _Timeline, is_any_short: bool) -> Iterator[str]:
        if timeline.without_part:
            yield f"outages whose parts are no longer in the network were left out: {some_of(timeline.without_part)}"
        if outside := [outage.id for outage in self._tried if not self._is_in_period(outage)]:
            yield f"outages that lie outside the period were not tried: {some_of(outside)}"
        if not timeline.ids:
            yield "no outage is planned in the period"
        if count := np.count_nonzero(broken_parts(network)):
            yield f"{counted(count, 'failed part')} stayed failed throughout; to count on a repair, put it in events"
        if self.demand_factors and (count := np.count_nonzero(network.nodes.demand == UNLIMITED)):
            yield f"the demand factors did not change {counted(count, 'sink')} with no limit"
        if network.sharing == ANY and is_any_short:
            yield "the network's sharing is any, so short_sinks is that of one way to share a shortage among many"


def _with_demands_times(flow: Flow, factor: Decimal) -> Flow:
    network = flow.network
    demand = network.nodes.demand.copy()
    limited = (demand > 0) & (demand != UNLIMITED)
    scaled = [round(EXACT.multiply(factor, units)) for units in demand[limited].tolist()]
    if max(scaled, default=0) > MAX_AMOUNT:
        raise InvalidAnalysis(Fault(f"has {factor:f}, which makes a demand too large to count", "demand_factors"))
    demand[limited] = scaled
    return solve(replace(network, nodes=network.nodes.with_arrays(demand=demand)))


def _clashes(rows: list[tuple[Stretch, Figures]], ids: list[str], decimals: int) -> Iterator[Result]:
    """One for each run of stretches that have the same."""
    for clash, run in groupby(rows, lambda row: row[1].clash and Clash(*row[1].clash)):
        if clash:
            stretches = [stretch for stretch, _ in run]
            start, end = stretches[0].start, stretches[-1].end
            yield {
                "outages": [ids[outage] for outage in clash.outages],
                "start": time_text(start),
                "end": time_text(end),
                "loss": from_units(clash.loss, decimals),
                "loss_apart": from_units(clash.loss_apart, decimals),
                "extra_volume": _volume((clash.loss - clash.loss_apart) * _ticks(start, end), decimals),
            }


def _units(amount: Decimal, network: Network) -> int:
    return round(amount.scaleb(network.decimals, EXACT))


def _ticks(start: datetime, end: datetime) -> int:
    return (end - start) // _TICK


def _volume(unit_ticks: int, decimals: int) -> Decimal:
    """In flow times hours, with six more decimals than a flow has: a third of an hour has no end of them."""
    millionths = round(Fraction(unit_ticks * 10**6, _TICKS_PER_HOUR))
    return Decimal(f"{Decimal(millionths).scaleb(-decimals - 6, EXACT).normalize(EXACT):f}")
