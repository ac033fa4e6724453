import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

import massbalance
from massbalance import AnalysisLimits, InvalidAnalysis, LimitExceeded
from tests.massbalance.analyses.support import (
    analyze,
    by_workers,
    countable,
    parsed,
    parts_of,
    pipes,
    random_document,
    solved,
)
from tests.massbalance.generators import thirsty_network
from tests.massbalance.reference import Reference

ORIGIN = datetime(2027, 3, 1, tzinfo=UTC)
TWINS = pipes(("north", "s", "t", 10), ("south", "s", "t", 10), ("spur", "s", "x", 3), demand=8)


def at(hour):
    return (ORIGIN + timedelta(hours=hour)).isoformat().replace("+00:00", "Z")


def outage(id, edge, start, end, **more):
    return {"id": id, "edge": edge, "start": at(start), "end": at(end), **more}


def outlook(*outages, document=TWINS, **parameters):
    return analyze(solved(document), "outlook", **{"start": at(0), "end": at(24), "outages": outages} | parameters)


def random_request(dice, document):
    outages = []
    for number in range(10):
        (kind, part), start = dice.choice(parts_of(document)), dice.randint(-5, 24)
        times = {"start": at(start), "end": at(start + dice.randint(1, 20))}
        outages.append({"id": f"w{number}", kind: part["id"], "capacity": dice.choice([0, 0, 3, 9]), **times})
    factors = [{"start": at(16), "factor": 1}, {"start": at(dice.randint(-2, 15)), "factor": 2}]
    return {"type": "outlook", "start": at(0), "end": at(24), "outages": outages, "demand_factors": factors}


def flow_with(document, outages, factor):
    reference = Reference(document)
    for sink in reference.sinks.values():
        sink["demand"] = sink["demand"] and sink["demand"] * factor
    for each in outages:
        part = reference.edges[each["edge"]] if "edge" in each else reference.nodes[each["node"]]
        part["capacity"] = min(limit for limit in (part["capacity"], each["capacity"]) if limit is not None)
        if "reverse_capacity" in part:
            part["reverse_capacity"] = min(part["reverse_capacity"], each["capacity"])
    return reference.max_flow()


@pytest.mark.parametrize("seed", range(30))
def test_every_hour_and_every_clash_is_as_a_second_solver_has_it(seed, shrink_chunks):
    dice = random.Random(seed)
    document = random_document(dice, 6) | {"sharing": "pro_rata"}
    request, flow, lost = random_request(dice, document), solved(document), 0
    answer = analyze(flow, **request)
    for time in map(at, range(24)):
        (item,) = (item for item in answer["items"] if item["start"] <= time < item["end"])
        active = {each["id"]: each for each in request["outages"] if each["start"] <= time < each["end"]}
        factor = 2 if request["demand_factors"][1]["start"] <= time < at(16) else 1

        def loss(ids, active=active, factor=factor):
            return flow_with(document, [], factor) - flow_with(document, [active[id] for id in ids], factor)

        assert (set(item["outages"]), item["max_flow"]) == (set(active), flow_with(document, active.values(), factor))
        lost += item["loss"]
        if time == item["start"]:
            clashes = [clash for clash in answer["clashes"] if clash["start"] <= time < clash["end"]]
            assert item["loss"] == loss(active)
            assert clashes or item["loss"] <= sum(loss([id]) for id in active)
            for clash in clashes:
                apart = sum(loss([id]) for id in clash["outages"])
                assert clash["loss"] == loss(clash["outages"]) > apart == clash["loss_apart"]
    assert answer["lost_volume"] == lost
    shrink_chunks(3)
    assert parsed(flow, request).chunk_count(flow) > 1
    assert by_workers(flow, request, 3) == answer


def test_two_pipes_that_stand_in_for_each_other_clash_where_their_outages_overlap():
    answer = outlook(outage("a", "north", 2, 10), outage("b", "south", 6, 30, capacity=1), outage("c", "spur", 7, 8))
    assert [item["max_flow"] for item in answer["items"]] == [8, 8, 1, 1, 1, 8]
    assert [(item["unserved"], item["short_sinks"]) for item in answer["items"][1:3]] == [(0, 0), (7, 1)]
    clash = {"outages": ["a", "b"], "start": at(6), "end": at(10), "loss": 7, "loss_apart": 0, "extra_volume": 28}
    assert (answer["clashes"], answer["lost_volume"], answer["warnings"]) == ([clash], 28, [])


