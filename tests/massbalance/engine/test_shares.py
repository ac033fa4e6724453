"""Priorities and pro rata shares, held against exact fractions from another solver."""

import copy
import random
from decimal import Decimal

import numpy as np
import pytest

import massbalance
from massbalance import Flow, Network, WrongFlow
from massbalance.flow.proof import prove
from tests.massbalance.engine.support import check, requests, start, state
from tests.massbalance.generators import grid, thirsty_network

SCALES = [1, 1000, 4 * 10**16 - 1]


def assert_fair(flow, reference, unit=1):
    check(flow)
    totals, exact = reference.shares()
    got = {sink: int(delivered / unit) for sink, delivered in flow.deliveries().items()}
    for priority, total in totals.items():
        assert sum(got[name] for name, sink in reference.sinks.items() if sink.get("priority") == priority) == total
    if reference.sharing == "pro_rata":
        assert {sink: got[sink] for sink in exact if abs(got[sink] - exact[sink]) >= 1} == {}


def limited_deliveries(flow):
    limited = {sink["node"] for sink in flow.network.to_dict()["sinks"] if sink["demand"] is not None}
    return {sink: amount for sink, amount in flow.deliveries().items() if sink in limited}


def town(trunk, *sinks, **header):
    """A trunk to a hub, and a pipe from there to each sink: its id, the pipe's capacity, its demand, its priority."""
    edges = [{"id": id, "from": "hub", "to": id, "capacity": capacity} for id, capacity, *_ in sinks]
    document = {
        "edges": [{"id": "trunk", "from": "well", "to": "hub", "capacity": trunk}, *edges],
        "sources": ["well"],
        "sinks": [dict(zip(("node", "demand", "priority"), (id, *rest), strict=False)) for id, _, *rest in sinks],
    }
    return massbalance.solve(Network.from_dict(document | header))


@pytest.mark.parametrize("seed", range(24))
def test_every_event_leaves_each_sink_within_a_unit_of_its_exact_share(seed):
    dice, scale = random.Random(seed), SCALES[seed % 3]
    flow, first = start(dice, dice.choice(["empty", "saturated"]), thirsty_network, scale=scale)
    assert_fair(flow, first)
    for step, (events, reference) in enumerate(requests(dice, flow, first, 30, scale=scale)):
        flow.apply(events)
        assert_fair(flow, reference) if step % 5 == 0 else check(flow)


@pytest.mark.parametrize("seed", range(6))
def test_so_it_is_with_nine_decimals(seed):
    flow, reference = start(random.Random(seed), make=thirsty_network, scale=SCALES[seed % 3])
    document = flow.network.to_dict() | {"decimals": 9}
    for part in (part for kind in ("nodes", "edges", "sources", "sinks") for part in document[kind]):
        for name in part.keys() & {"capacity", "reverse_capacity", "supply", "demand"}:
            part[name] = part[name] and part[name].scaleb(-9)
    assert_fair(massbalance.solve(Network.from_dict(document)), reference, Decimal("1e-9"))


@pytest.mark.parametrize("seed", range(30))
def test_deliveries_do_not_depend_on_the_history_and_a_what_if_foretells_them(seed):
    dice, scale = random.Random(seed), SCALES[seed % 2]
    flow, first = start(dice, make=thirsty_network, scale=scale)
    for events, reference in requests(dice, flow, first, 30, scale=scale):
        before, had = state(flow), limited_deliveries(flow)
        foretold = flow.what_if(events).lost_delivery
        check(flow)
        assert state(flow) == before
        flow.apply(events)
        check(flow)
        if reference.sharing == "pro_rata":
            has = limited_deliveries(flow)
            assert has == limited_deliveries(massbalance.solve(flow.network))
            stayed = had.keys() & has.keys()
            lost = {sink: (had[sink], has[sink]) for sink in stayed if has[sink] < had[sink]}
            assert {sink: amounts for sink, amounts in foretold.items() if sink in stayed} == lost


@pytest.mark.parametrize("seed", range(12))
def test_a_stored_flow_is_taken_over_as_it_is_and_carried_on_from(seed):
    dice, scale = random.Random(seed), SCALES[seed % 3]
    flow, first = start(dice, make=thirsty_network, scale=scale)
    for events, _ in requests(dice, flow, first, 15, scale=scale):
        cold = copy.deepcopy(flow)
        check(cold)
        assert state(cold) == state(flow)
        flow.apply(events)
        cold.apply(events)
        check(cold)
        assert cold.max_flow == flow.max_flow


