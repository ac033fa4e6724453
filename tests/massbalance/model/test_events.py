"""The rules of the events that edit a network. What they do to the flow is tested with the engine."""

import pytest

import massbalance
from massbalance import InvalidEvent, InvalidNetwork, Network

TOWN = {
    "edges": [
        {"id": "feed", "from": "well", "to": "hub", "capacity": 50, "reverse_capacity": 5},
        {"id": "main", "from": "hub", "to": "café", "capacity": 30},
        {"id": "pump", "from": "well", "to": "café", "capacity": 8, "failed": True, "standby": True},
    ],
    "sources": [{"node": "well", "stock": 900, "prime_ratio": 1}],
    "sinks": [{"node": "café", "demand": 40, "priority": 2}],
    "valves": [{"edge": "feed", "node": "well"}, {"id": "v2", "edge": "main", "node": "hub"}],
}


def after(*events):
    flow = massbalance.solve(Network.from_dict(TOWN))
    flow.apply(events)
    massbalance.check(flow)
    return flow.network.to_dict()


def edge(document, id):
    return next(edge for edge in document["edges"] if edge["id"] == id)


def test_a_node_takes_its_edges_and_their_valves_with_it():
    left = after({"type": "remove_node", "node": "hub"})
    assert ([edge["id"] for edge in left["edges"]], left.get("valves")) == (["pump"], None)


def test_so_it_does_with_those_that_the_same_revision_added():
    spur = {"type": "add_edge", "id": "spur", "from": "hub", "to": "farm", "capacity": 1}
    valve = {"type": "add_valve", "edge": "spur", "node": "hub"}
    assert after(spur, valve, {"type": "remove_node", "node": "farm"}) == after()


def test_an_id_may_come_back_with_other_ends_and_without_its_valves():
    again = {"type": "add_edge", "id": "main", "from": "well", "to": "café", "capacity": 1}
    left = after({"type": "remove_edge", "edge": "main"}, again, {"type": "remove_node", "node": "hub"})
    assert (edge(left, "main")["from"], left.get("valves")) == ("well", None)


def test_a_role_goes_with_all_its_fields_and_may_be_handed_on_within_a_revision():
    left = after({"type": "remove_source", "node": "well"}, {"type": "add_source", "node": "hub", "supply": 3})
    assert left["sources"] == [{"node": "hub", "supply": 3}]
    again = after({"type": "remove_sink", "node": "café"}, {"type": "add_sink", "node": "café"})
    assert again["sinks"] == [{"node": "café", "demand": None}]


@pytest.mark.parametrize(
    ("id", "fields", "expected"),
    [
        ("feed", {"two_way": True}, {"capacity": 50, "two_way": True}),
        ("feed", {"capacity": None, "reverse_capacity": None}, {"capacity": None}),
        ("main", {"standby": True}, {"capacity": 30, "failed": True, "standby": True}),
        ("pump", {"failed": False}, {"capacity": 8}),
        ("pump", {"standby": None}, {"capacity": 8, "failed": True}),
    ],
)
def test_update_sets_fields_as_a_document_would(id, fields, expected):
    updated = edge(after({"type": "update", "edge": id, **fields}), id)
    assert {key: value for key, value in updated.items() if key not in ("id", "from", "to")} == expected


@pytest.mark.parametrize(("type", "failed"), [("fail", True), ("repair", None)])
def test_a_report_clears_standby(type, failed):
    pump = edge(after({"type": type, "edge": "pump"}), "pump")
    assert (pump.get("failed"), pump.get("standby")) == (failed, None)


def test_an_id_in_another_spelling_names_the_stored_part_and_never_rewrites_it():
    typed = "cafe\N{COMBINING ACUTE ACCENT}"
    left = after(
        {"type": "set_demand", "node": typed, "demand": 1},
        {"type": "add_edge", "from": "hub", "to": typed, "capacity": 1},
    )
    assert (left["sinks"][0]["demand"], left["edges"][-1]["id"], len(left["nodes"])) == (1, "hub-café", 3)


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"type": "remove_source", "node": "well"}, "node 'well': is the network's last source"),
        ({"type": "remove_node", "node": "café"}, "is the network's last sink"),
        ({"type": "remove_sink", "node": "hub"}, "is not a sink"),
        ({"type": "add_sink", "node": "well"}, "is a source already"),
        ({"type": "add_sink", "node": "moon"}, "has no such node"),
        ({"type": "update", "node": "hub", "priority": 1}, "is not a sink"),
        ({"type": "update", "node": "hub", "x": 1}, "y is missing"),
        ({"type": "update", "node": "hub", "two_way": True}, "two_way is for edges only"),
        ({"type": "update", "edge": "main"}, "names no field"),
        ({"type": "update", "edge": "main", "to": "well"}, "to is not a known field"),
        ({"type": "update", "edge": "main", "two_way": True, "reverse_capacity": 1}, "keep one of them"),
        ({"type": "update", "edge": "main", "standby": True, "failed": False}, "failed must be true too"),
        ({"type": "set_sharing", "sharing": "fair"}, "sharing is 'fair'"),
        ({"type": "add_valve", "edge": "main", "node": "well"}, "edge 'main' runs between 'hub' and 'café'"),
        ({"type": "add_valve", "edge": "feed", "node": "well"}, "already has this valve"),
        ({"type": "remove_valve", "valve": "v9"}, "valve 'v9': the network has no such valve"),
    ],
)
def test_a_refused_event_says_why_and_changes_nothing(event, words):
    flow = massbalance.solve(Network.from_dict(TOWN))
    with pytest.raises(InvalidEvent, match=words):
        flow.apply([{"type": "fail", "edge": "main"}, event])
    assert flow.network.to_dict() == after()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"valves": [{"edge": "main", "node": "well"}]}, r"valves\[0\]: node is 'well', but edge 'main' runs"),
        ({"valves": [{"id": "v", "edge": "x", "node": "hub"}]}, "valve 'v': edge is 'x', but the network has no such"),
        ({"valves": [*TOWN["valves"], {"id": "v2", "edge": "feed", "node": "hub"}]}, "used by an earlier valve"),
        ({"edges": [*TOWN["edges"], {"from": "a", "to": "b", "capacity": 1, "standby": True}]}, "failed must be true"),
    ],
)
def test_a_document_is_held_to_the_same_rules(change, words):
    with pytest.raises(InvalidNetwork, match=words):
        Network.from_dict(TOWN | change)


def test_a_valve_that_is_listed_twice_counts_once_and_an_export_brings_the_valves_back():
    network = Network.from_dict(TOWN | {"valves": TOWN["valves"] * 2})
    assert list(network.valves.ids) == ["feed@well", "v2"]
    assert "listed twice" in network.warnings[0]
    exported = b"".join(massbalance.write(massbalance.solve(network).snapshot(), "json"))
    assert massbalance.read(exported).to_dict() == network.to_dict()


def test_a_long_run_of_additions_and_removals_does_not_grow_the_memory():
    flow, sizes = massbalance.solve(Network.from_dict(TOWN)), []
    for round in range(600):
        flow.apply([{"type": "add_edge", "from": "hub", "to": f"tap{round}", "capacity": 1}])
        flow.apply([{"type": "remove_node", "node": f"tap{round}"}])
        sizes.append(flow.nbytes)
    assert max(sizes[300:]) <= max(sizes[:100])
