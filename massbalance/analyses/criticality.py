"""N-1: the flow that each single failure would lose.

A part that carries nothing loses nothing. Any other loses what it carries, less what can find a way around it in the
residual graph. So there is no re-balancing to do, only one local search for each part in use. A segment
has many parts, so it is failed and repaired again in a sandbox.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import numpy as np

from massbalance.analyses.analysis import Analysis, Result, Top, name_of, steps_per_chunk
from massbalance.analyses.segments import Segments, lack_of_valves
from massbalance.flow.flow import Flow
from massbalance.model.amounts import from_units
from massbalance.model.columns import Amounts, Flags
from massbalance.model.fields import Field
from massbalance.model.kinds import one_of

if TYPE_CHECKING:
    from massbalance.analyses.kernels.routes import Routes
    from massbalance.analyses.kernels.sandbox import Sandbox

Losses = list[tuple[int, int]]
"""Parts, with what each loses. A segment goes by its first part."""

_WEIGHT_OF_SEGMENT = 4


@dataclass
class Criticality(Analysis):
    """Every part whose failure alone would lose flow, worst first."""

    name = "criticality"

    parts: Annotated[str, Field(one_of("edges", "nodes", "segments"), "The kind of part that fails.")] = "edges"
    top: Top = None

    def chunk_count(self, flow: Flow) -> int:
        weight = _WEIGHT_OF_SEGMENT if self.parts == "segments" else 1
        return self._chunks_for(len(self._parts_in_use(flow)), steps_per_chunk(flow.network, weight))

    def run_chunk(self, flow: Flow, index: int) -> Losses:
        # Neighbours cost much the same, so dealing the parts out in turn evens out the chunks.
        parts = self._parts_in_use(flow)[index :: self.chunk_count(flow)]
        if self.parts == "segments":
            losses = self._losses_of_segments(flow, parts)
        else:
            losses = self._workspace(flow, self._routes).losses(parts)
        return list(zip(parts[losses > 0].tolist(), losses[losses > 0].tolist(), strict=True))

    def combine(self, flow: Flow, chunks: Sequence[Losses]) -> Result:
        network, value = flow.network, sum(flow.results.delivered.tolist())
        worst_first = sorted((-loss, part) for chunk in chunks for part, loss in chunk)
        items = [
            name_of(network, part)
            | {"loss": from_units(-change, network.decimals), "max_flow": from_units(value + change, network.decimals)}
            for change, part in worst_first[: self.top]
        ]
        if self.parts == "segments":
            segments = self._workspace(flow, _segments)
            for item, (_, first) in zip(items, worst_first, strict=False):
                item |= segments.described(first)
        warnings = lack_of_valves(network) if self.parts == "segments" else []
        if self.parts == "edges" and len(network.valves):
            warnings = ["each edge failed alone, though a burst takes out all between its valves; ask for segments"]
        return {"max_flow": flow.max_flow, "count": len(worst_first), "items": items, "warnings": warnings}

    def _parts_in_use(self, flow: Flow) -> Amounts:
        if self.parts == "edges":
            return np.flatnonzero(flow.results.edge_flow)
        if self.parts == "nodes":
            return len(flow.network.edges) + np.flatnonzero(_nodes_in_use(flow))
        in_use = np.concatenate([flow.results.edge_flow != 0, _nodes_in_use(flow)])
        return np.unique(self._workspace(flow, _segments).first[in_use])

    def _losses_of_segments(self, flow: Flow, firsts: Amounts) -> Amounts:
        sandbox, segments = self._workspace(flow, _sandbox), self._workspace(flow, _segments)
        parts, counts = segments.stoppers(firsts)
        owners = np.repeat(np.arange(len(firsts)), counts)
        # Each segment's parts twice over: they all fail, and are then all repaired.
        steps = np.tile(parts, 2)[np.argsort(np.tile(owners, 2), kind="stable")]
        losses: Amounts = sandbox.full_value - sandbox.toggle(steps)[2 * np.cumsum(counts) - counts - 1]
        return losses

    def _routes(self, flow: Flow) -> "Routes":
        from massbalance.analyses.kernels.routes import Routes

        return Routes(flow, _nodes_in_use(flow) if self.parts == "nodes" else None)


def _segments(flow: Flow) -> Segments:
    return Segments(flow.network)


def _sandbox(flow: Flow) -> "Sandbox":
    from massbalance.analyses.kernels.sandbox import Sandbox

    return Sandbox(flow, np.ones(len(flow.network.nodes), np.bool_))


def _nodes_in_use(flow: Flow) -> Flags:
    edges, carrying = flow.network.edges, flow.results.edge_flow != 0
    in_use = np.zeros(len(flow.network.nodes), np.bool_)
    in_use[edges.tail[carrying]] = in_use[edges.head[carrying]] = True
    return in_use
