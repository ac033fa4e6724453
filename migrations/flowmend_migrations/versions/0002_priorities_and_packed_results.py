"""Give sinks a priority, and move the results out of the parts' rows into packed arrays.

Networks that are stored by now get the sharing `any`, which is what they were solved with. No flow changes.
"""

import heapq
import json
import struct
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
OPEN = 2**31 - 1
UNLIMITED = 4 * 10**18 + 1
ROWS_AT_ONCE = 5_000

PACKED = {"edges": struct.Struct("<qqb?f"), "nodes": struct.Struct("<qqqqb?fq")}
RESULTS = {"edges": ("flow", "cut", "saturated"), "nodes": ("flow", "supplied", "delivered", "cut", "saturated")}
LIMITS = {"edges": ("capacity", "reverse_capacity", "two_way"), "nodes": ("capacity", "demand")}
RESULT_TABLE = sa.table("results", *map(sa.column, ("network_id", "is_whole", "revision", "edges", "nodes")))

Values = tuple[Any, ...]


def upgrade() -> None:
    connection = op.get_bind()
    create_tables(connection)
    op.add_column("nodes", sa.Column("priority", sa.BigInteger))
    op.add_column("states", sa.Column("changed_in", sa.Text, nullable=False, server_default="{}"))
    op.add_column("states", sa.Column("results_to_replay", sa.BigInteger, nullable=False, server_default="0"))
    for state in connection.execute(sa.text("SELECT network_id, revision, oldest_revision, totals FROM states")).all():
        convert(connection, *state)
    for table, columns in (*RESULTS.items(), ("states", ("nodes_changed_in", "edge_removed_in"))):
        if table in RESULTS:
            op.drop_index(f"{table}_in_cut", table)
        for column in columns:
            op.drop_column(table, column)


def create_tables(connection: sa.Connection) -> None:
    op.create_table(
        "results",
        sa.Column("network_id", sa.BigInteger, autoincrement=False),
        sa.Column("is_whole", sa.Boolean),
        sa.Column("revision", sa.Integer, autoincrement=False),
        sa.Column("edges", sa.LargeBinary, nullable=False),
        sa.Column("nodes", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("network_id", "is_whole", "revision", name="results_pkey"),
    )
    op.create_table(
        "checkpoints",
        sa.Column("network_id", sa.BigInteger),
        sa.Column("kind", NAME),
        sa.Column("number", sa.Integer),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("checksum", sa.BigInteger, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("network_id", "kind", "number", name="checkpoints_pkey"),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name="checkpoints_network_id_fkey", ondelete="CASCADE"
        ),
    )
    if connection.dialect.name == "postgresql":  # Its compression would take longer than all the rest of a write.
        for table, column in (("results", "edges"), ("results", "nodes"), ("checkpoints", "data"), ("uploads", "data")):
            op.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL")


def convert(connection: sa.Connection, network_id: int, last: int, oldest: int, totals: str) -> None:
    """Replay one network's history: store each revision's results, and add to its totals."""
    current: dict[str, dict[int, Values]] = {"edges": {}, "nodes": {}}
    short_from, short, to_replay, in_whole = dict[int, int](), 0, 0, 0
    versions = heapq.merge(*(changes(connection, table, network_id, oldest) for table in PACKED)) if last >= 0 else ()
    for number, group in groupby(versions, lambda version: version[0]):
        changed: dict[str, list[Values]] = {"edges": [], "nodes": []}
        for _, table, values in group:
            changed[table].append(values)
            before = current[table].pop(values[0], None)
            if any(values[1:]):
                current[table][values[0]] = values
            if table == "nodes":
                short += (values[-1] > 0) - (before is not None and before[-1] > 0)
        short_from[number] = short
        if number > oldest:
            to_replay += store(connection, network_id, number, changed, is_whole=False)
        if number == oldest or to_replay > max(in_whole, 200_000):
            whole = {table: sorted(own.values()) for table, own in current.items()}
            in_whole, to_replay = store(connection, network_id, number, whole, is_whole=True), 0
    add_to_jobs(connection, network_id, short_from)
    marks = json.dumps(dict.fromkeys(("edges", "nodes", "removed"), max(last, 0)))
    connection.execute(
        sa.text(
            "UPDATE states SET totals = :totals, changed_in = :marks, results_to_replay = :weight "
            "WHERE network_id = :id"
        ),
        {"id": network_id, "totals": with_shares(totals, short), "marks": marks, "weight": to_replay},
    )


def changes(connection: sa.Connection, table: str, network_id: int, oldest: int) -> Iterator[tuple[int, str, Values]]:
    """Each version's revision and results, in order. A removed part's results become 0."""
    columns = ", ".join((*RESULTS[table], *LIMITS[table]))
    of_network = f"FROM {table} WHERE network_id = :id AND until > :oldest"
    query = f"""
        SELECT CASE WHEN since < :oldest THEN :oldest ELSE since END AS number, ordinal, FALSE AS gone, {columns}
        {of_network}
        UNION ALL SELECT until, ordinal, TRUE, {columns} {of_network} AND removed
        ORDER BY number, ordinal
    """
    for row in connection.execute(sa.text(query), {"id": network_id, "oldest": oldest}):
        values = packed_values(table, row)
        yield row.number, table, (row.ordinal, *([0] * len(values) if row.gone else values))


def packed_values(table: str, row: Any) -> Values:
    limit = row.reverse_capacity if table == "edges" and row.flow < 0 and not row.two_way else row.capacity
    values = (
        *(getattr(row, name) for name in RESULTS[table]),
        0 if limit == UNLIMITED else abs(row.flow) / max(limit, 1),
    )
    return values if table == "edges" else (*values, row.demand - row.delivered if 0 < row.demand < UNLIMITED else 0)


def store(
    connection: sa.Connection, network_id: int, number: int, rows: dict[str, list[Values]], is_whole: bool
) -> int:
    packed = {table: b"".join(PACKED[table].pack(*values) for values in own) for table, own in rows.items()}
    connection.execute(
        RESULT_TABLE.insert(), {"network_id": network_id, "is_whole": is_whole, "revision": number, **packed}
    )
    return 1_000 + sum(map(len, packed.values()))


def add_to_jobs(connection: sa.Connection, network_id: int, short_from: dict[int, int]) -> None:
    query = sa.text(
        "SELECT id, revision, totals FROM jobs WHERE network_id = :id AND revision > :after AND totals IS NOT NULL "
        f"ORDER BY revision LIMIT {ROWS_AT_ONCE}"
    )
    after, short = -1, 0
    while jobs := connection.execute(query, {"id": network_id, "after": after}).all():
        updates = []
        for job_id, after, totals in jobs:
            short = short_from.get(after, short)
            updates.append({"id": job_id, "totals": with_shares(totals, short)})
        connection.execute(sa.text("UPDATE jobs SET totals = :totals WHERE id = :id"), updates)


def with_shares(totals: str, short: int) -> str:
    """Added as text, so that no number loses a digit."""
    figures = json.loads(totals, parse_float=Decimal)
    demand, delivered = ("null" if figures[name] is None else figures[name] for name in ("demand", "max_flow"))
    added = f'"short_sinks":{short},"priorities":[{{"priority":null,"demand":{demand},"delivered":{delivered}}}]'
    if figures["max_flow"] is None:
        added = '"short_sinks":null,"priorities":null'
    return f'{totals.removesuffix("}")},{added},"sharing":"any"}}'
