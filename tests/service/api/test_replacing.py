"""Replacing a network or its valves, and sending events as a table."""

import json
from decimal import Decimal

import pytest

from flowmend_service.store import maintenance, tables
from tests.service.api.test_undo import VALVE, state, undo
from tests.service.rig import PATH, TOWN, decoded, fail, refusal, resize

FEED, MAIN, SPUR = TOWN["edges"]
NEXT_MONTH = TOWN | {
    "edges": [FEED, MAIN | {"capacity": 30}, {"id": "new", "from": "hub", "to": "city", "capacity": 9}]
}


def put(rig, body, route="", headers=None, **query):
    content = body if isinstance(body, str) else json.dumps(body)
    return rig.client.put(PATH + route, content=content, params=query, headers=headers)


def run(rig, body, route="", **query):
    job = decoded(put(rig, body, route, **query), 202)
    rig.work()
    return rig.job(job)


def test_a_dry_run_says_what_the_replacement_then_does(town):
    town.run(VALVE, fail("main"), {"type": "update", "node": "city", "priority": 2})
    tried = run(town, NEXT_MONTH, dry_run=True)
    assert (tried["kind"], town.get()["revision"]) == ("what_if", 1)
    done = run(town, NEXT_MONTH)
    for result in (tried["result"], done["result"]):
        assert [result[how]["edges"] for how in ("added", "removed", "changed")] == [["new"], ["spur"], ["main"]]
        assert (result["max_flow"], result["changed"]["nodes"], result["valves"]["removed"]) == (9, [], ["spur@hub"])
    assert (done["revision"], done["replaces"], done["warnings"]) == (2, "network", [])
    assert town.count(tables.replacements) == 0
    maintenance.verify(town.database, "town")
    undo(town, 2)
    assert state(town) == state(town, revision=1)


def test_a_file_that_differs_in_nothing_changes_no_row(town):
    town.run(fail("spur"), VALVE)
    counts = [town.count(table) for table in (tables.edges, tables.nodes, tables.valves, tables.results)]
    town.worker = town.new_worker()
    assert run(town, TOWN)["result"]["changed_edges"] == 0
    assert [town.count(table) for table in (tables.edges, tables.nodes, tables.valves, tables.results)] == counts


def test_a_replacement_takes_its_turn_and_other_workers_follow_it(town):
    moved = NEXT_MONTH | {"edges": [*NEXT_MONTH["edges"], SPUR | {"from": "well", "to": "hub"}]}
    town.run(VALVE)
    town.accept(resize("main", 1))
    decoded(put(town, moved), 202)
    town.work(town.new_worker())
    decoded(put(town, moved), 202)
    town.run(resize("new", 2))
    assert [row["max_flow"] for row in town.get("revisions")["items"]] == [45, 45, 8, 39, 39, 32]
    assert town.get("valves")["items"] == [{"id": "spur@hub", "edge": "spur", "node": "hub"}]
    maintenance.verify(town.database, "town")


def test_a_repeat_returns_the_first_job_and_a_dry_run_is_no_repeat(lite):
    key = {"Idempotency-Key": "march"}
    assert len({decoded(put(lite, NEXT_MONTH, headers=key), 202)["id"] for _ in range(2)}) == 1
    refusal(put(lite, NEXT_MONTH, headers=key, dry_run=True), 422, "idempotency-key-reused")


def test_a_replacement_that_is_refused_or_fails_leaves_everything_as_it_was(town):
    assert "'GWh/d'" in refusal(put(town, TOWN | {"unit": "GWh/d"}), 422, "invalid-network")
    assert "decimals" in refusal(put(town, TOWN, decimals=2), 422, "invalid-network")
    unbounded = {"edges": [FEED | {"to": "city", "capacity": None}], "sources": ["well"], "sinks": ["city"]}
    assert run(town, unbounded)["status"] == "failed"
    assert (state(town), town.count(tables.replacements)) == (state(town, revision=0), 0)
    assert town.run(fail("spur"))["result"]["max_flow"] == 38


def test_what_cannot_be_replaced_is_warned_of(rig):
    rig.create(TOWN | {"decimals": 1})
    job = run(
        rig,
        TOWN | {"name": "other", "decimals": 3, "attributes": {"a": 1}, "edges": [FEED, MAIN | {"capacity": "1.26"}]},
    )
    assert job["result"]["max_flow"] == Decimal("1.3")
    assert [word in " ".join(job["warnings"]) for word in ("'other'", "1 decimals", "attributes")] == [True] * 3


