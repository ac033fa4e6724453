"""Accepting events: what is refused on arrival, what fails later, and repeats."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from flowmend_service.api.inputs import wait_seconds
from tests.harness import wait_until
from tests.service.rig import PATH, TOWN, decoded, fail, refusal, repair, resize

BYPASS = {"type": "add_edge", "from": "well", "to": "dale", "capacity": 3}


def remove(edge):
    return {"type": "remove_edge", "edge": edge}


def test_an_event_is_queued_and_then_has_its_result(town):
    reply = town.post("events", fail("spur") | {"note": "digger"})
    queued = decoded(reply, 202)
    assert (queued["status"], queued["revision"], queued["result"]) == ("queued", 1, None)
    assert town.get("max-flow") | {"pending": 0} == town.get("max-flow", revision=0) | {"pending": 0}
    assert town.get("max-flow")["pending"] == 1
    town.work()
    job = town.get(reply.headers["Location"])
    assert (job["status"], job["events"][0]["note"]) == ("succeeded", "digger")
    assert [job["result"][name] for name in ("previous_max_flow", "max_flow", "changed_edges")] == [45, 38, 2]
    totals = {"max_flow": 38, "revision": 1, "pending": 0, "demand": 50, "unserved": 12, "prime_flow": Decimal("30.4")}
    shares = {"short_sinks": 1, "priorities": [{"priority": None, "demand": 50, "delivered": 38}]}
    assert town.get("max-flow") == totals | shares | {"sharing": "pro_rata"}


def test_ids_that_look_like_sql_arrays_stay_text(rig):
    ids = ["NULL", "{a,b}", "a", 'say "b"', "back\\slash", "it's", "%s"]
    edges = [{"id": id, "from": "in", "to": "out", "capacity": 1} for id in ids]
    rig.create({"name": "town", "edges": edges, "sources": ["in"], "sinks": ["out"]})
    for count, id in enumerate(ids, 1):
        assert rig.run(fail(id))["result"]["max_flow"] == len(ids) - count
        assert [row["id"] for row in rig.get("edges", failed=True)["items"]] == ids[:count]


def test_amounts_keep_every_digit(rig):
    amount = Decimal("999999999999.999999")
    edge = {"id": "e", "from": "a", "to": "b", "capacity": amount}
    assert (
        rig.create({"name": "town", "edges": [edge], "sources": ["a"], "sinks": ["b"]})["result"]["max_flow"] == amount
    )
    less = Decimal("999999999999.999998")
    assert rig.run(resize("e", less))["result"]["max_flow"] == rig.flows()["e"] == less


@pytest.mark.parametrize("solved", [True, False])
def test_what_can_be_judged_on_arrival_takes_no_revision(rig, solved):
    rig.post("/v1/networks", TOWN)
    if solved:
        rig.work()
    for events, words in [
        ([fail("main"), fail("absent")], "events[1], edge 'absent'"),
        ([{"type": "fail", "node": "main"}], "no such node"),
        ([resize("main", -1)], "negative"),
        ([{"type": "set_supply", "node": "city", "supply": 1}], "not a source"),
        ([{"type": "set_demand", "node": "hub", "demand": 1}], "not a sink"),
        ([{"type": "add_node", "id": "hub"}], "already"),
        ([BYPASS | {"id": "main"}], "already"),
        ([BYPASS, {"type": "add_node", "id": "dale"}], "already"),
        ([remove("main"), fail("main")], "events[1]"),
        ([], "one or more"),
    ]:
        assert words in refusal(rig.post("events", {"events": events}), 422, "invalid-event")
    assert rig.accept(fail("main"))["revision"] == 1


def test_events_may_name_what_earlier_ones_will_bring(town):
    jobs = [
        town.accept(BYPASS, BYPASS, fail("well-dale#2")),
        town.accept(fail("well-dale"), {"type": "fail", "node": "dale"}),
        town.accept(remove("main")),
        town.accept(BYPASS | {"id": "main", "to": "city"}),
    ]
    assert refusal(town.post("events", fail("absent")), 422, "invalid-event")
    town.work()
    assert [town.job(job)["status"] for job in jobs] == ["succeeded"] * 4
    assert (town.get()["edge_count"], town.get()["max_flow"]) == (5, 10)


def test_a_revision_that_proves_impossible_changes_nothing_and_holds_up_nobody(town):
    jobs = [town.accept(remove("spur")), town.accept(fail("feed"), fail("spur")), town.accept(resize("main", 30))]
    town.work()
    assert [town.job(job)["status"] for job in jobs] == ["succeeded", "failed", "succeeded"]
    assert "spur" in town.job(jobs[1])["error"]
    assert town.flows(revision=2) == town.flows(revision=1)
    assert [revision["max_flow"] for revision in town.get("revisions")["items"]] == [45, 38, 38, 30]


def test_a_repeat_returns_the_first_job_and_another_body_is_refused(town):
    key = {"Idempotency-Key": "k"}
    first = decoded(town.post("events", remove("spur"), **key), 202)
    town.work()
    for repeat in (remove("spur"), dict(reversed(remove("spur").items()))):
        assert decoded(town.post("events", repeat, **key))["id"] == first["id"]
    assert refusal(town.post("events", fail("main"), **key), 422, "idempotency-key-reused")
    assert refusal(town.post("what-if", remove("spur"), **key), 422, "idempotency-key-reused")
    assert (town.get()["revision"], town.get()["pending"]) == (1, 0)


def test_racing_senders_get_each_revision_once_and_racing_repeats_only_one(town):
    def send(index):
        return decoded(town.post("events", resize("main", index // 2), **{"Idempotency-Key": f"{index // 2}"}), 202)

    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(send, range(40)))
    assert [job["id"] for job in jobs[::2]] == [job["id"] for job in jobs[1::2]]
    assert sorted(job["revision"] for job in jobs[::2]) == list(range(1, 21))


def test_a_wait_ends_with_the_job_or_with_its_time(town):
    assert decoded(town.post("events", fail("spur"), Prefer="wait=0.05"), 202)["status"] == "queued"
    job = town.accept(repair("spur"))
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(town.client.get, f"/v1/jobs/{job['id']}", headers={"Prefer": "wait=60"})
        town.work()
        assert decoded(waiting.result())["status"] == "succeeded"


def test_each_sender_who_waits_for_one_transaction_gets_its_own_job_as_it_is_stored(town):
    with ThreadPoolExecutor() as pool:
        waits = [pool.submit(town.post, "events", fail(edge), Prefer="wait=60") for edge in ("spur", "main")]
        wait_until(lambda: town.get()["pending"] == 2, "both events to be accepted")
        town.work()
        jobs = [decoded(wait.result()) for wait in waits]
    assert [job["events"] for job in jobs] == [[fail("spur")], [fail("main")]]
    assert jobs == [town.job(job) for job in jobs]


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("wait=5", 5), ("respond-async, Wait = 7", 7), ("wait=" + "9" * 5000, 60), ("wait=soon", 0), ("await=5", 0)],
    ids=range(5),
)
def test_the_prefer_header_is_read_leniently(header, seconds):
    assert wait_seconds(header) == seconds


def test_a_revision_cannot_be_cancelled(lite):
    assert refusal(lite.client.delete(f"/v1/jobs/{lite.accept(fail('spur'))['id']}"), 409, "not-cancellable")


def test_a_network_made_again_shares_nothing_with_the_old_one(town):
    old = decoded(town.post("events", fail("spur"), **{"Idempotency-Key": "k"}), 202)
    town.work()
    tag = town.client.get(f"{PATH}/min-cut").headers["ETag"]
    assert town.client.delete(PATH).status_code == 204
    assert refusal(town.client.get(f"/v1/jobs/{old['id']}"), 404, "not-found")

    town.create(TOWN | {"edges": TOWN["edges"][:2]})
    decoded(town.post("events", resize("main", 5), **{"Idempotency-Key": "k"}), 202)
    town.work()
    assert town.flows() == {"feed": 5, "main": 5}
    assert town.client.get(f"{PATH}/min-cut", headers={"If-None-Match": tag}).status_code == 200
