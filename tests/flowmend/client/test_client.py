import pickle
from decimal import Decimal

import numpy as np
import pytest

from flowmend import Client, JobFailed, Refused
from tests.flowmend.conftest import town


def test_a_failure_and_its_repair_change_the_flow_and_the_cut(client, name):
    change = client.fail(name, edge="main", note="digger")
    assert (change.revision, change.previous_max_flow, change.max_flow) == (1, 10, Decimal("2.5"))
    assert client.max_flow(name).unserved == Decimal("9.5")
    assert {(edge.id, edge.failed) for edge in client.min_cut(name).edges} == {("main", True), ("bypass", False)}
    assert [edge.id for edge in client.edges(name, failed=True)] == ["main"]

    assert client.repair(name, edge="main").max_flow == 10
    assert client.max_flow(name, revision=1).max_flow == Decimal("2.5")
    assert [revision.max_flow for revision in client.revisions(name)] == [10, Decimal("2.5"), 10]


def test_capacities_may_be_set_on_nodes_and_made_unlimited(client, name):
    assert client.set_capacity(name, edge="main", capacity=None).max_flow == 12
    assert client.set_capacity(name, node="pump", capacity=0.1).max_flow == Decimal("0.1")
    assert [node.id for node in client.nodes(name, in_cut=True)] == ["pump"]


def test_amounts_keep_digits_that_a_float_would_lose(client, fresh_name):
    amount = Decimal("987654321098.765432")
    edge = {"id": "e", "from": "a", "to": "b", "capacity": amount}
    assert client.create({"name": fresh_name, "edges": [edge], "sources": ["a"], "sinks": ["b"]}).max_flow == amount
    less = amount - Decimal("0.000001")
    assert client.set_capacity(fresh_name, edge="e", capacity=less).max_flow == less
    assert next(client.edges(fresh_name)).flow == less


def test_lists_follow_every_page(client, name):
    assert [(edge.id, edge.from_) for edge in client.edges(name, limit=1)] == [
        ("intake", "well"),
        ("main", "pump"),
        ("bypass", "pump"),
    ]


def test_a_what_if_changes_nothing(client, name):
    preview = client.what_if(name, [{"type": "fail", "edge": "bypass"}])
    assert preview.max_flow == Decimal("7.5")
    assert [(loss.id, loss.before, loss.after) for loss in preview.lost_delivery] == [("town", 10, Decimal("7.5"))]
    assert (client.network(name).revision, client.network(name).max_flow) == (0, 10)


def test_an_analysis_returns_its_result(client, name):
    items = client.analyze(name, "criticality", top=2)["items"]
    assert [(item["id"], item["loss"]) for item in items] == [("intake", 10), ("main", Decimal("7.5"))]


def test_a_file_is_uploaded_with_its_options(client, fresh_name, tmp_path):
    file = tmp_path / "pipes.csv"
    file.write_text('a,b,size\n"north, upper",mid,4\nsouth,mid,1\nmid,end,9\n')
    columns = {"from_column": "a", "to_column": "b", "capacity_column": "size"}
    network = client.upload(file, name=fresh_name, sources=["north, upper", "south"], sinks="end", **columns)
    assert (network.edge_count, network.max_flow) == (3, 5)
    assert fresh_name in [network.name for network in client.networks()]


def test_a_refusal_names_the_part_and_takes_no_revision(client, name):
    with pytest.raises(Refused, match="no-such-pipe") as refusal:
        client.fail(name, edge="no-such-pipe")
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (copy.status, copy.type, copy.faults[0].edge_id) == (422, "/problems/invalid-event", "no-such-pipe")
    assert client.network(name).revision == 0


def test_an_event_that_proves_impossible_raises_with_its_job(client, name):
    events = [{"type": "set_capacity", "edge": edge, "capacity": None} for edge in ("intake", "main")]
    with pytest.raises(JobFailed, match="main") as failure:
        client.apply(name, [*events, {"type": "set_demand", "node": "town", "demand": None}])
    assert failure.value.job.status == "failed"
    assert client.max_flow(name).max_flow == 10


def test_a_deleted_network_is_not_found(client, name):
    client.delete(name)
    for call in (client.network, client.delete, client.watch):
        with pytest.raises(Refused) as refusal:
            call(name)
        assert refusal.value.status == 404


def test_watching_yields_each_revision_and_ends_with_the_network(client, name):
    client.fail(name, edge="main")
    jobs = client.watch(name)
    note = "two\u2028lines"
    client.repair(name, edge="main", note=note)
    job = next(jobs)
    assert (job.revision, job.events[0]["note"], job.result["max_flow"]) == (2, note, 10)

    client.delete(name)
    client.create(town(name))
    with pytest.raises(Refused, match="deleted"):
        next(jobs)


@pytest.mark.parametrize("url", ["localhost:8000", "ftp://localhost", "http://", "http://localhost:port"])
def test_an_address_that_is_no_url_is_refused_at_once(url):
    with pytest.raises(ValueError, match="not a URL"):
        Client(url)


@pytest.mark.parametrize("part", [{}, {"edge": "main", "node": "pump"}])
def test_an_event_names_exactly_one_part(client, part):
    with pytest.raises(ValueError, match="either an edge or a node"):
        client.fail("any", **part)


@pytest.mark.parametrize("capacity", [float("nan"), float("-inf"), np.float32("nan"), Decimal("NaN")])
def test_what_is_not_a_number_is_refused_and_never_sent_as_unlimited(client, name, capacity):
    with pytest.raises(Refused, match="capacity"):
        client.set_capacity(name, edge="main", capacity=capacity)
    assert client.network(name).revision == 0


def test_numpys_numbers_are_sent_as_numbers(client, name):
    assert client.set_capacity(name, node="pump", capacity=np.int64(3)).max_flow == 3
    assert client.set_capacity(name, node="pump", capacity=np.float64(0.1)).max_flow == Decimal("0.1")