def test_uploads_go_with_a_cancelled_job_and_with_their_network(town):
    town.client.delete(f"/v1/jobs/{decoded(put(town, TOWN, dry_run=True), 202)['id']}")
    assert town.count(tables.replacements) == 0
    put(town, TOWN)
    town.client.delete(PATH)
    assert town.count(tables.replacements) == 0


def test_a_result_too_long_to_announce_is_stored(town):
    many = [{"id": f"service-line-{n}", "from": "hub", "to": "city", "capacity": 0} for n in range(1000)]
    assert len(run(town, TOWN | {"edges": TOWN["edges"] + many})["result"]["added"]["edges"]) == 1000


def test_valves_are_replaced_from_a_table_or_json_and_read_in_pages(town):
    job = run(town, ",link,node\n0,main,hub\n1,spur,city\n2,main,hub\n", "/valves")
    assert (job["result"]["valves"]["added"], "twice" in job["warnings"][0]) == (["main@hub", "spur@city"], True)
    valves = [{"edge": "main", "node": "hub"}, {"id": "v7", "edge": "feed", "node": "well"}]
    result = run(town, {"valves": valves}, "/valves")["result"]
    assert result["valves"] == {"added": ["v7"], "removed": ["spur@city"], "changed": []}
    first = town.get("valves", limit=1)
    assert [*first["items"], *town.get("valves", cursor=first["next"])["items"]] == [
        {"id": "main@hub"} | v for v in valves
    ]
    assert [row["id"] for row in town.get("valves", revision=1, node="city")["items"]] == ["spur@city"]
    run(town, {"valves": []}, "/valves")
    assert town.get("valves")["items"] == []


def test_a_bad_valve_is_refused_by_its_line_on_arrival_or_in_its_turn(town):
    table = "edge,node\nmain,hub\nmain,well\nlane,hub\n"
    assert [fault["line"] for fault in decoded(put(town, table, "/valves"), 422)["errors"]] == [3, 4]
    town.accept({"type": "add_edge", "id": "lane", "from": "hub", "to": "dale", "capacity": 1})
    assert run(town, table, "/valves")["error"].startswith("line 3: node is 'well'")


@pytest.mark.parametrize("body", ["", "valves", "edge,node\n", "a,b\n1,2\n", '{"valve": []}', '{"valves": [3]}'])
def test_a_body_that_lists_no_valves_does_not_take_them_away(lite, body):
    decoded(put(lite, body, "/valves"), 422)


def test_a_layer_of_points_puts_each_valve_at_the_nearer_end_of_its_edge(lite):
    def layer(*points):
        shapes = ({"type": "Point", "coordinates": point} for point in points)
        features = [{"type": "Feature", "geometry": shape, "properties": {}} for shape in shapes]
        return {"type": "FeatureCollection", "features": features}

    job = run(lite, layer([9.51, 53.261], [9.74, 53.49]), "/valves")
    assert (job["result"]["valves"]["added"], "nearest edge" in job["warnings"][-1]) == (
        ["main@hub", "main@city"],
        True,
    )
    for astray in ([9.74, 53.3], [0, 0]):
        error = run(lite, layer([9.51, 53.26], astray), "/valves")["error"]
        assert "features[1]" in error
        assert "lies on no edge" in error


def test_a_table_of_events_is_one_revision(lite):
    table = "Type;Node;Edge;Demand;Priority;Capacity\nupdate;city;;40,5;2;\nset_capacity;;main;;;unlimited\n"
    asked = decoded(lite.client.post(f"{PATH}/what-if", content=table), 202)
    lite.work()
    sent = decoded(lite.client.post(f"{PATH}/events", files={"file": table.encode()}), 202)
    lite.work()
    assert lite.job(asked)["result"]["max_flow"] == lite.job(sent)["result"]["max_flow"] == Decimal("40.5")
    assert sent["events"] == [
        {"type": "update", "node": "city", "demand": Decimal("40.5"), "priority": 2},
        resize("main", None),
    ]
    decoded(lite.client.post(f"{PATH}/events", content="type,node,priority\nupdate,city,null\n"), 202)
    lite.work()
    assert lite.get("nodes", id="city")["items"][0]["priority"] is None


@pytest.mark.parametrize(
    "row",
    [
        "fail,mian,,",
        "burst,main,,",
        ",main,,",
        "set_capacity,main,,",
        "set_capacity,main,-1,",
        "set_capacity,main,x,",
        "set_capacity,main,1,5",
    ],
)
def test_a_bad_row_is_refused_by_its_line(lite, row):
    reply = lite.client.post(f"{PATH}/events", content=f"type,edge,capacity,reverse capcity\nfail,spur,,\n{row}\n")
    assert {fault["line"] for fault in decoded(reply, 422)["errors"]} == {3}
    assert lite.get()["pending"] == 0
