import itertools
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.massbalance.analyses.support import SCALES, analyze, random_document, solved
from tests.massbalance.reference import Reference


def town(*sources, demand=10):
    return {
        "edges": [{"from": source["node"], "to": "town", "capacity": 100} for source in sources],
        "sources": list(sources),
        "sinks": [{"node": "town", "demand": demand}],
    }


def longest_time(document):
    """Every set of stores has to give, between them, what the flow would lack without them."""
    reference, times = Reference(document), []
    stores = [source for source in document["sources"] if "stock" in source]
    for group in itertools.chain(*(itertools.combinations(stores, size + 1) for size in range(len(stores)))):
        empty = [{"type": "set_supply", "node": store["node"], "supply": 0} for store in group]
        if needed := reference.max_flow() - reference.after(empty).max_flow():
            times.append(Fraction(sum(store["stock"] for store in group), needed))
    return min(times, default=None)


@pytest.mark.parametrize("seed", range(90))
def test_the_hours_are_those_of_the_set_of_stores_that_runs_dry_first(seed):
    dice = random.Random(seed)
    document = random_document(dice, scale=SCALES[seed % 3])
    for source in document["sources"][seed % 2 :][:4]:
        source["stock"] = dice.randint(0, 20) * dice.choice([1, SCALES[seed % 3]])
    answer, right = analyze(solved(document), "endurance"), longest_time(document)
    assert answer["flow_without_stocks"] == analyze(solved(document), "upgrades", without_stocks=True)["max_flow"]
    if right is None:
        assert (answer["hours"], answer["items"]) == (None, [])
    else:
        assert right * (1 - Fraction(1, 10**11)) <= answer["hours"] <= right
        assert answer["items"]


def test_two_tanks_are_drawn_on_so_that_they_run_dry_together():
    document = town({"node": "well", "supply": 4}, {"node": "hill", "stock": 20}, {"node": "tower", "stock": 10})
    answer = analyze(solved(document), "endurance")
    assert (answer["hours"], answer["flow_without_stocks"]) == (5, 4)
    assert {item["id"]: item["rate"] for item in answer["items"]} == {"hill": 4, "tower": 2}
    assert "1 source with no stock counted as never running dry" in answer["warnings"]


def test_a_large_store_with_a_small_outlet_does_not_run_dry():
    document = town({"node": "cavern", "supply": 7, "stock": 1000}, {"node": "tower", "stock": 10}) | {"decimals": 0}
    answer = analyze(solved(document), "endurance")
    assert (answer["hours"], [item["id"] for item in answer["items"]]) == (Decimal("3.33333333333"), ["tower"])


def test_a_flow_that_is_short_already_and_a_lack_of_stocks_are_both_said():
    short, no_stock = analyze(solved(town({"node": "well", "supply": 4})), "endurance")["warnings"]
    assert "already 6 short" in short
    assert "no source has a stock" in no_stock
