"""What the engine's property tests share."""

import pytest

import massbalance
from massbalance import Network, UnboundedFlow
from massbalance.engine.invariants import check_invariants
from massbalance.model.amounts import MAX_FLOW
from massbalance.model.parts import EDGE, NODE
from tests.massbalance.generators import random_events, random_network
from tests.massbalance.reference import Reference


def state(flow):
    return {edge.id: edge for edge in flow.records(EDGE)}, {node.id: node for node in flow.records(NODE)}


def check(flow):
    massbalance.check(flow)
    check_invariants(flow._solver)


def countable(value):
    return value is not None and value <= MAX_FLOW


def start(dice, how="empty", make=random_network, **options):
    """A solved random network. Those with no bound are checked to be refused, and passed over."""
    while True:
        document = make(dice, dice.randint(2, 25), **options)
        reference, network = Reference(document), Network.from_dict(document)
        if countable(reference.max_flow()):
            return massbalance.solve(network, start=how), reference
        with pytest.raises(UnboundedFlow):
            massbalance.solve(network, start=how)


def requests(dice, flow, reference, count, **options):
    """Yield each request that can be applied, with the reference after it. The others must change nothing."""
    for _ in range(count):
        events = random_events(dice, reference, **options)
        after = reference.after(events)
        if countable(after.max_flow()):
            reference = after
            yield events, after
        else:
            before = state(flow)
            with pytest.raises(UnboundedFlow):
                flow.apply(events)
            assert state(flow) == before
