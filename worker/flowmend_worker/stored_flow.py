"""A flow in memory, tied to its rows in the store."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np
from sqlalchemy import Connection

from flowmend_service.store import checkpoints, networks, parts, results
from flowmend_service.store.database import Database
from flowmend_service.store.revisions import Batch
from flowmend_service.store.rows import PIECE, STORED
from flowmend_service.store.snapshot import Ordinals, StoredSnapshot
from massbalance.flow.change import Change
from massbalance.flow.flow import Flow
from massbalance.model.columns import Amounts, Positions
from massbalance.model.draft import Draft
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, PartType
from massbalance.model.working_copy import WorkingCopy

_UNUSED = np.iinfo(np.int64).max
"""The ordinal of a spare slot."""


class _Edits(NamedTuple):
    """What has been done to a network's parts between two revisions."""

    removed: Mapping[PartType[Any], list[str]]
    rows: Mapping[PartType[Any], parts.Rows]

    def drafted(self, base: WorkingCopy) -> Draft:
        draft = Draft(base, DEFAULT_LIMITS)
        for part, ids in self.removed.items():
            for id in ids:
                draft.remove(part, id)
        for part, rows in self.rows.items():
            for row in rows:
                draft.put(part, STORED[part].decode(row[1:]))
        return draft


class StoredFlow:
    """It knows the ordinal of the part in each of the flow's slots. Use the flow inside `changing`."""

    def __init__(self, flow: Flow, ordinals: Ordinals | None = None) -> None:
        """`ordinals` are by position, and by default those of revision 0."""
        self.flow = flow
        self.needs_checkpoint = False
        """Whether loading it took so many rows that the next worker should be spared them."""
        first = {part: np.arange(slots.count) for part, slots in flow.parts.slots.items()}
        self._numbering = _Numbering(flow.parts, ordinals or first)

    @classmethod
    def load(cls, database: Database, network_id: int, revision: int) -> Self:
        """Nothing is solved and no event replayed: maximum flows differ."""
        snapshot = StoredSnapshot(database, network_id, revision)
        network, ordinals, rows_read = _from_checkpoint(database, snapshot) or (*snapshot.network(), parts.NOW)
        edge_flow = results.of_parts(snapshot.packed[EDGE], ordinals[EDGE])["flow"]
        loaded = cls(Flow.resume(network, edge_flow), ordinals)
        loaded.needs_checkpoint = min(rows_read, len(network.edges) + len(network.nodes)) > checkpoints.LEAST_PARTS
        return loaded

    @property
    def nbytes(self) -> int:
        return self.flow.nbytes + sum(ordinals.nbytes for ordinals in self._numbering.by_slot.values())

    @property
    def ordinals(self) -> Ordinals:
        """By position."""
        return self._numbering.dense()

    @contextmanager
    def changing(self) -> Iterator[Flow]:
        """For one list of events, real or not. They may move the parts to other slots, and take new ones."""
        try:
            yield self.flow
        finally:
            self._follow_slots()

    def note(self, batch: Batch, revision: int, change: Change) -> None:
        """Add what a revision has just done to a batch."""
        for part, changes in batch.changes.items():
            edited, ordinals = change.edited(part), self._numbering.by_slot[part]
            self._numbering.number_new(part, edited, parts.first_ordinal(revision) + edited.astype(np.int64))
            changes.note(revision, change.removed(part), ordinals[edited].tolist(), self.flow.records(part, edited))
        by_slot = self._numbering.by_slot
        batch.add_results(
            revision,
            {part: results.pack(self.flow, part, change.touched(part), by_slot[part]) for part in results.LAYOUTS},
        )

    def note_whole(self, batch: Batch, revision: int) -> None:
        by_slot = self._numbering.by_slot
        whole = {part: results.pack_all(self.flow, part, by_slot[part]) for part in results.LAYOUTS}
        batch.add_results(revision, whole, is_whole=True)

    def catch_up(
        self, connection: Connection, network_id: int, held: int, revision: int, marks: parts.Marks | None, sharing: str
    ) -> bool:
        """Adopt what has changed since revision `held`, unless that has been pruned or loading is as quick."""
        edits = _edits(connection, network_id, held, revision, marks, max(PIECE, self.flow.parts.edges.count // 4))
        changed = results.changes_unless_pruned(connection, network_id, held, revision)
        if edits is None or changed is None:
            return False
        moved = changed[EDGE]

        def flows() -> tuple[Positions, Amounts]:
            self._follow_slots()
            self._numbering.number_rows(edits.rows)
            slots, is_known = self._numbering.find(EDGE, moved["ordinal"])
            return slots[is_known], moved["flow"][is_known]

        draft = edits.drafted(self.flow.parts)
        draft.sharing = sharing
        self.flow.catch_up(draft, flows)
        return True

    def _follow_slots(self) -> None:
        if self.flow.parts is not self._numbering.parts:
            self._numbering = _Numbering(self.flow.parts, self._numbering.dense())


class _Numbering:
    """The ordinals of one working copy's slots. They never fall: a what-if's slot repeats the one before."""

    def __init__(self, working_copy: WorkingCopy, ordinals: Ordinals) -> None:
        self.parts = working_copy
        self.by_slot = {
            part: np.pad(own, (0, working_copy.slots[part].room - len(own)), constant_values=_UNUSED)
            for part, own in ordinals.items()
        }
        self._numbered = {part: len(own) for part, own in ordinals.items()}

    def dense(self) -> Ordinals:
        return {part: self.parts.slots[part].dense(own) for part, own in self.by_slot.items()}

    def number_new(self, part: PartType[Any], slots: Positions, ordinals: Amounts) -> None:
        """Give their ordinals to those of the slots that have none."""
        first, stop, own = self._numbered[part], self.parts.slots[part].used, self.by_slot[part]
        if first < stop:
            own[first:stop] = own[first - 1] if first else -1
            own[slots[slots >= first]] = ordinals[slots >= first]
            np.maximum.accumulate(own[first:stop], out=own[first:stop])
            self._numbered[part] = stop

    def number_rows(self, rows: Mapping[PartType[Any], parts.Rows]) -> None:
        for part, own in rows.items():
            slots = np.array([self.parts.slot(part, row.id) for row in own], np.int32)
            self.number_new(part, slots, np.array([row.ordinal for row in own], np.int64))

    def find(self, part: PartType[Any], ordinals: Amounts) -> tuple[Positions, Any]:
        """The slot of each ordinal, and whether it holds a part that has it."""
        own = self.by_slot[part]
        slots = np.minimum(np.searchsorted(own, ordinals), len(own) - 1).astype(np.int32)
        return slots, (own[slots] == ordinals) & self.parts.slots[part].present[slots]


def _edits(
    connection: Connection, network_id: int, held: int, revision: int, marks: parts.Marks | None, most: int
) -> _Edits | None:
    """None if there are more than `most` of one type."""

    def may_have(mark: str) -> bool:
        return marks is None or marks.get(mark, 0) > held

    rows = {
        part: parts.changed(connection, stored, network_id, held, revision, most + 1)
        for part, stored in STORED.items()
        if may_have(part.plural)
    }
    if any(len(own) > most for own in rows.values()):
        return None
    gone = {
        part: parts.removed(connection, stored, network_id, held, revision)
        for part, stored in STORED.items()
        if may_have(parts.REMOVED)
    }
    return _Edits(gone, rows)


def _from_checkpoint(database: Database, snapshot: StoredSnapshot) -> tuple[Network, Ordinals, int] | None:
    """Also returns how many rows it had to read."""
    network_id, revision = snapshot.network_id, snapshot.revision
    with database.read() as connection:
        oldest = networks.get(connection, network_id).oldest_revision
        checkpoint = checkpoints.load(connection, network_id, snapshot.header, oldest, revision)
        if checkpoint is None:
            return None
        edits = _edits(
            connection, network_id, checkpoint.revision, revision, None, max(PIECE, len(checkpoint.network.edges) // 4)
        )
    if edits is None:
        return None
    count = sum(map(len, (*edits.rows.values(), *edits.removed.values())))
    if not count:
        return checkpoint.network, checkpoint.ordinals, 0
    copy = WorkingCopy(checkpoint.network, {part: len(rows) for part, rows in edits.rows.items()})
    numbering = _Numbering(copy, checkpoint.ordinals)
    copy.commit(edits.drafted(copy))
    numbering.number_rows(edits.rows)
    return copy.network, numbering.dense(), count
