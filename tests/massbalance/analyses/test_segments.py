"""Isolation, and criticality by segment."""

import random

import networkx as nx
import pytest

from massbalance import InvalidAnalysis
from tests.massbalance.analyses.support import analyze, countable, parts_of, pipes, solved
from tests.massbalance.generators import thirsty_network
from tests.massbalance.reference import Reference

STREET = {
    "edges": [
        {"id": "feed", "from": "well", "to": "a", "capacity": 50},
        {"id": "high", "from": "a", "to": "b", "capacity": 30},
        {"id": "low", "from": "b", "to": "c", "capacity": 30},
        {"id": "link", "from": "a", "to": "c", "capacity": 4},
    ],
    "sources": ["well"],
    "sinks": [{"node": "b", "demand": 10}, {"node": "c", "demand": 7}],
    "valves": [
        {"id": "v1", "edge": "high", "node": "a"},
        {"id": "v2", "edge": "low", "node": "c"},
        {"id": "v3", "edge": "link", "node": "c"},
    ],
}


def with_valves(seed):
    dice = random.Random(seed)
    while not countable(Reference(document := thirsty_network(dice, dice.randint(3, 12))).max_flow()):
        pass
    ends = sorted({(edge["id"], edge[end]) for edge in document["edges"] for end in ("from", "to")})
    share = dice.choice([0.5, 0.8, 0.95])
    return document | {"valves": [{"edge": edge, "node": node} for edge, node in ends if dice.random() < share]}


def segments_of(document):
    graph, shut = nx.Graph(), {(valve["edge"], valve["node"]) for valve in document["valves"]}
    graph.add_nodes_from((kind, part["id"]) for kind, part in parts_of(document))
    ends = {(edge["id"], edge[end]) for edge in document["edges"] for end in ("from", "to")}
    graph.add_edges_from((("edge", edge), ("node", node)) for edge, node in ends - shut)
    return list(map(frozenset, nx.connected_components(graph)))


def parts_in(answer):
    return frozenset((kind, id) for kind in ("edge", "node") for id in answer[f"{kind}s"])


@pytest.mark.parametrize("seed", range(30))
def test_each_segment_loses_what_a_second_solver_says(seed):
    document = with_valves(seed)
    flow, reference, losses = solved(document), Reference(document), {}
    for segment in segments_of(document):
        left = reference.after([{"type": "fail", kind: id} for kind, id in segment]).max_flow()
        answer = analyze(flow, "isolation", **dict([max(segment)]))
        assert (parts_in(answer), answer["max_flow"], answer["loss"]) == (segment, left, flow.max_flow - left)
        assert flow.what_if(answer["events"]).change.max_flow == left
        losses |= {segment: answer["loss"]} if answer["loss"] else {}
    items = analyze(flow, "criticality", parts="segments")["items"]
    assert {parts_in(item): item["loss"] for item in items} == losses
    assert all((item["kind"], item["id"]) in parts_in(item) for item in items)


def test_a_burst_takes_out_all_between_its_valves():
    answer = analyze(solved(STREET), "isolation", edge="low")
    assert (answer["valves"], answer["edges"], answer["nodes"]) == (["v1", "v2"], ["high", "low"], ["b"])
    assert (answer["cut_off"], answer["loss"], answer["short_sinks"], answer["warnings"]) == (["b"], 13, 2, [])


def test_a_valve_that_will_not_close_widens_the_segment():
    answer = analyze(solved(STREET), "isolation", edge="low", inoperable=["v2"])
    assert (answer["valves"], answer["cut_off"]) == (["v1", "v3"], ["b", "c"])
    assert analyze(solved(STREET), "isolation", edge="low", inoperable=["v2"], only_sinks=["c"])["cut_off"] == ["c"]


def test_a_source_that_no_valve_holds_back_is_named():
    (warning,) = analyze(solved(STREET), "isolation", edge="feed")["warnings"]
    assert warning.endswith("must be stopped too: 'well'")


def test_the_events_leave_an_edge_on_standby_as_it_is():
    shut = {"type": "update", "edge": "high", "failed": True, "standby": True}
    events = analyze(solved(STREET), "isolation", edge="low", events=[shut])["events"]
    assert events == [{"type": "fail", "edge": "low"}, {"type": "fail", "node": "b"}]


@pytest.mark.parametrize(("type", "parameters"), [("isolation", {"edge": "p"}), ("criticality", {"parts": "segments"})])
def test_a_network_with_no_valves_is_said_to_have_none(type, parameters):
    assert "lists no valves" in analyze(solved(pipes(("p", "s", "t", 5))), type, **parameters)["warnings"][0]


@pytest.mark.parametrize("parameters", [{"edge": "v9"}, {"node": "v9"}, {"edge": "low", "inoperable": ["v9"]}])
def test_an_unknown_id_is_refused(parameters):
    with pytest.raises(InvalidAnalysis, match="names 'v9', but the network has no such"):
        analyze(solved(STREET), "isolation", **parameters)


def test_a_tank_in_the_segment_has_to_be_stopped_even_if_its_stock_is_left_out():
    flow = solved(STREET | {"sources": [{"node": "well", "stock": 5}]})
    assert "stopped too: 'well'" in analyze(flow, "isolation", edge="feed", without_stocks=True)["warnings"][0]
