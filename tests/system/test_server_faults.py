"""A server can be killed at any moment, and leaves promptly when it is asked to."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness import embedded, wait_until
from tests.system.faults import RESUME_SECONDS, Snare, assert_stops_promptly, assert_within
from tests.system.traffic import WAIT, Traffic

pytestmark = pytest.mark.slow


WITHOUT_POSIX = """
import os, select, signal, sys
for module, names in [(os, "fork nice killpg"), (select, "poll epoll"), (signal, "SIGHUP SIGKILL")]:
    for name in names.split():
        vars(module).pop(name, None)
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "uvloop"]))
from flowmend.cli import main
main()
"""
"""The command with some of what Windows lacks taken away."""


def test_the_embedded_server_needs_no_fork_and_loses_nothing_when_killed_again_and_again(tmp_path):
    with (
        embedded(tmp_path, program=[sys.executable, "-c", WITHOUT_POSIX]) as site,
        Traffic(site, pause_seconds=0.01) as traffic,
    ):
        for _ in range(3):
            traffic.send_more(50)
            traffic.hush()
            site.servers[0].start().wait_ready()
            assert_within(RESUME_SECONDS, traffic.settle(), "resuming after the embedded server was killed")
        traffic.prove()
        site.run("verify", "net-0")


@pytest.mark.cluster(servers=2, workers=1)
def test_clients_carry_on_through_another_server_when_one_is_killed(cluster, traffic):
    cluster.servers[1].kill()
    traffic.send_more()
    cluster.servers[1].start().wait_ready()
    cluster.servers[0].kill()
    traffic.send_more()
    cluster.servers[0].start().wait_ready()
    traffic.prove()
    assert traffic.repeats > 0


@pytest.mark.cluster(workers=1)
def test_sigterm_ends_the_api_with_its_streams_and_waits(cluster, traffic):
    (server,), (worker,), path = cluster.servers, cluster.workers, "/v1/networks/net-0"
    traffic.settle()
    worker.freeze()  # so that the wait below has something to wait for
    job = traffic.client.post(f"{path}/what-if", json={"type": "fail", "edge": "e0"}).json()
    with server.client() as client, ThreadPoolExecutor() as pool, client.stream("GET", f"{path}/stream") as stream:
        assert stream.status_code == 200
        waiting = pool.submit(client.get, f"/v1/jobs/{job['id']}", headers=WAIT)
        traffic.send_more()
        assert not waiting.done()
        assert_stops_promptly(server, "the API")
        assert waiting.result().json()["status"] in ("queued", "running")
        stream.read()  # raises if the stream was cut off rather than ended
    worker.thaw()
    server.start().wait_ready()
    traffic.prove()


def test_sigterm_ends_a_worker_in_mid_job(cluster, traffic):
    with Snare(cluster) as snare:
        worker, _ = wait_until(snare.catch, "a job to be caught")
        traffic.hush()
        assert_stops_promptly(worker, "a worker in mid-job")
    assert_within(RESUME_SECONDS, traffic.settle(), "taking over from a stopped worker")
    traffic.prove()


def test_sigterm_ends_the_embedded_server(tmp_path):
    with embedded(tmp_path) as site, Traffic(site, pause_seconds=0.01) as traffic:
        traffic.send_more()
        assert_stops_promptly(site.servers[0], "the embedded server")
        site.servers[0].start().wait_ready()
        traffic.prove()
