"""Losing the database stops the service for a while, and loses nothing that it had accepted."""

import subprocess
import time
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

import pytest
from sqlalchemy import make_url

from flowmend_service.errors import Unavailable
from flowmend_service.store.database import Database
from tests.harness import Deployment, PostgresServer, Proxy, embedded, find_program, missing, scaled_out
from tests.harness.deployment import FLOWMEND
from tests.harness.processes import LOOPBACK
from tests.system.faults import RESUME_SECONDS, Snare, assert_within
from tests.system.model import grid_document
from tests.system.traffic import Traffic, create, get

pytestmark = pytest.mark.slow

EVENT = {"type": "fail", "edge": "e0"}


@pytest.mark.cluster(proxied=True, servers=2)
def test_dropped_connections_lose_and_repeat_nothing(cluster, traffic):
    for _ in range(5):
        cluster.proxy.drop()
        traffic.send_more(10)
    with Snare(cluster) as snare:
        snare.wait()
        traffic.hush()
        cluster.proxy.drop()
    assert_within(RESUME_SECONDS, traffic.settle(), "resuming after connections were dropped")
    traffic.prove()


@pytest.mark.cluster(proxied=True, workers=1)
@pytest.mark.parametrize("fault", ["refuse", "withhold"])
def test_while_the_database_is_away_the_answer_is_503_with_retry_after(cluster, traffic, fault):
    client, path = traffic.client, "/v1/networks/net-0"
    with Snare(cluster) as snare:
        snare.wait()
        getattr(cluster.proxy, fault)()
    for method, route, body in [
        ("GET", f"{path}/max-flow", None),
        ("POST", f"{path}/events", EVENT),
    ]:
        start = time.monotonic()
        reply = client.request(method, route, json=body)
        assert reply.status_code == 503, reply.text
        assert reply.headers["Content-Type"] == "application/problem+json"
        assert int(reply.headers["Retry-After"]) > 0
        assert_within(30, time.monotonic() - start, f"answering {method} with a database that would {fault}")
    assert client.get("/readyz").status_code == 503
    assert client.get("/healthz").status_code == 200
    traffic.hush()
    cluster.proxy.restore()
    assert_within(RESUME_SECONDS, traffic.settle(), f"resuming after the database would {fault}")
    traffic.prove()


@pytest.mark.cluster(proxied=True, workers=1)
def test_connections_that_go_silent_for_good_are_replaced(cluster, traffic):
    with Snare(cluster) as snare:
        snare.wait()
        traffic.hush()
        cluster.proxy.silence()
    assert_within(RESUME_SECONDS, traffic.settle(), "resuming after connections went silent")
    traffic.prove()


def test_a_long_statement_is_waited_for_only_while_the_server_is_at_work_on_it(postgres_url, monkeypatch):
    monkeypatch.setattr("flowmend_service.store.postgresql.STATEMENT_SECONDS", 1)
    url = make_url(postgres_url)
    with Proxy(url.host, url.port or 5432) as proxy, closing(Database(url.set(host=LOOPBACK, port=proxy.port))) as db:
        with ExitStack() as stack:
            connections = [stack.enter_context(db.look(patient=True)) for _ in range(3)]
            connections[0].exec_driver_sql("SELECT pg_sleep(3.5)")
        proxy.silence()
        with pytest.raises(Unavailable), db.look(patient=True) as connection:
            connection.exec_driver_sql("SELECT 1")
        with db.read(), db.read(), db.read():
            pass  # The other silent connections have been dropped without a try.


def assert_takes_no_writes(client, words):
    for reply in (client.post("/v1/networks/net-0/events", json=EVENT), client.get("/readyz")):
        assert (reply.status_code, words in reply.text, "Retry-After" in reply.headers) == (503, True, True)
    assert get(client, "/v1/networks/net-0/max-flow")["max_flow"] is not None


def test_a_read_only_spell_and_a_crash_of_postgresql_lose_nothing(tmp_path):
    with (
        PostgresServer.started() as postgres,
        scaled_out(tmp_path, workers=1, database_url=postgres.url) as site,
        Traffic(site) as traffic,
    ):
        traffic.send_more()
        postgres.execute(
            "ALTER DATABASE postgres SET default_transaction_read_only = on",
            "SELECT count(pg_terminate_backend(pid, 5000)) FROM pg_stat_activity WHERE application_name = 'flowmend'",
        )
        assert_takes_no_writes(traffic.client, "read-only")
        traffic.hush()
        # Sessions that began meanwhile stay read-only.
        postgres.execute("BEGIN READ WRITE; ALTER DATABASE postgres RESET default_transaction_read_only; COMMIT")
        assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a read-only spell")
        assert traffic.client.get("/readyz").status_code == 200

        traffic.send_more()
        postgres.kill()
        traffic.hush()
        postgres.start().wait_ready()
        assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a crash of PostgreSQL")
        traffic.prove()


def test_a_failover_to_a_synchronous_standby_loses_nothing(tmp_path):
    with PostgresServer.started() as primary, PostgresServer.started(standby_of=primary) as standby:
        primary.execute("ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()")
        url = f"postgresql://postgres@{LOOPBACK}:{standby.port},{LOOPBACK}:{primary.port}/postgres"
        with scaled_out(tmp_path, workers=1, database_url=url) as site, Traffic(site) as traffic:
            traffic.send_more()
            primary.kill()
            assert traffic.client.get("/readyz").status_code == 503
            traffic.hush()
            standby.execute("SELECT pg_promote()")
            assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a failover")
            traffic.prove()


@pytest.fixture
def on_a_small_disk(tmp_path):
    """A service with its database and temporary folder on a disk that it alone has mounted, and the way there."""
    (disk := tmp_path / "disk").mkdir()
    mount = 'mount -t tmpfs -o size=24m tmpfs "$0" && TMPDIR="$0" exec "$@"'
    mounted = [find_program("unshare"), "--map-root-user", "--mount", "sh", "-c", mount, disk]
    if subprocess.run([*mounted, "true"], capture_output=True).returncode:
        missing("this user may not mount a file system in a namespace of its own")
    with embedded(tmp_path, program=[*mounted, *FLOWMEND], database_url=f"sqlite:///{disk}/flowmend.db") as site:
        yield site, Path(f"/proc/{site.servers[0].pid}/root{disk}")


def test_a_full_disk_under_sqlite_gives_503_and_loses_nothing(on_a_small_disk):
    site, disk = on_a_small_disk
    with Traffic(site, pause_seconds=0.01) as traffic:
        upload = partial(traffic.client.post, "/v1/networks", content=bytes(2 << 20))
        assert upload().status_code == 422  # Python chooses its temporary folder at the first use.
        with suppress(OSError):
            (disk / "filler").write_bytes(bytes(24 << 20))
        traffic.wait_for(lambda: traffic.repeats > 30, "the database to use up the room that it had")
        assert_takes_no_writes(traffic.client, "disk is full")
        assert upload().status_code == 503
        traffic.hush()
        (disk / "filler").unlink()
        assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a full disk")
        assert traffic.client.get("/readyz").status_code == 200
        traffic.prove()


def test_several_processes_migrate_an_empty_database_at_once(tmp_path, database_url):
    with Deployment(tmp_path, database_url=database_url) as site:
        migrations = [site.add_process("migrate") for _ in range(4)]
        server = site.add_server()
        assert [process.wait() for process in migrations] == [0] * 4
        with server.wait_ready().client() as client:
            create(client, grid_document("grid"))
