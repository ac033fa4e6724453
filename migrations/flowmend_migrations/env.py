"""Alembic's entry point. `migrations.upgrade` brings the connection, already in a transaction that holds the lock."""

from alembic import context

if __name__ == "env_py":  # As Alembic loads it; a plain import does nothing.
    context.configure(connection=context.config.attributes["connection"], render_as_batch=True)
    context.run_migrations()
