"""With nothing compiled, small networks are answered at once, exactly, and the service says what is going on."""

import json
import subprocess
import sys

import psutil
import pytest

import massbalance
from flowmend import Client
from flowmend.demo import demo_document
from massbalance.analyses import first_start, warm_up
from massbalance.engine import calls
from tests import harness
from tests.massbalance.engine.support import check


@pytest.fixture
def cold(tmp_path):
    """The command, with an empty cache of kernels."""
    return ["env", f"NUMBA_CACHE_DIR={tmp_path / 'cache'}", sys.executable, "-m", "flowmend"]


def expected_after_failure():
    flow = massbalance.solve(massbalance.Network.from_dict(demo_document()))
    flow.fail(edge="strait-north-2")
    return flow


def test_the_service_applies_events_while_another_process_compiles_and_that_ends_with_it(cold, tmp_path):
    with harness.embedded(tmp_path / "data", program=cold) as site, Client(site.url) as client, site.client() as http:
        client.create(demo_document())
        client.fail("demo", edge="strait-north-2")
        deliveries = {sink.id: sink.delivered for sink in client.nodes("demo", kind="sink")}
        assert "is being compiled" in http.get("/readyz").json()["notice"]
        (compiler,) = site.servers[0].children()
    assert deliveries == expected_after_failure().deliveries()
    harness.wait_until(lambda: not compiler.is_running() or compiler.status() == psutil.STATUS_ZOMBIE, "it to end")


def test_solving_a_small_file_compiles_nothing(cold, tmp_path):
    (tmp_path / "demo.json").write_text(json.dumps(demo_document()))
    summary = subprocess.check_output([*cold, "solve", tmp_path / "demo.json", "--fail", "strait-north-2", "--json"])
    assert json.loads(summary)["max_flow"] == expected_after_failure().max_flow
    assert not list((tmp_path / "cache").rglob("*.nbc"))


def test_a_flow_that_began_uncompiled_carries_on_compiled_once_the_other_process_has_ended():
    warm_up()
    assert first_start.is_cached()
    calls.use_compiled.clear()
    try:
        flow, outcomes = massbalance.solve(massbalance.Network.from_dict(demo_document())), []
        assert not flow._solver._calls.is_compiled
        first_start.compile_apart(then=outcomes.append)
        harness.wait_until(lambda: outcomes, "the other process to end")
    finally:
        calls.use_compiled.set()
    flow.fail(edge="strait-north-2")
    check(flow)
    assert (outcomes, flow._solver._calls.is_compiled) == ([True], True)
    assert flow.deliveries() == expected_after_failure().deliveries()
