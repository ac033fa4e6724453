"""Whatever happens to a worker, each accepted event is applied once and in order."""

import os
import signal
import sys

import pytest

from tests.harness import wait_until
from tests.harness.postgres import connect
from tests.system.faults import (
    RESUME_SECONDS,
    Snare,
    alive,
    assert_a_hangup_adds_no_process,
    assert_within,
    wait_for_workers,
)
from tests.system.model import Model, grid_document
from tests.system.traffic import Traffic, create, finished, get

pytestmark = pytest.mark.slow

SPAWNING = [
    sys.executable,
    "-c",
    "import billiard, multiprocessing; billiard.set_start_method('spawn'); multiprocessing.set_start_method('spawn');"
    "from flowmend.cli import main; main()",
]
"""The command as on macOS, where neither library forks."""


@pytest.mark.cluster(workers=1)
def test_a_worker_killed_in_mid_job_carries_on_when_it_is_started_again(cluster, traffic):
    with Snare(cluster) as snare:
        worker, _ = wait_until(snare.catch, "a job to be caught")
        worker.kill()
    traffic.send_more()
    traffic.hush()
    assert traffic.pending() > 0
    worker.start()
    wait_for_workers(cluster)
    assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a worker's restart")
    traffic.prove()


@pytest.mark.cluster(workers=1)
def test_a_child_killed_in_mid_job_is_replaced(cluster, traffic):
    with Snare(cluster) as snare:
        _, child = wait_until(snare.catch, "a job to be caught")
        traffic.hush()
        child.kill()
    assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a child was killed")
    traffic.prove()


@pytest.mark.parametrize("victim", ["worker", "child"])
def test_a_job_frozen_in_mid_transaction_is_taken_over_and_does_no_harm_when_it_wakes(cluster, traffic, victim):
    with Snare(cluster) as snare:
        worker, child = wait_until(snare.catch, "a job to be caught")
        traffic.hush()
        freeze, thaw = (worker.freeze, worker.thaw) if victim == "worker" else (child.suspend, child.resume)
        freeze()
    assert_within(RESUME_SECONDS, traffic.settle(), f"taking over from a frozen {victim}")
    traffic.send_more()
    thaw()
    traffic.send_more()
    next(other for other in cluster.workers if other is not worker).kill()  # the rest is up to the one that woke
    traffic.prove()


@pytest.mark.cluster(workers=1, program=SPAWNING)
def test_a_worker_whose_children_are_spawned_runs_jobs_and_they_end_with_it(cluster):
    (worker,) = cluster.workers
    children = [child for child in worker.children() if "spawn_main" in " ".join(child.cmdline())]
    assert len(children) == 3
    with Traffic(cluster) as traffic:
        traffic.prove()
    with cluster.redis.client() as redis:
        wait_until(lambda: not any(redis.scan_iter(_type="list")), "the tasks to be taken")
    assert '"level":"ERROR"' not in worker.log
    os.kill(worker.pid, signal.SIGKILL)
    wait_until(lambda: not any(map(alive, children)), "the children to end")


@pytest.mark.cluster(workers=1)
def test_a_hangup_adds_no_process(cluster):
    assert_a_hangup_adds_no_process(cluster)


@pytest.mark.cluster(workers=1)
def test_a_transaction_that_fails_at_its_commit_leaves_no_warm_state_ahead(cluster, traffic):
    with connect(cluster.database_url) as database:
        # A sequence is not rolled back, so each reset of it fails exactly one commit.
        database.execute("""
            CREATE SEQUENCE writes START 2;
            CREATE FUNCTION sabotage() RETURNS trigger LANGUAGE plpgsql AS
                $$ BEGIN IF nextval('writes') = 1 THEN RAISE 'disk trouble'; END IF; RETURN NULL; END $$;
            CREATE CONSTRAINT TRIGGER sabotage AFTER INSERT OR UPDATE ON edges
                INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION sabotage()
        """)
        for _ in range(2):
            database.execute("SELECT setval('writes', 1, false)")
            traffic.send_more()
            traffic.wait_for(lambda: database.execute("SELECT is_called FROM writes").fetchone()[0], "a failed commit")
            assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a failed commit")
    traffic.prove()


@pytest.mark.cluster(workers=1)
def test_a_network_made_again_under_its_name_shares_nothing_with_the_old_one(cluster):
    """Both rounds use the same names, ids and idempotency keys, and the one worker is warm from the first."""
    for seed in ("old", "new"):
        with Traffic(cluster, seed=seed) as traffic:
            traffic.prove()
            for name in traffic.documents:
                path = f"/v1/networks/{name}"
                unfinished = traffic.client.post(f"{path}/events", json={"type": "fail", "edge": "e0"})
                assert unfinished.status_code == 202
                assert traffic.client.delete(path).is_success


def test_a_job_that_keeps_killing_its_worker_fails_and_those_behind_it_go_on(cluster, traffic):
    client, document = traffic.client, grid_document("haunted")
    path = create(client, document)
    before, behind = ({"type": "fail", "edge": edge_id} for edge_id in ("e0", "e1"))
    deadly = document["edges"][0] | {"type": "add_edge", "id": "deadly"}
    kills = 0

    def kill_whoever_runs_it():
        nonlocal kills
        if caught := snare.catch():
            caught[1].kill()
            snare.hang_up()
            kills += 1
        return get(client, f"/v1/jobs/{jobs[1]['id']}")["status"] == "failed"

    with Snare(cluster, when="NEW.id = 'deadly'") as snare:
        jobs = [client.post(f"{path}/events", json=event).json() for event in (before, deadly, behind)]
        wait_until(kill_whoever_runs_it, "the job to be given up")

    jobs = [finished(client, job) for job in jobs]
    assert [job["status"] for job in jobs] == ["succeeded", "failed", "succeeded"]
    assert 2 <= kills <= 6
    assert "worker" in str(jobs[1]["error"])
    model = Model(document)
    model.apply([before, behind])
    model.check_reply("export", get(client, f"{path}/export", format="json"))
    traffic.prove()
