"""What single parts lose and gain, read from the residual graph of a flow that stays as it is.

The cuts nearest the sources and nearest the sinks divide the vertices into three *zones*. Residual arcs between zones
all lead back towards the sources, so a path that leaves a zone never returns. Every question here starts and ends in
the same zone, and its search is kept inside.
"""

from functools import cached_property

import numpy as np

from massbalance.analyses.kernels.copying import private_solver
from massbalance.analyses.kernels.searches import Residual, spare_capacities
from massbalance.engine import intset
from massbalance.engine.bounds import THROUGH
from massbalance.engine.graph import NONE, SINK, SOURCE
from massbalance.flow.flow import Flow
from massbalance.model.amounts import UNLIMITED
from massbalance.model.columns import Amounts, Flags

_SOURCE_ROOT, _SINK_ROOT = 0, 1
_SOURCE_ZONE, _SINK_ZONE = -1, 1


class Routes:
    def __init__(self, flow: Flow, split: Flags | None = None) -> None:
        """Only the nodes marked in `split` can be asked about."""
        solver = private_solver(flow, split)
        g, self._bounds, self._value = solver.graph, solver.bounds, solver.value
        self._edge_flow, self._arcs = flow.results.edge_flow, g.arcs
        self._zone = g.tier[SOURCE] - g.tier[SINK]
        first, end = (g.vertices[name].copy() for name in ("first", "end"))
        head, mate = (g.arcs[name].copy() for name in ("head", "mate"))
        zone_entered = self._zone.take(head)
        room = g.arcs["residual"] * (zone_entered == zone_entered.take(mate))
        self._residual = Residual(
            *(first, end, head, mate, room, room.copy()),
            used=intset.new(len(head)),
            seen=np.zeros(len(first), np.int64),
            via=np.empty(len(first), np.uint32),
            queue=np.empty((2, len(first)), np.uint32),
            stamp=np.zeros(1, np.int64),
        )

    def losses(self, parts: Amounts) -> Amounts:
        """What the failure of each part would lose. They all carry flow."""
        edge_count = len(self._edge_flow)
        edges = parts[parts < edge_count]
        bounds = 2 * edge_count + 3 * (parts - edge_count) + THROUGH
        bounds[parts < edge_count] = 2 * edges + (self._edge_flow[edges] < 0)
        arcs, tails, heads = self._ends(bounds)
        carried: Amounts = self._arcs["capacity"][arcs] - self._arcs["residual"][arcs]
        wanted = carried * (self._zone[tails] == self._zone[heads])
        return carried - spare_capacities(self._residual, tails, heads, arcs, wanted)

    @cached_property
    def gaining_bounds(self) -> Amounts:
        """The bounds of working edges that lead from the sources' zone to the sinks'."""
        is_working = ~self._bounds.edge_failed.repeat(2)
        bounds = np.flatnonzero(is_working & (self._bounds.arc[: len(is_working)] != NONE))
        _, tails, heads = self._ends(bounds)
        crosses: Flags = (self._zone[tails] == _SOURCE_ZONE) & (self._zone[heads] == _SINK_ZONE)
        return bounds[crosses]

    def gains(self, bounds: Amounts) -> Amounts:
        """What each of the gaining bounds would gain with no limit: UNLIMITED if the flow could then not be counted."""
        _, tails, heads = self._ends(bounds)
        sources, sinks, no_arc = (np.full(len(bounds), index) for index in (_SOURCE_ROOT, _SINK_ROOT, NONE))
        too_much = np.full(len(bounds), UNLIMITED - self._value)
        brought = spare_capacities(self._residual, sources, tails, no_arc, too_much)
        gains = spare_capacities(self._residual, heads, sinks, no_arc, brought)
        return np.where(gains == too_much, UNLIMITED, gains)

    def _ends(self, bounds: Amounts) -> tuple[Amounts, Amounts, Amounts]:
        """The bounds' arcs, with their tails and heads."""
        arcs, head, mate = self._bounds.arc[bounds], self._residual.head, self._residual.mate
        return arcs.astype(np.int64), head[mate[arcs]].astype(np.int64), head[arcs].astype(np.int64)
