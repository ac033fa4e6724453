"""Reading rows, the cut, history and exports."""

import io
import zipfile
from decimal import Decimal

import pytest

from flowmend_service.errors import NotFound
from flowmend_service.store import snapshot
from massbalance.formats import WRITERS
from tests.service.rig import PATH, TOWN, decoded, fail, refusal, repair, resize


def ids(page):
    return [row["id"] for row in page["items"]]


def test_rows_hold_the_documents_fields_and_the_results(town):
    _, main, spur = town.get("edges")["items"]
    assert main["geometry"] == TOWN["edges"][1]["geometry"]
    assert spur == spur | TOWN["edges"][2] | {"flow": -7, "utilization": 1, "in_cut": True, "failed": False}
    hub, well, city = town.get("nodes")["items"]
    assert hub == hub | TOWN["nodes"][0] | {"kind": "junction", "flow": 45, "utilization": Decimal("0.5625")}
    assert (well["kind"], well["supplied"], well["prime_ratio"]) == ("source", 45, Decimal("0.8"))
    assert (city["kind"], city["delivered"], city["demand"], city["flow"]) == ("sink", 45, 50, None)


def test_grafanas_arrows_point_the_way_that_the_flow_runs(lite):
    (spur,) = lite.get("edges", id="spur", view="grafana")["items"]
    assert (spur["source"], spur["target"], spur["mainstat"]) == ("hub", "city", 7)
    (hub,) = lite.get("nodes", id="hub", view="grafana")["items"]
    assert (hub["title"], hub["longitude"], hub["latitude"]) == ("hub", 9.5, 53.25)


def test_filters_combine_and_hold_for_past_revisions(town):
    town.run(fail("spur"))
    for query, expected in [
        ({"failed": True}, ["spur"]),
        ({"failed": False}, ["feed", "main"]),
        ({"failed": True, "revision": 0}, []),
        ({"in_cut": True}, ["main", "spur"]),
        ({"in_cut": False}, ["feed"]),
        ({"in_cut": True, "failed": False}, ["main"]),
        ({"saturated": True}, ["main"]),
        ({"saturated": True, "revision": 0}, ["main", "spur"]),
        ({"id": ["spur", "feed", "absent"]}, ["feed", "spur"]),
        ({"changed_since": 0}, ["feed", "spur"]),
        ({"changed_since": 0, "in_cut": True}, ["spur"]),
        ({"changed_since": 1}, []),
    ]:
        assert ids(town.get("edges", **query)) == expected, query


def test_changed_since_names_the_edges_that_are_gone(town):
    again = {"type": "add_edge", **TOWN["edges"][1]}
    town.run(fail("spur"), again | {"id": "brief"})
    town.run(*({"type": "remove_edge", "edge": edge} for edge in ("spur", "main", "brief")))
    town.run(again)
    assert town.get("edges", changed_since=0, revision=2)["removed"] == ["main", "spur"]
    page = town.get("edges", changed_since=0)
    assert (page["removed"], ids(page)) == (["spur"], ["feed", "main"])


def test_all_pages_show_the_revision_of_the_first(town):
    whole, first = town.get("edges"), town.get("edges", limit=1)
    town.run(fail("feed"))
    rest = town.get("edges", limit=2, cursor=first["next"])
    assert (first["items"] + rest["items"], rest["revision"], rest["next"]) == (whole["items"], 0, None)


def test_the_cut_lists_failed_parts_as_nothing_and_every_kind_of_limit(town):
    town.run(fail("spur"))
    assert [(e["id"], e["capacity"], e["repaired_capacity"]) for e in town.get("min-cut")["edges"]] == [
        ("main", 38, 38),
        ("spur", 0, 7),
    ]
    for kind, event in [
        ("sinks", {"type": "set_demand", "node": "city", "demand": 30}),
        ("nodes", {"type": "set_capacity", "node": "hub", "capacity": 20}),
        ("sources", {"type": "set_supply", "node": "well", "supply": 10}),
    ]:
        town.run(event)
        cut = town.get("min-cut")
        assert [(part["id"], part["capacity"]) for part in cut[kind]] == [(event["node"], cut["capacity"])]


