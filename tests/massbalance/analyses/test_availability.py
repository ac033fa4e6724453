"""The simulation, against the exact expectation over every state of a small network."""

import itertools
import random
from decimal import Decimal

import numpy as np
import pytest
from scipy import integrate, stats

import massbalance
from massbalance import InvalidAnalysis
from massbalance.analyses.estimates import confidence_interval, student_quantile
from tests.massbalance.analyses.support import analyze, break_some, parts_of, pipes, random_document, solved
from tests.massbalance.generators import grid
from tests.massbalance.reference import Reference


def exact_availability(document, horizon):
    """Each part is a two-state Markov chain, so its chance of being down at any hour has a closed form."""
    parts = [(kind, part) for kind, part in parts_of(document) if part.get("failed") or part.get("mttf_hours")]
    ends = {edge[end] for edge in document["edges"] for end in ("from", "to")}
    reference = Reference({"nodes": [{"id": id} for id in ends]} | document)
    states = np.array(list(itertools.product([False, True], repeat=len(parts))))
    values = np.array(
        [
            reference.after(
                {"type": "fail" if down else "repair", kind: part["id"]}
                for (kind, part), down in zip(parts, state, strict=True)
            ).max_flow()
            for state in states
        ]
    )
    failing = np.array([1 / (part.get("mttf_hours") or np.inf) for _, part in parts])
    mending = np.array([1 / (part.get("mttr_hours") or 1) for _, part in parts])
    at_first, at_last = np.array([part.get("failed", False) for _, part in parts]), failing / (failing + mending)

    def expected_share(hour):
        down = at_last + (at_first - at_last) * np.exp(-(failing + mending) * hour)
        return np.where(states, down, 1 - down).prod(axis=1) @ values / values[0]

    return integrate.quad(expected_share, 0, horizon, points=horizon * np.logspace(-4, -1, 4))[0] / horizon


def rates(mttf, mttr, **more):
    return {"mttf_hours": mttf, "mttr_hours": mttr, **more}


def bridge(mttf, mttr):
    return pipes(
        ("sa", "s", "a", 10, rates(mttf, mttr)),
        ("sb", "s", "b", 6, rates(2 * mttf, 3 * mttr)),
        ("ab", "a", "b", 4, rates(mttf, mttr, two_way=True)),
        ("at", "a", "t", 7, rates(mttf / 2, mttr)),
        ("bt", "b", "t", 9, rates(mttf, 2 * mttr)),
    )


@pytest.mark.parametrize("seed", range(12))
def test_availability_matches_exact_enumeration(seed):
    dice = random.Random(seed)
    document = random_document(dice, most_nodes=8)
    for _, part in break_some(dice, document, 6):
        part |= rates(dice.choice([None, 20, 50, 200]), dice.choice([None, 5, 30]), failed=dice.random() < 0.4)
    horizon = dice.choice([10, 100, 1000])
    result = analyze(solved(document), "availability", horizon_hours=horizon, runs=2000, seed=seed)
    low, high = result["confidence_interval"]
    assert high - low < 0.04
    # The interval is four standard errors wide.
    assert abs(float(result["production_availability"]) - exact_availability(document, horizon)) <= high - low


@pytest.mark.parametrize(
    ("document", "horizon", "runs"),
    [(bridge(100, 10), 1000, 20), (bridge(5000, 24), 1000, 50)],
    ids=["frequent failures", "one failure in a run"],
)
def test_the_interval_covers_the_true_value_about_95_times_in_100(document, horizon, runs):
    flow, truth = solved(document), exact_availability(document, horizon)
    results = (massbalance.analyze(flow, "availability", horizon_hours=horizon, runs=runs, seed=n) for n in range(600))
    coverage = np.mean([low <= truth <= high for low, high in (result["confidence_interval"] for result in results)])
    assert 0.92 <= coverage <= 0.98


@pytest.mark.parametrize("freedom", [1, 2, 5, 30, 99, 99_999])
def test_the_quantile_of_students_t_agrees_with_scipy(freedom):
    assert student_quantile(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-6)


def test_runs_that_all_lose_nothing_do_not_prove_that_nothing_can_be_lost():
    assert confidence_interval(np.ones(100)) == pytest.approx((0.9705, 1), abs=1e-4)
    assert confidence_interval(np.array([0.9])) == (0, 1)


