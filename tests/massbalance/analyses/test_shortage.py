import random

import pytest

from massbalance import InvalidAnalysis
from tests.massbalance.analyses.support import analyze, break_some, random_document, solved

DEMANDS = {"east": 40, "farm": 20, "west": 10, "hut": 1}
VALLEY = {
    "edges": [
        {"id": "trunk", "from": "well", "to": "hub", "capacity": 100},
        {"id": "bridge", "from": "hub", "to": "east", "capacity": 30},
        {"id": "ferry", "from": "hub", "to": "east", "capacity": 20, "failed": True},
        {"id": "lane", "from": "east", "to": "farm", "capacity": 50},
        {"id": "road", "from": "hub", "to": "west", "capacity": 50},
        {"id": "track", "from": "hub", "to": "hut", "capacity": 5, "failed": True},
    ],
    "sources": ["well"],
    "sinks": [{"node": node, "demand": demand} for node, demand in DEMANDS.items()],
}


def wall(result):
    return [part for kind in ("edges", "nodes", "sources") for part in result[kind]]


def test_it_names_the_nearest_wall_and_who_shares_what_passes():
    result = analyze(solved(VALLEY), "shortage", sink="farm")
    assert (result["demand"], result["delivered"], result["isolated"]) == (20, 10, False)
    assert [(part["id"], part["capacity"], part["repaired_capacity"]) for part in wall(result)] == [
        ("bridge", 30, 30),
        ("ferry", 0, 20),
    ]
    assert (result["capacity"], result["shares_with"], result["warnings"]) == (30, ["east"], [])


def test_a_sink_that_is_served_has_no_wall_and_one_that_is_cut_off_is_isolated():
    served, cut_off = (analyze(solved(VALLEY), "shortage", sink=sink) for sink in ("west", "hut"))
    assert (wall(served), served["shares_with"], served["isolated"]) == ([], [], False)
    assert ([part["id"] for part in wall(cut_off)], cut_off["isolated"]) == (["track"], True)


def test_with_any_sharing_it_warns_that_the_split_is_one_of_many():
    assert "sharing is any" in analyze(solved(VALLEY | {"sharing": "any"}), "shortage", sink="farm")["warnings"][0]


@pytest.mark.parametrize(("sink", "words"), [("hub", "which is not a sink"), ("moon", "has no such node")])
def test_only_a_sink_can_be_asked_about(sink, words):
    with pytest.raises(InvalidAnalysis, match=words):
        analyze(solved(VALLEY), "shortage", sink=sink)


@pytest.mark.parametrize("seed", range(30))
def test_the_walls_capacity_is_what_those_behind_it_get(seed):
    dice = random.Random(seed)
    document = random_document(dice)
    break_some(dice, document, 2)
    flow = solved(document)
    for sink in document["sinks"]:
        result = analyze(flow, "shortage", sink=sink["node"])
        if result["delivered"] == result["demand"]:
            assert not wall(result)
        else:
            shared = sum(flow.deliveries()[id] for id in (sink["node"], *result["shares_with"]))
            assert sum(part["capacity"] for part in wall(result)) == result["capacity"] == shared
