"""Pages of edges or nodes with their results, filtered and sorted.

What a part is lies in rows, and its results in packed arrays. A filter that one of the two can answer alone narrows the
page to some candidates. Rows are then fetched, and held against all the filters, until the page is full.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import compress, islice
from typing import Any, Literal, NamedTuple

import numpy as np
from sqlalchemy import Connection, func, or_

from flowmend_service.store import parts, results
from flowmend_service.store.parts import Rows
from flowmend_service.store.rows import PIECE, Stored
from massbalance.model.amounts import ABSENT
from massbalance.model.columns import Amounts, Array
from massbalance.model.parts import NODE, Record

Order = Literal["flow", "utilization", "unserved"]


class Filter(NamedTuple):
    """Which parts are wanted. None means any."""

    ids: tuple[str, ...] | None = None
    flags: tuple[tuple[str, bool], ...] = ()
    """Fields, such as `failed`, each with the value that it must have."""
    in_cut: bool | None = None
    saturated: bool | None = None
    short: bool | None = None
    changed_since: int | None = None
    kind: str | None = None
    search: str | None = None


EVERY_PART = Filter()


@dataclass(frozen=True)
class Pages:
    """Of one revision, whose results are `packed`."""

    connection: Connection
    network_id: int
    revision: int
    packed: results.Packed

    def page(
        self,
        stored: Stored[Record],
        wanted: Filter = EVERY_PART,
        after: int = -1,
        limit: int = parts.NOW,
        order: Order | None = None,
    ) -> tuple[list[Record], int | None]:
        """The wanted parts, in the network's order or the largest first, and the `after` of the next page if any."""
        batch = min(limit + 1, PIECE)
        found = (
            self._in_order(stored, wanted, after, batch)
            if order is None
            else self._ranked(stored, wanted, after, batch, order)
        )
        listed = list(islice(found, limit + 1))
        return [record for _, record in listed[:limit]], listed[-2][0] if len(listed) > limit else None

    def _in_order(self, stored: Stored[Record], wanted: Filter, after: int, batch: int) -> Iterator[tuple[int, Record]]:
        candidates = self._candidates(stored, wanted)
        if candidates is not None:
            yield from self._fetched(stored, wanted, candidates[candidates > after], batch)
            return
        conditions = _conditions(stored, wanted)
        while rows := parts.scan(self.connection, stored, self.network_id, self.revision, after, batch, *conditions):
            yield from self._passing(stored, wanted, rows)
            if len(rows) < batch:
                return
            after, batch = rows[-1].ordinal, min(2 * batch, PIECE)

    def _ranked(
        self, stored: Stored[Record], wanted: Filter, after: int, batch: int, order: Order
    ) -> Iterator[tuple[int, Record]]:
        """Those with nothing to sort by come last, in order. `after` counts the others, then goes on by ordinal."""
        packed, candidates = self.packed[stored.part], self._candidates(stored, wanted)
        sizes = _sizes(packed, order)
        is_ranked = (sizes > 0) & (True if candidates is None else np.isin(packed["ordinal"], candidates))
        ranked = packed["ordinal"][is_ranked][np.argsort(-sizes[is_ranked], kind="stable")]
        for start in range(after + 1, len(ranked), batch):
            places = {ordinal: place for place, ordinal in enumerate(ranked[start : start + batch].tolist(), start)}
            found = self._fetched(stored, wanted, ranked[start : start + batch], batch)
            yield from sorted((places[ordinal], record) for ordinal, record in found)
        shown = set(ranked.tolist())
        for ordinal, record in self._in_order(stored, wanted, max(after - len(ranked), -1), batch):
            if ordinal not in shown:
                yield len(ranked) + ordinal, record

    def _candidates(self, stored: Stored[Any], wanted: Filter) -> Amounts | None:
        """The ordinals, in order, of some parts among which all the wanted ones are; None for all parts."""
        where, lists = (self.connection, stored, self.network_id), list[Any]()
        if wanted.ids is not None:
            lists.append([row.ordinal for row in parts.with_ids(*where, wanted.ids, self.revision)])
        if ("failed", True) in wanted.flags or ("standby", True) in wanted.flags:
            lists.append(parts.failed(*where, self.revision))
        if wanted.changed_since is not None:
            edited = [row.ordinal for row in parts.changed(*where, wanted.changed_since, self.revision)]
            moved = results.changes(self.connection, self.network_id, wanted.changed_since, self.revision)
            lists.append(np.concatenate([np.array(edited, np.int64), moved[stored.part]["ordinal"]]))
        for column, value in _of_results(wanted):
            if value:
                packed = self.packed[stored.part]
                lists.append(packed["ordinal"][packed[column] != 0])
        return reduce(np.intersect1d, (np.unique(np.array(listed, np.int64)) for listed in lists)) if lists else None

    def _fetched(
        self, stored: Stored[Record], wanted: Filter, ordinals: Amounts, batch: int
    ) -> Iterator[tuple[int, Record]]:
        where, conditions = (self.connection, stored, self.network_id, self.revision), _conditions(stored, wanted)
        while len(ordinals):
            yield from self._passing(
                stored, wanted, parts.with_ordinals(*where, ordinals[:batch].tolist(), *conditions)
            )
            ordinals, batch = ordinals[batch:], min(2 * batch, PIECE)

    def _passing(self, stored: Stored[Record], wanted: Filter, rows: Rows) -> Iterator[tuple[int, Record]]:
        found = with_results(stored, rows, self.packed)
        if checks := _of_results(wanted):
            own = results.of_parts(self.packed[stored.part], np.array([row[0] for row in rows], np.int64))
            found = list(
                compress(found, np.logical_and.reduce([(own[column] != 0) == value for column, value in checks]))
            )
        return (pair for pair in found if _is_found(pair[1], wanted))


