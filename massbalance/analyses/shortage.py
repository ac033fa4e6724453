"""Why one sink goes short.

Whatever could still send flow to the sink has none to spare, or the flow would not be a maximum. So every way into that
region is full or has failed, and those parts are the nearest wall around the sink. The sinks behind the wall get all
that passes it between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

import numpy as np

from massbalance.analyses.analysis import Analysis, Result, sink_called
from massbalance.flow import plain_graph
from massbalance.flow.flow import Flow
from massbalance.model.amounts import ABSENT, from_units, limit_from_units
from massbalance.model.columns import Flags
from massbalance.model.fields import Field
from massbalance.model.kinds import NODE_ID
from massbalance.model.network import Network
from massbalance.model.parts import ANY, EDGE


@dataclass
class Shortage(Analysis):
    """Why a sink goes short: the nearest wall of full or failed parts around it, and who shares what passes."""

    name = "shortage"

    sink: Annotated[str, Field(NODE_ID, "The sink's id.")]

    def chunk_count(self, flow: Flow) -> int:
        sink_called(flow.network, self.sink, "sink")
        return 1

    def run_chunk(self, flow: Flow, index: int) -> None:
        """It is quick enough for `combine` to do it all."""

    def combine(self, flow: Flow, chunks: Sequence[None]) -> Result:
        network, results = flow.network, flow.results
        nodes, arcs, sink = network.nodes, plain_graph.arcs_of(network), sink_called(network, self.sink, "sink")
        tail, head = plain_graph.residual(arcs, plain_graph.flows_of(arcs, results.edge_flow, results.supplied))
        is_short = results.delivered[sink] < nodes.demand[sink]
        behind = plain_graph.reachable(head, tail, 2 * len(nodes), [2 * sink + 1] if is_short else [])
        others = [node for node in np.flatnonzero(behind[1::2] & (nodes.demand > 0)).tolist() if node != sink]
        is_one_of_many = network.sharing == ANY and (others or not is_short) and flow.short_sinks
        return {
            "max_flow": flow.max_flow,
            "sink": nodes.ids[sink],
            "priority": nodes.priority.item(sink) or None,
            "demand": limit_from_units(nodes.demand.item(sink), network.decimals),
            "delivered": from_units(results.delivered.item(sink), network.decimals),
            "isolated": not plain_graph.connected_nodes(network)[sink],
            "capacity": from_units(sum(results.delivered[[sink, *others]].tolist()), network.decimals),
            **_wall(network, arcs, behind),
            "shares_with": [nodes.ids[node] for node in others],
            "warnings": [_ANY_SPLIT] if is_one_of_many else [],
        }


_ANY_SPLIT = "the network's sharing is any, so another flow of the same size may serve other sinks of the same priority"


def _wall(network: Network, arcs: plain_graph.Arcs, behind: Flags) -> Result:
    nodes, count = network.nodes, len(network.edges)

    def listed(id: str, units: int, failed: bool) -> dict[str, Any]:
        limit = limit_from_units(units, network.decimals)
        return {"id": id, "capacity": Decimal(0) if failed else limit, "failed": failed, "repaired_capacity": limit}

    crossing = np.flatnonzero(arcs.usable & behind[arcs.head] & ~behind[arcs.tail])
    of_edges, of_nodes = crossing[crossing < 2 * count], crossing[crossing >= 2 * count] - 2 * count
    positions = np.where(of_edges < count, of_edges, of_edges - count).astype(np.int32)
    edges = zip(network.records(EDGE, positions), (of_edges < count).tolist(), strict=True)
    sources = np.flatnonzero(behind[::2] & (nodes.supply != ABSENT))
    return {
        "edges": [
            listed(edge.id, edge.limit(1 if forward else -1), edge.failed) | {"from": edge.tail, "to": edge.head}
            for edge, forward in edges
        ],
        "nodes": [
            listed(nodes.ids[node], nodes.capacity.item(node), nodes.failed.item(node)) for node in of_nodes.tolist()
        ],
        "sources": [listed(nodes.ids[node], nodes.supply.item(node), False) for node in sources.tolist()],
    }
