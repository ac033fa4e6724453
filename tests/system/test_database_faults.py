"""Losing the database stops the service for a while, and loses nothing that it had accepted."""

import time

import pytest

from tests.harness import Deployment
from tests.system.faults import RESUME_SECONDS, Snare, assert_within
from tests.system.model import grid_document
from tests.system.traffic import create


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
        ("POST", f"{path}/events", {"type": "fail", "edge": "e0"}),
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


def test_several_processes_migrate_an_empty_database_at_once(tmp_path, database_url):
    with Deployment(tmp_path, database_url=database_url) as site:
        migrations = [site.add_process("migrate") for _ in range(4)]
        server = site.add_server()
        assert [process.wait() for process in migrations] == [0] * 4
        with server.wait_ready().client() as client:
            create(client, grid_document("grid"))
