"""The paper's 30 datasets, two networks that its rules get wrong, and small networks that have broken other solvers."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

import massbalance

CASES = [
    case
    for path in sorted((Path(__file__).parent / "cases").glob("*.json"))
    for case in json.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)
]


def cases(refused):
    chosen = [case for case in CASES if case.get("refused", False) == refused]
    return pytest.mark.parametrize("case", chosen, ids=[case["name"] for case in chosen])


@pytest.mark.parametrize("start", ["empty", "saturated"])
@cases(refused=False)
def test_the_flow_is_the_known_one_at_every_step(case, start):
    flow = massbalance.solve(massbalance.Network.from_dict(case["network"]), start=start)
    massbalance.check(flow)
    assert flow.max_flow == Decimal(case["max_flow"])
    assert flow.prime_flow == (Decimal(case["prime_flow"]) if "prime_flow" in case else None)
    for step in case.get("steps", []):
        assert flow.apply([step["event"]]).max_flow == Decimal(step["max_flow"])
        massbalance.check(flow)


@cases(refused=True)
def test_a_network_with_no_answer_is_refused(case):
    with pytest.raises((massbalance.InvalidNetwork, massbalance.UnboundedFlow)):
        massbalance.solve(massbalance.Network.from_dict(case["network"]))
