import shutil
import time
from decimal import Decimal

import pytest
from typer.testing import CliRunner

import massbalance
from flowmend.cli import app
from flowmend.commands import files
from massbalance.model import exact_json
from tests.massbalance.formats.support import SAMPLES, max_flow

TOWN = SAMPLES / "town.json"


def solve(*arguments):
    return CliRunner().invoke(app, ["solve", *map(str, arguments)])


def test_the_summary_has_the_flow_the_unserved_demand_and_the_bottleneck():
    assert solve(TOWN).stdout.splitlines() == [
        "town: 4 nodes, 5 edges",
        "Maximum flow: 1750.75 m3/h",
        "Unserved demand: 249.25 m3/h of 2000 m3/h",
        "",
        "Bottleneck (the minimum cut):",
        "  edge p4      Mühle -> Café  700 m3/h",
        "  node Brücke                 1050.75 m3/h",
        "",
        "Sinks that go short:",
        "  Café  gets 1750.75 of 2000 m3/h",
    ]


def test_the_summary_says_when_the_shares_are_one_answer_of_many():
    assert "may share it out differently" in solve(TOWN, "--sharing", "any").stdout


def test_file_options_are_flags_and_warnings_stay_out_of_the_json():
    result = solve(
        SAMPLES / "town.csv", "--nodes", SAMPLES / "town_nodes.csv", "--decimals", 0, "--velocity", 1, "--json"
    )
    report = exact_json.loads(result.stdout_bytes)
    assert (report["max_flow"], report["unserved"]) == (1751, 249)
    assert report["min_cut"]["nodes"] == [{"id": "Brücke", "capacity": 1051, "failed": False}]
    assert f"warning: {report['warnings'][0]}" in result.stderr


@pytest.mark.parametrize(
    ("flags", "expected"),
    [(["--fail", "p4"], "1050.75"), (["--fail", "Brücke"], "700"), (["--fail", "p4", "--fail", "p2"], "300.25")],
)
def test_fail_takes_edges_and_nodes(flags, expected):
    assert f"Maximum flow: {expected} m3/h (1750.75 before the failures)" in solve(TOWN, *flags).stdout


def test_an_id_of_both_an_edge_and_a_node_fails_the_edge_unless_told_otherwise():
    as_edge, as_node = (solve(SAMPLES / "town.inp", flag, "J1") for flag in ("--fail", "--fail-node"))
    assert "--fail-node" in as_edge.stderr
    assert ("edge J1" in as_edge.stdout, "node J1" in as_node.stdout) == (True, True)


@pytest.mark.parametrize("name", ["out.json", "out.CSV", "out.geojson", "out.graphml"])
def test_out_writes_the_state_after_the_failures_in_the_format_of_its_ending(tmp_path, name):
    assert solve(TOWN, "--fail", "p4", "--out", tmp_path / name).exit_code == 0
    assert max_flow(massbalance.read(tmp_path / name, format=name[4:])) == Decimal("1050.75")
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["town.json", "out.txt", "missing/out.csv"])
def test_an_unusable_out_is_refused_before_any_work(tmp_path, name):
    copy = shutil.copy(TOWN, tmp_path)
    assert solve(copy, "--out", tmp_path / name).exit_code == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [TOWN.read_bytes()]


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("from,to,capacity\na,b,\na,b,x", [], "error: line 3: capacity is 'x', not a number"),
        ("from,to,capacity\na,b,unlimited", [], "error: "),
        ("from,to,capacity\na,b,1", ["--fail", "c"], "error: cannot fail 'c'"),
    ],
)
def test_bad_input_ends_with_its_faults_and_status_1(tmp_path, content, flags, cause):
    (tmp_path / "bad.csv").write_text(content)
    result = solve(tmp_path / "bad.csv", "--sources", "a", "--sinks", "b", *flags)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


def test_ids_cannot_drive_the_terminal(tmp_path):
    (tmp_path / "red.csv").write_text("id,from,to,capacity\n\x1b[31m[bold],a,b,1")
    assert "edge \\x1b[31m[bold]" in solve(tmp_path / "red.csv", "--sources", "a", "--sinks", "b").stdout


def test_long_work_is_announced_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(files, "_QUIET_SECONDS", 0)
    shown, deadline = "", time.monotonic() + 60
    with files.progress("Reading"):
        while "Reading" not in shown and time.monotonic() < deadline:
            time.sleep(0.01)
            shown += capsys.readouterr().err
    assert "Reading" in shown


def test_sources_may_be_given_in_several_flags(tmp_path):
    (file := tmp_path / "pipes.csv").write_text("from,to,capacity\na,c,2\nb,c,8\n")
    result = solve(file, "--sources", "a", "--sources", "b", "--sinks", "c", "--json")
    assert exact_json.loads(result.stdout_bytes)["max_flow"] == 10
