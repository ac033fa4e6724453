"""Add planned outages."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "outages",
        sa.Column("network_id", sa.BigInteger, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("edge", NAME),
        sa.Column("node", NAME),
        sa.Column("start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("end", sa.DateTime(timezone=True), nullable=False),
        sa.Column("capacity", sa.Text, nullable=False),
        sa.Column("note", sa.Text),
        sa.PrimaryKeyConstraint("network_id", "id", name="outages_pkey"),
        sa.ForeignKeyConstraint(["network_id"], ["networks.id"], name="outages_network_id_fkey", ondelete="CASCADE"),
    )
