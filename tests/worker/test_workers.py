"""Workers carry on from the stored flow, whoever stored it and whatever befell them."""

import random

import pytest
from sqlalchemy import select, update

import massbalance
from flowmend_service import tasks
from flowmend_service.errors import Unavailable
from flowmend_service.store import changes, leases, maintenance, results, revisions, tables
from flowmend_service.store.jobs import MAX_ATTEMPTS
from flowmend_service.store.leases import LeaseLost
from flowmend_worker import rebalance
from flowmend_worker.stored_flow import StoredFlow
from flowmend_worker.warm import WarmFlows
from massbalance.model import exact_json
from tests.harness import wait_until
from tests.service.rig import PATH, TOWN, decoded, fail, repair, resize

TWINS = {
    "name": "town",
    "edges": [
        *({"id": name, "from": "a", "to": "b", "capacity": 5} for name in ("left", "right")),
        {"id": "neck", "from": "b", "to": "c", "capacity": 5},
    ],
    "sources": ["a"],
    "sinks": ["c"],
}


def let_leases_run_out(rig):
    rig.execute(update(tables.states).values(lease_expires=0))


def test_a_restarted_worker_carries_on_from_the_stored_flow(rig):
    rig.create(TWINS)
    fresh = rig.flows()
    used = max(("left", "right"), key=fresh.get)
    rig.run(fail(used))
    rig.run(repair(used))
    stored = rig.flows()
    assert stored != fresh, "the stored flow has to be one that solving afresh would not find"

    job = rig.run(resize("neck", 4), worker=rig.new_worker())
    assert job["result"]["changed_edges"] == 2
    assert rig.flows() == {edge: min(flow, 4) for edge, flow in stored.items()}


def random_event(dice, document):
    pipe, node = dice.choice(document["edges"]), dice.choice(document["nodes"])["id"]
    edge = pipe["id"]
    new_edge = {"type": "add_edge", "from": node, "to": dice.randrange(14), "capacity": dice.randint(1, 9)}
    return dice.choice(
        [
            fail(edge),
            repair(edge),
            resize(edge, dice.randint(0, 9)),
            {"type": dice.choice(["fail", "repair", "repair"]), "node": node},
            {"type": "set_capacity", "node": node, "capacity": dice.choice([None, 6])},
            {"type": "set_demand", "node": "9", "demand": dice.randint(0, 30)},
            {"type": "remove_edge", "edge": edge},
            {"type": "remove_node", "node": dice.choice(["2", "3", "10", "11"])},
            {"type": dice.choice(["add_sink", "remove_sink"]), "node": dice.choice(["2", "3"])},
            {"type": "update", "node": "0", "prime_ratio": dice.choice([0, 1]), "stock": dice.randrange(9)},
            {"type": "set_sharing", "sharing": dice.choice(["any", "pro_rata"])},
            *2 * [{"type": "add_valve", "edge": pipe["id"], "node": pipe["to"]}],
            new_edge | {"two_way": True},
            new_edge | {"id": f"e{dice.randrange(40)}", "attributes": {"roll": dice.random()}},
        ]
    )


@pytest.mark.parametrize("seed", range(2))
def test_workers_taking_turns_store_every_revision_rightly(rig, seed, monkeypatch):
    monkeypatch.setattr(results, "_LEAST_WEIGHT_TO_REPLAY", 8000)
    dice = random.Random(seed)
    ends = [(index % 10, dice.randrange(10)) for index in range(35)]
    edges = [{"id": f"e{n}", "from": a, "to": b, "capacity": dice.randint(1, 9)} for n, (a, b) in enumerate(ends)]
    sources = [{"node": 0, "supply": 9, "prime_ratio": 1}, {"node": 1}]
    document = {"name": "town", "edges": edges, "sources": sources, "sinks": [8, 9]}
    document["sinks"] += [{"node": node, "demand": 7, "priority": 1 + node % 2} for node in (4, 5, 6, 7)]
    rig.create(document)
    reference, workers = massbalance.solve(massbalance.Network.from_dict(document)), [rig.worker, rig.new_worker()]
    states = [reference.network.to_dict()]
    while len(states) < 50:
        events = [random_event(dice, states[-1]) for _ in range(dice.randint(1, 3))]
        reply = rig.post("events", {"events": events})
        try:
            reference.apply(events)
        except massbalance.InvalidEvent:
            assert reply.status_code in (202, 422)
        else:
            assert reply.status_code == 202, reply.text
        if reply.status_code == 202:
            states.append(reference.network.to_dict())
        if dice.random() < 0.4:
            rig.work(dice.choice(workers))
    rig.work()
    for revision, expected in enumerate(states):
        stored = maintenance.verify(rig.database, "town", revision).network()[0]
        assert exact_json.dumps(stored.to_dict()) == exact_json.dumps(expected)


def test_a_worker_that_is_behind_catches_up_without_loading_the_network(town, monkeypatch):
    other = town.new_worker()
    town.run(resize("main", 30), worker=other)
    monkeypatch.delattr("flowmend_worker.stored_flow.StoredSnapshot")
    assert town.run(fail("spur"))["result"]["previous_max_flow"] == 37
    assert town.run(repair("spur"), worker=other)["result"]["previous_max_flow"] == 30


def test_warm_flows_are_not_trusted_after_a_failover(make_rig, postgres_url):
    rig = make_rig(postgres_url)
    rig.create()
    warm, network_id = WarmFlows(rig.database, 10**9), rig.network_id()
    flow = warm.take(network_id, 0)
    warm.keep(network_id, 0, flow)
    rig.database.close()
    rig.get()
    assert warm.take(network_id, 0) is flow, "a new connection to the same server changes nothing"
    warm.keep(network_id, 0, flow)
    rig.database.server_started_at = "later"
    assert warm.take(network_id, 0) is not flow


