"""Flows, deliveries and the cut, stored as packed arrays.

A revision stores one row, with the results of the parts that it changed. Now and then it also stores them whole, so
any revision is a whole row and a bounded number of later ones. A part is known by its ordinal, and one that is not
listed has all its results 0.

The layouts below are a storage format: changing them takes a migration.
"""

import threading
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from sqlalchemy import Connection, bindparam, delete, false, func, insert, select, true

from flowmend_service.store.database import Database
from flowmend_service.store.tables import results, states
from massbalance.flow.flow import Flow
from massbalance.model.amounts import ABSENT, UNLIMITED
from massbalance.model.columns import Amounts, Array, Positions
from massbalance.model.parts import EDGE, NODE, PartType

# The record's results come first. What follows from them is there to filter and sort by.
_DERIVED = [("saturated", "?"), ("utilization", "<f4")]
LAYOUTS: dict[PartType[Any], np.dtype[Any]] = {
    EDGE: np.dtype([("ordinal", "<i8"), ("flow", "<i8"), ("cut", "i1"), *_DERIVED]),
    NODE: np.dtype(
        [
            ("ordinal", "<i8"),
            ("flow", "<i8"),
            ("supplied", "<i8"),
            ("delivered", "<i8"),
            ("cut", "i1"),
            *_DERIVED,
            ("unserved", "<i8"),
        ]
    ),
}
OF_RECORD: dict[PartType[Any], tuple[str, ...]] = {
    EDGE: ("flow", "cut"),
    NODE: ("flow", "supplied", "delivered", "cut"),
}

Packed = Mapping[PartType[Any], Array]
"""Some or all results of the edges and of the nodes."""

_WEIGHT_OF_ROW = 1_000
_LEAST_WEIGHT_TO_REPLAY = 200_000
_KEPT_BYTES = 1 << 28

INSERT = insert(results)
_c = results.c
_OF_NETWORK = _c.network_id == bindparam("network_id"), _c.revision <= bindparam("revision")
_CHANGES = (
    select(_c.edges, _c.nodes)
    .where(*_OF_NETWORK, _c.is_whole == false(), _c.revision > bindparam("after"))
    .order_by(_c.revision)
)
_CHANGES_IF_KEPT = (
    select(_c.edges, _c.nodes)
    .outerjoin_from(states, results, _CHANGES.whereclause)
    .where(states.c.network_id == bindparam("network_id"), states.c.oldest_revision <= bindparam("after"))
    .order_by(_c.revision)
)
_LAST_WHOLE = (
    select(_c.revision, _c.edges, _c.nodes)
    .where(*_OF_NETWORK, _c.is_whole == true())
    .order_by(_c.revision.desc())
    .limit(1)
)


def pack(flow: Flow, part: PartType[Any], slots: Positions, ordinals: Amounts) -> Array:
    """The results in some slots. `ordinals` is by slot."""
    rows = np.zeros(len(slots), LAYOUTS[part])
    if not len(slots):
        return rows
    rows["ordinal"] = ordinals[slots]
    for name, column in zip(OF_RECORD[part], flow.results_by_slot.of(part), strict=True):
        rows[name] = column[slots]
    fields, used = flow.parts.slots[part].arrays, np.abs(rows["flow"])
    limit = fields["capacity"][slots]
    if part is EDGE:
        limit = np.where((rows["flow"] >= 0) | fields["two_way"][slots], limit, fields["reverse_capacity"][slots])
    rows["saturated"] = (used > 0) & (used == limit)
    rows["utilization"] = used / np.maximum(limit, 1) * (limit != UNLIMITED)
    if part is NODE:
        supply, demand = fields["supply"][slots], fields["demand"][slots]
        supplied, delivered = rows["supplied"], rows["delivered"]
        rows["saturated"] |= ((supplied > 0) & (supplied == supply)) | ((delivered > 0) & (delivered == demand))
        rows["unserved"] = (demand - delivered) * ((demand != ABSENT) & (demand != UNLIMITED))
    return rows


def pack_all(flow: Flow, part: PartType[Any], ordinals: Amounts) -> Array:
    has_any = np.logical_or.reduce([column != 0 for column in flow.results_by_slot.of(part)])
    if part is NODE:
        has_any |= flow.parts.nodes.arrays["demand"] > 0
    return _without_zeros(pack(flow, part, np.flatnonzero(has_any).astype(np.int32), ordinals))


def row(network_id: int, revision: int, packed: Packed, *, is_whole: bool = False) -> dict[str, Any]:
    """The values for INSERT."""
    arrays = {part.plural: packed[part].tobytes() for part in LAYOUTS}
    return {"network_id": network_id, "is_whole": is_whole, "revision": revision, **arrays}


def weight(packed: Packed) -> int:
    """What it costs a reader to fetch and apply a revision's row, in bytes."""
    return _WEIGHT_OF_ROW + sum(array.nbytes for array in packed.values())


def is_whole_due(weight_since_whole: int, flow: Flow) -> bool:
    """Once the rows since the last whole one outweigh what the next could, so whole rows at most double the storage."""
    most = sum(flow.parts.slots[part].count * layout.itemsize for part, layout in LAYOUTS.items())
    return weight_since_whole > max(most, _LEAST_WEIGHT_TO_REPLAY)


