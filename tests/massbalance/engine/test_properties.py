"""Random networks under random events, proved after every step and compared with independent solvers."""

import contextlib
import random
from decimal import Decimal
from functools import partial

import numpy as np
import pytest

import massbalance
from massbalance import Flow, Network, UnboundedFlow
from massbalance.engine.invariants import check_invariants
from massbalance.model.draft import Draft
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import EDGE, NODE
from tests.massbalance.engine.support import check, requests, start, state
from tests.massbalance.generators import grid, random_events


def flows_by_slot(flow, edges):
    slots = [flow.parts.slot(EDGE, edge.id) for edge in edges]
    return np.array(slots, np.int32), np.array([edge.flow for edge in edges], np.int64)


@pytest.mark.parametrize("how", ["empty", "saturated"])
@pytest.mark.parametrize("seed", range(10))
def test_the_first_solve_agrees_with_networkx(seed, how):
    dice = random.Random(seed)
    for _ in range(15):
        flow, reference = start(dice, how, prime=dice.random() < 0.5, scale=dice.choice([1, 1000, 4 * 10**16 - 1]))
        check(flow)
        assert flow.max_flow == reference.max_flow()


@pytest.mark.parametrize("seed", range(45))
def test_every_event_leaves_the_maximum_that_networkx_finds(seed):
    dice, scale = random.Random(seed), [1, 1000, 4 * 10**16 - 1][seed % 3]
    flow, first = start(dice, prime=seed % 2 == 1, scale=scale)
    for events, reference in requests(dice, flow, first, 40, scale=scale):
        previous = flow.max_flow
        change = flow.apply(events)
        check(flow)
        assert (change.previous_max_flow, change.max_flow) == (previous, reference.max_flow())
        demands = [sink.get("demand") for sink in reference.sinks.values()]
        assert flow.unserved == (None if None in demands else sum(demands) - flow.max_flow)


@pytest.mark.parametrize("seed", range(15))
def test_the_prime_flow_is_the_most_that_a_linear_program_finds(seed):
    dice = random.Random(seed)
    flow, first = start(dice, dice.choice(["empty", "saturated"]), prime=True)
    assert float(flow.prime_flow) == pytest.approx(first.most_prime_flow())
    for events, reference in requests(dice, flow, first, 20, edits=0.3):
        flow.apply(events)
        check(flow)
        assert float(flow.prime_flow or 0) == pytest.approx(reference.most_prime_flow())
        assert flow.max_flow == reference.max_flow()


@pytest.mark.parametrize("seed", range(15))
def test_a_change_names_all_that_differs_and_another_copy_can_follow_it(seed):
    dice = random.Random(seed)
    flow, first = start(dice, prime=seed % 2 == 1)
    other = Flow.resume(flow.network, flow.results.edge_flow)
    for events, _ in requests(dice, flow, first, 30, layout=0.2, edits=0.2):
        (edges, nodes), flows = state(flow), flow.edge_flows()
        change = flow.apply(events)
        touched = {
            part: list(flow.records(part, change.touched(part)[flow.parts.slots[part].present[change.touched(part)]]))
            for part in (NODE, EDGE)
        }
        for id in change.removed_edges:
            del edges[id]
        for id in change.removed(NODE):
            del nodes[id]
        assert state(flow) == (edges | {e.id: e for e in touched[EDGE]}, nodes | {n.id: n for n in touched[NODE]})
        emptied = {id: 0 for id in change.removed_edges if flows.pop(id)}
        expected = emptied | {id: now for id, now in flow.edge_flows().items() if now != flows.get(id, 0)}
        assert (len(change.changed_edges), dict(change.changed_edges)) == (len(expected), expected)

        draft = Draft(other.parts, DEFAULT_LIMITS)
        for part in (NODE, EDGE):
            for id in change.removed(part):
                draft.remove(part, id)
            for record in flow.records(part, change.edited(part)):
                draft.put(part, record)
        draft.sharing = flow.parts.sharing
        other.catch_up(draft, partial(flows_by_slot, other, touched[EDGE]))
        check(other)
        assert state(other) == state(flow)
        assert (other.max_flow, other.prime_flow, other.demand) == (flow.max_flow, flow.prime_flow, flow.demand)
        if dice.random() < 0.5:  # Two workers take turns.
            flow.__dict__, other.__dict__ = other.__dict__, flow.__dict__


@pytest.mark.parametrize("seed", range(15))
def test_a_what_if_gives_the_events_result_and_changes_nothing(seed):
    dice = random.Random(seed)
    flow, previous = start(dice, prime=seed % 2 == 1)
    for events, reference in requests(dice, flow, previous, 30, edits=0.3):
        before, deliveries = state(flow), flow.deliveries()
        with contextlib.suppress(UnboundedFlow):  # One that is never applied must leave no trace either.
            flow.what_if(random_events(dice, previous, layout=0))
        answer, previous = flow.what_if(events), reference
        assert state(flow) == before
        check(flow)
        flow.apply(events)
        check(flow)
        assert answer.change.max_flow == reference.max_flow()
        assert (answer.cut, answer.prime_flow, answer.unserved) == (flow.min_cut(), flow.prime_flow, flow.unserved)
        assert all(deliveries[sink] == now > then for sink, (now, then) in answer.lost_delivery.items())
        lost = sum(now - then for now, then in answer.lost_delivery.values())
        assert lost >= answer.change.previous_max_flow - answer.change.max_flow


@pytest.mark.parametrize("seed", range(6))
def test_a_long_storm_on_a_tight_grid_stays_proved(seed):
    """Large enough to use up the budgets for local work, and long enough to use up the room between ranks."""
    dice = random.Random(seed)
    document = grid(dice, 30, 40)
    if seed % 2:
        for source in document["sources"]:
            source |= {"prime_ratio": Decimal(dice.randint(0, 5)) / 5, "supply": dice.randint(5, 25)}
    flow = massbalance.solve(Network.from_dict(document))
    edges, nodes, down = flow.network.edges.ids, flow.network.nodes.ids, []
    for step in range(1000):
        if len(down) > dice.randint(0, 40):
            flow.repair(**down.pop(dice.randrange(len(down))))
        elif dice.random() < 0.1:
            flow.set_capacity(edge=dice.choice(flow.min_cut().edges or edges), capacity=dice.randint(0, 60))
        else:
            pool = np.flatnonzero(dice.choice([flow.results.edge_cut, flow.results.edge_flow])).tolist() or [0]
            down.append({"node": dice.choice(nodes)} if dice.random() < 0.2 else {"edge": edges[dice.choice(pool)]})
            flow.fail(**down[-1])
        check_invariants(flow._solver)
        if step % 25 == 0:
            massbalance.check(flow)
    check(flow)
    assert flow.min_cut() == massbalance.solve(flow.network).min_cut()
