"""A long analysis keeps to its revision, outlives the process that runs it, and never holds up an event."""

import pytest

from tests.harness import embedded, wait_until
from tests.system.faults import Snare, assert_stops_promptly
from tests.system.model import grid_document
from tests.system.traffic import WAIT, create, finished, get

pytestmark = pytest.mark.slow

FEW_CHUNKS = {"type": "availability", "mttf_hours": 100, "mttr_hours": 10, "runs": 150, "seed": 7}
ENDLESS = FEW_CHUNKS | {"runs": 50_000}


def start(client, path, analysis):
    reply = client.post(f"{path}/analyses", json=analysis)
    assert reply.status_code == 202, reply.text
    return reply.json()


def progress(client, job):
    return get(client, f"/v1/jobs/{job['id']}")["progress"]


def fail_edge(client, path, edge_id):
    job = client.post(f"{path}/events", json={"type": "fail", "edge": edge_id}, headers=WAIT).json()
    assert job["status"] == "succeeded"


def test_an_analysis_survives_a_killed_worker_and_gives_the_same_result(cluster):
    with cluster.client() as client:
        path = create(client, grid_document("grid"))
        undisturbed = finished(client, start(client, path, FEW_CHUNKS))
        with Snare(cluster, "steps", when="NEW.number = 1 AND NEW.finished_at IS NOT NULL") as snare:
            job = start(client, path, FEW_CHUNKS)
            worker, _ = wait_until(snare.catch, "the second chunk to be caught")
            worker.kill()
            snare.hang_up()
            fail_edge(client, path, "e0")
        assert undisturbed["result"]["revision"] == 0
        assert finished(client, job)["result"] == undisturbed["result"]


def test_an_analysis_goes_on_after_the_embedded_server_is_stopped_or_killed(tmp_path):
    with embedded(tmp_path) as site, site.client() as client:
        (server,), path = site.servers, create(client, grid_document("grid"))
        job = start(client, path, ENDLESS)
        done = wait_until(lambda: progress(client, job), "a chunk to end")
        for stop in (lambda: assert_stops_promptly(server, "a server in mid-analysis"), server.kill):
            stop()
            server.start().wait_ready()
            assert progress(client, job) >= done
            done = progress(client, job)
            wait_until(lambda: progress(client, job) > done, "another chunk to end")  # noqa: B023


@pytest.mark.parametrize("kind", ["events", "what-if"])
def test_more_analyses_than_workers_hold_up_no_event(site, kind):
    with site.client() as client:
        path = create(client, grid_document(f"busy-{kind}"))
        jobs = [start(client, path, ENDLESS) for _ in range(4)]
        wait_until(lambda: any(progress(client, job) for job in jobs), "a chunk to end")
        for index in range(10):
            reply = client.post(f"{path}/{kind}", json={"type": "fail", "edge": f"e{index}"}, headers=WAIT)
            assert reply.json()["status"] == "succeeded"
        assert max(progress(client, job) for job in jobs) < 0.5
        for job in jobs:
            assert client.delete(f"/v1/jobs/{job['id']}").is_success
            assert finished(client, job)["status"] == "cancelled"
