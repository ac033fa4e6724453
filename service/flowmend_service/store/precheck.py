"""Judging events on arrival, from the stored parts that they name and without the network.

Only what is sure to fail is refused. Whether a waiting revision will really add or remove a part is not known yet, so
events on such parts are let through, and the worker has the last word.
"""

from collections.abc import Iterable, Mapping

from massbalance.model.errors import Fault
from massbalance.model.events import Event, locate
from massbalance.model.parts import Node

_MAX_FAULTS = 100


class Foresight:
    """Follows one request's events, in order."""

    def __init__(self, edge_ids: Iterable[str], nodes: Mapping[str, Node], waiting: Iterable[Event]) -> None:
        self._edges, self._nodes = set(edge_ids), dict(nodes)
        self._unsure_edges: set[str | None] = set()
        self._unsure_nodes: set[str | None] = set()
        self._default_ids: set[str] = set()
        for event in waiting:
            self._unsure_edges.add(event.edge_id)
            self._unsure_nodes.update((event.node_id, event.values.get("from"), event.values.get("to")))
            self._note_default_id(event)

    def faults(self, events: Iterable[Event]) -> list[Fault]:
        found = []
        for index, event in enumerate(events):
            detail = self._judge_edge(event) if event.node_id is None else self._judge_node(event, event.node_id)
            if detail:
                found.append(locate(Fault(detail), event, index))
        return found[:_MAX_FAULTS]

    def _judge_edge(self, event: Event) -> str | None:
        edge_id, exists = event.edge_id or "", event.edge_id in self._edges
        if event.type == "add_edge":
            self._note_default_id(event)
            self._edges.add(edge_id)
            for end in (event.values["from"], event.values["to"]):
                self._nodes.setdefault(end, Node(end))
            return "the network already has this edge" if exists and edge_id not in self._unsure_edges else None
        if event.type == "remove_edge":
            self._edges.discard(edge_id)
        may_come = edge_id in self._unsure_edges or self._default_ids & {edge_id, edge_id.rpartition("#")[0]}
        return None if exists or may_come else "the network has no such edge"

    def _judge_node(self, event: Event, node_id: str) -> str | None:
        node = self._nodes.get(node_id)
        if event.type == "add_node":
            self._nodes.setdefault(node_id, Node(node_id))
            return None if node is None else "the network already has this node"
        if node is None and node_id not in self._unsure_nodes:
            return "the network has no such node"
        if event.type == "set_supply" and not (node and node.is_source):
            return "is not a source"
        if event.type == "set_demand" and not (node and node.is_sink):
            return "is not a sink"
        return None

    def _note_default_id(self, event: Event) -> None:
        if event.type == "add_edge" and event.edge_id is None:
            self._default_ids.add(f"{event.values['from']}-{event.values['to']}")
