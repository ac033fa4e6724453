"""Several writes for the price of one statement, on the path of an event, where statements are most of the time."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from sqlalchemy import Connection, Executable, Insert, Update, bindparam

Write = tuple[Insert | Update, Mapping[str, Any]]
"""The arguments of `Connection.execute`. The statement must be a constant: what is made of it is kept."""


def execute(connection: Connection, *writes: Write) -> int:
    """Run writes to different tables, of which none depends on another. Returns the first one's count of rows."""
    if len(writes) == 1 or connection.dialect.name == "sqlite":
        counts = [connection.execute(*write).rowcount for write in writes]
        return counts[0]
    joined = _joined(*((statement, tuple(values)) for statement, values in writes))
    named = {_parameter(statement, name): value for statement, values in writes for name, value in values.items()}
    return connection.execute(joined, named).rowcount


@cache
def _joined(*shapes: tuple[Insert | Update, tuple[str, ...]]) -> Executable:
    """PostgreSQL runs a WITH that nothing reads after the main statement, so the first write takes its locks first."""
    first, *others = (
        statement.values({name: bindparam(_parameter(statement, name)) for name in names if name in statement.table.c})
        for statement, names in shapes
    )
    return first.add_cte(*(other.cte() for other in others))


def _parameter(statement: Insert | Update, name: str) -> str:
    """SQLAlchemy would set a column in every table if a parameter had its name."""
    return f"{statement.table.description}_{name}" if name in statement.table.c else name
