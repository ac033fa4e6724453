"""Planned outages, and the outlook that takes them in."""

from urllib.parse import quote

import pytest

from flowmend_service.store import tables
from tests.service.rig import PATH, TOWN, decoded, refusal

MARCH = {"type": "outlook", "start": "2027-03-01T00:00:00Z", "end": "2027-04-01T00:00:00Z"}


def outage(id, edge="main", day=1, **more):
    return {"id": id, "edge": edge, "start": f"2027-03-{day:02}T06:00:00Z", "end": f"2027-03-{day:02}T08:00:00Z"} | more


def plan(rig, *outages, query=""):
    return rig.post(f"outages{query}", {"outages": outages})


def ids(rig, **query):
    return [row["id"] for row in rig.get("outages", **query)["items"]]


def test_outages_are_listed_by_start_in_pages_and_take_no_revision(town):
    decoded(plan(town, outage("c", day=9), outage("b", day=2), outage("ä b", day=2)), 201)
    decoded(town.post("outages", outage(None, start="2027-03-01T06:30:00+01:00", capacity="2.50")), 201)
    listed, cursor = [], {}
    while (page := town.get("outages", limit=1, **cursor))["next"]:
        listed, cursor = listed + page["items"], {"cursor": page["next"]}
    assert [row["id"] for row in listed + page["items"]] == ["main@2027-03-01T05:30:00Z", "b", "ä b", "c"]
    assert (listed[0]["start"], listed[0]["capacity"]) == ("2027-03-01T05:30:00Z", 2.5)
    assert ids(town, start="2027-03-01T09:00:00+01:00", end="2027-03-09T06:00:00Z") == ["b", "ä b"]
    assert (town.get()["revision"], town.get()["max_flow"]) == (0, 45)
    assert "cursor" in refusal(town.client.get(f"{PATH}/outages?cursor=7"), 422, "invalid-request")


def test_one_is_changed_and_removed_by_its_id_whatever_that_holds(town):
    id = "WO 12/2027?#"
    address, (row,) = f"{PATH}/outages/{quote(id, safe='')}", decoded(plan(town, outage(id)), 201)["items"]
    changed = town.client.put(f"{address}?typo=1", json=row | {"note": "pigging"})
    assert town.get("outages")["items"] == [decoded(changed)] == [row | {"note": "pigging"}]
    assert "cannot change" in refusal(town.client.put(address, json=outage("other")), 422, "invalid-request")
    refusal(town.client.put(address, json=outage(id, "nowhere")), 422, "invalid-request")
    assert town.client.delete(address).status_code == 204
    refusal(town.client.delete(address), 404, "not-found")
    refusal(town.client.put(address, json=outage(id)), 404, "not-found")


def test_a_repeat_changes_nothing_and_another_outage_under_a_stored_id_is_refused(town):
    for _ in range(2):
        decoded(plan(town, outage("a", capacity="0.1")), 201)
    assert "outages[1]: id is 'a'" in refusal(plan(town, outage("b"), outage("a", day=2)), 409, "name-taken")
    assert ids(town) == ["a"]


def test_a_plan_is_replaced_whole_or_not_at_all(town):
    decoded(plan(town, outage("a"), outage("b")), 201)
    detail = refusal(plan(town, outage("c"), outage("d", "mian"), query="?replace=true"), 422, "invalid-request")
    assert (detail, ids(town)) == ("outages[1]: edge is 'mian', but the network has no such edge", ["a", "b"])
    decoded(plan(town, outage("a", day=5), query="?replace=true"), 201)
    assert ids(town) == ["a"]


