"""The migrations make the schema that the code describes."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from flowmend_migrations import UnknownSchema
from flowmend_service.store import tables
from flowmend_service.store.jobs import Job
from flowmend_service.store.rows import STORED

# Alembic's comparison passes over the conditions of partial indexes, and collations.
DEFINITIONS = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE type = 'index'",
    "postgresql": """
        SELECT indexname, indexdef FROM pg_indexes WHERE schemaname = 'public'
        UNION ALL SELECT table_name || '.' || column_name, collation_name
        FROM information_schema.columns WHERE table_schema = 'public'
    """,
}


def definitions(connection):
    keys = {name: inspect(connection).get_pk_constraint(name) for name in tables.metadata.tables}
    return dict(connection.execute(text(DEFINITIONS[connection.dialect.name])).all()), keys


def test_the_migrated_schema_equals_the_models(rig):
    with rig.database.look() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
        migrated = definitions(connection)
        tables.metadata.drop_all(connection)
        tables.metadata.create_all(connection)
        assert definitions(connection) == migrated


def test_the_records_have_the_columns_of_their_tables_in_order():
    assert tuple(tables.jobs.c.keys()) == Job._fields
    for part, stored in STORED.items():
        assert stored.table.c.keys()[5:] == list(part.fields)


def test_migrating_again_keeps_the_data(town):
    town.database.migrate()
    assert town.get("max-flow")["max_flow"] == 45


def test_a_database_from_a_later_release_is_refused(rig):
    rig.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(UnknownSchema, match="later release"):
        rig.database.migrate()