def changes(connection: Connection, network_id: int, after: int, revision: int) -> Packed:
    """The last results of each part that changed after one revision and up to another, by ordinal."""
    rows = connection.execute(_CHANGES, {"network_id": network_id, "after": after, "revision": revision}).all()
    return _latest(rows)


def changes_unless_pruned(connection: Connection, network_id: int, after: int, revision: int) -> Packed | None:
    """The same, or None if revision `after` is no longer kept. So all that was read before this call was whole too."""
    rows = connection.execute(_CHANGES_IF_KEPT, {"network_id": network_id, "after": after, "revision": revision}).all()
    return _latest([row for row in rows if row.edges is not None]) if rows else None


def _latest(rows: Sequence[Sequence[bytes]]) -> Packed:
    """From revisions' rows in their order."""
    found = {}
    for index, (part, layout) in enumerate(LAYOUTS.items()):
        newest_first = np.frombuffer(b"".join(row[index] for row in rows), layout)[::-1]
        found[part] = newest_first[np.unique(newest_first["ordinal"], return_index=True)[1]]
    return found


def load(connection: Connection, network_id: int, revision: int) -> Packed:
    """All results at a revision, by ordinal."""
    whole = connection.execute(_LAST_WHOLE, {"network_id": network_id, "revision": revision}).one()
    packed = {
        part: np.frombuffer(data, layout) for (part, layout), data in zip(LAYOUTS.items(), whole[1:], strict=True)
    }
    return _updated(packed, changes(connection, network_id, whole.revision, revision))


class _Recent:
    """The results that this process read last of each network. Most readers want those, or the next revision's."""

    def __init__(self) -> None:
        self._kept: dict[tuple[object, int], tuple[int, Packed]] = {}
        self._lock = threading.Lock()

    def at(self, connection: Connection, key: tuple[object, int], revision: int, oldest_revision: int) -> Packed:
        held, packed = self._kept.get(key, (-1, {}))
        if not oldest_revision <= held <= revision:
            packed = load(connection, key[1], revision)
        elif held < revision:
            packed = _updated(packed, changes(connection, key[1], held, revision))
        if held < revision:
            with self._lock:
                self._kept.pop(key, None)
                self._kept[key] = revision, packed
                while len(self._kept) > 1 and sum(weight(kept) for _, kept in self._kept.values()) > _KEPT_BYTES:
                    del self._kept[next(iter(self._kept))]
        return packed


_recent = WeakKeyDictionary[Database, _Recent]()


def at(database: Database, connection: Connection, network_id: int, revision: int, oldest_revision: int) -> Packed:
    """Like `load`, from what this process has read before where it can. A restarted server may have another history."""
    return _recent.setdefault(database, _Recent()).at(
        connection, (database.server_started_at, network_id), revision, oldest_revision
    )


def of_parts(packed: Array, ordinals: Amounts) -> Array:
    """The results of each of these parts."""
    rows = np.zeros(len(ordinals), packed.dtype)
    if len(packed):
        places = np.minimum(_places(packed, ordinals), len(packed) - 1)
        is_listed = packed["ordinal"][places] == ordinals
        rows[is_listed] = packed[places[is_listed]]
    return rows


def delete_before(connection: Connection, network_id: int, revision: int) -> None:
    """Delete the rows that no revision from this one on needs."""
    of_network = _c.network_id == network_id
    last_whole = connection.scalar(
        select(func.max(_c.revision)).where(of_network, _c.is_whole, _c.revision <= revision)
    )
    if last_whole is not None:
        connection.execute(delete(results).where(of_network, _c.revision < last_whole))


def _places(packed: Array, ordinals: Amounts) -> Array:
    """Where the ordinals belong. NumPy would first copy a whole column of the packed rows, so few are sought singly."""
    if 200 * len(ordinals) < len(packed):
        column = packed["ordinal"]
        return np.array([bisect_left(column, ordinal) for ordinal in ordinals.tolist()], np.intp)
    return np.searchsorted(packed["ordinal"], ordinals)


def _updated(packed: Packed, changed: Packed) -> Packed:
    return {part: _merged(packed[part], changed[part]) if len(changed[part]) else packed[part] for part in LAYOUTS}


def _merged(old: Array, new: Array) -> Array:
    places = _places(old, new["ordinal"])
    is_replaced = places < len(old)
    is_replaced[is_replaced] = old["ordinal"][places[is_replaced]] == new["ordinal"][is_replaced]
    kept, added = np.delete(_as_bytes(old), places[is_replaced]), _has_results(new)
    places -= np.cumsum(is_replaced) - is_replaced
    return np.insert(kept, places[added], _as_bytes(new[added])).view(old.dtype)


def _as_bytes(rows: Array) -> Array:
    """The same rows with no fields, which NumPy copies many times as fast."""
    return rows.view(f"V{rows.itemsize}")


def _has_results(rows: Array) -> Array:
    return np.logical_or.reduce([rows[name] != 0 for name in rows.dtype.names or () if name != "ordinal"])  # type: ignore[no-any-return]


def _without_zeros(rows: Array) -> Array:
    return rows[_has_results(rows)]
