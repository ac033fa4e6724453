"""Undoing a revision, and looking back."""

from datetime import UTC, datetime, timedelta

import pytest

from flowmend_service.store import maintenance, versions
from tests.service.rig import PATH, TOWN, decoded, fail, refusal, repair, resize

VALVE = {"type": "add_valve", "edge": "spur", "node": "hub"}
DALE = {"type": "add_edge", "id": "lane", "from": "hub", "to": "dale", "capacity": 3}


def ask(rig, revision, **headers):
    return rig.client.post(f"{PATH}/revisions/{revision}/undo", headers=headers)


def undo(rig, revision, worker=None):
    job = decoded(ask(rig, revision), 202)
    rig.work(worker)
    return rig.job(job)


def state(rig, **query):
    """The network, whatever the order of its parts and the routes of its flow."""
    export = rig.get("export", **query)
    lists = {name: export.pop(name, []) for name in ("nodes", "edges", "sources", "sinks", "valves")}
    return (
        export
        | {"revision": 0}
        | {name: {row.get("id") or row["node"]: row | {"flow": 0} for row in rows} for name, rows in lists.items()}
    )


def test_an_undo_restores_every_field_of_a_removed_node_and_can_be_undone(town):
    town.run(VALVE, fail("main"), {"type": "update", "edge": "feed", "mttf_hours": 9.5})
    town.run({"type": "remove_node", "node": "hub"}, {"type": "set_sharing", "sharing": "any"})
    job = undo(town, 2, town.new_worker())
    assert state(town) == state(town, revision=1) != state(town, revision=2)
    assert job["result"]["added"] == {"edges": ["feed", "main", "spur"], "nodes": ["hub"]}
    assert (job["result"]["max_flow"], job["result"]["valves"]["added"]) == (7, ["spur@hub"])
    undo(town, 3)
    assert state(town) == state(town, revision=2)
    assert [row["undoes"] for row in town.get("revisions")["items"]] == [None, None, None, 2, 3]
    for revision in (3, 4):
        maintenance.verify(town.database, "town", revision)


def test_an_undo_leaves_later_changes_to_other_fields_of_the_same_part(lite):
    lite.run(fail("main"))
    lite.run(resize("main", 20))
    assert undo(lite, 1)["result"]["max_flow"] == 27


def test_an_edge_goes_back_to_its_ends_with_the_valves_that_fit_both(lite):
    lite.run(VALVE)
    lite.run({"type": "remove_edge", "edge": "spur"}, DALE | {"id": "spur"}, VALVE)
    assert undo(lite, 2)["result"]["changed"] == {"edges": ["spur"], "nodes": []}
    assert state(lite) == state(lite, revision=1)


def update(**fields):
    return {"type": "update", **fields}


def event(type, **fields):
    return {"type": type, **fields}


@pytest.mark.parametrize(
    ("first", "later", "place"),
    [
        ([resize("main", 1)], [resize("main", 2)], {"edge_id": "main"}),
        ([fail("main")], [event("remove_edge", edge="main")], {"edge_id": "main"}),
        ([DALE], [fail("lane")], {"edge_id": "lane"}),
        ([DALE], [DALE | {"id": "other"}], {"edge_id": "other"}),
        ([DALE], [VALVE | {"edge": "lane"}], {"valve_id": "lane@hub"}),
        ([event("remove_edge", edge="spur")], [DALE | {"id": "spur"}], {"edge_id": "spur"}),
        ([event("remove_edge", edge="feed")], [event("remove_node", node="hub")], {"node_id": "hub"}),
        ([event("add_sink", node="hub")], [update(node="hub", priority=1)], {"node_id": "hub"}),
        ([update(edge="spur", two_way=False)], [update(edge="spur", reverse_capacity=1)], {"edge_id": "spur"}),
        ([event("add_sink", node="hub")], [event("remove_sink", node="city")], {"node_id": "hub"}),
        ([event("set_sharing", sharing="any")], [event("set_sharing", sharing="pro_rata")], {}),
    ],
)
def test_later_work_in_the_way_is_named_with_its_revision(town, first, later, place):
    town.run(*first)
    town.accept(*later)
    behind = decoded(ask(town, 1), 202)
    town.work()
    assert "by revision 2" in town.job(behind)["error"]
    assert state(town) == state(town, revision=2)

    reply = ask(town, 1)
    assert "by revision 2" in refusal(reply, 409, "not-undoable")
    assert decoded(reply, 409)["errors"][0] | {"detail": ""} == {"detail": "", "revision": 2, **place}
    assert [undo(town, revision)["status"] for revision in (2, 1)] == ["succeeded"] * 2
    assert state(town) == state(town, revision=0)


def test_an_undo_takes_its_turn_among_waiting_revisions(town):
    town.accept({"type": "remove_edge", "edge": "spur"})
    decoded(ask(town, 1), 202)
    assert town.run(resize("spur", 2))["result"]["max_flow"] == 40
    decoded(ask(town, 3), 202)
    decoded(ask(town, 4), 202)
    town.work()
    assert [row["max_flow"] for row in town.get("revisions")["items"]] == [45, 38, 45, 40, 45, 40]


