"""The recipe in docs/grafana.md, checked against a running service."""

import json
import re
import subprocess

import pytest

from tests import harness

RECIPE = (harness.ROOT / "docs" / "grafana.md").read_text()
SCRAPING, RULES = re.findall(r"```yaml\n(.*?)```", RECIPE, re.DOTALL)


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with harness.embedded(tmp_path_factory.mktemp("grafana"), demo=True) as site, site.client() as client:
        harness.wait_until(lambda: client.get("/v1/networks/demo/max-flow").is_success, "the demo to be solved")
        yield client


def test_each_panel_finds_its_fields(http):
    panels = re.findall(r"^\| [^|]+ \| `(\S+)` \| (?:none|`\$\.(\w+)`) \| [^|]+ \| (.+) \|$", RECIPE, re.MULTILINE)
    assert len(panels) == 6
    for url, root, fields in panels:
        reply = http.get(f"/v1/networks/demo/{url}").raise_for_status().json()
        row = reply[root][0] if root else reply
        assert set(re.findall(r"`(\w+)`", fields)) <= set(row), url


def test_each_metric_is_reported(http):
    reported = set(re.findall(r'^(\w+)\{network="demo"\}', http.get("/metrics").text, re.MULTILINE))
    named = set(re.findall(r"\bflowmend_\w+", RECIPE))
    assert len(named) == 3
    assert named <= reported


def test_the_alerts_fire_on_lost_flow_and_on_a_backlog_and_not_before(tmp_path):
    promtool = harness.find_program("promtool")
    series = {
        'flowmend_max_flow{network="demo"}': "595 595 590 590 445 445 445",
        'flowmend_oldest_pending_age_seconds{network="demo"}': "0 1 0 0 30 90 150",
        'up{job="flowmend"}': "1 1 1 1 0 0 0",
    }
    firing = 'count(ALERTS{alertstate="firing"}) or vector(0)'
    case = {
        "input_series": [{"series": name, "values": values} for name, values in series.items()],
        "interval": "1m",
        "promql_expr_test": [
            {"expr": firing, "eval_time": time, "exp_samples": [{"value": alerts}]}
            for time, alerts in (("4m", 0), ("6m", 3))
        ],
    }
    files = {
        "prometheus.yml": SCRAPING,
        "flowmend.rules.yml": RULES,
        "flowmend.key": "key",
        "cases.yml": json.dumps({"rule_files": ["flowmend.rules.yml"], "tests": [case]}),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for command in (["check", "config", "prometheus.yml"], ["test", "rules", "cases.yml"]):
        subprocess.run([promtool, *command], cwd=tmp_path, check=True)
