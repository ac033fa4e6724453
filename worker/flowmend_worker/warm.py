"""Flows kept in memory between jobs.

A flow is *taken* out for a job and *kept* again only once the database holds the same state. So a job that fails at
any point leaves nothing here that is ahead of the database.
"""

import threading

from flowmend_service.store import networks, parts
from flowmend_service.store.database import Database
from flowmend_service.store.rows import EDGES, NODES, PIECE
from flowmend_service.store.snapshot import StoredSnapshot
from massbalance.flow.flow import Flow
from massbalance.model.draft import Draft
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import EDGE, NODE, Node


class WarmFlows:
    """The most recently used flows, within a budget. The last one stays even if it is larger."""

    def __init__(self, database: Database, budget_bytes: int) -> None:
        self._database, self._budget_bytes = database, budget_bytes
        self._flows: dict[tuple[int, int], tuple[Flow, int]] = {}
        """With its size, by network id and revision, the least recently used first."""
        self._lock = threading.Lock()
        self._server_started_at = database.server_started_at
        self.nbytes = 0

    def take(self, network_id: int, revision: int, marks: parts.Marks = parts.NO_MARKS) -> Flow:
        """The flow as it is stored for a revision. Nothing is solved and no event replayed: maximum flows differ."""
        with self._lock:
            self._forget_if_another_server()
            held = max((at for of, at in self._flows if of == network_id and at <= revision), default=None)
            flow = None if held is None else self._pop((network_id, held))
        if flow is not None and held is not None:
            if held == revision or self._catch_up(flow, network_id, held, revision, marks):
                return flow
            del flow
        network, results = StoredSnapshot(self._database, network_id, revision).load()
        return Flow.resume(network, results.edge_flow)

    def keep(self, network_id: int, revision: int, flow: Flow) -> None:
        with self._lock:
            if self._forget_if_another_server():
                return
            if (network_id, revision) in self._flows:
                self._pop((network_id, revision))
            self._flows[network_id, revision] = flow, (size := flow.nbytes)
            self.nbytes += size
            while self.nbytes > self._budget_bytes and len(self._flows) > 1:
                self._pop(next(iter(self._flows)))

    def _forget_if_another_server(self) -> bool:
        known, self._server_started_at = self._server_started_at, self._database.server_started_at
        if known in (None, self._server_started_at):
            return False
        self._flows, self.nbytes = {}, 0
        return True

    def _pop(self, key: tuple[int, int]) -> Flow:
        flow, size = self._flows.pop(key)
        self.nbytes -= size
        return flow

    def _catch_up(self, flow: Flow, network_id: int, held: int, revision: int, marks: parts.Marks) -> bool:
        """Adopt the parts that have changed, unless removals have been pruned or loading is as quick."""
        changed, most = parts.Filter(changed_since=held), max(PIECE, flow.parts.edges.count // 4)
        nodes, removed = list[Node](), list[str]()
        with self._database.look() as connection:
            edges, more = parts.page(connection, EDGES, network_id, revision, changed, limit=most)
            if more is not None:
                return False
            if marks.nodes_changed_in > held:
                nodes, _ = parts.page(connection, NODES, network_id, revision, changed)
            if marks.edge_removed_in > held:
                removed = parts.removed_edges(connection, network_id, held, revision)
                if networks.get(connection, network_id).oldest_revision > held:
                    return False
        draft = Draft(flow.parts, DEFAULT_LIMITS)
        for edge_id in removed:
            draft.remove(EDGE, edge_id)
        for part, records in ((NODE, nodes), (EDGE, edges)):
            for record in records:
                draft.put(part, record)
        flow.catch_up(draft, {edge.id: edge.flow for edge in edges})
        return True
