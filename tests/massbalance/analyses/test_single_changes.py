"""What-if, criticality and upgrades, against solving afresh with NetworkX."""

import random
from decimal import Decimal

import pytest

import massbalance
from massbalance import UnboundedFlow
from tests.massbalance.analyses.support import (
    SCALES,
    analyze,
    break_some,
    countable,
    pipes,
    random_document,
    solved,
    state,
)
from tests.massbalance.generators import grid, random_events
from tests.massbalance.reference import Reference


def cases(seed, count):
    dice = random.Random(seed)
    for _ in range(count):
        document = random_document(dice, scale=SCALES[seed % 3])
        break_some(dice, document, dice.choice([0, 0, 1, 2]))
        yield solved(document, dice.choice(["empty", "saturated"])), Reference(document)


def document_of(reference):
    lists = {name: list(getattr(reference, name).values()) for name in ("nodes", "edges", "sources", "sinks")}
    return {"decimals": 0} | lists


@pytest.mark.parametrize("seed", range(9))
def test_a_what_if_matches_a_fresh_solve_and_changes_nothing(seed):
    dice = random.Random(seed)
    for flow, reference in cases(seed, 5):
        before = state(flow)
        for _ in range(8):
            events = random_events(dice, reference, scale=SCALES[seed % 3])
            after = reference.after(events)
            if countable(after.max_flow()):
                answer, fresh = flow.what_if(events), solved(document_of(after))
                assert (answer.change.max_flow, answer.cut) == (after.max_flow(), fresh.min_cut())
                lost = sum(now - then for now, then in answer.lost_delivery.values())
                assert lost >= flow.max_flow - after.max_flow()
            else:
                with pytest.raises(UnboundedFlow):
                    flow.what_if(events)
            assert state(flow) == before


@pytest.mark.parametrize("kind", ["edge", "node"])
@pytest.mark.parametrize("seed", range(9))
def test_criticality_matches_failing_each_part_in_turn(seed, kind):
    for flow, reference in cases(seed, 10):
        value = reference.max_flow()
        left = {id: reference.after([{"type": "fail", kind: id}]).max_flow() for id in getattr(reference, f"{kind}s")}
        expected = [
            {"kind": kind, "id": id, "loss": value - left[id], "max_flow": left[id]}
            for id in sorted(left, key=left.get)
            if left[id] < value
        ]
        result = analyze(flow, "criticality", parts=f"{kind}s")
        assert result == {"max_flow": value, "count": len(expected), "items": expected, "warnings": []}


@pytest.mark.parametrize("seed", range(9))
def test_upgrades_match_lifting_each_limit_in_turn(seed):
    for flow, reference in cases(seed, 10):
        value, expected = reference.max_flow(), {}
        for id, edge in reference.edges.items():
            for field in {"capacity", "reverse_capacity"} & edge.keys():
                if edge[field] is not None and (most := raised(reference, id, field, 10**20)) > value:
                    expected[id, field] = most - value if countable(most) else None
        items = analyze(flow, "upgrades")["items"]
        assert {(item["id"], item["field"]): item["gain"] for item in items} == expected
        gains = [Decimal("inf") if item["gain"] is None else item["gain"] for item in items]
        assert gains == sorted(gains, reverse=True)
        for item in items:
            if item["gain"] is None:
                assert item["useful_increase"] is None
                continue
            increase = int(item["useful_increase"])
            short, enough = (raised(reference, item["id"], item["field"], by) for by in (increase - 1, increase))
            assert short < enough == value + item["gain"]


def raised(reference, id, field, increase):
    changed = reference.after([])
    changed.edges[id][field] += increase
    return changed.max_flow()


@pytest.mark.parametrize("kind", ["edge", "node"])
def test_criticality_matches_the_engine_where_detours_are_long(kind):
    flow = solved(grid(random.Random(1), 12, 20))
    ids = getattr(flow.network, f"{kind}s").ids
    left = {id: flow.what_if([{"type": "fail", kind: id}]).change.max_flow for id in ids}
    found = {item["id"]: item["max_flow"] for item in analyze(flow, "criticality", parts=f"{kind}s")["items"]}
    assert found == {id: value for id, value in left.items() if value < flow.max_flow}


def test_a_part_that_another_source_can_make_up_for_is_not_critical():
    document = pipes(("near", "s", "t", 10), ("far", "spare", "t", "7.5"), demand=10)
    document["sources"] = [{"node": "s", "prime_ratio": 1}, {"node": "spare", "prime_ratio": 0}]
    assert analyze(solved(document), "criticality")["items"] == [
        {"kind": "edge", "id": "near", "loss": Decimal("2.5"), "max_flow": Decimal("7.5")}
    ]


def test_two_equal_bottlenecks_in_a_line_gain_nothing_alone():
    assert analyze(solved(pipes(("one", "s", "a", 5), ("two", "a", "t", 5))), "upgrades")["items"] == []


def test_a_gain_with_no_bound_is_null_and_comes_first():
    flow = solved(pipes(("feed", "s", "a", 9), ("narrow", "a", "t", 5), ("direct", "s", "t", 1)))
    items = analyze(flow, "upgrades")["items"]
    assert [(item["id"], item["gain"], item["useful_increase"]) for item in items] == [
        ("direct", None, None),
        ("narrow", 4, 4),
    ]


@pytest.mark.parametrize("type", ["criticality", "upgrades"])
def test_top_cuts_the_list_and_count_tells_its_full_length(type):
    flow = solved(grid(random.Random(2), 6, 6))
    whole = massbalance.analyze(flow, type)
    assert whole["count"] > 2
    assert massbalance.analyze(flow, type, top=2) == whole | {"items": whole["items"][:2]}
