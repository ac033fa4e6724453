"""Two writes for the price of one statement, on the path of an event, where statements are most of the time."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from sqlalchemy import Connection, Executable, Insert, Update, bindparam

Write = tuple[Insert | Update, Mapping[str, Any]]
"""The arguments of `Connection.execute`. The statement must be a constant: what is made of it is kept."""


def execute(connection: Connection, first: Write, second: Write) -> int:
    """Run writes to two tables, of which neither depends on the other. Returns the first one's count of rows."""
    if connection.dialect.name == "sqlite":
        count = connection.execute(*first).rowcount
        connection.execute(*second)
        return count
    both = _joined(*((statement, tuple(values)) for statement, values in (first, second)))
    named = {
        _parameter(statement, name): value for statement, values in (first, second) for name, value in values.items()
    }
    return connection.execute(both, named).rowcount


@cache
def _joined(*shapes: tuple[Insert | Update, tuple[str, ...]]) -> Executable:
    """PostgreSQL runs a WITH that nothing reads after the main statement, so rows are locked in the order given."""
    first, second = (
        statement.values({name: bindparam(_parameter(statement, name)) for name in names if name in statement.table.c})
        for statement, names in shapes
    )
    return first.add_cte(second.cte())


def _parameter(statement: Insert | Update, name: str) -> str:
    """SQLAlchemy would set a column in both tables if a parameter had its name."""
    return f"{statement.table.description}_{name}" if name in statement.table.c else name