@pytest.mark.parametrize("route", ["max-flow", "min-cut", "edges", "nodes", "export"])
def test_past_states_stay_as_they_were_and_etags_follow_the_revision(lite, route):
    path = f"{PATH}/{route}"
    first = lite.client.get(path)
    held = {"If-None-Match": f'"other", {first.headers["ETag"]}'}
    assert lite.client.get(path, headers=held).status_code == 304
    lite.run(fail("spur"))
    assert decoded(lite.client.get(path, headers=held)) != decoded(first)
    assert lite.get(route, revision=0) == decoded(first)
    assert refusal(lite.client.get(path, params={"revision": 2}), 404, "not-found")


def test_a_waiting_revision_changes_the_etag_of_the_flow(lite):
    held = {"If-None-Match": lite.client.get(f"{PATH}/max-flow").headers["ETag"]}
    lite.accept(fail("spur"))
    assert decoded(lite.client.get(f"{PATH}/max-flow", headers=held))["pending"] == 1


@pytest.mark.parametrize(("order", "expected"), [("oldest", [0, 1, 2, 3, 4]), ("newest", [4, 3, 2, 1, 0])])
def test_history_pages_either_way_and_shows_what_waits(lite, order, expected):
    for _ in range(2):
        lite.accept(fail("spur"))
        lite.accept(repair("spur"))
    seen, query = [], {}
    for _ in range(3):
        page = lite.get("revisions", order=order, limit=2, **query)
        seen, query = seen + page["items"], {"cursor": page["next"]}
    assert ([item["revision"] for item in seen], page["next"]) == (expected, None)
    assert [item["status"] for item in seen].count("queued") == 4


def test_networks_are_listed_by_name_in_pages(town):
    for name in ("Zwolle", "aachen"):
        town.create(TOWN | {"name": name})
    first = town.get("/v1/networks", limit=2)
    rest = town.get("/v1/networks", cursor=first["next"])
    assert [item["name"] for item in first["items"] + rest["items"]] == ["Zwolle", "aachen", "town"]
    assert (rest["next"], rest["items"][0]["unit"], rest["items"][0]["max_flow"]) == (None, "m3/h", 45)


def test_an_export_is_taken_back_as_it_is(town):
    town.run(fail("spur"), resize("main", "12.25"))
    export = town.get("export")
    town.create(export | {"name": "copy"})
    assert town.get("/v1/networks/copy/export") == export | {"name": "copy", "revision": 0}


def unzipped(data):
    return zipfile.ZipFile(io.BytesIO(data)).read("nodes.dbf") if data.startswith(b"PK") else data


def test_every_format_is_exported_under_a_safe_file_name(lite):
    lite.create(TOWN | {"name": 'a "b"; ü'})
    for format, (media_type, suffix) in WRITERS.items():
        reply = lite.client.get('/v1/networks/a "b"; ü/export', params={"format": format})
        assert (reply.headers["Content-Type"], b"hub" in unzipped(reply.content)) == (media_type, True)
        assert reply.headers["Content-Disposition"].endswith(f"''a%20%22b%22%3B%20%C3%BC-0{suffix}")
    assert "geojson" in refusal(lite.client.get(f"{PATH}/export?format=pdf"), 422, "invalid-request")


def test_an_export_keeps_to_its_revision_and_never_ends_short(town, monkeypatch):
    monkeypatch.setattr(snapshot, "PIECE", 1)
    stored = snapshot.StoredSnapshot(town.database, "town")
    before, first, second = list(stored.edges()), stored.edges(), stored.edges()
    assert next(first) == next(second)
    town.run(fail("feed"), {"type": "remove_edge", "edge": "main"})
    assert list(first) == before[1:]
    town.client.delete(PATH)
    with pytest.raises(NotFound):
        list(second)


def test_changes_since_a_revision_that_never_was_are_refused(town):
    assert "no revision 1" in refusal(town.client.get(f"{PATH}/edges?changed_since=1"), 404, "not-found")
