"""Alembic's entry point. `apply` brings the connection, already in a transaction that holds the lock."""

from alembic import context

if __name__ == "env_py":  # As Alembic loads it; a plain import does nothing.
    context.configure(**context.config.attributes, render_as_batch=True)
    context.run_migrations()
