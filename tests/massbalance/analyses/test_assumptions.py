"""Standby, stocks, and what the analyses say of the defaults that they fell back on."""

import pytest

from tests.massbalance.analyses.support import analyze, pipes, solved

SHUT = {"failed": True, "standby": True, "mttf_hours": 5}
STATION = pipes(("duty", "s", "t", 5, {"failed": True}), ("spare", "s", "t", 3, SHUT), ("bypass", "s", "t", 1))
STAYED_SHUT = "1 edge on standby stayed shut; to count on one, put its repair in events"


def test_no_crew_is_sent_to_an_edge_on_standby():
    plan = analyze(solved(STATION), "repair_plan")
    assert ([item["id"] for item in plan["items"]], plan["repaired_max_flow"]) == (["duty"], 6)
    assert plan["warnings"] == [
        "mttr_hours is missing for 1 of 1 failed part; each such repair was taken to last 1 hour",
        STAYED_SHUT,
    ]


def test_availability_leaves_it_shut_through_every_slice_of_a_run(shrink_chunks):
    without = STATION | {"edges": [STATION["edges"][0], {"from": "t", "to": "s", "capacity": 0}, STATION["edges"][2]]}
    shrink_chunks(10)
    shut, absent = (analyze(solved(each), "availability", mttf_hours=90, runs=2) for each in (STATION, without))
    assert shut["repaired_max_flow"] == 6
    assert shut["production_availability"] == pytest.approx(absent["production_availability"])


def test_availability_with_no_failure_rates_says_that_it_is_no_forecast():
    assert "this is no forecast" in analyze(solved(STATION), "availability")["warnings"][0]


def test_availability_counts_the_parts_that_got_each_default():
    document = pipes(("a", "s", "t", 5, {"mttf_hours": 900, "mttr_hours": 4}), ("b", "s", "t", 5), ("c", "s", "t", 5))
    assert analyze(solved(document), "availability", mttf_hours=500, runs=1)["warnings"] == [
        "mttf_hours is missing for 2 of 3 edges, taken as 500",
        "mttf_hours is missing for 2 of 2 nodes, taken to never fail",
        "mttr_hours is missing for 2 of 3 parts that can be down, taken as 1",
    ]


def test_a_tank_hides_the_loss_of_the_well_unless_stocks_are_left_out():
    document = pipes(("main", "s", "t", 5), ("riser", "tank", "t", 5), demand=5)
    document["sources"].append({"node": "tank", "stock": 40})
    hidden, shown = (analyze(solved(document), "criticality", without_stocks=flag) for flag in (False, True))
    assert (hidden["items"], [item["id"] for item in shown["items"]], shown["warnings"]) == ([], ["main"], [])
    assert hidden["warnings"][0].startswith("1 source with a stock, such as a tank, counted as never running dry")


def test_leaving_out_stocks_where_there_are_none_is_said_to_change_nothing():
    assert "changed nothing" in analyze(solved(STATION), "upgrades", without_stocks=True)["warnings"][0]