def with_results(stored: Stored[Record], rows: Rows, packed: results.Packed) -> list[tuple[int, Record]]:
    """Each row's ordinal, and its record."""
    if not rows:
        return []
    ordinals, *columns = zip(*rows, strict=True)
    if stored.part in packed:
        own = results.of_parts(packed[stored.part], np.array(ordinals, np.int64))
        columns += [own[name].tolist() for name in results.OF_RECORD[stored.part]]
    return list(zip(ordinals, stored.decode_columns(columns), strict=True))


def _of_results(wanted: Filter) -> list[tuple[str, bool]]:
    """Columns of the results, each with whether it must be other than 0."""
    given = {"cut": wanted.in_cut, "saturated": wanted.saturated, "unserved": wanted.short}
    return [(column, value) for column, value in given.items() if value is not None]


def _sizes(packed: Array, order: Order) -> Array:
    if order == "flow" and "supplied" in (packed.dtype.names or ()):
        return np.maximum.reduce([packed[name] for name in ("flow", "supplied", "delivered")])  # type: ignore[no-any-return]
    sizes: Array = np.abs(packed[order])
    return sizes


def _conditions(stored: Stored[Any], wanted: Filter) -> list[Any]:
    """In words that select no index. Those on text only spare `_is_found` most of the rows."""
    c = stored.table.c
    conditions: list[Any] = [c[name].is_(value) for name, value in wanted.flags]
    if wanted.kind is not None and stored.part is NODE:
        conditions += [
            (c.supply != ABSENT).is_(wanted.kind == "source"),
            (c.demand != ABSENT).is_(wanted.kind == "sink"),
        ]
    for text in (wanted.search, None if stored.part is NODE else wanted.kind):
        # SQL changes the case of ASCII only, and JSON writes some signs in other ways.
        if text and text.isascii() and text.isprintable() and not {'"', "\\"} & set(text):
            holders = (func.lower(column).contains(text.lower(), autoescape=True) for column in (c.id, c.attributes))
            conditions.append(or_(*holders))
    return conditions


def _is_found(record: Any, wanted: Filter) -> bool:
    if wanted.kind is not None and not hasattr(record, "demand"):
        named = (str((record.attributes or {}).get(name)).lower() for name in ("kind", "type"))
        if wanted.kind.lower() not in named:
            return False
    return not wanted.search or _holds([record.id, record.attributes], wanted.search.lower())


def _holds(value: object, text: str) -> bool:
    if isinstance(value, dict | list):
        return any(_holds(member, text) for member in (value.values() if isinstance(value, dict) else value))
    return value is not None and text in str(value).lower()
