"""Says why a network's flow is too large to count."""

from collections import defaultdict, deque

import numpy as np

from massbalance.model.amounts import MAX_FLOW, UNLIMITED, from_units
from massbalance.model.errors import UnboundedFlow, quote
from massbalance.model.network import Network

_EDGES_NAMED = 20


def explain(network: Network) -> UnboundedFlow:
    route = _unlimited_route(network)
    if route is None:
        return UnboundedFlow(
            f"the flow would be more than {from_units(MAX_FLOW, network.decimals):f}, the most that can be counted "
            f"with {network.decimals} decimals; use fewer decimals or a larger unit"
        )
    source, edges, sink = route
    named = ", ".join(quote(network.edges.ids[edge]) for edge in edges[:_EDGES_NAMED])
    more = f" and {len(edges) - _EDGES_NAMED} more" if len(edges) > _EDGES_NAMED else ""
    return UnboundedFlow(
        f"the flow is unbounded: the route from source {quote(network.nodes.ids[source])} to sink "
        f"{quote(network.nodes.ids[sink])} along {named}{more} is unlimited; give one of its parts a limit"
    )


def _unlimited_route(network: Network) -> tuple[int, list[int], int] | None:
    """A source, edges and a sink with no limit anywhere."""
    edges, nodes = network.edges, network.nodes
    is_open = (nodes.capacity == UNLIMITED) & ~nodes.failed
    may_leave, may_enter = (
        is_open & (nodes.through | (nodes.supply >= 0)),
        is_open & (nodes.through | (nodes.demand >= 0)),
    )
    ways = defaultdict(list)
    for edge in np.flatnonzero((edges.capacity == UNLIMITED) & ~edges.failed).tolist():
        ends = edges.tail.item(edge), edges.head.item(edge)
        for start, finish in (ends, ends[::-1]) if edges.two_way[edge] else (ends,):
            if may_leave[start] and may_enter[finish]:
                ways[start].append((edge, finish))
    came_by: dict[int, tuple[int, int] | None] = dict.fromkeys(np.flatnonzero(nodes.supply == UNLIMITED).tolist())
    queue = deque(came_by)
    while queue:
        node = queue.popleft()
        if nodes.demand[node] == UNLIMITED:
            sink, route = node, []
            while step := came_by[node]:
                edge, node = step
                route.append(edge)
            return node, route[::-1], sink
        for edge, finish in ways[node]:
            if finish not in came_by:
                came_by[finish] = edge, node
                queue.append(finish)
    return None
