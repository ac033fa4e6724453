"""Shutting off one edge or node: the valves to close, and what goes out of service with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from massbalance.analyses.analysis import Analysis, Result, by_part, name_of, position_of, some_of, stocked_sources
from massbalance.analyses.segments import Segments, lack_of_valves
from massbalance.flow.flow import Flow
from massbalance.flow.plain_graph import connected_nodes
from massbalance.model.amounts import ABSENT, EXACT
from massbalance.model.draft import Draft
from massbalance.model.errors import InvalidAnalysis
from massbalance.model.fields import Field
from massbalance.model.kinds import EDGE_ID, ID, NODE_ID, list_of
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, NODE, VALVE


@dataclass
class Isolation(Analysis):
    """The valves to close around an edge or a node, all that goes out of service with it, and who is cut off."""

    name = "isolation"

    edge: Annotated[str | None, Field(EDGE_ID, "The edge to shut off.")] = None
    node: Annotated[str | None, Field(NODE_ID, "Or the node to shut off.")] = None
    inoperable: Annotated[list[str] | None, Field(list_of(ID), "The ids of valves that will not close.")] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.edge is None) == (self.node is None):
            raise InvalidAnalysis("name either an edge or a node to shut off")

    def chunk_count(self, flow: Flow) -> int:
        return 1

    def run_chunk(self, flow: Flow, index: int) -> None:
        """It is quick enough for `combine` to do it all."""

    def combine(self, flow: Flow, chunks: Sequence[None]) -> Result:
        network, nodes = flow.network, flow.network.nodes
        segments = Segments(network, (position_of(network, VALVE, id, "inoperable") for id in self.inoperable or ()))
        segment, has_failed = segments.first.item(self._part(network)), by_part(network, "failed")
        # Failing an edge on standby again would make it a job for the repair crews.
        working = [name_of(network, part) for part in segments.parts(segment) if not has_failed[part]]
        shut = _without(flow, working)
        is_sink = (nodes.demand != ABSENT) & self._counted_sinks(network)
        cut_off = np.flatnonzero(is_sink & connected_nodes(network) & ~connected_nodes(shut.network))
        # A tank that the question leaves out would still drain into the segment.
        feeds = ((nodes.supply > 0) | (stocked_sources(network) & self.without_stocks)) & ~nodes.failed
        inside = np.flatnonzero((segments.first[len(network.edges) :] == segment) & feeds)
        warnings = lack_of_valves(network)
        if len(inside):
            sources = some_of([nodes.ids[source] for source in inside.tolist()])
            warnings.append(f"no valve lies between the segment and a source, which must be stopped too: {sources}")
        return {
            "max_flow": shut.max_flow,
            "previous_max_flow": flow.max_flow,
            "loss": EXACT.subtract(flow.max_flow, shut.max_flow),
            "short_sinks": shut.short_sinks,
            **segments.described(segment),
            "cut_off": [nodes.ids[sink] for sink in cut_off.tolist()],
            "events": [{"type": "fail", part["kind"]: part["id"]} for part in working],
            "warnings": warnings,
        }

    def _part(self, network: Network) -> int:
        if self.edge is not None:
            return position_of(network, EDGE, self.edge, "edge")
        return len(network.edges) + position_of(network, NODE, str(self.node), "node")


def _without(flow: Flow, parts: list[dict[str, str]]) -> Flow:
    copy = Flow.resume(flow.network, flow.results.edge_flow)
    draft = Draft(copy.parts, DEFAULT_LIMITS)
    for part in parts:
        draft.write(EDGE if part["kind"] == "edge" else NODE, part["id"], {"failed": True})
    copy.apply_draft(draft)
    return copy
