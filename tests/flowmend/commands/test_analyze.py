"""`flowmend analyze`."""

import json
import re

import pytest
from typer.testing import CliRunner

import massbalance
from flowmend.cli import app
from flowmend.demo import demo_document
from massbalance.model import exact_json
from tests.harness import ROOT
from tests.massbalance.analyses.support import pipes, solved

MANUAL = (ROOT / "docs" / "analyses.md").read_text(encoding="utf-8")
DOCUMENT = {"unit": "m3/h"} | pipes(
    ("main", "s", "a", 10, {"mttr_hours": 4}),
    ("narrow", "a", "t", "6.5"),
    ("bypass", "s", "t", 2, {"failed": True, "mttr_hours": 3}),
    demand=20,
)


@pytest.fixture
def analyze(tmp_path):
    def run(*arguments, document=DOCUMENT):
        path = tmp_path / "network.json"
        path.write_text(json.dumps(document))
        return CliRunner().invoke(app, ["analyze", str(path), *map(str, arguments)])

    return run


def lines(outcome):
    assert outcome.exit_code == 0, outcome.output
    return [" ".join(line.split()) for line in outcome.stdout.splitlines()]


@pytest.mark.parametrize(
    ("type", "parameters"),
    [
        ("criticality", {"parts": "nodes", "top": 2}),
        ("upgrades", {}),
        ("repair_plan", {"crews": 2}),
        ("availability", {"horizon_hours": 50.5, "runs": 7, "seed": 3, "mttf_hours": 20, "mttr_hours": 2}),
    ],
)
def test_the_json_is_the_librarys_result(analyze, type, parameters):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in parameters.items()]
    outcome = analyze("--type", type, "--json", *flags)
    assert exact_json.loads(outcome.stdout_bytes) == massbalance.analyze(solved(DOCUMENT), type, **parameters)


def test_a_file_alone_gives_the_critical_edges(analyze):
    assert lines(analyze()) == ["Flow 6.5 m3/h", "", "Failure of Loses Leaves", "main 6.5 0", "narrow 6.5 0"]


def test_upgrades_are_shown_as_a_table(analyze):
    shown = lines(analyze("--type", "upgrades", "--repair", "bypass"))
    assert shown[-2:] == ["bypass 11.5 11.5", "narrow 3.5 3.5"]


def test_failures_on_the_command_line_join_the_repair_plan(analyze):
    assert lines(analyze("--type", "repair_plan", "--fail", "main")) == [
        "Flow 0 -> 8.5 m3/h",
        "Lost volume 40 m3/h x hours",
        "This order is the best",
        "",
        "Repair Crew From hour To hour Flow then",
        "main 1 0 4 6.5",
        "bypass 1 4 7 8.5",
    ]


def test_availability_says_why_nothing_failed(analyze):
    shown = lines(analyze("--type", "availability", "--repair", "bypass"))
    assert shown[0] == "Availability 100.0000% (95% interval: 100.0000% to 100.0000%)"
    assert "--mttf-hours" in shown[-1]


def test_events_alone_ask_what_if(analyze):
    assert lines(analyze("--fail", "a", "--repair", "bypass")) == [
        "Flow 6.5 -> 2 m3/h",
        "Unserved 18 m3/h",
        "Edges changed 3",
        "Minimum cut bypass, node a",
        "",
        "Sink Gets now Would get",
        "t 6.5 2",
    ]


@pytest.mark.parametrize("wrap", [lambda event: event, lambda event: [event], lambda event: {"events": [event]}])
def test_a_what_if_takes_any_events_from_a_file(analyze, tmp_path, wrap):
    (tmp_path / "events.json").write_text(json.dumps(wrap({"type": "set_capacity", "edge": "narrow", "capacity": 8})))
    result = json.loads(analyze("--events", tmp_path / "events.json", "--json").stdout)
    assert (result["previous_max_flow"], result["max_flow"], result["min_cut"]["edges"]) == (
        6.5,
        8,
        ["narrow", "bypass"],
    )
    assert {row["id"]: row["flow"] for row in result["flows"]} == {"main": 8, "narrow": 8}


def test_a_what_if_takes_a_table_of_events_beside_its_flags(analyze, tmp_path):
    (table := tmp_path / "events.csv").write_text("type,edge,capacity\nset_capacity,narrow,8\n")
    assert json.loads(analyze("--events", table, "--fail", "bypass", "--json").stdout)["max_flow"] == 8


def test_a_long_ranking_is_cut_short_unless_top_asks_for_more(analyze):
    document = pipes(*((f"p{n}", "s", "t", n + 1) for n in range(30)))
    assert lines(analyze(document=document))[-2:] == ["p10 11 454", "and 10 more (--json lists them all)"]
    assert lines(analyze("--top", 25, document=document))[-2:] == ["p5 6 459", "and 5 more"]


def test_ids_cannot_control_the_terminal(analyze):
    document = {"unit": "\x1b[2J"} | pipes(("[red]\x1b[2J", "s", "t", 1))
    assert lines(analyze(document=document)) == ["Flow 1 \\x1b[2J", "", "Failure of Loses Leaves", "[red]\\x1b[2J 1 0"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--crews", 2], 2, "it needs --type repair_plan"),
        (["--type", "what_if"], 2, "what_if needs --fail"),
        (["--repair", "nowhere"], 1, "error: cannot repair 'nowhere'"),
        (["--parts", "pipes"], 1, "error: parts is 'pipes'"),
        (["--type", "availability", "--runs", 10**9], 1, "the limit (max_runs) is 100,000"),
    ],
)
def test_a_mistake_is_explained(analyze, arguments, status, message):
    outcome = analyze(*arguments)
    assert (outcome.exit_code, outcome.stdout) == (status, "")
    assert message in outcome.stderr


@pytest.mark.parametrize(("text", "message"), [("7", "holds neither"), ("[7]", "events[0]: is 7"), ("{", "error: ")])
def test_a_bad_file_of_events_is_explained(analyze, tmp_path, text, message):
    (tmp_path / "events.json").write_text(text)
    outcome = analyze("--events", tmp_path / "events.json")
    assert outcome.exit_code == 1
    assert message in outcome.stderr


@pytest.mark.parametrize(
    ("command", "output"), re.findall(r"```console\n\$ flowmend (.*?)\n(.*?)```", MANUAL, re.DOTALL)
)
def test_the_manual_shows_what_the_command_prints(analyze, command, output):
    assert analyze(*command.split()[2:], document=demo_document()).stdout == output
