"""PostgreSQL as others have set it up: the service works with it, or refuses at its start and says why."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import inspect, make_url, text

from flowmend_migrations import UnknownSchema
from flowmend_service.store.database import Database
from tests.harness import Deployment, pgbouncer, postgres_database, reserved_port
from tests.harness.postgres import connect
from tests.harness.processes import LOOPBACK
from tests.service.rig import TOWN, fail

FOREIGN_ID, LONG_FLOAT = "Łódź→東京", 0.1 + 0.2


def assert_works(rig):
    edges = [*TOWN["edges"], {"id": FOREIGN_ID, "from": "well", "to": "city", "capacity": 5}]
    rig.create(TOWN | {"edges": edges, "nodes": [{"id": "hub", "x": LONG_FLOAT, "y": 1}]})
    for _ in range(8):  # psycopg prepares a statement at its sixth use.
        job = rig.run(fail(FOREIGN_ID))
    assert job["result"]["max_flow"] == 45
    assert abs(datetime.fromisoformat(job["created_at"]) - datetime.now(UTC)) < timedelta(minutes=10)
    assert [edge["id"] for edge in rig.get("edges", failed=True)["items"]] == [FOREIGN_ID]
    assert float(rig.get("nodes", id="hub")["items"][0]["x"]) == LONG_FLOAT


def in_encoding(name):
    return postgres_database(f"ENCODING '{name}' LOCALE 'C' TEMPLATE template0")


@pytest.mark.parametrize(
    "default",
    ["DateStyle = 'SQL, DMY'", "client_encoding = LATIN1", "extra_float_digits = 0", "TimeZone = 'Asia/Tokyo'"],
)
def test_the_servers_defaults_for_a_session_change_nothing(make_rig, postgres_url, default):
    with connect(postgres_url) as connection:
        connection.execute(f"ALTER DATABASE {make_url(postgres_url).database} SET {default}")
    assert_works(make_rig(postgres_url))


def test_sql_ascii_holds_any_id(make_rig):
    with in_encoding("SQL_ASCII") as url:
        assert_works(make_rig(url))


def test_latin1_is_refused_and_what_it_holds_can_be_moved(tmp_path, make_rig, postgres_url, monkeypatch):
    with in_encoding("LATIN1") as url, Deployment(tmp_path, database_url=url) as site:
        refused = site.run("migrate", check=False)
        assert (refused.returncode, "encoding is LATIN1" in refused.stderr) == (1, True)
        with monkeypatch.context() as patch:  # As the first release, which did not look.
            patch.setattr(Database, "check_set_up", lambda _: None)
            make_rig(url).create(TOWN | {"name": "réseau"})
        site.run("backup", "moving.db")
        site.run("restore", "moving.db", database_url=postgres_url)
    assert make_rig(postgres_url).get("/v1/networks/réseau")["max_flow"] == 45


def test_pgbouncer_in_session_mode_works(make_rig, postgres_url):
    with pgbouncer(postgres_url, pool_mode="session") as url:
        assert_works(make_rig(url))


@pytest.mark.parametrize("in_turn", [0, 1])
def test_pgbouncer_in_transaction_mode_is_refused_before_a_shared_session_is_changed(tmp_path, postgres_url, in_turn):
    with (
        pgbouncer(postgres_url, pool_mode="transaction", server_round_robin=in_turn) as url,
        Deployment(tmp_path, database_url=url) as site,
        connect(url) as one,
        connect(url) as other,
    ):

        def settings_of_two_sessions():
            with one.transaction(), other.transaction():
                return [session.execute("SHOW enable_seqscan").fetchone()[0] for session in (one, other)]

        assert settings_of_two_sessions() == ["on", "on"]
        refused = site.run("migrate", check=False)
        assert (refused.returncode, "pool_mode=session" in refused.stderr) == (1, True)
        assert settings_of_two_sessions() == ["on", "on"]


def test_a_url_may_list_hosts_as_libpq_does(make_rig, postgres_url):
    url = make_url(postgres_url)
    with reserved_port() as closed:
        assert_works(make_rig(postgres_url.replace(f"@{url.host}", f"@{LOOPBACK}:{closed},{url.host}")))


@pytest.mark.parametrize("theirs", ["ae1027a6acf", "0001"])
def test_another_applications_alembic_version_is_left_to_it(make_rig, database_url, theirs):
    database = Database(database_url)
    with database.look() as connection:
        connection.execute(text("CREATE TABLE alembic_version (version_num varchar(32) PRIMARY KEY)"))
        connection.execute(text(f"INSERT INTO alembic_version VALUES ('{theirs}')"))
    database.close()
    make_rig(database_url)
    rig = make_rig(database_url)
    assert_works(rig)
    with rig.database.look() as connection:
        assert connection.scalars(text("SELECT * FROM alembic_version")).all() == [theirs]
    rig.execute(text("UPDATE flowmend_version SET version_num = '9999'"))
    with pytest.raises(UnknownSchema, match="later release"):
        rig.database.migrate()


def test_tables_of_the_same_name_are_left_alone_and_a_schema_of_our_own_avoids_them(tmp_path, make_rig, postgres_url):
    with connect(postgres_url) as connection:
        connection.execute("CREATE TABLE jobs (title text); CREATE SCHEMA flowmend")
    with Deployment(tmp_path, database_url=postgres_url) as site:
        assert 'relation "jobs" already exists' in site.run("migrate", check=False).stderr
    rig = make_rig(f"{postgres_url}?options=-csearch_path%3Dflowmend")
    assert_works(rig)
    with rig.database.look() as connection:
        assert inspect(connection).get_table_names("public") == ["jobs"]


@pytest.mark.parametrize("password", ["hunter2", "hunter@hunter2"])
def test_a_password_in_the_query_is_not_printed(tmp_path, postgres_url, password):
    with Deployment(tmp_path) as site, reserved_port() as closed:
        unreachable = f"postgresql://{LOOPBACK}:{closed}/absent?password={password}"
        for url in (f"{postgres_url}?sslpassword={password}", unreachable):
            done = site.run("migrate", database_url=url, check=False)
            assert (done.returncode, "postgresql" in done.stdout + done.stderr) == (url == unreachable, True)
            assert "hunter" not in done.stdout + done.stderr
