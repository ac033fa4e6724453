"""The bounds on notes, units, attributes and shapes, and on the list of faults."""

import pytest

import massbalance
from massbalance import InvalidEvent, InvalidNetwork, Limits, Network
from massbalance.model import exact_json
from tests.massbalance.formats.support import A_TO_B, refusal

TIGHT = Limits(max_text_length=5, max_attributes_length=20, max_geometry_points=3)


def document(unit=None, **fields):
    edge = {"id": "p", "from": "a", "to": "b", "capacity": 1} | fields
    return {"unit": unit, "edges": [edge], "sources": ["a"], "sinks": ["b"]}


@pytest.mark.parametrize(
    ("field", "fits", "too_large"),
    [
        ("unit", "x" * 5, "x" * 6),
        ("attributes", {"k": "x" * 19}, {"k": "x" * 20}),
        ("attributes", {"k" * 19: 1}, {"k" * 19: 10}),
        ("attributes", {"k": [[]] * 18}, {"k": [[]] * 19}),
        ("geometry", [[0.0, 0.0]] * 3, [[0.0, 0.0]] * 4),
    ],
)
def test_each_size_has_a_limit_that_does_not_hold_for_input_accepted_earlier(field, fits, too_large):
    Network.from_dict(document(**{field: fits}), limits=TIGHT)
    with pytest.raises(InvalidNetwork, match=f"{field} .*limit"):
        Network.from_dict(document(**{field: too_large}), limits=TIGHT)
    Network.from_dict(document(**{field: too_large}), limits=TIGHT.for_accepted_input())


def test_a_note_has_a_limit():
    flow, event = massbalance.solve(Network.from_dict(document())), {"type": "fail", "edge": "p", "note": "x" * 10_001}
    with pytest.raises(InvalidEvent, match="note has 10001 characters; the limit is 10000"):
        flow.apply([event])
    assert flow.apply([event], limits=Limits().for_accepted_input()).max_flow == 0


@pytest.mark.parametrize(
    ("rows", "ending"), [(50, "and 30 more"), (500, "and 480 more"), (20_000, "at least 9980 more")]
)
def test_faults_that_are_not_listed_are_counted(rows, ending):
    error = refusal("from,to,capacity\n" + "a,b,x\n" * rows, **A_TO_B)
    assert str(error).endswith(ending)
    assert len(error.faults) == min(rows, 101)


def test_the_last_listed_fault_says_how_many_there_are():
    bad = document() | {"edges": [{"from": "a", "to": "b", "capacity": -1}] * 500}
    assert refusal(exact_json.dumps(bad)).faults[-1].detail == "these are the first 100 of 500 faults"
