"""The flow that each edge would gain if it alone were enlarged.

Only a full edge from the sources' side to the sinks' side can gain. It gains the lesser of what the sources can still
bring to its one end, and what the sinks can still take from its other. Up to there, each unit of capacity that is
added carries one more unit of flow, so the useful increase equals the gain.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from massbalance.analyses.analysis import Analysis, Result, Top, name_of, steps_per_chunk
from massbalance.flow.flow import Flow
from massbalance.model.amounts import limit_from_units

if TYPE_CHECKING:
    from massbalance.analyses.kernels.routes import Routes

Gains = list[tuple[int, int]]
"""Bounds, with what each gains. Edge e has the bounds 2e, forward, and 2e + 1, backward."""

_WEIGHT = 30
"""Each gain takes several searches from one end of the network to the other."""


@dataclass
class Upgrades(Analysis):
    """Every edge whose enlargement alone would gain flow, best first."""

    name = "upgrades"

    top: Top = None

    def chunk_count(self, flow: Flow) -> int:
        bounds = self._workspace(flow, _routes).gaining_bounds
        return self._chunks_for(len(bounds), steps_per_chunk(flow.network, _WEIGHT))

    def run_chunk(self, flow: Flow, index: int) -> Gains:
        routes = self._workspace(flow, _routes)
        bounds = routes.gaining_bounds[index :: self.chunk_count(flow)]
        return list(zip(bounds.tolist(), routes.gains(bounds).tolist(), strict=True))

    def combine(self, flow: Flow, chunks: Sequence[Gains]) -> Result:
        network, items = flow.network, []
        best_first = sorted((pair for chunk in chunks for pair in chunk), key=lambda pair: (-pair[1], pair[0]))
        for bound, units in best_first[: self.top]:
            edge, is_backward = divmod(bound, 2)
            gain = limit_from_units(units, network.decimals)
            field = "reverse_capacity" if is_backward and not network.edges.two_way[edge] else "capacity"
            items.append(name_of(network, edge) | {"gain": gain, "useful_increase": gain, "field": field})
        return {"max_flow": flow.max_flow, "count": len(best_first), "items": items}


def _routes(flow: Flow) -> "Routes":
    from massbalance.analyses.kernels.routes import Routes

    return Routes(flow)
