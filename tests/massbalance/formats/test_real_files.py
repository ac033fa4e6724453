"""Published networks, against answers from other solvers."""

import json
from decimal import Decimal

import pytest

import massbalance


@pytest.mark.parametrize("format", ["tntp", "dimacs", "epanet", "gaslib", "csv", "geojson"])
def test_real_files_are_detected_and_give_the_known_flows(shared_data, format):
    cases = [case for case in json.loads((shared_data / "expected.json").read_bytes()) if case["format"] == format]
    assert cases
    for case in cases:
        columns = {f"{role}_column": name for role, name in case["options"].pop("columns", {}).items()}
        network = massbalance.read(shared_data / case["file"], **case["options"], **columns)
        flow = massbalance.solve(network)
        flows = [flow.max_flow, *(flow.fail(edge=step["edge"]).max_flow for step in case["failures"])]
        assert (len(network.nodes), len(network.edges)) == (case["nodes"], case["edges"]), case["file"]
        assert flows == [Decimal(step["max_flow"]) for step in (case, *case["failures"])], case["file"]
