import json
import re
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from flowmend.cli import app
from tests import harness
from tests.flowmend.client.relay import LOSE_REPLY, relay
from tests.flowmend.conftest import town


@pytest.fixture
def flowmend(service):
    def run(*arguments, status=0, url=service.url):
        environment = {"FLOWMEND_URL": url, "FLOWMEND_KEY": None, "COLUMNS": "120"}
        result = CliRunner().invoke(app, list(map(str, arguments)), env=environment, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def no_pauses(monkeypatch):
    monkeypatch.setattr("flowmend.client.transport.pause_seconds", lambda attempt: 0)


def rows(result):
    return [line.split() for line in result.stdout.splitlines()]


def test_upload_names_the_network_after_the_file_and_shows_warnings(flowmend, fresh_name, tmp_path):
    file = tmp_path / f"{fresh_name}.csv"
    file.write_text("from,to,capacity\na,b,4.5\nb,c,9\n")
    result = flowmend("upload", file, "--sources", "a", "--sinks", "c", "--unit", "t/h", "--velocity", "3")
    assert [fresh_name, "3", "2", "0", "0", "4.5", "t/h"] in rows(result)
    assert re.search(r"warning: .*velocity", result.stderr)


def test_a_dry_run_shows_the_columns_and_stores_nothing(flowmend, fresh_name, tmp_path):
    file = tmp_path / f"{fresh_name}.csv"
    file.write_text("from,to,capacity,Status,owner\na,b,4.5,Closed,city\n")
    shown = rows(flowmend("upload", file, "--dry-run"))
    assert ["csv", "2", "1", "0", "0"] in shown
    assert ["edges", "Status", "state"] in shown
    assert json.loads(flowmend("upload", file, "--dry-run", "--json").stdout)["edges"][0]["failed"] is True
    assert fresh_name not in flowmend("status").stdout


def test_upload_reports_the_bad_line(flowmend, tmp_path):
    file = tmp_path / "bad.csv"
    file.write_text("from,to,capacity\na,b,4\nb,c,-9\n")
    assert "line 3" in flowmend("upload", file, "--sources", "a", "--sinks", "c", status=1).stderr


def test_events_print_the_change_in_flow(flowmend, name):
    assert (
        "revision 1  main failed (digger): flow 10 -> 2.5"
        in flowmend("fail", name, "--edge", "main", "--note", "digger").stdout
    )
    assert "flow stays 2.5" in flowmend("set-capacity", name, "--edge", "main", "--capacity", "unlimited").stdout
    assert "main repaired: flow 2.5 -> 12" in flowmend("repair", name, "--edge", "main").stdout


def test_status_shows_flow_failures_and_the_cut(flowmend, client, name):
    client.fail(name, edge="main")
    shown = rows(flowmend("status", name))
    assert ["Flow", "2.5", "L/s"] in shown
    assert ["Unserved", "9.5", "of", "12", "L/s"] in shown
    assert ["Failed", "edges", "main"] in shown
    assert shown[-2:] == [["bypass", "edge", "2.5"], ["main", "failed", "edge", "0"]]
    assert [name, "3", "3", "1", "0", "2.5", "L/s"] in rows(flowmend("status"))


def test_json_output_has_exact_numbers(flowmend, name):
    def read(*arguments):
        return json.loads(flowmend(*arguments, "--json").stdout, parse_float=Decimal)

    job = read("set-capacity", name, "--node", "pump", "--capacity", "0.000001")
    assert (job["status"], job["result"]["max_flow"]) == ("succeeded", Decimal("0.000001"))
    status = read("status", name)
    assert (status["name"], status["unserved"]) == (name, Decimal("11.999999"))
    assert [node["id"] for node in status["min_cut"]["nodes"]] == ["pump"]
    assert read("watch", name, "--after", 0, "--count", 1)["id"] == job["id"]


def test_ids_and_notes_cannot_steer_the_terminal(flowmend, client, fresh_name):
    document = town(fresh_name)
    document["edges"][1]["id"] = "[red]main[/red]"
    client.create(document)
    client.fail(fresh_name, edge="[red]main[/red]", note="\x1b[2J")
    assert "(\\x1b[2J)" in flowmend("watch", fresh_name, "--after", 0, "--count", 1).stdout
    assert ["[red]main[/red]", "failed", "edge", "0"] in rows(flowmend("status", fresh_name))


def test_watch_prints_a_revision_while_it_runs(service, client, name):
    watcher = service.add_process("watch", name, "--after", 0, "--url", service.url)
    client.fail(name, node="pump")
    watcher.wait_for(lambda: "pump failed: flow 10 -> 0" in watcher.log, "the revision to be printed")
    watcher.kill()


def test_bad_input_exits_with_1_and_bad_usage_with_2(flowmend, name):
    assert "nowhere" in flowmend("status", "nowhere", status=1).stderr
    assert "capacity" in flowmend("set-capacity", name, "--edge", "main", "--capacity", "lots", status=1).stderr
    assert "either an edge or a node" in flowmend("fail", name, status=2).stderr


def test_a_lost_reply_exits_with_3_and_says_how_to_repeat_safely(flowmend, service, client, name, no_pauses):
    with relay(service.client(), *[LOSE_REPLY] * 9) as way:
        advice = flowmend("fail", name, "--edge", "main", status=3, url=way.url).stderr
    flowmend("fail", name, "--edge", "main", *advice.split()[-2:])
    assert client.network(name).revision == 1


def test_a_missing_or_weak_key_exits_with_4(flowmend, tmp_path):
    with harness.embedded(tmp_path, demo=True) as site:
        key = site.create_key("wall", "read")
        harness.wait_until(lambda: site.client().get("/v1/networks").status_code == 401, "the key to be needed")
        assert "FLOWMEND_KEY" in flowmend("status", url=site.url, status=4).stderr
        assert "demo" in flowmend("status", "--key", key, url=site.url).stdout
        flowmend("fail", "demo", "--edge", "strait-north-2", "--key", key, url=site.url, status=4)


def test_an_impossible_event_exits_with_5(flowmend, client, fresh_name):
    edge = {"id": "only", "from": "a", "to": "b", "capacity": 1}
    client.create({"name": fresh_name, "edges": [edge], "sources": ["a"], "sinks": ["b"]})
    result = flowmend("set-capacity", fresh_name, "--edge", "only", "--capacity", "unlimited", "--json", status=5)
    assert json.loads(result.stdout)["status"] == "failed"
    assert "only" in result.stderr
