"""Random flows, and ways to run an analysis on them."""

import copy
import random

import massbalance
from massbalance import Flow, Network
from massbalance.analyses import parse
from massbalance.model import exact_json
from massbalance.model.amounts import MAX_FLOW
from massbalance.model.parts import EDGE, NODE
from tests.massbalance.generators import random_network
from tests.massbalance.reference import Reference

SCALES = [1, 1000, 4 * 10**16 - 1]


def solved(document, start="empty"):
    return massbalance.solve(Network.from_dict(document), start)


def pipes(*edges, supply=None, demand=None):
    """A document from s to t. Each edge is (id, from, to, capacity), and may end with a dict of more fields."""
    rows = [dict(zip(("id", "from", "to", "capacity"), edge, strict=False), **dict(*edge[4:])) for edge in edges]
    return {"edges": rows, "sources": [{"node": "s", "supply": supply}], "sinks": [{"node": "t", "demand": demand}]}


def countable(value):
    return value is not None and value <= MAX_FLOW


def parts_of(document):
    return [(kind, part) for kind in ("edge", "node") for part in document.get(f"{kind}s", ())]


def random_document(dice, most_nodes=12, scale=1):
    """Nothing has failed in it, and its flow is bounded and more than 0."""
    while True:
        document = random_network(dice, dice.randint(2, most_nodes), scale, prime=dice.random() < 0.5)
        for _, part in parts_of(document):
            part["failed"] = False
        if countable(value := Reference(document).max_flow()) and value > 0:
            return document


def break_some(dice, document, count):
    """Fail that many parts, of those in use as far as there are enough, and return them."""
    flows = solved(document).edge_flows()
    busy = [edge for edge in document["edges"] if flows[edge["id"]]]
    in_use = {edge[field] for edge in busy for field in ("id", "from", "to")}
    parts = sorted(parts_of(document), key=lambda pair: dice.random() - 0.6 * (pair[1]["id"] in in_use))[:count]
    for _, part in parts:
        part["failed"] = True
    return parts


def state(flow):
    return copy.deepcopy((list(flow.records(EDGE)), list(flow.records(NODE)), flow.max_flow, flow.min_cut()))


def analyze(flow, type, **parameters):
    """`massbalance.analyze`, with a check that it leaves the flow as it was."""
    before = state(flow)
    result = massbalance.analyze(flow, type, **parameters)
    assert state(flow) == before
    massbalance.check(flow)
    return result


def parsed(flow, request):
    return parse(request, edge_count=len(flow.network.edges), node_count=len(flow.network.nodes))


def by_workers(flow, request, workers):
    """Run the chunks in a random order, each on one of several copies, and pass their answers through JSON."""
    dice = random.Random(workers)
    crew = [(parsed(flow, request), Flow.resume(flow.network, flow.results.edge_flow)) for _ in range(workers)]
    count, answers = parsed(flow, request).chunk_count(flow), {}
    for index in dice.sample(range(count), count):
        analysis, own_flow = dice.choice(crew)
        answers[index] = exact_json.loads(exact_json.dumps(analysis.run_chunk(own_flow, index)))
    return parsed(flow, request).result(flow, [answers[index] for index in range(count)])
