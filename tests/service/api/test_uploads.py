"""Creating networks from documents and files."""

import gzip

import pytest

import massbalance
from flowmend_service.api import examples
from flowmend_service.store import tables
from tests.service.rig import PATH, TOWN, decoded, fail, refusal

TABLE = b"Pipe;Start;End;Max\np1;a;b;4,5\np2;b;c;3,25\n"
OPTIONS = {"name": "town", "id_column": "Pipe", "from_column": "Start", "to_column": "End", "capacity_column": "Max"}
OPTIONS |= {"sources": "a", "sinks": "c"}
UNBOUNDED = {"name": "town", "edges": [{"from": "a", "to": "b", "capacity": None}], "sources": ["a"], "sinks": ["b"]}


def test_a_network_is_listed_at_once_and_read_once_it_is_solved(rig):
    reply = rig.post("/v1/networks", TOWN)
    created = decoded(reply, 201)
    assert reply.headers["Location"] == PATH
    assert created == rig.get() | {"job": rig.job(created["job"])}
    assert (created["edge_count"], created["revision"], created["pending"]) == (3, None, 1)
    assert refusal(rig.client.get(f"{PATH}/max-flow"), 409, "not-solved")
    rig.work()
    assert rig.get("max-flow")["max_flow"] == 45


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_body_may_be_the_file_itself(make_rig, pack):
    rig = make_rig()
    created = decoded(rig.client.post("/v1/networks", content=pack(TABLE), params=OPTIONS | {"velocity": 3}), 201)
    rig.work()
    assert rig.flows() == {"p1": 3.25, "p2": 3.25}
    assert any("velocity" in warning for warning in created["warnings"])


def test_a_form_brings_a_node_table_and_options(make_rig):
    rig = make_rig()
    files = {"file": ("pipes.csv", TABLE), "nodes": ("nodes.csv", b"id,x,y,capacity\nb,1,2,2\n")}
    decoded(rig.client.post("/v1/networks?unit=l/s", files=files, data=OPTIONS), 201)
    rig.work()
    assert (rig.get()["max_flow"], rig.get()["unit"], rig.get("nodes", id="b")["items"][0]["y"]) == (2, "l/s", 2)


def test_a_bad_upload_names_its_fault_and_stores_nothing(make_rig):
    rig = make_rig()
    for request, name, words in [
        ({"content": TABLE + b"p3;b;c;\n", "params": OPTIONS}, "invalid-network", "line 4"),
        ({"content": TABLE, "params": OPTIONS | {"source": "a"}}, "invalid-network", "did you mean sources"),
        ({"content": TABLE, "params": OPTIONS | {"limits": "none"}}, "invalid-network", "limits"),
        ({"content": TABLE, "params": OPTIONS | {"nodes": "n.csv"}}, "invalid-request", "are files"),
        ({"content": TABLE, "params": OPTIONS | {"sinks": ["b", "c"]}}, "invalid-request", "twice"),
        ({"files": {"nodes": ("n.csv", TABLE)}}, "invalid-request", "no `file`"),
        ({"json": TOWN | {"name": None}}, "invalid-network", "name is missing"),
        *(({"json": TOWN | {"name": name}}, "invalid-network", "name is") for name in ("a/b", "..", "a\nb", "a" * 201)),
    ]:
        assert words in refusal(rig.client.post("/v1/networks", **request), 422, name)
    broken_form = rig.client.post("/v1/networks", content=b"x", headers={"Content-Type": "multipart/form-data"})
    assert refusal(broken_form, 400, "bad-request")
    assert rig.count(tables.jobs) == rig.count(tables.networks) == 0


def test_a_taken_name_is_refused_but_a_repeat_is_not(rig):
    key = {"Idempotency-Key": "k"}
    first, repeat = (decoded(rig.post("/v1/networks", TOWN, **key), 201) for _ in range(2))
    assert first == repeat
    assert refusal(rig.post("/v1/networks", TOWN), 409, "name-taken")
    assert refusal(rig.post("/v1/networks?name=town", TOWN), 409, "name-taken")
    assert refusal(rig.post("/v1/networks", TOWN | {"name": "other"}, **key), 422, "idempotency-key-reused")


def test_an_unbounded_network_is_removed_and_its_jobs_say_why(rig):
    key = {"Idempotency-Key": "k"}
    first = decoded(rig.post("/v1/networks", UNBOUNDED, **key), 201)["job"]
    behind = [rig.accept(fail("a-b")), rig.accept(fail("a-b"), route="what-if")]
    rig.work()
    for job in map(rig.job, (first, *behind)):
        assert (job["status"], "'a'" in job["error"] or "a-b" in job["error"]) == ("failed", True)
    assert refusal(rig.post("/v1/networks", UNBOUNDED, **key), 422, "invalid-network") == rig.job(first)["error"]
    assert rig.create()["status"] == "succeeded"


def test_a_dry_run_needs_no_name_or_sink_and_says_what_each_column_is(make_rig):
    table = "Start,End,Cap (GWh/d),Laid\nwell,hub,52.5,1987\n"
    reply = make_rig().client.post("/v1/networks?dry_run=true&sources=well", content=table)
    assert decoded(reply, 200) == examples.DRY_RUN


def test_a_dry_run_stores_nothing_and_gives_enough_to_draw(make_rig):
    rig = make_rig()
    files = {"file": ("pipes.csv", TABLE), "nodes": ("nodes.csv", b"id,x,y,owner\nb,1,2,city\n")}
    read = decoded(rig.client.post("/v1/networks", files=files, data=OPTIONS | {"dry_run": "1"}), 200)
    assert read["nodes"] == [{"id": "a"}, {"id": "b", "x": 1, "y": 2}, {"id": "c"}]
    assert {"table": "nodes", "heading": "owner", "role": "attribute"} in read["columns"]
    assert rig.get("/v1/networks")["items"] == []
    decoded(rig.client.post("/v1/networks?dry_run=false", files=files, data=OPTIONS), 201)


def test_a_mistyped_dry_run_or_a_bad_file_in_one_is_refused(make_rig):
    rig = make_rig()
    assert refusal(rig.client.post("/v1/networks?dry_run=ture", json=TOWN), 422, "invalid-request")
    assert refusal(rig.client.post("/v1/networks?dry_run=true", content="from,to,cap\na,b,-1"), 422, "invalid-network")
    assert rig.get("/v1/networks")["items"] == []


def test_every_sign_in_an_id_or_an_attribute_is_stored_as_it_came(rig):
    odd = ["back\\slash", "tab\tbed", "two\nlines\r.", "\\N", "\\.", "é"]
    edges = [{"id": id, "from": "well", "to": id, "capacity": 1, "attributes": {id: id}} for id in odd]
    edges.append({"id": "plain", "from": "well", "to": "é", "capacity": 2, "mttf_hours": 1e-7})
    document = {"name": "town", "edges": edges, "sources": ["well"], "sinks": odd}
    rig.create(document)
    stored = massbalance.Network.from_dict(rig.get("export"))
    assert stored.to_dict() == massbalance.Network.from_dict(document).to_dict()
