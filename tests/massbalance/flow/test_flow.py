"""What each event means, and how a bad one is refused."""

import copy
import pickle
import subprocess
import sys
from decimal import Decimal, localcontext

import numpy as np
import pytest

import massbalance
from massbalance import Cut, Flow, InvalidEvent, LimitExceeded, Limits, Network, UnboundedFlow, WrongFlow

TOWN = {
    "nodes": [{"id": "hub", "capacity": 80}],
    "edges": [
        {"id": "trunk", "from": "well", "to": "hub", "capacity": 52.5},
        {"id": "main", "from": "city", "to": "hub", "capacity": 40, "two_way": True},
        {"id": "spur", "from": "hub", "to": "farm", "capacity": 10},
    ],
    "sources": [{"node": "well", "supply": 60, "prime_ratio": 0.8}],
    "sinks": [{"node": "city", "demand": 45}, {"node": "farm", "demand": 5}],
}


@pytest.fixture
def flow():
    return massbalance.solve(Network.from_dict(TOWN))


def test_the_answers_are_exact_decimals_by_the_users_ids(flow):
    assert (flow.max_flow, flow.prime_flow, flow.demand, flow.unserved) == (45, 36, 50, 5)
    assert flow.edge_flows() == {"trunk": 45, "main": -40, "spur": 5}
    assert flow.deliveries() == {"city": 40, "farm": 5}
    assert flow.min_cut() == Cut(Decimal(45), edges=("main",), nodes=(), sources=(), sinks=("farm",))


def test_the_callers_decimal_precision_does_not_round_an_answer(flow):
    with localcontext(prec=3):
        flow.set_capacity(edge="trunk", capacity="12.345678")
        assert (str(flow.max_flow), str(flow.prime_flow), str(flow.unserved)) == ("12.345678", "9.8765424", "37.654322")


def test_solving_and_events_leave_the_given_network_alone():
    network = Network.from_dict(TOWN)
    before = network.to_dict()
    massbalance.solve(network).fail(edge="trunk")
    assert network.to_dict() == before


def test_a_change_lists_the_edges_whose_flow_changed(flow):
    change = flow.fail(edge="spur")
    assert (change.previous_max_flow, change.max_flow) == (45, 40)
    assert change.changed_edges == {"trunk": 40, "spur": 0}
    assert flow.fail(edge="spur").changed_edges == {}


def test_a_capacity_set_on_a_failed_part_takes_effect_at_its_repair(flow):
    flow.fail(node="hub")
    assert flow.set_capacity(node="hub", capacity=7).max_flow == 0
    assert flow.min_cut().nodes == ("hub",)
    assert flow.repair(node="hub").max_flow == 7


def test_repairing_a_node_does_not_repair_its_edges(flow):
    flow.apply([{"type": "fail", "node": "hub"}, {"type": "fail", "edge": "main"}])
    assert flow.repair(node="hub").max_flow == 5


def test_the_way_back_follows_two_way_until_it_has_a_limit_of_its_own(flow):
    assert flow.set_capacity(edge="main", capacity=30).max_flow == 35
    assert flow.set_capacity(edge="main", capacity=30, reverse_capacity=3).max_flow == 8
    assert flow.set_capacity(edge="main", capacity=99).max_flow == 8
    assert flow.set_capacity(edge="main", capacity=99, reverse_capacity=None).max_flow == 5


def test_a_node_can_fail_beside_an_edge_that_once_had_a_way_back(flow):
    flow.set_capacity(edge="spur", capacity=10, reverse_capacity=1)
    flow.set_capacity(edge="spur", capacity=10, reverse_capacity=None)
    assert flow.fail(node="farm").max_flow == 40
    massbalance.check(flow)


def test_a_new_edge_gets_the_default_id_and_brings_its_ends_into_being(flow):
    ends = [("hub", "bypass"), ("bypass", "city"), ("bypass", "city")]
    change = flow.apply([{"type": "add_edge", "from": tail, "to": head, "capacity": 2} for tail, head in ends])
    assert change.max_flow == 47
    assert list(flow.edge_flows())[3:] == ["hub-bypass", "bypass-city", "bypass-city#2"]


def test_shapes_and_attributes_stay_with_their_edges_when_one_is_removed(flow):
    shape = [[0.0, 0.0], [1.0, 2.0]]
    new = {"id": "new", "from": "hub", "to": "city", "capacity": 1, "geometry": shape, "attributes": {"a": 1}}
    flow.apply([{"type": "add_edge", **new}, {"type": "remove_edge", "edge": "main"}])
    assert flow.network.to_dict()["edges"] == [TOWN["edges"][0], TOWN["edges"][2], new]


