"""Finding the work that waits and that nobody is doing."""

from sqlalchemy import bindparam, literal, union

from flowmend_service.store import questions, revisions
from flowmend_service.store.database import Database, end_stalled_sessions
from flowmend_service.store.tables import states, steps

_REVISIONS = "revisions"
_OF_NETWORK = union(
    revisions.WAITING.with_only_columns(literal(_REVISIONS)).where(states.c.network_id == bindparam("network")),
    questions.READY.where(steps.c.network_id == bindparam("network"), steps.c.number == questions.START),
)


def of_all(database: Database) -> tuple[list[int], list[str]]:
    """The networks that have revisions to apply, and the kinds of question that have steps to take."""
    with database.look() as connection:
        if not database.is_sqlite:
            end_stalled_sessions(connection)
        return list(connection.scalars(revisions.WAITING)), list(connection.scalars(questions.READY.distinct()))


def of_network(database: Database, network_id: int) -> tuple[bool, set[str]]:
    """Whether it has revisions to apply, and the kinds of its questions that can start."""
    with database.look() as connection:
        found = set(connection.scalars(_OF_NETWORK, {"network": network_id}))
    return _REVISIONS in found, found - {_REVISIONS}