def test_percentiles_follow_the_distribution_of_a_single_repair():
    flow = solved(pipes(("pipe", "s", "t", 5, {"failed": True, "mttr_hours": 10})))
    result = analyze(flow, "availability", horizon_hours=1000, runs=5000)
    for name, share in result["percentiles"].items():
        assert stats.expon.sf(1000 * float(1 - share), scale=10) == pytest.approx(int(name[1:]) / 100, abs=0.02)
    assert result["state_changes"] == 5000  # With no mttf_hours, it never fails again.


def test_separate_lines_are_charged_their_own_losses_and_an_idle_pipe_nothing():
    edges = (
        ("big", "s", "t", 9, rates(90, 10)),
        ("small", "s", "t", 3, rates(40, 10)),
        ("idle", "t", "x", 5, rates(5, 5)),
    )
    result = analyze(solved(pipes(*edges)), "availability", horizon_hours=10_000, runs=200)
    losses = {item["id"]: float(item["lost_volume"]) for item in result["items"]}
    assert list(losses) == ["big", "small"]
    assert losses == pytest.approx({"big": 9 * 0.1 * 10_000, "small": 3 * 0.2 * 10_000}, rel=0.03)
    assert sum(losses.values()) == pytest.approx(float(result["lost_volume"]))
    assert result["lost_volume"] == pytest.approx((1 - result["production_availability"]) * 12 * 10_000)


def test_shares_follow_what_would_be_regained_if_a_part_never_failed():
    document, regained = bridge(100, 10), {}
    for edge in document["edges"]:
        perfect = [other | {"mttf_hours": None} if other is edge else other for other in document["edges"]]
        regained[edge["id"]] = exact_availability(document | {"edges": perfect}, 10_000) - exact_availability(
            document, 10_000
        )
    items = analyze(solved(document), "availability", horizon_hours=10_000, runs=200)["items"]
    expected = {id: volume / sum(regained.values()) for id, volume in regained.items()}
    assert {item["id"]: float(item["share"]) for item in items} == pytest.approx(expected, abs=0.01)


def test_the_default_times_are_for_edges_that_have_none_of_their_own():
    given = solved(pipes(("one", "s", "a", 5, rates(30, 2)), ("two", "a", "t", 5, rates(70, 4))))
    partly = solved(pipes(("one", "s", "a", 5, {"mttr_hours": 2}), ("two", "a", "t", 5, {"mttf_hours": 70})))
    with_defaults = analyze(partly, "availability", mttf_hours=30, mttr_hours=4)
    assert with_defaults | {"warnings": []} == analyze(given, "availability") | {"warnings": []}


def test_a_network_in_which_nothing_can_fail_is_always_available():
    result = analyze(solved(pipes(("pipe", "s", "t", 5))), "availability")
    assert (result["production_availability"], result["confidence_interval"], result["items"]) == (1, [1, 1], [])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("mttf", "mttr", "share"), [(5e-324, 1e308, 0), (1e308, 5e-324, 1), (1e308, 1e308, 1)])
def test_mean_times_may_be_of_any_size(mttf, mttr, share):
    result = analyze(solved(pipes(("pipe", "s", "t", 5, rates(mttf, mttr)))), "availability")
    assert result["production_availability"] == share


def test_a_network_that_never_delivers_is_refused():
    with pytest.raises(InvalidAnalysis, match="nothing flows"):
        analyze(solved(pipes(("pipe", "t", "s", 5))), "availability")


def test_the_result_depends_on_the_seed_but_not_on_which_maximum_flow_is_stored():
    document, request = grid(random.Random(3), 5, 6), {"mttf_hours": 300, "mttr_hours": 20, "runs": 3}
    one, other = solved(document), solved(document, "saturated")
    assert one.edge_flows() != other.edge_flows()
    result = analyze(one, "availability", **request)
    assert analyze(other, "availability", **request) == result
    assert analyze(one, "availability", **request, seed=2**64 - 1)["lost_volume"] != result["lost_volume"]


def test_a_seed_gives_the_same_result_in_every_release():
    result = analyze(solved(bridge(100, 10)), "availability", seed=7)
    assert (result["production_availability"], result["state_changes"]) == (Decimal("0.735274279605"), 83961)