@pytest.mark.parametrize("seed", range(30))
def test_the_short_sinks_of_each_stretch_are_those_that_the_real_events_would_leave(seed):
    dice = random.Random(seed)
    while not countable(Reference(document := thirsty_network(dice, 8) | {"sharing": "pro_rata"}).max_flow()):
        pass
    starts = {edge["id"]: dice.randint(0, 20) for edge in document["edges"]}
    outages = [outage(id, id, start, start + dice.randint(1, 6)) for id, start in starts.items()]
    for item in outlook(*outages, document=document)["items"]:
        real = solved(document).what_if([{"type": "fail", "edge": id} for id in item["outages"]])
        assert (item["short_sinks"], item["unserved"]) == (real.short_sinks, real.unserved)


def test_an_outage_that_ends_gives_the_flow_back_to_a_sink_with_no_limit_and_a_better_claim():
    document = pipes(("first", "s", "x", 9), ("second", "s", "t", 9), supply=5, demand=5)
    document["sinks"].append({"node": "x", "priority": 1})
    assert [item["short_sinks"] for item in outlook(outage("a", "first", 1, 2), document=document)["items"]] == [
        1,
        0,
        1,
    ]


def test_a_volume_keeps_parts_of_an_hour_even_with_no_decimals():
    document = pipes(("pipe", "s", "t", 1)) | {"decimals": 0}
    assert outlook(outage("a", "pipe", 0, 1 / 3), document=document)["lost_volume"] == Decimal("0.333333")


def test_an_outage_that_is_tried_takes_the_place_of_the_stored_one_with_its_id():
    stored = [outage("a", "north", 2, 10), outage("b", "south", 6, 12)]
    assert outlook(stored_outages=stored)["lost_volume"] == 32
    assert outlook(outage("b", "south", 10, 16), stored_outages=stored)["lost_volume"] == 0


def test_a_stored_outage_whose_part_has_gone_is_named_and_a_tried_one_is_refused():
    answer = outlook(stored_outages=[outage("a", "gone", 2, 10)])
    assert answer["outages_without_part"] == ["a"]
    assert "no longer in the network were left out: 'a'" in answer["warnings"][0]
    with pytest.raises(InvalidAnalysis, match="outage 'a' names 'gone', but the network has no such edge"):
        outlook(outage("a", "gone", 2, 10))


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"start": "2027-03-01T00:00"}, "start is '2027-03-01T00:00', which has no time zone"),
        ({"start": "0001-01-01T00:00+05:00"}, "not in the years"),
        ({"end": at(0)}, "not after the start"),
        ({"outages": [outage("a", "north", 3, 3)]}, r"outages\[0\]: end is .*, not after the start"),
        ({"outages": [outage("a", "north", 1, 3, node="s")]}, "either an edge or a node"),
        ({"outages": [outage("a", "north", 1, 3, capacity=-1)]}, "capacity is -1"),
        ({"outages": [outage("a", "north", 1, 3), outage("a", "north", 1, 4)]}, r"outages\[1\]: id is 'a'"),
        ({"demand_factors": [{"start": at(1)}]}, "factor is missing"),
        ({"demand_factors": [{"start": at(1), "factor": 2}] * 2}, "has two that start at"),
        ({"demand_factors": [{"start": at(1), "factor": 10**18}]}, "too large to count"),
    ],
)
def test_a_bad_request_is_refused_with_the_cause(parameters, words):
    with pytest.raises(InvalidAnalysis, match=words):
        analyze(solved(TWINS), "outlook", **{"start": at(0), "end": at(24)} | parameters)


@pytest.mark.parametrize("limit", ["max_outages", "max_outlook_entries"])
def test_too_many_outages_are_refused_with_the_limit(limit):
    with pytest.raises(LimitExceeded, match=limit):
        outlook(outage("a", "north", 1, 3), outage("b", "south", 2, 4), limits=AnalysisLimits(**{limit: 1}))


def test_a_long_outlook_reports_progress_and_can_be_cancelled():
    def cancel(share):
        raise InterruptedError(share)

    outages = [outage(f"w{hour}", "north", 2 * hour, 2 * hour + 1) for hour in range(600)]
    with pytest.raises(InterruptedError, match=r"0\.5"):
        massbalance.analyze(solved(TWINS), "outlook", start=at(0), end=at(1200), outages=outages, progress=cancel)
