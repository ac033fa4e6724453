"""Flows kept in memory between jobs.

A flow is *taken* out for a job and *kept* again only once the database holds the same state. So a job that fails at
any point leaves nothing here that is ahead of the database.
"""

import threading
from typing import NamedTuple

from flowmend_service.store import networks, parts
from flowmend_service.store.database import Database
from flowmend_worker.stored_flow import StoredFlow


class State(NamedTuple):
    """What it takes to catch up with a network."""

    sharing: str
    marks: parts.Marks | None


class WarmFlows:
    """The most recently used flows, within a budget. The last one stays even if it is larger."""

    def __init__(self, database: Database, budget_bytes: int) -> None:
        self._database, self._budget_bytes = database, budget_bytes
        self._flows: dict[tuple[int, int], tuple[StoredFlow, int]] = {}
        """With its size, by network id and revision, the least recently used first."""
        self._lock = threading.Lock()
        self._server_started_at = database.server_started_at
        self.nbytes = 0

    def take(self, network_id: int, revision: int, state: State | None = None) -> StoredFlow:
        """The flow as it is stored for a revision. The caller may know the network's `state` at that revision."""
        with self._lock:
            self._forget_if_another_server()
            held = max((at for of, at in self._flows if of == network_id and at <= revision), default=None)
            flow = None if held is None else self._pop((network_id, held))
        if flow is not None and held is not None:
            if held == revision or self._catch_up(flow, network_id, held, revision, state):
                return flow
            del flow
        return StoredFlow.load(self._database, network_id, revision)

    def keep(self, network_id: int, revision: int, flow: StoredFlow) -> None:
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

    def _pop(self, key: tuple[int, int]) -> StoredFlow:
        flow, size = self._flows.pop(key)
        self.nbytes -= size
        return flow

    def _catch_up(self, flow: StoredFlow, network_id: int, held: int, revision: int, state: State | None) -> bool:
        with self._database.look() if state else self._database.read() as connection:
            if state is None:
                head = networks.get(connection, network_id)
                state = State(networks.totals_at(connection, head, head.readable(revision))["sharing"], None)
            return flow.catch_up(connection, network_id, held, revision, state.marks, state.sharing)
