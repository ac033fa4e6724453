"""History, read off the versions of the parts: all that one revision did, or all that was done to one part."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from sqlalchemy import Connection, select

from flowmend_service.store import jobs, networks, parts
from flowmend_service.store.networks import Head
from flowmend_service.store.rows import STORED, Stored
from flowmend_service.store.tables import OPEN
from massbalance.model.difference import SHARING, Step, Steps
from massbalance.model.draft import Key, Values
from massbalance.model.parts import HEADER

_AT_ONCE = 200


def of_revision(connection: Connection, head: Head, revision: int) -> Steps:
    """Raises Pruned unless the revision before it is kept too."""
    sharing = (networks.totals_at(connection, head, head.readable(at))["sharing"] for at in (revision - 1, revision))
    steps = {SHARING: Step.between(HEADER, *({"sharing": rule} for rule in sharing))}
    for part, stored in STORED.items():
        c = stored.table.c
        ended = select(*stored.columns).where(c.network_id == head.id, parts.PAST, c.until == revision)
        before = {row.id: _fields(stored, row) for row in connection.execute(ended.order_by(c.ordinal))}
        begun = parts.changed(connection, stored, head.id, revision - 1, revision)
        after = {row.id: _fields(stored, row[1:]) for row in begun}
        steps |= {(part, id): Step.between(part, before.get(id), after.get(id)) for id in before | after}
    return {key: step for key, step in steps.items() if any(step)}


def of_part(
    connection: Connection, head: Head, key: Key, start: int, *, backwards: bool = False
) -> Iterator[tuple[int, Step]]:
    """The revisions from `start` on that changed a part, each with what it did. The oldest one kept has no before."""
    (part, id), stored = key, STORED[key[0]]
    c = stored.table.c
    query = select(c.since, c.until, *stored.columns).where(c.id == id, c.network_id == head.id).limit(_AT_ONCE + 1)
    while True:
        if backwards:
            rows = connection.execute(query.where(c.since <= start).order_by(c.until.desc())).all()
        else:
            rows = connection.execute(query.where(c.until >= start).order_by(c.until)).all()
        ended, begun = {row.until: row for row in rows}, {row.since: row for row in rows}
        wanted = range(head.oldest_revision + 1, start + 1) if backwards else range(start, OPEN)
        revisions = sorted(filter(wanted.__contains__, ended | begun), reverse=backwards)
        # Beyond the last row may lie the other side of the last revision, so that one waits for the next round.
        has_more = len(rows) > _AT_ONCE and len(revisions) > 1
        for revision in revisions[:-1] if has_more else revisions:
            before, after = (_fields(stored, own[revision][2:]) if revision in own else None for own in (ended, begun))
            if revision > head.oldest_revision and any(step := Step.between(part, before, after)):
                yield revision, step
        if not has_more:
            return
        start = revisions[-1]


def has_any(connection: Connection, head: Head, key: Key) -> bool:
    """Whether the part is there in any revision that is kept."""
    c = STORED[key[0]].table.c
    return connection.scalar(select(c.since).where(c.id == key[1], c.network_id == head.id).limit(1)) is not None


def last_change_of_sharing(connection: Connection, head: Head) -> int | None:
    for last in range(head.revision, head.oldest_revision, -_AT_ONCE):
        run = jobs.revisions(connection, head.id, last - _AT_ONCE, last)
        rules = [job.totals and job.totals["sharing"] for job in reversed(run)]
        for revision, after, before in zip(count(last, -1), rules, rules[1:]):
            if before != after:
                return revision
    return None


def _fields(stored: Stored[Any], row: Sequence[Any]) -> Values:
    fields = dict(zip(stored.part.fields, stored.decode(row), strict=False))
    del fields["id"]
    return fields
