"""Add jobs that undo a revision, or replace a network or its valves, and the warnings of jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.add_column("jobs", sa.Column("undoes", sa.Integer))
    op.add_column("jobs", sa.Column("replaces", NAME))
    op.add_column("jobs", sa.Column("warnings", sa.Text))
    op.create_table(
        "replacements",
        sa.Column("job_id", NAME, nullable=False),
        sa.Column("kind", NAME, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("job_id", "kind", "number", name="replacements_pkey"),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], name="replacements_job_id_fkey", ondelete="CASCADE"),
    )
