"""What-ifs and analyses as jobs."""

import pytest
from sqlalchemy import update

import massbalance
from flowmend_service.store import maintenance, questions, tables
from flowmend_service.store.jobs import MAX_ATTEMPTS
from flowmend_service.store.leases import LeaseLost
from flowmend_worker.answers import Answerer
from flowmend_worker.warm import WarmFlows
from massbalance.analyses import analyze
from massbalance.model import exact_json
from tests.service.rig import TOWN, decoded, fail, refusal, resize

IN_CHUNKS = {"type": "availability", "mttf_hours": 5, "horizon_hours": 10, "runs": 4001, "seed": 7}
"""Three of them."""


def expected(request, *events):
    flow = massbalance.solve(massbalance.Network.from_dict(TOWN))
    flow.apply(events)
    return exact_json.loads(exact_json.dumps(analyze(flow, **request)))


def take_steps(rig, count):
    """Each by a worker that has just started."""
    for _ in range(count):
        answerer = Answerer(WarmFlows(rig.database, 1), rig.settings, rig.enqueued.append)
        answerer.take(questions.claim(rig.database, "analysis"))


def test_a_what_if_gives_the_new_state_and_changes_nothing(town):
    before = town.get("export")
    result = town.run(fail("spur"), route="what-if")["result"]
    assert [result[name] for name in ("revision", "max_flow", "previous_max_flow", "unserved")] == [0, 38, 45, 12]
    assert result["min_cut"] == {"capacity": 38, "edges": ["main", "spur"], "nodes": [], "sources": [], "sinks": []}
    assert {row["id"]: row["flow"] for row in result["flows"]} == {"feed": 38, "spur": 0}
    assert result["lost_delivery"] == [{"id": "city", "before": 45, "after": 38}]
    assert town.run(fail("main"), route="what-if")["result"]["max_flow"] == 7
    assert (town.get("export"), town.count(tables.steps)) == (before, 0)


def test_a_question_waits_for_the_revisions_accepted_before_it(town):
    town.accept(resize("main", 10))
    question = town.accept(fail("spur"), route="what-if")
    town.worker(town.enqueued.pop())
    assert town.job(question)["status"] == "queued"
    town.work()
    assert (town.job(question)["revision"], town.job(question)["result"]["max_flow"]) == (1, 10)


def test_each_networks_questions_are_answered_on_its_own_revision(town):
    town.create(TOWN | {"name": "other"})
    town.run(resize("main", 10))
    answers = [town.run(fail("spur"), route=f"/v1/networks/{name}/what-if")["result"] for name in ("town", "other")]
    assert [(answer["revision"], answer["max_flow"]) for answer in answers] == [(1, 10), (0, 38)]


@pytest.mark.parametrize("kind", ["criticality", "upgrades", "repair_plan"])
def test_an_analysis_gives_what_the_library_gives(lite, kind):
    lite.run(fail("spur"))
    job = decoded(lite.post("analyses", {"type": kind}), 202)
    lite.work()
    assert lite.job(job)["result"] == {"revision": 1, **expected({"type": kind}, fail("spur"))}
    assert lite.job(job)["progress"] == 1


def test_chunks_keep_to_one_revision_through_events_pruning_and_a_dead_worker(town):
    job = decoded(town.post("analyses", IN_CHUNKS), 202)
    town.enqueued.clear()
    take_steps(town, 2)
    town.enqueued.clear()
    assert town.job(job)["status"] == "running"
    assert 0 < town.job(job)["progress"] < 0.5

    assert town.run(fail("main"))["status"] == "succeeded"
    maintenance.prune(town.database, tables.now())
    dead = questions.claim(town.database, "analysis")
    town.execute(update(tables.steps).values(lease_expires=0))
    take_steps(town, 1)
    with pytest.raises(LeaseLost):
        dead.store_chunk("late")
    town.sweep()
    assert town.job(job)["result"] == {"revision": 0, **expected(IN_CHUNKS)}


def test_a_new_analysis_does_not_wait_for_a_long_one(lite):
    long = decoded(lite.post("analyses", IN_CHUNKS), 202)
    take_steps(lite, 2)
    short = decoded(lite.post("analyses", {"type": "repair_plan"}), 202)
    take_steps(lite, 3)
    assert (lite.job(short)["status"], lite.job(long)["status"]) == ("succeeded", "running")


def test_a_cancelled_analysis_stops_and_stays_cancelled(town):
    job = decoded(town.post("analyses", IN_CHUNKS), 202)
    take_steps(town, 1)
    under_way = questions.claim(town.database, "analysis")
    assert decoded(town.client.delete(f"/v1/jobs/{job['id']}"))["status"] == "cancelled"
    with pytest.raises(LeaseLost):
        under_way.store_chunk("late")
    town.sweep()
    assert (town.job(job)["status"], town.job(job)["result"], town.count(tables.steps)) == ("cancelled", None, 0)


def test_a_step_that_keeps_killing_its_worker_fails_the_job(town):
    job = decoded(town.post("analyses", IN_CHUNKS), 202)
    for _ in range(MAX_ATTEMPTS):
        questions.claim(town.database, "analysis")
        town.execute(update(tables.steps).values(lease_expires=0))
    town.sweep()
    assert f"{MAX_ATTEMPTS} times" in town.job(job)["error"]


def test_an_analysis_that_is_bad_or_too_large_is_refused_with_the_cause(make_rig):
    rig = make_rig(max_runs=5000, max_chunks=1)
    rig.create()
    assert "criticality" in refusal(rig.post("analyses", {"type": "guess"}), 422, "invalid-analysis")
    assert "max_runs" in refusal(rig.post("analyses", IN_CHUNKS | {"runs": 5001}), 422, "limit-exceeded")
    job = decoded(rig.post("analyses", IN_CHUNKS), 202)
    rig.work()
    assert "max_chunks" in rig.job(job)["error"]
