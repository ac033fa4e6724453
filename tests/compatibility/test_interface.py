"""Today's product offers all that a release did, and requires nothing more of its callers."""

import json
import re
import sys

import pytest

from flowmend import Client
from tests.compatibility.interface import broken_promises, facts_of, recorded_facts
from tests.compatibility.programs import start_afresh
from tests.harness import ROOT, Deployment, embedded

WALL = "https://wall.example.com"


def test_routes_metrics_settings_commands_and_signatures_are_all_still_there(release, demo):
    start_afresh(demo)
    broken = broken_promises(recorded_facts(release), facts_of(demo, ROOT))
    assert not broken, "\n".join(broken)


def test_every_setting_is_still_read(release, tmp_path):
    """A setting that is read refuses nonsense. Any text is an origin, so the next test has that."""
    names = set(re.findall(r"^setting FLOWMEND_(\w+)", "\n".join(recorded_facts(release)), re.MULTILINE))
    names.remove("ALLOWED_ORIGINS")
    with Deployment(tmp_path) as site:
        refusal = site.run("migrate", check=False, **{name.lower(): "?" for name in names})
    assert refusal.returncode == 1
    assert set(re.findall(r"FLOWMEND_(\w+)", refusal.stderr)) >= names


def test_settings_still_have_their_effect(tmp_path):
    key = "a-key-of-twenty-or-more-characters"
    settings = {"admin_key": key, "allowed_origins": f"https://example.org,{WALL}", "log_level": "error"}
    limits = {"max_body_bytes": 50, "max_requests_per_minute": 3, "max_edges": ""}
    with embedded(tmp_path, **settings, **limits) as site, site.client(key) as client:
        caller = client.get("/v1/whoami", headers={"Origin": WALL})
        too_large = client.post("/v1/networks/any/events", content=" " * 51)
        too_many = [client.get("/v1/whoami") for _ in range(5)][-1]
        assert '"INFO"' not in site.servers[0].log

    assert (caller.json()["name"], caller.json()["role"]) == ("environment", "admin")
    assert caller.headers["Access-Control-Allow-Origin"] == WALL
    assert (too_large.status_code, too_large.json()["type"]) == (413, "/problems/body-too-large")
    assert (too_many.status_code, too_many.json()["type"]) == (429, "/problems/too-many-requests")
    assert int(too_many.headers["Retry-After"]) > 0


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a test move the user's data folder")
def test_the_default_database_is_where_it_was(tmp_path):
    with Deployment(tmp_path, database_url=None) as site:
        site.run("migrate")
    assert (tmp_path / "flowmend" / "flowmend.db").exists()


def test_input_at_the_released_default_limits_is_still_taken(demo):
    longest_id, deepest = "x" * 256, json.loads('{"a":' * 32 + "1" + "}" * 32)
    edge = {"id": longest_id, "from": "a", "to": "b", "capacity": 10**12, "attributes": deepest}
    failure = {"type": "fail", "edge": longest_id}
    with Client(demo.url) as client, demo.client() as http:
        assert client.create({"name": "limits", "edges": [edge], "sources": ["a"], "sinks": ["b"]}).max_flow == 10**12
        longest = client.analyze("limits", "availability", runs=1, horizon_hours=10_000_000)
        assert longest["production_availability"] == 1
        assert client.what_if("limits", [failure] * 10_000).max_flow == 0
        largest = json.dumps(failure).ljust(8 << 20)
        assert http.post("/v1/networks/limits/events", content=largest).is_success
