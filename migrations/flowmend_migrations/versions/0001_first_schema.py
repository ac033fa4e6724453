"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
MOMENT = sa.DateTime(timezone=True)
OPEN = 2**31 - 1


def required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name, type_ in types.items()]


def optional(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name, type_ in types.items()]


def create_table(name: str, key: list[str], *contents: Any) -> None:
    op.create_table(name, *contents, sa.PrimaryKeyConstraint(*key, name=f"{name}_pkey"))


def owned_by(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=f"{table}_{column}_fkey", ondelete="CASCADE")


def partial_index(table: str, name: str, columns: list[str], where: str, unique: bool = False) -> None:
    condition = sa.text(where)
    op.create_index(
        f"{table}_{name}", table, columns, unique=unique, postgresql_where=condition, sqlite_where=condition
    )


def create_versions(table: str, *record: sa.Column[Any]) -> None:
    create_table(
        table,
        ["id", "network_id", "until"],
        *required(network_id=sa.BigInteger, ordinal=sa.BigInteger, since=sa.Integer, until=sa.Integer),
        *required(removed=sa.Boolean, saturated=sa.Boolean, id=NAME),
        *record,
    )
    partial_index(table, "current", ["network_id", "ordinal"], f"until = {OPEN}")
    partial_index(table, "past", ["network_id", "until", "ordinal"], f"until < {OPEN}")
    partial_index(table, "changed", ["network_id", "since"], "since > 0")
    partial_index(table, "in_cut", ["network_id", "until"], "cut <> 0")
    partial_index(table, "failed", ["network_id", "until"], "failed")


def upgrade() -> None:
    create_table(
        "networks",
        ["id"],
        sa.Column("id", sa.BigInteger, autoincrement=False),
        *required(name=NAME, decimals=sa.SmallInteger, accepted_revision=sa.Integer),
        *optional(unit=sa.Text, attributes=sa.Text),
        *required(warnings=sa.Text, created_at=MOMENT),
        sa.UniqueConstraint("name", name="networks_name_key"),
    )
    create_table(
        "states",
        ["network_id"],
        *required(network_id=sa.BigInteger, revision=sa.Integer, oldest_revision=sa.Integer),
        *required(nodes_changed_in=sa.Integer, edge_removed_in=sa.Integer),
        *required(totals=sa.Text, histograms=sa.Text),
        *optional(lease=NAME),
        *required(lease_expires=sa.Double),
        owned_by("states", "network_id", "networks"),
    )
    create_table(
        "uploads",
        ["network_id", "kind", "number"],
        *required(network_id=sa.BigInteger, kind=NAME, number=sa.Integer, data=sa.LargeBinary),
        owned_by("uploads", "network_id", "networks"),
    )
    create_table(
        "jobs",
        ["id"],
        *required(id=NAME, network_id=sa.BigInteger, network=NAME, kind=NAME, status=NAME),
        *optional(revision=sa.Integer, base_revision=sa.Integer),
        *optional(request=sa.Text, result=sa.Text, error=sa.Text, totals=sa.Text),
        *required(attempts=sa.Integer, chunk_count=sa.Integer, chunks_done=sa.Integer),
        *optional(sender=sa.Text, request_id=sa.Text, idempotency_key=NAME, fingerprint=NAME),
        *required(created_at=MOMENT),
        *optional(started_at=MOMENT, finished_at=MOMENT),
    )
    op.create_index("jobs_by_revision", "jobs", ["network_id", "revision"], unique=True)
    partial_index("jobs", "by_idempotency_key", ["idempotency_key"], "idempotency_key IS NOT NULL", unique=True)
    create_table(
        "steps",
        ["job_id", "number"],
        *required(job_id=NAME, number=sa.Integer, network_id=sa.BigInteger, kind=NAME),
        *required(revision=sa.Integer, attempts=sa.Integer),
        *optional(finished_at=MOMENT, result=sa.Text, lease=NAME),
        *required(lease_expires=sa.Double),
        owned_by("steps", "job_id", "jobs"),
    )
    partial_index("steps", "to_do", ["kind", "number"], "finished_at IS NULL")
    create_table(
        "api_keys",
        ["digest"],
        *required(digest=NAME, name=NAME, role=NAME, created_at=MOMENT),
        *optional(revoked_at=MOMENT),
    )
    partial_index("api_keys", "by_name", ["name"], "revoked_at IS NULL", unique=True)
    create_versions(
        "edges",
        *required(tail=NAME, head=NAME, capacity=sa.BigInteger, reverse_capacity=sa.BigInteger),
        *required(two_way=sa.Boolean, failed=sa.Boolean),
        *optional(mttf_hours=sa.Double, mttr_hours=sa.Double, geometry=sa.Text, attributes=sa.Text),
        *required(flow=sa.BigInteger, cut=sa.SmallInteger),
    )
    create_versions(
        "nodes",
        *required(capacity=sa.BigInteger, through=sa.Boolean, failed=sa.Boolean),
        *required(supply=sa.BigInteger, demand=sa.BigInteger),
        *optional(prime_ratio=sa.Text, x=sa.Double, y=sa.Double),
        *optional(mttf_hours=sa.Double, mttr_hours=sa.Double, attributes=sa.Text),
        *required(flow=sa.BigInteger, supplied=sa.BigInteger, delivered=sa.BigInteger, cut=sa.SmallInteger),
    )
