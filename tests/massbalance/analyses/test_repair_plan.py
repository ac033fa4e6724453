"""Repair plans, against trying every order."""

import itertools
import random
from decimal import Decimal
from functools import cache

import pytest

from massbalance import InvalidAnalysis
from tests.massbalance.analyses.support import SCALES, analyze, break_some, pipes, random_document, solved
from tests.massbalance.generators import grid
from tests.massbalance.reference import Reference


class Incident:
    """A network with failed parts, whose plans NetworkX judges."""

    def __init__(self, seed, failures):
        dice = random.Random(seed)
        document = random_document(dice, scale=SCALES[seed % 3])
        self.hours = {}
        for kind, part in break_some(dice, document, failures):
            part["mttr_hours"] = dice.choice([None, Decimal("0.1"), Decimal("2.5"), 3, 7, 24])
            self.hours[kind, part["id"]] = part["mttr_hours"] or 1
        self.flow, reference = solved(document), Reference(document)
        self.value = cache(lambda done: reference.after([{"type": "repair", kind: id} for kind, id in done]).max_flow())

    def value_at(self, ends, hour):
        return self.value(frozenset(part for part, end in ends.items() if end <= hour))

    def lost_volume(self, ends):
        full, hours = self.value(frozenset(ends)), [0, *sorted(ends.values())]
        return sum((full - self.value_at(ends, start)) * (end - start) for start, end in itertools.pairwise(hours))

    def least_lost_volume(self, crews):
        return min(self.lost_volume(self._ends(order, crews)) for order in itertools.permutations(self.hours))

    def _ends(self, order, crews):
        free, ends = [0] * crews, {}
        for part in order:
            crew = free.index(min(free))
            ends[part] = free[crew] = free[crew] + self.hours[part]
        return ends

    def check(self, plan, crews):
        """It repairs each part once, with no crew in two places, and its figures are true."""
        ends = {(item["kind"], item["id"]): item["end_hours"] for item in plan["items"]}
        assert (len(plan["items"]), ends.keys()) == (len(self.hours), self.hours.keys())
        free = dict.fromkeys(range(1, crews + 1), 0)
        for item in plan["items"]:
            assert item["start_hours"] == free[item["crew"]]
            assert item["end_hours"] - item["start_hours"] == self.hours[item["kind"], item["id"]]
            assert item["max_flow"] == self.value_at(ends, item["end_hours"])
            free[item["crew"]] = item["end_hours"]
        assert (plan["max_flow"], plan["repaired_max_flow"]) == (self.value(frozenset()), self.value(frozenset(ends)))
        assert plan["lost_volume"] == self.lost_volume(ends)


def broken(hours):
    return {"failed": True, "mttr_hours": hours}


@pytest.mark.parametrize("seed", range(42))
def test_the_plan_for_one_crew_is_the_best_of_all_orders(seed):
    incident = Incident(seed, failures=seed % 7)
    plan = analyze(incident.flow, "repair_plan")
    incident.check(plan, crews=1)
    assert (plan["lost_volume"], plan["optimal"]) == (incident.least_lost_volume(crews=1), True)


@pytest.mark.parametrize("seed", range(24))
def test_a_plan_for_several_crews_is_sound_and_near_the_best_of_all_orders(seed):
    incident, crews = Incident(seed, failures=3 + seed % 4), 2 + seed // 12
    plan, least = analyze(incident.flow, "repair_plan", crews=crews), incident.least_lost_volume(crews)
    incident.check(plan, crews)
    assert least <= plan["lost_volume"] <= least * (1 if plan["optimal"] else Decimal("1.02"))


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_for_many_parts_is_sound(seed):
    incident = Incident(seed, failures=20)
    incident.check(analyze(incident.flow, "repair_plan", crews=1 + seed % 3), crews=1 + seed % 3)


@pytest.mark.parametrize(("failures", "optimal"), [(12, True), (13, False)])
def test_only_a_plan_for_up_to_twelve_parts_claims_to_be_the_best(failures, optimal):
    flow = solved(pipes(*((f"p{n}", "s", "t", n + 1, broken(2)) for n in range(failures))))
    plan = analyze(flow, "repair_plan")
    assert [item["id"] for item in plan["items"]] == [f"p{n}" for n in reversed(range(failures))]
    assert plan["optimal"] is optimal


@pytest.mark.parametrize("crews", [1, 2])
def test_two_breaks_in_the_main_come_before_small_pipes_that_help_at_once(crews):
    small = [(f"small-{n}", "s", "t", 1, broken(1)) for n in range(15)]
    flow = solved(pipes(*small, ("main-1", "s", "a", 100, broken(5)), ("main-2", "a", "t", 100, broken(5))))
    items = analyze(flow, "repair_plan", crews=crews)["items"]
    assert {item["id"] for item in items[:2]} == {"main-1", "main-2"}


def test_many_broken_lines_are_mended_by_gain_per_hour():
    """For separate lines that order is known to be the best (Smith's rule), however many there are."""
    dice, edges, lines = random.Random(1), [], []
    for line in range(25):
        capacity, hours = dice.randint(1, 99), [dice.randint(1, 20) for _ in range(dice.randint(1, 4))]
        route = itertools.pairwise(["s", *(f"{line}.{n}" for n in range(1, len(hours))), "t"])
        edges += [(f"{line}/{n}", *ends, capacity, broken(hours[n])) for n, ends in enumerate(route)]
        lines.append((capacity, sum(hours)))
    lines.sort(key=lambda line: line[1] / line[0])
    ends = itertools.accumulate(hours for _, hours in lines)
    least = sum(capacity * end for (capacity, _), end in zip(lines, ends, strict=True))
    assert analyze(solved(pipes(*edges)), "repair_plan")["lost_volume"] == least


def test_a_plan_with_more_repairs_than_a_search_has_time_for_still_covers_them_all(shrink_chunks):
    document = grid(random.Random(1), 6, 6)
    for edge in document["edges"]:
        edge["failed"] = True
    shrink_chunks(40)
    plan = analyze(flow := solved(document), "repair_plan", crews=3)
    assert sorted(item["id"] for item in plan["items"]) == sorted(flow.network.edges.ids)
    assert plan["items"][-1]["max_flow"] == plan["repaired_max_flow"] > 0


def test_with_a_crew_for_each_part_all_start_at_once():
    flow = solved(pipes(("one", "s", "t", 3, broken(2)), ("two", "s", "t", 4, broken(0.1))))
    plan = analyze(flow, "repair_plan", crews=10**30)
    assert [item["start_hours"] for item in plan["items"]] == [0, 0]
    assert (plan["lost_volume"], plan["optimal"]) == (Decimal("6.4"), True)


@pytest.mark.parametrize("crews", [1, 2])
def test_repair_times_may_be_of_any_size(crews):
    flow = solved(pipes(*((f"{hours}", "s", "t", 1, broken(hours)) for hours in (1e300, 1e-300, 1e16))))
    last = analyze(flow, "repair_plan", crews=crews)["items"]
    assert max(last, key=lambda item: item["end_hours"])["id"] == "1e+300"


@pytest.mark.parametrize("type", ["repair_plan", "availability"])
def test_a_network_that_has_no_bound_once_repaired_is_refused_with_the_route(type):
    flow = solved(pipes(("pipe", "s", "t", 3), ("canal", "s", "t", None, broken(2))))
    with pytest.raises(InvalidAnalysis, match=r"once the failed parts are repaired.*'canal'"):
        analyze(flow, type)
