"""Parameters, limits, and the division into chunks."""

import random
import subprocess
import sys
from datetime import UTC, datetime

import pytest

import massbalance
from massbalance import AnalysisLimits, InvalidAnalysis, LimitExceeded
from massbalance.analyses import TYPES, parse
from massbalance.model.fields import declared
from tests.massbalance.analyses.support import by_workers, parsed, pipes, solved
from tests.massbalance.generators import grid

REQUESTS = [
    {"type": "criticality"},
    {"type": "criticality", "parts": "nodes"},
    {"type": "criticality", "parts": "segments"},
    {"type": "upgrades"},
    {"type": "repair_plan"},
    {"type": "availability", "mttf_hours": 5000, "mttr_hours": 30, "horizon_hours": 10, "runs": 30},
    {"type": "availability", "mttf_hours": 500, "mttr_hours": 30, "horizon_hours": 500, "runs": 3},
]


@pytest.fixture
def flow():
    flow = solved(grid(random.Random(4), 6, 7))
    for edge in flow.min_cut().edges[:3]:
        flow.fail(edge=edge)
    flow.apply([{"type": "add_valve", "edge": edge.id, "node": edge.tail} for edge in flow.network.edge_records()])
    flow.fail(node="2.2")
    return flow


@pytest.mark.parametrize("asked", REQUESTS, ids=str)
def test_the_result_is_the_same_with_any_number_of_chunks_and_workers(flow, asked, shrink_chunks):
    whole = massbalance.analyze(flow, **asked)
    shrink_chunks(10)
    assert parsed(flow, asked).chunk_count(flow) > 1
    assert whole["items"]
    assert by_workers(flow, asked, 1) == by_workers(flow, asked, 3) == whole


def test_the_heuristic_gives_the_same_plan_with_any_number_of_workers(flow):
    asked = {"type": "repair_plan", "crews": 2}
    assert by_workers(flow, asked, 3) == massbalance.analyze(flow, **asked)


def test_an_analysis_that_is_given_another_flow_answers_for_that_one(flow):
    analysis, other = parsed(flow, {"type": "upgrades"}), solved(pipes(("pipe", "s", "t", 5), supply=7))
    analysis.run_chunk(flow, 0)
    assert analysis.result(other, [analysis.run_chunk(other, 0)]) == massbalance.analyze(other, "upgrades")


def test_progress_rises_to_one(flow, shrink_chunks):
    shrink_chunks(25)
    shares = []
    massbalance.analyze(flow, "criticality", progress=shares.append)
    assert len(shares) > 1
    assert shares == [(done + 1) / len(shares) for done in range(len(shares))]


@pytest.mark.parametrize("type", ["criticality", "upgrades", "repair_plan"])
def test_a_network_with_no_flow_and_no_failures_has_empty_answers(type):
    assert massbalance.analyze(solved(pipes(("pipe", "t", "s", 5))), type)["items"] == []


@pytest.mark.parametrize(("type", "analysis"), TYPES.items())
def test_null_means_the_default(type, analysis):
    period = {"start": datetime(2027, 3, 1, tzinfo=UTC), "end": datetime(2027, 3, 2, tzinfo=UTC)}
    required = {"shortage": {"sink": "t"}, "isolation": {"edge": "p"}, "outlook": period}.get(type, {})
    request = {"type": type} | dict.fromkeys(declared(analysis)) | required
    assert parse(request, edge_count=1, node_count=2) == analysis(AnalysisLimits(), **required)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ([], "the request is a list, not an object"),
        ({}, "type is missing; the types are criticality, upgrades, repair_plan, availability"),
        ({"type": ["upgrades"]}, "type is a list"),
        ({"type": "n-2"}, "type is 'n-2'"),
        ({"type": "criticality", "parts": "pipes"}, "parts is 'pipes', not 'edges', 'nodes' or 'segments'"),
        ({"type": "criticality", "top": 0}, "top is 0, not a whole number from 1 up"),
        ({"type": "upgrades", "top": True}, "top is true"),
        ({"type": "isolation"}, "name either an edge or a node"),
        ({"type": "shortage"}, "sink is missing"),
        ({"type": "worst_case", "time_limit_seconds": 0}, "time_limit_seconds is 0"),
        ({"type": "upgrades", "only_sinks": ["t"], "priority": 1}, "priority is given together with only_sinks"),
        ({"type": "upgrades", "only_sinks": "t"}, "only_sinks is 't', not a list"),
        ({"type": "upgrades", "limits": 1}, "limits is not a known field"),
        ({"type": "repair_plan", "crews": 1.5}, "crews is 1.5"),
        ({"type": "repair_plan", "crew": 2}, "did you mean crews?"),
        ({"type": "availability", "seed": 2**64}, "seed is 18446744073709551616, not a whole number from 0 to"),
        ({"type": "availability", "horizon_hours": float("nan")}, "horizon_hours is nan"),
        ({"type": "availability", "mttf_hours": 0, "runs": -1}, "more than 0 hours\nruns is -1"),
    ],
)
def test_a_bad_request_is_refused_with_the_field(asked, message):
    with pytest.raises(InvalidAnalysis) as refusal:
        parse(asked, edge_count=1, node_count=2)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("asked", "limits", "name"),
    [
        ({"type": "upgrades"}, {"max_parts": 100}, "max_parts"),
        ({"type": "repair_plan"}, {"max_failed_parts": 3}, "max_failed_parts"),
        ({"type": "worst_case", "time_limit_seconds": 1e9}, {}, "max_search_seconds"),
        ({"type": "repair_plan", "crews": 2}, {"max_chunks": 1}, "max_chunks"),
        ({"type": "availability", "runs": 10**400}, {}, "max_runs"),
        ({"type": "availability", "horizon_hours": 1e300}, {}, "max_horizon_hours"),
        ({"type": "availability", "mttf_hours": 5e-324, "mttr_hours": 5e-324}, {}, "max_changes_per_run"),
        ({"type": "availability", "mttf_hours": 10, "runs": 100_000}, {}, "max_chunks"),
    ],
)
def test_a_request_that_is_too_large_is_refused_with_the_limit(flow, asked, limits, name):
    with pytest.raises(LimitExceeded, match=rf"the limit \({name}\) is {getattr(AnalysisLimits(**limits), name):,}$"):
        massbalance.analyze(flow, **asked, limits=AnalysisLimits(**limits))


def test_checking_a_request_does_not_import_numba():
    code = (
        "import sys; from massbalance.analyses import parse\n"
        "parse({'type': 'criticality'}, edge_count=1, node_count=2)\n"
        "print('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"
