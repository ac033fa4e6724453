"""For how long the present flow can be held before stocks run out.

A steady draw is as good as any that varies. So the question is the least *pace*, in stocks per hour, at which the flow
is whole when no source gives more than its stock times that pace. Newton's method finds it on the cuts: while the flow
falls short, take the pace at which its minimum cut would pass all of it. The cuts are nested, so there is at most one
step for each source, and the answer is an exact fraction.

The draws that are tried have to be whole units. They are rounded up, in a copy of the network whose unit is so small
that the flow has 18 digits.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypedDict

import numpy as np

from massbalance.analyses.analysis import Analysis, Result, counted, stocked_sources
from massbalance.flow.flow import Flow
from massbalance.model.amounts import ABSENT, MAX_AMOUNT, UNLIMITED, from_units
from massbalance.model.columns import Columns
from massbalance.model.draft import Draft
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import CUT_SUPPLY, NODE

_SHOWN = Context(prec=12, rounding=ROUND_DOWN)


class Finding(TypedDict):
    value_without_stocks: int
    hours: str | None
    """A fraction."""
    dry: list[int]
    """The nodes that run dry then."""


class _Store(NamedTuple):
    """A source that has a stock, in the small unit."""

    node: int
    stock: int
    supply: int


@dataclass
class Endurance(Analysis):
    """For how long the present flow can be held at best, before the stocks of tanks or caverns run out."""

    name = "endurance"
    counts_stocks = True

    def chunk_count(self, flow: Flow) -> int:
        return 1

    def run_chunk(self, flow: Flow, index: int) -> Finding:
        nodes, value = flow.network.nodes, sum(flow.results.delivered.tolist())
        scale = max(1, MAX_AMOUNT // max(value, 1))
        stores = [
            _Store(node, scale * nodes.stock.item(node), scale * min(nodes.supply.item(node), value))
            for node in np.flatnonzero(stocked_sources(flow.network)).tolist()
        ]
        trial = _magnified(flow, value, scale)
        missing, behind = _try(trial, stores, Fraction(0), scale * value)
        finding = Finding(value_without_stocks=value - missing // scale, hours=None, dry=[])
        while missing:
            pace = _least_pace(behind, missing + sum(trial.results.supplied.item(store.node) for store in behind))
            if pace is None:
                empty = [store.node for store in behind if store.supply and not store.stock]
                return finding | {"hours": "0", "dry": empty}
            dry = [store.node for store in behind if 0 < store.stock * pace <= store.supply]
            finding |= {"hours": str(1 / pace), "dry": dry}
            missing, behind = _try(trial, stores, pace, scale * value)
        return finding

    def combine(self, flow: Flow, chunks: Sequence[Finding]) -> Result:
        network, found = flow.network, chunks[0]
        hours = None if found["hours"] is None else Fraction(found["hours"])

        def item(node: int) -> Result:
            stock = from_units(network.nodes.stock.item(node), network.decimals)
            rate = _shown(Fraction(stock) / hours) if hours else Decimal(0)
            return {"kind": "node", "id": network.nodes.ids[node], "stock": stock, "rate": rate}

        return {
            "max_flow": flow.max_flow,
            "unserved": flow.unserved,
            "hours": None if hours is None else _shown(hours),
            "flow_without_stocks": from_units(found["value_without_stocks"], network.decimals),
            "items": list(map(item, found["dry"])),
            "warnings": list(_warnings(flow, hours)),
        }


def _magnified(flow: Flow, value: int, scale: int) -> Flow:
    """No part carries more than the flow's value, so limits are cut down to that, which leaves room to multiply."""
    from massbalance.analyses.kernels.copying import private_solver

    def magnify(columns: Columns[Any], *names: str) -> Columns[Any]:
        limits = {name: columns.arrays[name] for name in names}
        return columns.with_arrays(
            **{
                name: np.where(np.isin(limit, (ABSENT, UNLIMITED)), limit, np.minimum(limit, value) * scale)
                for name, limit in limits.items()
            }
        )

    plain = private_solver(flow, None).parts.network
    edges = magnify(plain.edges, "capacity", "reverse_capacity")
    nodes = magnify(plain.nodes, "capacity", "supply", "demand")
    return Flow.resume(replace(plain, edges=edges, nodes=nodes), flow.results.edge_flow * scale)


def _try(trial: Flow, stores: list[_Store], pace: Fraction, whole: int) -> tuple[int, list[_Store]]:
    """The flow that is missing at this pace, and the stores whose limits lie on the minimum cut."""
    draft, ids = Draft(trial.parts, DEFAULT_LIMITS), trial.network.nodes.ids
    for store in stores:
        draft.write(NODE, ids[store.node], {"supply": min(store.supply, math.ceil(store.stock * pace))})
    trial.apply_draft(draft)
    results = trial.results
    behind = [store for store in stores if results.node_cut[store.node] & CUT_SUPPLY]
    return whole - sum(results.delivered.tolist()), behind


def _least_pace(stores: list[_Store], needed: int) -> Fraction | None:
    """At which they give that much between them. None if they cannot, because some are empty."""
    filled = sorted((store for store in stores if store.stock), key=lambda store: Fraction(store.supply, store.stock))
    stock = sum(store.stock for store in filled)
    for store in filled:
        if store.stock * needed <= store.supply * stock:
            return Fraction(needed, stock)
        needed, stock = needed - store.supply, stock - store.stock
    return None


def _warnings(flow: Flow, hours: Fraction | None) -> Iterator[str]:
    nodes, stocked = flow.network.nodes, stocked_sources(flow.network)
    if flow.unserved:
        yield f"the flow that is held is already {flow.unserved:f} short of the demand"
    if not stocked.any():
        yield "no source has a stock, so none can run dry; give each tank or store its stock"
    elif count := np.count_nonzero((nodes.supply > 0) & ~nodes.failed & ~stocked):
        yield f"{counted(count, 'source')} with no stock counted as never running dry"
    if hours:
        yield "this is the longest possible: demand is steady, and each stock is drawn on at just the best rate"


def _shown(number: Fraction) -> Decimal:
    """To 12 significant digits, and never more than it is."""
    return Decimal(f"{_SHOWN.divide(number.numerator, number.denominator).normalize(_SHOWN):f}")
