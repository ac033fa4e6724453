"""The parameters that every analysis takes."""

import pytest

from massbalance import InvalidAnalysis, InvalidEvent
from tests.massbalance.analyses.support import analyze, solved

TOWN = {
    "edges": [
        {"id": "main", "from": "well", "to": "hub", "capacity": 60},
        {"id": "spare", "from": "well", "to": "hub", "capacity": 15},
        *({"id": f"to-{sink}", "from": "hub", "to": sink, "capacity": 50} for sink in ("ward", "mill", "park")),
    ],
    "sources": ["well"],
    "sinks": [
        {"node": "ward", "demand": 10, "priority": 1},
        {"node": "mill", "demand": 30, "priority": 2},
        {"node": "park", "demand": 20},
    ],
}


def losses(**parameters):
    return {item["id"]: item["loss"] for item in analyze(solved(TOWN), "criticality", **parameters)["items"]}


def test_only_the_sinks_that_count_ask_for_anything():
    assert losses() == {"main": 45, "to-mill": 30, "to-park": 20, "to-ward": 10}
    assert losses(priority=1) == {"to-ward": 10}
    assert losses(priority=2) == {"to-mill": 30, "main": 25, "to-ward": 10}
    assert losses(only_sinks=["park"]) == {"to-park": 20, "main": 5}


def test_events_come_first():
    assert losses(events=[{"type": "fail", "edge": "spare"}], priority=1) == {"main": 10, "to-ward": 10}


@pytest.mark.parametrize(
    ("parameters", "error", "words"),
    [
        ({"only_sinks": ["hub"]}, InvalidAnalysis, "only_sinks names 'hub', which is not a sink"),
        ({"only_sinks": []}, InvalidAnalysis, "only_sinks is empty"),
        ({"events": [{"type": "fail", "edge": "gone"}]}, InvalidEvent, "gone"),
    ],
)
def test_what_names_nothing_is_refused(parameters, error, words):
    with pytest.raises(error, match=words):
        losses(**parameters)


def test_a_priority_that_leaves_no_sink_is_refused_instead_of_finding_nothing_critical():
    with pytest.raises(InvalidAnalysis, match="every sink comes later"):
        analyze(solved(TOWN | {"sinks": TOWN["sinks"][1:]}), "criticality", priority=1)


def test_time_in_full_is_the_share_of_the_time_in_which_those_that_count_are_served():
    edges = [TOWN["edges"][0] | {"mttf_hours": 30, "mttr_hours": 10}, *TOWN["edges"][1:]]
    flow = solved(TOWN | {"edges": edges})
    assert float(analyze(flow, "availability")["time_in_full"]) == pytest.approx(0.75, abs=0.01)
    assert analyze(flow, "availability", priority=1)["time_in_full"] == 1
    assert (
        analyze(flow, "availability", events=[{"type": "set_demand", "node": "park", "demand": 99}])["time_in_full"]
        == 0
    )
    assert (
        analyze(flow, "availability", events=[{"type": "set_demand", "node": "park", "demand": None}])["time_in_full"]
        is None
    )
