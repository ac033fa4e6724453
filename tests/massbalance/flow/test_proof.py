"""The checker has to catch each way in which a flow can be wrong."""

import numpy as np
import pytest

from massbalance import Flow, Network, WrongFlow
from massbalance.flow.proof import prove
from massbalance.model.results import Results

#   rich ─3─┐
#           hub ═9═ ring      hub ─4─ city
#   poor ─5─┘
NETWORK = Network.from_dict(
    {
        "decimals": 0,
        "nodes": [{"id": id} for id in ("rich", "poor", "hub", "ring", "city")],
        "edges": [
            {"from": "rich", "to": "hub", "capacity": 3},
            {"from": "poor", "to": "hub", "capacity": 5},
            {"from": "hub", "to": "ring", "capacity": 9},
            {"from": "ring", "to": "hub", "capacity": 9},
            {"from": "hub", "to": "city", "capacity": 4},
        ],
        "sources": [{"node": "rich", "prime_ratio": 1}, "poor"],
        "sinks": ["city"],
    }
)


def results(flows, cut=(0, 0, 0, 0, 1), node_cut=(0,) * 5, node_flow=(0,) * 5):
    supplied, delivered = [*flows[:2], 0, 0, 0], [0, 0, 0, 0, flows[4]]
    return Results(*map(np.array, (flows, cut, node_flow, supplied, delivered, node_cut)))


def test_the_right_flow_is_proved():
    assert prove(NETWORK, results([3, 1, 0, 0, 4])) == 4


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (results([3, 2, 0, 0, 5]), "edge 'hub-city' carries more than its capacity"),
        (results([3, 1, -1, -1, 4]), "edge 'hub-ring' carries more than its capacity"),
        (results([3, 2, 0, 0, 4]), "node 'hub' is out of balance"),
        (results([3, -1, 0, 0, 2]), "node 'poor' supplies an amount outside its limits"),
        (results([3, 1, 2, 2, 4]), "runs in a loop"),
        (results([3, 0, 0, 0, 3]), "not a maximum"),
        (results([2, 2, 0, 0, 4]), "node 'poor' supplies flow that a richer source could supply"),
        (results([3, 1, 0, 0, 4], cut=(1, 0, 0, 0, 1)), "edge 'rich-hub' is wrongly in or out of the cut"),
        (results([3, 1, 0, 0, 4], node_cut=(0, 0, 1, 0, 0)), "node 'hub' is wrongly in or out of the cut"),
        (results([3, 1, 0, 0, 4], node_flow=(0, 0, 1, 0, 0)), "node 'hub' has the wrong flow recorded"),
    ],
)
def test_a_wrong_flow_is_caught_and_its_fault_named(wrong, message):
    with pytest.raises(WrongFlow, match=message):
        prove(NETWORK, wrong)


@pytest.mark.parametrize(("flows", "message"), [([3, 1, 2, 2, 4], "loop"), ([2, 2, 0, 0, 4], "not a maximum")])
def test_the_engine_does_not_resume_such_a_flow_either(flows, message):
    with pytest.raises(WrongFlow, match=message):
        Flow.resume(NETWORK, np.array(flows))
