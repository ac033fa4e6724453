"""Who is served, as the service stores and shows it."""

import pytest

from flowmend_service.store import maintenance, tables
from massbalance import WrongFlow
from tests.service.rig import decoded, fail, refusal, repair, resize

DEMANDS = {"hospital": 30, "mill": 60, "brewery": 40, "farm": 40}
VILLAGE = {
    "name": "town",
    "nodes": [{"id": "mill", "attributes": {"owner": "Müller & 100% Söhne"}}],
    "edges": [
        {"id": "main", "from": "well", "to": "hub", "capacity": 100, "attributes": {"type": "Pump"}},
        *({"id": f"to-{id}", "from": "hub", "to": id, "capacity": 10 if id == "farm" else 99} for id in DEMANDS),
    ],
    "sources": ["well"],
    "sinks": [{"node": id, "demand": most, "priority": {"hospital": 1}.get(id)} for id, most in DEMANDS.items()],
}


@pytest.fixture
def village(rig):
    rig.create(VILLAGE)
    return rig


def deliveries(rig, **query):
    return {row["id"]: row["delivered"] for row in rig.get("nodes", kind="sink", **query)["items"]}


def ids(rig, route, **query):
    """Through pages of one row."""
    found, cursor = [], {}
    while cursor is not None:
        page = rig.get(route, limit=1, **query, **cursor)
        found += [row["id"] for row in page["items"]]
        cursor = page["next"] and {"cursor": page["next"]}
    return found


def test_every_revision_keeps_its_deliveries_and_a_repair_brings_them_back(village):
    first = {"hospital": 30, "mill": 36, "brewery": 24, "farm": 10}
    assert village.run(fail("to-farm"))["result"]["short_sinks"] == 3
    village.run(repair("to-farm"), worker=village.new_worker())
    assert deliveries(village) == deliveries(village, revision=0) == first
    assert deliveries(village, revision=1) == first | {"mill": 42, "brewery": 28, "farm": 0}
    assert village.get("max-flow")["priorities"] == [
        {"priority": 1, "demand": 30, "delivered": 30},
        {"priority": None, "demand": 140, "delivered": 70},
    ]


def test_a_what_if_loses_the_deliveries_that_the_event_then_loses(village):
    before, lost = deliveries(village), village.run(resize("main", 50), route="what-if")["result"]["lost_delivery"]
    village.run(resize("main", 50))
    assert before | {sink["id"]: sink["after"] for sink in lost} == deliveries(village) != before


def test_a_cold_worker_carries_on_from_a_fair_flow_without_changing_it(village):
    village.run(resize("main", "77.000001"))
    stored = village.flows(), deliveries(village)
    job = village.run(repair("main"), worker=village.new_worker())
    assert job["result"]["changed_edges"] == 0
    assert (village.flows(), deliveries(village)) == stored
    assert village.get("nodes", changed_since=1)["items"] == []


def test_an_event_that_changes_every_delivery_copies_no_part(village):
    village.run(resize("main", 20))
    assert (village.count(tables.nodes), village.count(tables.edges)) == (6, 5 + 1)
    assert len(village.get("nodes", changed_since=0, kind="sink")["items"]) == 4


def test_verify_finds_a_maximum_flow_that_is_shared_wrongly(village):
    village.execute(tables.nodes.update().where(tables.nodes.c.id == "mill").values(demand=70 * 10**6))
    with pytest.raises(WrongFlow, match="'mill' has a better claim"):
        maintenance.verify(village.database, "town")


@pytest.mark.parametrize(
    ("route", "query", "expected"),
    [
        ("nodes", {"short": True}, ["mill", "brewery", "farm"]),
        ("nodes", {"short": True, "sort": "unserved"}, ["farm", "mill", "brewery"]),
        ("nodes", {"short": False, "kind": "sink"}, ["hospital"]),
        ("nodes", {"sort": "flow"}, ["well", "mill", "hospital", "brewery", "farm", "hub"]),
        ("nodes", {"kind": "junction"}, ["hub"]),
        ("nodes", {"search": "MÜLLER"}, ["mill"]),
        ("nodes", {"search": "0% s"}, ["mill"]),
        ("nodes", {"search": "owner"}, []),
        ("edges", {"search": "_"}, []),
        ("edges", {"search": "FARM"}, ["to-farm"]),
        ("edges", {"kind": "pump"}, ["main"]),
        ("edges", {"sort": "utilization", "saturated": False}, ["to-mill", "to-hospital", "to-brewery"]),
    ],
)
def test_rows_are_filtered_searched_and_sorted_across_pages(village, route, query, expected):
    assert ids(village, route, **query) == expected


def test_a_bad_priority_is_refused_naming_the_sink(lite):
    document = VILLAGE | {"name": "other", "sinks": [{"node": "mill", "priority": 0}]}
    assert "'mill'" in refusal(lite.post("/v1/networks", document), 422, "invalid-network")


def test_a_search_in_several_steps_ends_with_its_result(village):
    job = decoded(village.post("analyses", {"type": "worst_case", "priority": 1, "events": [fail("to-mill")]}), 202)
    village.work()
    result = village.job(job)["result"]
    assert (result["optimal"], [item["ids"] for item in result["items"]]) == (True, [["main"], ["to-hospital"]])
    assert refusal(village.post("analyses", {"type": "upgrades", "events": [fail("nothing")]}), 422, "invalid-event")
