"""An event costs what it disturbs. These count nodes visited, which is exact, and do not measure time."""

import pytest

import massbalance
from massbalance import Network
from massbalance.model.parts import EDGE


def pipeline(stations):
    """A long line that carries 5, where each section has an idle bypass. The bottleneck is at its far end."""
    edges = []
    for here in range(stations):
        edges += [
            {"id": f"section-{here}", "from": here, "to": here + 1, "capacity": 10},
            {"id": f"out-{here}", "from": here, "to": f"bypass-{here}", "capacity": 10, "failed": here != 20},
            {"id": f"back-{here}", "from": f"bypass-{here}", "to": here + 1, "capacity": 10},
        ]
    edges.append({"id": "outlet", "from": stations, "to": "city", "capacity": 5})
    flow = massbalance.solve(Network.from_dict({"edges": edges, "sources": [0], "sinks": ["city"]}))
    flow.fail(edge="out-20")
    flow.repair(edge="out-20")
    return flow


def costs(events):
    changes = []
    for stations in (50, 5000):
        flow = pipeline(stations)
        changes.append([flow.apply([event]) for event in events][-1])
        massbalance.check(flow)
    return [(change.nodes_visited, len(change.touched(EDGE)), dict(change.changed_edges)) for change in changes]


def test_a_failure_with_a_short_detour_costs_the_same_in_a_network_a_hundred_times_the_size():
    small, large = costs([{"type": "fail", "edge": "section-20"}])
    assert small == large
    visits, touched, changed = large
    assert visits < 20
    assert (touched, changed) == (3, {"section-20": 0, "out-20": 5, "back-20": 5})


@pytest.mark.parametrize(
    "events",
    [
        [{"type": "fail", "edge": "section-20"}, {"type": "repair", "edge": "section-20"}],
        [{"type": "set_capacity", "edge": "section-20", "capacity": 3}],
        [{"type": "set_capacity", "node": 30, "capacity": 8}],
        [{"type": "fail", "node": "bypass-20"}],
        [{"type": "set_capacity", "edge": "section-30", "capacity": 10, "reverse_capacity": 4}],
    ],
)
def test_so_do_other_events_that_leave_the_cut_where_it_is(events):
    small, large = costs(events)
    assert large[0] <= small[0] < 40
    assert large[1:] == small[1:]


def test_a_layout_event_keeps_the_existing_flow():
    flow = pipeline(50)
    flow.apply([{"type": "fail", "edge": "section-20"}])
    flow.apply([{"type": "repair", "edge": "section-20"}])  # A fresh solve would not take the bypass now.
    before = flow.edge_flows()
    flow.apply([{"type": "add_node", "id": "depot"}, {"type": "remove_edge", "edge": "out-3"}])
    del before["out-3"]
    assert flow.edge_flows() == before
    assert before["out-20"] == 5
