"""What events, or stored records, do to a network's columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from massbalance.model.amounts import ABSENT
from massbalance.model.errors import Fault, InvalidEvent, LimitExceeded
from massbalance.model.events import Event, locate
from massbalance.model.ids import Ids, default_edge_id
from massbalance.model.limits import Limits
from massbalance.model.network import Amounts, Flags, Network
from massbalance.model.parts import Edge, Node

_EDGE_LIMITS = ("capacity", "reverse_capacity", "two_way", "failed")
_NODE_LIMITS = ("capacity", "failed", "supply", "demand")
_RECORD_NAMES = {"from": "tail", "to": "head"}


class _Names:
    """The ids of a network's edges or nodes, as they stand part-way through an edit."""

    def __init__(self, ids: Ids) -> None:
        self._ids = ids
        self.changed: dict[object, int | None] = {}

    def find(self, id: object) -> int | None:
        return self.changed[id] if id in self.changed else self._ids.find(id)

    def __contains__(self, id: object) -> bool:
        return self.find(id) is not None


class Edit:
    """Changes to a network, gathered and checked before any is made.

    Positions are those of the *extended* network: the present one with the new parts at its end, and with the removed
    edges still in it. There a new edge starts closed and a removed one ends closed, so that every edit is only a
    change of limits, from a state whose flow is known.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._edges, self._nodes = _Names(network.edges.ids), _Names(network.nodes.ids)
        self._edge_writes: dict[int, dict[str, Any]] = {}
        self._node_writes: dict[int, dict[str, Any]] = {}
        self.new_edges: list[Edge] = []
        self.new_nodes: list[Node] = []
        self.removed: list[int] = []

    @property
    def changes_layout(self) -> bool:
        return bool(self.new_edges or self.new_nodes or self.removed)

    @property
    def changes_demand(self) -> bool:
        return any("demand" in values for values in self._node_writes.values())

    def parts(self) -> Amounts:
        """The edges and nodes that it writes to, numbered as the engine numbers parts."""
        edge_count = len(self._network.edges) + len(self.new_edges)
        return np.array([*self._edge_writes, *(edge_count + node for node in self._node_writes)], np.int64)

    def kept_edges(self) -> Flags:
        kept = np.ones(len(self._network.edges) + len(self.new_edges), np.bool_)
        kept[self.removed] = False
        return kept

    def swap(self, network: Network) -> None:
        """Write the new values into the extended network, and keep the old ones: a second call undoes the first."""
        for columns, writes in ((network.edges, self._edge_writes), (network.nodes, self._node_writes)):
            for position, values in writes.items():
                for name, value in values.items():
                    column = getattr(columns, name)
                    values[name], column[position] = column.item(position), value

    def add_events(self, events: Iterable[Event], limits: Limits) -> None:
        """Raises InvalidEvent with every fault found, or LimitExceeded."""
        faults = []
        for index, event in enumerate(events):
            fault = self._add_event(event, limits)
            if fault:
                faults.append(locate(fault, event, index))
        if faults:
            raise InvalidEvent(faults)
        edges, nodes = self._network.edges, self._network.nodes
        if self.new_edges and len(edges) + len(self.new_edges) - len(self.removed) > limits.max_edges:
            raise LimitExceeded(f"the network would have more than the limit of {limits.max_edges} edges")
        if self.new_nodes and len(nodes) + len(self.new_nodes) > limits.max_nodes:
            raise LimitExceeded(f"the network would have more than the limit of {limits.max_nodes} nodes")

    def add_records(self, edges: Sequence[Edge], nodes: Sequence[Node], removed: Iterable[str]) -> list[int]:
        """Take stored records as they are, after the removals. Returns the positions of `edges`."""
        for edge_id in removed:
            position = self._edges.find(edge_id)
            if position is not None:
                self._remove_edge(edge_id, position)
        for node in nodes:
            position = self._nodes.find(node.id)
            if position is None:
                self._add_node(node)
            else:
                self._node_writes[position] = {name: getattr(node, name) for name in _NODE_LIMITS}
        positions = []
        for edge in edges:
            position = self._edges.find(edge.id)
            positions.append(self._add_edge(edge) if position is None else position)
            self._edge_writes[positions[-1]] = {name: getattr(edge, name) for name in _EDGE_LIMITS}
        return positions

    def _add_event(self, event: Event, limits: Limits) -> Fault | None:
        if event.type == "add_node":
            if event.node_id in self._nodes:
                return Fault("is used by another node", "id")
            self._add_node(Node(**_record_fields(event, Node._fields)))
            return None
        if event.type == "add_edge":
            return self._add_edge_event(event, limits)
        is_edge = event.edge_id is not None
        position = self._edges.find(event.edge_id) if is_edge else self._nodes.find(event.node_id)
        if position is None:
            return Fault("is not in the network")
        if event.type == "remove_edge":
            self._remove_edge(event.edge_id, position)
            return None
        for kind, limit, role in (("set_supply", "supply", "source"), ("set_demand", "demand", "sink")):
            if event.type == kind:
                column = getattr(self._network.nodes, limit)
                if position >= len(column) or column[position] == ABSENT:
                    return Fault(f"is not a {role}")
        (self._edge_writes if is_edge else self._node_writes).setdefault(position, {}).update(_writes(event))
        return None

    def _add_edge_event(self, event: Event, limits: Limits) -> Fault | None:
        fields = _record_fields(event, Edge._fields)
        if event.edge_id is None:
            fields["id"], _ = default_edge_id(fields["tail"], fields["head"], self._edges)
            if len(fields["id"]) > limits.max_id_length:
                return Fault(f"made from its ends is past the limit of {limits.max_id_length} characters", "id")
        elif event.edge_id in self._edges:
            return Fault("is used by another edge", "id")
        self._add_edge(Edge(**fields))
        return None

    def _add_node(self, node: Node) -> None:
        position = self._nodes.changed[node.id] = len(self._network.nodes) + len(self.new_nodes)
        self.new_nodes.append(node)
        self._node_writes[position] = {}

    def _add_edge(self, edge: Edge) -> int:
        for end in (edge.tail, edge.head):
            if end not in self._nodes:
                self._add_node(Node(end))
        position = self._edges.changed[edge.id] = len(self._network.edges) + len(self.new_edges)
        self.new_edges.append(edge._replace(failed=True))
        self._edge_writes[position] = {"failed": edge.failed}
        return position

    def _remove_edge(self, edge_id: object, position: int) -> None:
        self._edges.changed[edge_id] = None
        self._edge_writes[position] = {"failed": True}
        self.removed.append(position)


def _writes(event: Event) -> dict[str, Any]:
    """The columns that an event sets on a part that is there."""
    if event.type in ("fail", "repair"):
        return {"failed": event.type == "fail"}
    writes = {name: event.values[name] for name in (*_EDGE_LIMITS, *_NODE_LIMITS) if name in event.values}
    if writes.get("reverse_capacity", ABSENT) != ABSENT:
        writes["two_way"] = False  # The way back has a limit of its own from now on.
    return writes


def _record_fields(event: Event, names: tuple[str, ...]) -> dict[str, Any]:
    renamed = {_RECORD_NAMES.get(name, name): value for name, value in event.values.items()}
    return {name: value for name, value in renamed.items() if name in names and value is not None}
