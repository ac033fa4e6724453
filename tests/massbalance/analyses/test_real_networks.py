"""The analyses' shortcuts, on networks too large for brute force."""

import json
import random

import numpy as np
import pytest

import massbalance
from massbalance import Network
from massbalance.analyses.analysis import by_part
from massbalance.analyses.kernels.sandbox import Sandbox
from massbalance.model.amounts import from_units
from tests.massbalance.generators import grid


@pytest.fixture(params=["grid", "water/Net6.inp", "road/Philadelphia_net.tntp"])
def flow(request):
    """Of a real file, the last of its reference cases: the one in which most parts are full."""
    if request.param == "grid":
        return massbalance.solve(Network.from_dict(grid(random.Random(1), 25, 25)))
    folder = request.getfixturevalue("shared_data")
    *_, case = (case for case in json.loads((folder / "expected.json").read_text()) if case["file"] == request.param)
    return massbalance.solve(massbalance.read(folder / case["file"], **case["options"]))


def test_losses_and_gains_match_what_ifs(flow):
    dice, ids = random.Random(1), flow.network.edges.ids
    left = {item["id"]: item["max_flow"] for item in massbalance.analyze(flow, "criticality")["items"]}
    carrying = [ids[edge] for edge in np.flatnonzero(flow.results.edge_flow)]
    for id in dice.choices(list(left), k=100) + dice.choices(carrying, k=100):
        assert flow.what_if([{"type": "fail", "edge": id}]).change.max_flow == left.get(id, flow.max_flow)
    gains = {item["id"]: item["gain"] for item in massbalance.analyze(flow, "upgrades")["items"]}
    assert gains
    for id in flow.min_cut().edges:
        enlarged = flow.what_if([{"type": "set_capacity", "edge": id, "capacity": 10**9}])
        assert enlarged.change.max_flow - flow.max_flow == gains.get(id, 0)


def test_the_value_stays_exact_through_thousands_of_failures_and_repairs(flow):
    dice, network = np.random.default_rng(1), flow.network.copy()
    sandbox, failed = Sandbox(flow, split=np.ones(len(network.nodes), bool)), np.zeros_like(by_part(network, "failed"))
    busy = np.flatnonzero(flow.results.edge_flow)
    candidates = np.concatenate([busy, len(network.edges) + network.edges.head[busy]])
    for _ in range(10):
        parts = np.concatenate([np.flatnonzero(failed), dice.choice(dice.choice(candidates, 40), 200)])
        failed ^= np.bincount(parts, minlength=len(failed)) % 2 == 1
        network.edges.failed[:], network.nodes.failed[:] = np.split(failed, [len(network.edges)])
        assert from_units(sandbox.toggle(parts).item(-1), network.decimals) == massbalance.solve(network).max_flow
