"""EPANET's example Net3 gives the answers that a water engineer expects."""

from decimal import Decimal

import pytest

import massbalance
from massbalance import analyze


@pytest.fixture
def flow(shared_data):
    return massbalance.solve(massbalance.read(shared_data / "water/Net3.inp", demands="mean"))


def reservoir_losses(flow, **parameters):
    items = analyze(flow, "criticality", parts="nodes", **parameters)["items"]
    return {item["id"]: round(item["loss"]) for item in items if item["id"] in ("River", "Lake")}


def test_the_largest_customers_only_main_is_the_most_critical(flow):
    worst = analyze(flow, "criticality")["items"][0]
    assert (worst["id"], worst["loss"]) == ("233", Decimal("4511.5"))


def test_the_reservoirs_matter_once_the_tanks_are_left_out(flow):
    assert reservoir_losses(flow) == {"River": 603}
    assert reservoir_losses(flow, without_stocks=True) == {"River": 9252}
    with_lake_pump = reservoir_losses(flow, without_stocks=True, events=[{"type": "repair", "edge": "10"}])
    assert with_lake_pump == {"River": 5743, "Lake": 1695}


def test_no_crew_is_sent_to_a_pump_that_is_switched_off(flow):
    assert analyze(flow, "repair_plan")["items"] == []