def test_every_edge_can_be_removed(flow):
    assert flow.apply([{"type": "remove_edge", "edge": edge["id"]} for edge in TOWN["edges"]]).max_flow == 0
    massbalance.check(flow)
    assert flow.apply([{"type": "add_edge", "from": "well", "to": "farm", "capacity": 9}]).max_flow == 5


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"type": "fail", "edge": "nowhere"}, "events[1], edge 'nowhere': the network has no such edge"),
        ({"type": "fail", "node": "trunk"}, "events[1], node 'trunk': the network has no such node"),
        ({"type": "fail"}, "must name either an edge or a node"),
        ({"type": "burst", "edge": "main"}, "type is 'burst', not one of"),
        ({"type": "set_capacity", "edge": "main", "capacity": -1}, "capacity is -1"),
        ({"type": "set_supply", "node": "city", "supply": 1}, "node 'city': is not a source"),
        ({"type": "set_demand", "node": "hub", "demand": 1}, "node 'hub': is not a sink"),
        ({"type": "add_node", "id": "hub"}, "the network already has this node"),
        (
            {"type": "add_edge", "id": "main", "from": "a", "to": "b", "capacity": 1},
            "the network already has this edge",
        ),
        ({"type": "add_edge", "from": "a" * 200, "to": "b" * 200, "capacity": 1}, "past the limit of 256"),
    ],
)
def test_a_bad_event_is_named_and_the_good_ones_beside_it_are_not_applied(flow, event, message):
    before = flow.network.to_dict(), flow.edge_flows()
    with pytest.raises(InvalidEvent) as refusal:
        flow.apply([{"type": "fail", "edge": "trunk"}, event])
    assert message in str(refusal.value)
    assert (flow.network.to_dict(), flow.edge_flows()) == before


def test_events_cannot_grow_a_network_past_its_limits(flow):
    with pytest.raises(LimitExceeded, match="limit of 3 edges"):
        flow.apply([{"type": "add_edge", "from": "hub", "to": "city", "capacity": 1}], limits=Limits(max_edges=3))
    with pytest.raises(LimitExceeded, match="limit of 4 nodes"):
        flow.apply([{"type": "add_node", "id": "fifth"}], limits=Limits(max_nodes=4))


def test_an_unbounded_flow_names_the_unlimited_route(flow):
    unlimited = [{"type": "set_capacity", "edge": edge, "capacity": None} for edge in ("trunk", "main")]
    flow.apply([*unlimited, {"type": "set_supply", "node": "well", "supply": None}])
    flow.apply([{"type": "set_demand", "node": "city", "demand": None}])
    with pytest.raises(UnboundedFlow, match="from source 'well' to sink 'city' along 'trunk', 'main' is unlimited"):
        flow.set_capacity(node="hub", capacity=None)
    assert flow.max_flow == 80


def test_the_largest_flow_is_exact_and_one_unit_more_is_refused():
    edges = [{"from": "a", "to": "b", "capacity": capacity} for capacity in [10**12] * 4 + [0]]
    flow = massbalance.solve(Network.from_dict({"edges": edges, "sources": ["a"], "sinks": ["b"]}))
    assert flow.max_flow == 4 * 10**12
    with pytest.raises(UnboundedFlow, match="more than 4000000000000"):
        flow.set_capacity(edge="a-b#5", capacity="0.000001")


@pytest.mark.parametrize("start", ["empty", "saturated"])
def test_many_huge_sources_do_not_overflow(start):
    edges = [{"from": source, "to": "hub", "capacity": None} for source in range(50)]
    edges.append({"from": "hub", "to": "city", "capacity": 10**12})
    flow = massbalance.solve(Network.from_dict({"edges": edges, "sources": list(range(50)), "sinks": ["city"]}), start)
    assert flow.max_flow == 10**12
    massbalance.check(flow)


def test_every_neighbour_of_a_hub_can_be_split():
    spokes = [{"from": "hub", "to": spoke, "capacity": 1, "two_way": True} for spoke in range(300)]
    flow = massbalance.solve(Network.from_dict({"edges": spokes, "sources": ["hub"], "sinks": list(range(300))}))
    assert [flow.fail(node=spoke).max_flow for spoke in range(200)] == list(range(299, 99, -1))
    assert flow.set_capacity(node="hub", capacity=7).max_flow == 7
    massbalance.check(flow)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda flow: pickle.loads(pickle.dumps(flow))])
def test_a_copy_goes_its_own_way(flow, duplicate):
    other = duplicate(flow)
    assert other.fail(edge="main").max_flow == 5
    assert flow.edge_flows() == {"trunk": 45, "main": -40, "spur": 5}


@pytest.mark.parametrize(
    ("flows", "message"),
    [([44, -39, 5], "not a maximum"), ([45, -40, 4], "out of balance"), ([46, -41, 5], "breaks a limit")],
)
def test_a_wrong_stored_flow_is_not_resumed(flow, flows, message):
    with pytest.raises(WrongFlow, match=message):
        Flow.resume(flow.network, np.array(flows) * 10**6)


def test_reading_a_network_does_not_import_numba():
    code = "import sys, massbalance; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
