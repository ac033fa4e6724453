"""Undoing a stored revision: the library's rules, with the number of each later revision that stands in the way."""

from collections.abc import Iterator

from sqlalchemy import Connection, or_, select

from flowmend_service.errors import NotFound
from flowmend_service.store import parts, versions
from flowmend_service.store.database import is_among
from flowmend_service.store.fetched_parts import FetchedParts
from flowmend_service.store.networks import Head
from flowmend_service.store.rows import NODES, STORED, pieces
from massbalance.model.amounts import ABSENT
from massbalance.model.checks import MAX_FAULTS
from massbalance.model.difference import SHARING, Steps
from massbalance.model.draft import Draft, Key, Values
from massbalance.model.errors import CannotUndo, Fault
from massbalance.model.fields import Role
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import NODE, PART_TYPES, ROLES
from massbalance.model.undoing import Obstacle, undo


def check(connection: Connection, head: Head, revision: int) -> None:
    """On arrival. A revision that is still waiting may clear the way, so then the worker has the only word."""
    if revision == 0:
        raise CannotUndo("revision 0 is the first solve, which has nothing before it; delete the network instead")
    if revision > head.accepted_revision:
        raise NotFound(f"the network has no revision {revision}; it is at {head.accepted_revision}")
    if revision <= head.revision:
        head.readable(revision - 1)
    if not head.pending:
        steps = versions.of_revision(connection, head, revision)
        base = FetchedParts(connection, head.id, {*steps, *_neighbours(connection, head, revision, steps)})
        fill(connection, head, steps, Draft(base, DEFAULT_LIMITS))


def fill(connection: Connection, head: Head, steps: Steps, draft: Draft) -> None:
    """Draft the undoing on a base that is the network's last applied revision. Raises CannotUndo."""
    obstacles = undo(draft, steps, head.totals["sharing"])
    faults = [obstacle.fault(_revision_of(connection, head, obstacle)) for obstacle in obstacles[:MAX_FAULTS]]
    if faults := faults or list(_last_terminals(connection, head, steps)):
        raise CannotUndo(faults, found=len(obstacles))


def _neighbours(connection: Connection, head: Head, revision: int, steps: Steps) -> Iterator[Key]:
    """The parts that those to be put back name, and the parts that name those to be taken away."""
    for (part, _), step in steps.items():
        before = step.before or {}
        yield from ((of, before[name]) for of in PART_TYPES for name in part.references_to(of) if name in before)
    for part in PART_TYPES:
        brought = [id for (of, id), step in steps.items() if of is part and step.after and step.moves(part)]
        for other, stored in STORED.items():
            c, names = stored.table.c, other.references_to(part)
            # A part is no older than those that it names, which spares a search of the whole network.
            query = select(c.id).where(
                c.network_id == head.id, c.since >= revision, parts.LATER, c.until > head.revision
            )
            for ids in pieces(brought if names else ()):
                naming = or_(*(is_among(c[name], "ids", connection.dialect) for name in names))
                yield from ((other, id) for id in connection.scalars(query.where(naming), {"ids": ids}))


def _revision_of(connection: Connection, head: Head, obstacle: Obstacle) -> int | None:
    if obstacle.key == SHARING:
        return versions.last_change_of_sharing(connection, head)
    for revision, step in versions.of_part(connection, head, obstacle.key, head.revision, backwards=True):
        if step.moves(obstacle.key[0]) or not set(obstacle.names).isdisjoint(step.after or ()):
            return revision
    return None


def _last_terminals(connection: Connection, head: Head, steps: Steps) -> Iterator[Fault]:
    """A fault for each role that the undoing would take from the only nodes that have it."""
    c, of_nodes = NODES.table.c, {id: step for (part, id), step in steps.items() if part is NODE}
    for role in ROLES:
        regaining = [id for id, step in of_nodes.items() if _has_role(step.before, role)]
        losing = {id for id, step in of_nodes.items() if _has_role(step.after, role)}
        if losing and not regaining:
            holders = select(c.id).where(c.network_id == head.id, c[role.limit] != ABSENT)
            if losing >= set(connection.scalars(holders.where(parts.CURRENT).limit(len(losing) + 1))):
                ended = holders.add_columns(c.until).where(parts.PAST).order_by(c.until.desc())
                later = next((row.until for row in connection.execute(ended) if row.id not in losing), None)
                yield Fault(f"has been left as the network's last {role.name}", node_id=min(losing), revision=later)


def _has_role(fields: Values | None, role: Role) -> bool:
    return bool((fields or {}).get(role.limit, ABSENT) != ABSENT)