@pytest.mark.parametrize("seed", range(4))
def test_a_long_storm_on_a_thirsty_grid_stays_fair(seed):
    """Large enough for chains of blocks, and for the engine to give up on local steps."""
    dice = random.Random(seed)
    document = grid(dice, 14, 30) | {"decimals": 3 * (seed % 2)}
    towns = [f"{row}.{column}" for row in range(14) for column in range(1, 30) if dice.random() < 0.5]
    document["sinks"] = [
        {"node": id, "demand": dice.randint(1, 9), "priority": dice.choice([1, 2, 2, 2])} for id in towns
    ]
    flow, down = massbalance.solve(Network.from_dict(document)), []
    for _ in range(300):
        if len(down) > dice.randint(0, 30):
            flow.repair(**down.pop(dice.randrange(len(down))))
        else:
            edge = flow.network.edges.ids[dice.choice(np.flatnonzero(flow.results.edge_flow).tolist())]
            down.append({"node": dice.choice(towns)} if dice.random() < 0.2 else {"edge": edge})
            flow.fail(**down[-1])
        check(flow)
    assert flow.deliveries() == massbalance.solve(flow.network).deliveries()


def test_the_protected_come_first_and_the_rest_share_evenly_as_far_as_their_pipes_allow():
    flow = town(200, ("hospital", 200, 20, 1), ("east", 200, 60), ("west", 200, 30), ("mill", 5, 50))
    flow.set_capacity(edge="trunk", capacity=70)
    assert flow.deliveries() == {"hospital": 20, "east": 30, "west": 15, "mill": 5}


def test_rounding_many_small_shares_down_does_not_hide_a_narrow_pipe():
    """At the common share the estate needs 549.6. With its homes rounded down to nothing, 520 would seem enough."""
    homes = [(f"home-{number}", "estate", 1) for number in range(100)]
    others = [(f"other-{number}", "hub", 3) for number in range(100)]
    sinks = [*homes, ("school", "estate", 1274), *others, ("works", "hub", 1000)]
    document = {
        "decimals": 0,
        "edges": [{"from": "well", "to": "hub", "capacity": 1070}, {"from": "hub", "to": "estate", "capacity": 540}]
        + [{"from": feeder, "to": id, "capacity": None} for id, feeder, _ in sinks],
        "sources": ["well"],
        "sinks": [{"node": id, "demand": demand} for id, _, demand in sinks],
    }
    got = massbalance.solve(Network.from_dict(document)).deliveries()
    assert abs(float(got["school"]) - 1274 * 540 / 1374) < 1
    assert abs(float(got["works"]) - 1000 * 530 / 1300) < 1


def test_a_failure_with_a_detour_changes_no_delivery_and_costs_the_same_however_many_go_short():
    def cost(count):
        flow = town(count, *((f"s{number}", 9, 3 + number % 5) for number in range(count)))
        flow.apply([{"type": "add_edge", "id": "twin", "from": "hub", "to": "s1", "capacity": 9}])
        flow.apply([{"type": "add_edge", "id": "spur", "from": "s1", "to": "yard", "capacity": 9}])
        flow.apply([{"type": "add_edge", "id": "back", "from": "yard", "to": "s1", "capacity": 9}])
        before, change = flow.deliveries(), flow.fail(edge="s1")
        assert flow.deliveries() == before
        return change.nodes_visited, set(change.changed_edges)

    assert cost(20) == cost(2000)


def test_a_shortage_in_one_district_does_not_visit_another():
    def cost(count):
        flow = town(None, ("north", 10, 0), ("south", count, 0))
        for district, size in (("north", 10), ("south", count)):
            flow.apply(
                {"type": "add_edge", "from": district, "to": f"{district}{n}", "capacity": 9} for n in range(size)
            )
        document = flow.network.to_dict()
        document["sinks"] = [
            {"node": node["id"], "demand": 4} for node in document["nodes"] if node["id"][-1].isdigit()
        ]
        change = massbalance.solve(Network.from_dict(document)).set_capacity(edge="north", capacity=5)
        return change.nodes_visited, len(change.changed_edges)

    assert cost(20) == cost(2000)


@pytest.mark.parametrize(("priority", "flows"), [(1, [10, 4, 6]), (None, [10, 7, 3])])
def test_an_unfair_flow_is_neither_proved_nor_resumed(priority, flows):
    sinks = ("a", 20, 10, priority), ("b", 20, 10)
    fair = town(10, *sinks, decimals=0).network
    with pytest.raises(WrongFlow, match="does not follow the priorities"):
        Flow.resume(fair, np.array(flows))
    unfair = Flow.resume(town(10, ("a", 20, 10), ("b", 20, 10), decimals=0, sharing="any").network, np.array(flows))
    with pytest.raises(WrongFlow, match=r"gets flow that node '.' has a better claim to"):
        prove(fair, unfair.results)


@pytest.mark.parametrize("seed", range(20))
def test_shares_stay_exact_as_parts_roles_priorities_and_the_rule_come_and_go(seed):
    dice = random.Random(seed)
    flow, first = start(dice, make=thirsty_network)
    for events, reference in requests(dice, flow, first, 30, layout=0.4, edits=0.5):
        flow.apply(events)
        assert_fair(flow, reference)
        assert state(Flow.resume(flow.network, flow.results.edge_flow)) == state(flow)