def test_a_table_is_stored_once_options_settle_its_times(lite):
    file = {"file": "Pipe;From;To;Capacity\nmain;01.03.2027 07:00;02.03.2027 07:00;20,5\n"}
    assert "line 2: start" in refusal(lite.client.post(f"{PATH}/outages", files=file), 422, "invalid-request")
    reply = lite.client.post(f"{PATH}/outages?date_order=dmy", files=file, data={"timezone": "Europe/Berlin"})
    (row,) = decoded(reply, 201)["items"]
    assert (row["start"], row["end"], row["capacity"]) == ("2027-03-01T06:00:00Z", "2027-03-02T06:00:00Z", 20.5)
    assert "Flowmend-Ignored" not in reply.headers
    unescaped = lite.client.post(f"{PATH}/outages?date_order=dmy&timezone=+01:00", files=file)
    assert decoded(unescaped, 201)["items"] == [row]
    assert decoded(lite.client.get(f"{PATH}/outages?start=2027-03-02T06:59:00+01:00"), 200)["items"] == [row]


def test_an_outlook_has_the_outages_that_were_stored_when_it_was_accepted(town):
    decoded(plan(town, outage("a"), outage("last year", start="2026-03-01T00:00Z", end="2026-03-02T00:00Z")), 201)
    job = decoded(town.post("analyses", MARCH | {"outages": [outage("b", "spur", day=2)]}), 202)
    town.client.delete(f"{PATH}/outages/a")
    again = decoded(town.post("analyses", job["analysis"]), 202)
    town.work()
    assert [each["id"] for each in job["analysis"]["stored_outages"]] == ["a"]
    assert town.job(job)["result"] == town.job(again)["result"]
    assert town.job(job)["result"]["lost_volume"] == 2 * 38 + 2 * 7


def test_an_outage_whose_part_has_gone_is_flagged_and_counts_again_when_it_is_back(town):
    decoded(plan(town, outage("a")), 201)
    for event, is_missing in (
        ({"type": "remove_edge", "edge": "main"}, True),
        ({"type": "add_edge"} | TOWN["edges"][1], False),
    ):
        town.run(event)
        job = decoded(town.post("analyses", MARCH), 202)
        town.work()
        assert town.get("outages")["items"][0]["part_missing"] == is_missing
        assert town.job(job)["result"]["outages_without_part"] == ["a"] * is_missing


def test_outages_go_with_their_network(town):
    decoded(plan(town, outage("a")), 201)
    town.client.delete(PATH)
    assert town.count(tables.outages) == 0


def test_a_network_holds_no_more_than_the_limit(make_rig):
    rig = make_rig(max_outages=2)
    rig.create()
    decoded(plan(rig, outage("a"), outage("b")), 201)
    assert "FLOWMEND_MAX_OUTAGES" in refusal(plan(rig, outage("c")), 422, "limit-exceeded")


@pytest.mark.parametrize("query", ["?dry_run=true", "?replace=maybe", "?timezone=Mars"])
def test_nothing_is_stored_if_an_option_cannot_be_followed(lite, query):
    refusal(plan(lite, outage("a"), query=query), 422, "invalid-request")
    assert ids(lite) == []


def test_a_flagged_outage_can_be_sent_again_and_changed(town):
    decoded(plan(town, outage("a")), 201)
    town.run({"type": "remove_edge", "edge": "main"})
    for query in ("", "?replace=true"):
        stored = decoded(plan(town, outage("a"), outage("b", "spur"), query=query), 201)
        assert ([row["part_missing"] for row in stored["items"]], "'a'" in stored["warnings"][0]) == (
            [True, False],
            True,
        )
    assert decoded(town.client.put(f"{PATH}/outages/a", json=outage("a", day=9)))["part_missing"]
    refusal(plan(town, outage("c")), 422, "invalid-request")
    assert ids(town) == ["b", "a"]


@pytest.mark.parametrize(
    ("route", "table"),
    [
        ("outages", "edge,start,end,capacity (l/s)\nmain,2027-03-01T06:00Z,2027-03-02T06:00Z,5"),
        ("events", "type,node,demand (l/s)\nset_demand,city,5"),
    ],
)
def test_a_table_in_another_unit_than_the_networks_is_refused(lite, route, table):
    assert "the network is in 'm3/h'" in decoded(lite.client.post(f"{PATH}/{route}", content=table), 422)["detail"]
    assert lite.client.post(f"{PATH}/{route}", content=table.replace("l/s", "m3/h")).is_success