def test_an_event_may_name_a_part_that_a_waiting_undo_brings_back(lite):
    lite.run({"type": "remove_edge", "edge": "spur"})
    decoded(ask(lite, 1), 202)
    assert lite.run(resize("spur", 2))["result"]["max_flow"] == 40


def test_a_repeat_returns_the_first_job(lite):
    lite.run(fail("main"))
    first = decoded(ask(lite, 1, **{"Idempotency-Key": "k"}), 202)
    lite.work()
    assert decoded(ask(lite, 1, **{"Idempotency-Key": "k"}))["id"] == first["id"]
    refusal(ask(lite, 2, **{"Idempotency-Key": "k"}), 422, "idempotency-key-reused")


def test_undoing_a_revision_that_changed_nothing_changes_nothing(lite):
    lite.run(repair("main"))
    lite.run(fail("main"))
    assert undo(lite, 1)["result"]["max_flow"] == 7


def test_the_first_a_coming_and_a_pruned_revision_cannot_be_undone(town):
    town.run(fail("main"))
    refusal(ask(town, 0), 409, "not-undoable")
    refusal(ask(town, 2), 404, "not-found")
    waiting = decoded(ask(town, 1), 202)
    maintenance.prune(town.database, datetime.now(UTC))
    refusal(ask(town, 1), 410, "pruned")
    town.work()
    assert "pruned" in town.job(waiting)["error"]


def test_every_read_takes_a_time(town):
    for capacity in range(1, 5):
        town.run(resize("main", capacity))
    times = [datetime.fromisoformat(row["created_at"]) for row in town.get("revisions")["items"]]
    tick = timedelta(microseconds=1)

    def read(time, route="max-flow", **more):
        return town.client.get(f"{PATH}/{route}", params={"at": time.isoformat(), **more})

    for route in ("max-flow", "min-cut", "edges", "nodes", "valves", "export"):
        assert [decoded(read(time, route))["revision"] for time in (times[2] - tick, times[2])] == [1, 2]
    unescaped = town.client.get(f"{PATH}/max-flow?at={times[3].isoformat()}")
    assert decoded(unescaped)["revision"] == 3
    refusal(read(times[0] - timedelta(days=1)), 404, "not-found")
    assert "zone" in refusal(read(times[0].replace(tzinfo=None)), 422, "invalid-request")
    refusal(read(times[0], revision=0), 422, "invalid-request")
    maintenance.prune(town.database, times[3])
    refusal(read(times[1]), 410, "pruned")
    town.accept(fail("main"))
    refusal(read(datetime.now(UTC)), 409, "not-solved")


@pytest.mark.parametrize("order", ["oldest", "newest"])
def test_a_parts_history_has_each_revision_that_changed_it_with_before_and_after(town, order, monkeypatch):
    monkeypatch.setattr(versions, "_AT_ONCE", 2)
    for events in ([resize("spur", 2)], [fail("main")], [{"type": "remove_node", "node": "hub"}]):
        town.run(*events)
    undo(town, 3)
    for capacity in (3, 4, 5):
        town.run(resize("spur", capacity))
    rows, cursor = [], {}
    while cursor is not None:
        page = town.get("revisions", edge="spur", order=order, limit=4, **cursor)
        rows, cursor = rows + page["items"], page["next"] and {"cursor": page["next"]}
    rows = rows if order == "oldest" else rows[::-1]
    assert [row["revision"] for row in rows] == [1, 3, 4, 5, 6, 7]
    assert (rows[0]["before"], rows[0]["after"]) == ({"capacity": 7}, {"capacity": 2})
    assert (rows[1]["after"], rows[2]["before"], rows[1]["before"]) == (None, None, rows[2]["after"])
    assert rows[1]["before"]["attributes"] == TOWN["edges"][2]["attributes"]
    assert town.get("revisions", node="city")["items"] == []
    refusal(town.client.get(f"{PATH}/revisions?edge=spun"), 404, "not-found")


def test_unknown_query_parameters_are_named(lite):
    def ignored(query):
        return lite.client.get(f"{PATH}/{query}").headers.get("Flowmend-Ignored")

    assert ignored("edges?faild=true&failed=true&a%0D%0Ab,=1&faild=1") == "faild, a%0D%0Ab%2C"
    assert ignored("max-flow?failed=true") == "failed"
    assert ignored("edges?failed=true&limit=1") is None
    reply = lite.client.post(f"{PATH}/events?dry_run=true&sheet=1", json=fail("main"))
    assert reply.headers["Flowmend-Ignored"] == "dry_run"


def test_an_event_from_the_future_applies_at_once_with_a_warning(lite):
    now = datetime.now(UTC)
    for time, is_ahead in (
        (now, False),
        (now.replace(tzinfo=None) + timedelta(hours=2), False),
        (now + timedelta(hours=2), True),
    ):
        job = lite.run(fail("main") | {"occurred_at": time.isoformat()})
        assert (job["result"]["max_flow"], any("future" in text for text in job["warnings"])) == (7, is_ahead)
