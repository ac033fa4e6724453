"""The OpenAPI description is whole, and its examples are true."""

import json
import re

import jsonschema
import pytest

from flowmend_service import errors
from flowmend_service.api import examples
from tests.harness import ROOT
from tests.service.rig import PATH, decoded


@pytest.fixture
def description(make_rig):
    return make_rig().client.get("/openapi.json").json()


def test_every_route_has_a_summary_its_errors_and_examples_that_fit_their_schemas(description):
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            assert operation["summary"]
            assert any(status >= "400" for status in operation["responses"])
            parts = [reply for status, reply in operation["responses"].items() if status not in ("204", "304")]
            for part in (*parts, *filter(None, [operation.get("requestBody")])):
                media = [kind for kind in part["content"].values() if kind.keys() & {"example", "examples"}]
                assert media, (method, path, part)
                for kind in media:
                    for example in [named["value"] for named in kind.get("examples", {}).values()] or [kind["example"]]:
                        jsonschema.Draft202012Validator(description | kind.get("schema", {})).validate(example)


def test_the_examples_are_what_the_service_answers(make_rig):
    rig = make_rig()
    rig.create(examples.DOCUMENT)
    path, measured = "/v1/networks/north-grid", {"nodes_visited": 0, "solve_seconds": 0}
    what_if = rig.run(examples.EVENT, route=f"{path}/what-if")["result"]
    what_if["flows"].sort(key=lambda row: row["id"])
    assert what_if | measured == examples.WHAT_IF_JOB["result"] | measured
    assert rig.run(examples.EVENT, route=f"{path}/events").keys() == examples.JOB.keys()
    analysis = decoded(rig.post(f"{path}/analyses", examples.ANALYSIS), 202)
    rig.work()
    assert rig.job(analysis)["result"] == examples.ANALYSIS_JOB["result"]
    assert rig.get(path) | {"created_at": 0} == examples.SUMMARY | {"created_at": 0}
    assert rig.get(f"{path}/max-flow") == examples.MAX_FLOW
    assert rig.get(f"{path}/min-cut") == examples.MIN_CUT
    assert rig.get(f"{path}/edges", id="p2")["items"] == [examples.EDGE]
    assert rig.get(f"{path}/nodes", id="city")["items"] == [examples.NODE]
    assert rig.get(f"{path}/revisions")["items"][1].keys() == examples.REVISION.keys()


def test_exports_and_rows_fit_their_published_schemas(lite):
    schemas = lite.client.get("/openapi.json").json()
    for route, name in (("export", "NetworkDocument"), ("edges", "EdgePage"), ("nodes", "NodePage")):
        validator = jsonschema.Draft202012Validator(schemas | {"$ref": f"#/components/schemas/{name}"})
        reply = lite.client.get(f"{PATH}/{route}").json()
        validator.validate(reply)
        reply["edges" if route == "export" else "items"][0]["capacity"] = True
        assert not validator.is_valid(reply)


def test_a_null_way_back_is_nowhere_said_to_be_unlimited(description):
    described = re.findall(r'"reverse_capacity": {[^{}]*?"description": "([^"]*)"', json.dumps(description))
    assert len(described) >= 3
    assert [text for text in described if "one-way" not in text] == []


def test_the_docs_page_needs_nothing_from_elsewhere(make_rig):
    client = make_rig().client
    page = client.get("/docs").text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert [client.get(link).status_code for link in links] == [200, 200, 200]
    assert "://" not in page


def test_every_problem_type_is_in_the_manual():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [kind.name for kind in errors.Refusal.__subclasses__() if f"`{kind.name}`" not in manual] == []