def test_a_burst_takes_one_transaction_and_each_revision_keeps_its_own_result(town, monkeypatch):
    monkeypatch.setattr(rebalance, "_BATCH_SECONDS", 600)
    for capacity in range(30):
        town.accept(resize("main", capacity))
    town.work()
    history = town.get("revisions")["items"][1:]
    assert len({revision["finished_at"] for revision in history}) == 1
    assert [revision["max_flow"] for revision in history] == list(range(7, 37))
    assert [town.flows(revision=revision)["main"] for revision in (1, 12, 30)] == [0, 11, 29]


def test_a_batch_that_is_cut_short_leaves_the_rest_untried(town, monkeypatch):
    monkeypatch.setattr(rebalance, "_BATCH_ROWS", 0)
    jobs = [town.accept(resize("main", capacity)) for capacity in range(MAX_ATTEMPTS + 2)]
    town.work()
    assert [town.job(job)["result"]["max_flow"] for job in jobs] == list(range(7, MAX_ATTEMPTS + 9))
    assert town.count(tables.jobs, tables.jobs.c.attempts != 1) == 0


def test_a_failed_transaction_leaves_no_warm_state_ahead_and_an_outage_blames_no_job(town, monkeypatch):
    def refuse(*_):
        raise Unavailable("the database is not available")

    job = town.accept(fail("spur"))
    with monkeypatch.context() as patch:
        patch.setattr(changes, "insert_rows", refuse)
        for _ in range(MAX_ATTEMPTS + 1):
            town.sweep()
    assert (town.job(job)["status"], town.flows()["spur"]) == ("queued", -7)
    town.sweep()
    assert town.job(job)["result"]["previous_max_flow"] == 45
    maintenance.verify(town.database, "town")


def test_a_job_that_keeps_crashing_fails_and_the_others_of_its_batch_do_not(town, monkeypatch):
    drafted = massbalance.Flow.drafted

    def crash_on_feed(flow, events, limits):
        if events[0]["edge"] == "feed":
            raise MemoryError
        return drafted(flow, events, limits)

    monkeypatch.setattr(massbalance.Flow, "drafted", crash_on_feed)
    jobs = [town.accept(event) for event in (fail("spur"), fail("feed"), resize("main", 20))]
    town.work()
    assert [town.job(job)["status"] for job in jobs] == ["succeeded", "failed", "succeeded"]
    assert f"{MAX_ATTEMPTS} times" in town.job(jobs[1])["error"]
    assert town.get()["max_flow"] == 20


def test_a_lease_is_renewed_again_and_again_while_its_job_runs(town, monkeypatch):
    def expires():
        with town.database.look() as connection:
            return connection.scalar(select(tables.states.c.lease_expires))

    monkeypatch.setattr(leases, "_RENEW_SECONDS", 0.05)
    town.accept(fail("spur"))
    with revisions.claim(town.database, town.network_id()).renewed():
        for _ in range(3):
            let_leases_run_out(town)
            wait_until(lambda: expires() > 0, "the lease to be renewed")
            assert revisions.claim(town.database, town.network_id()) is None


def test_a_worker_that_wakes_after_its_lease_has_passed_on_stores_nothing(town):
    job = town.accept(resize("main", 20))
    stale = revisions.claim(town.database, town.network_id())
    town.execute(update(tables.states).values(lease_expires=1e12))
    town.work()
    assert town.job(job)["status"] == "running"
    let_leases_run_out(town)
    town.sweep()
    town.run(resize("main", 30))
    with pytest.raises(LeaseLost):
        rebalance.apply_events(stale, WarmFlows(town.database, 1), town.settings.limits)
    assert (town.get()["revision"], town.get()["max_flow"]) == (2, 37)


def test_a_first_solve_that_died_half_written_starts_again(rig):
    created = decoded(rig.post("/v1/networks", TOWN), 201)
    dying = revisions.claim(rig.database, rig.network_id())
    dying.store_first(massbalance.Network.from_dict(TOWN))
    let_leases_run_out(rig)
    rig.sweep()
    assert rig.job(created["job"])["status"] == "succeeded"
    assert (rig.count(tables.nodes), rig.count(tables.uploads)) == (3, 0)


def test_deleting_a_network_under_a_worker_leaves_no_row(town):
    town.accept(fail("spur"))
    town.accept(fail("spur"), route="what-if")
    network_id = town.network_id()
    claim, warm = revisions.claim(town.database, network_id), WarmFlows(town.database, 1)
    warm.keep(network_id, 0, warm.take(network_id, 0))
    town.client.delete(PATH)
    with pytest.raises(LeaseLost):
        rebalance.apply_events(claim, warm, town.settings.limits)
    town.worker(tasks.rebalance(network_id))
    assert [name for name, table in tables.metadata.tables.items() if town.count(table)] == []


def test_warm_flows_keep_within_their_budget_and_the_least_recently_used_goes_first(lite):
    flows = [StoredFlow(massbalance.solve(massbalance.Network.from_dict(TOWN))) for _ in range(3)]
    warm, network_id = WarmFlows(lite.database, flows[0].nbytes * 5 // 2), lite.network_id()
    for key, flow in zip((network_id, 1, 2), flows, strict=True):
        warm.keep(key, 0, flow)
    assert warm.nbytes == flows[1].nbytes + flows[2].nbytes
    assert warm.take(1, 0) is flows[1]
    assert warm.take(network_id, 0) is not flows[0]
