"""Add valves, the stocks of sources, and edges that are shut by choice."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
OPEN = 2**31 - 1
ABSENT = "-1"


def upgrade() -> None:
    op.add_column("edges", sa.Column("standby", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("nodes", sa.Column("stock", sa.BigInteger, nullable=False, server_default=ABSENT))
    op.create_table(
        "valves",
        sa.Column("network_id", sa.BigInteger, nullable=False),
        sa.Column("ordinal", sa.BigInteger, nullable=False),
        sa.Column("since", sa.Integer, nullable=False),
        sa.Column("until", sa.Integer, nullable=False),
        sa.Column("removed", sa.Boolean, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("edge", NAME, nullable=False),
        sa.Column("node", NAME, nullable=False),
        sa.PrimaryKeyConstraint("id", "network_id", "until", name="valves_pkey"),
    )
    for name, columns, condition in (
        ("valves_current", ["network_id", "ordinal"], f"until = {OPEN}"),
        ("valves_past", ["network_id", "until", "ordinal"], f"until < {OPEN}"),
        ("valves_changed", ["network_id", "since"], "since > 0"),
    ):
        op.create_index(name, "valves", columns, postgresql_where=sa.text(condition), sqlite_where=sa.text(condition))
