"""Verifying, pruning, metrics, logs and settings."""

import json
import logging
from datetime import timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families
from psycopg.conninfo import conninfo_to_dict
from pydantic import ValidationError
from sqlalchemy import Text, delete, func, make_url, type_coerce, update

from flowmend_service.logs import JsonFormatter
from flowmend_service.settings import Settings, explain
from flowmend_service.store import maintenance, results, tables
from massbalance import WrongFlow
from massbalance.model.parts import EDGE, NODE
from tests import harness
from tests.service.rig import PATH, TOWN, decoded, fail, refusal, repair, resize

EDGES, NODES = tables.edges, tables.nodes


def run(statement):
    return lambda rig: rig.execute(statement)


def set_results(part, column, value):
    def damage(rig):
        with rig.database.look() as connection:
            rows = results.load(connection, rig.network_id(), 0)[part].copy()
        rows[column] = value
        rig.execute(update(tables.results).values({part.plural: rows.tobytes()}))

    return damage


@pytest.mark.parametrize(
    "damage",
    [
        set_results(EDGE, "flow", 1),
        set_results(EDGE, "cut", 0),
        run(update(EDGES).where(EDGES.c.id == "main").values(capacity=10**9)),
        set_results(NODE, "delivered", 1),
        run(delete(NODES).where(NODES.c.id == "hub")),
        run(update(NODES).where(NODES.c.id == "city").values(priority=1)),
        run(update(tables.states).values(totals=func.replace(type_coerce(tables.states.c.totals, Text), "45", "44"))),
    ],
    ids=["flow", "cut", "capacity", "delivery", "node", "priority", "total"],
)
def test_verify_finds_damage(lite, damage):
    assert maintenance.verify(lite.database, "town").revision == 0
    damage(lite)
    with pytest.raises(WrongFlow):
        maintenance.verify(lite.database, "town")


def test_pruning_keeps_the_state_of_that_time_and_all_that_is_newer_or_waiting(town, monkeypatch):
    monkeypatch.setattr(maintenance, "_REVISIONS_AT_ONCE", 2)
    behind = town.new_worker()
    town.run(resize("main", 30), worker=behind)
    town.run({"type": "remove_edge", "edge": "spur"})
    question = town.run(fail("main"), route="what-if")
    town.run(resize("main", 20))
    moment = tables.now()
    town.run(resize("main", 10))
    waiting = town.accept(resize("main", 5))
    states = [town.get("export", revision=revision) for revision in (3, 4)]

    assert maintenance.prune(town.database, moment - timedelta(days=1)) == (0, 0)
    assert maintenance.prune(town.database, moment).jobs == 4
    assert [town.get("export", revision=revision) for revision in (3, 4)] == states
    assert [revision["revision"] for revision in town.get("revisions")["items"]] == [3, 4, 5]
    assert town.count(EDGES) == 3
    assert refusal(town.client.get(f"/v1/jobs/{question['id']}"), 404, "not-found")
    for route in ("max-flow?revision=2", "edges?changed_since=2", "stream?after=1"):
        assert refusal(town.client.get(f"{PATH}/{route}"), 410, "pruned")
    town.work(behind)
    assert town.job(waiting)["result"]["max_flow"] == 5


def test_the_maintenance_commands_report_and_exit_with_the_outcome(lite, tmp_path):
    lite.run(fail("spur"))
    with harness.Deployment(tmp_path, database_url=lite.settings.database_url) as site:
        assert "revision 1 is proved: the flow of 38" in site.run("verify", "town").stdout
        assert "no network 'absent'" in site.run("prune", "--network", "absent", check=False).stderr
        assert "deleted 1 jobs" in site.run("prune", "--keep-days", 0).stdout
        lite.execute(update(EDGES).values(capacity=1))
        assert site.run("verify", "town", check=False).returncode == 1


def test_every_process_reports_the_same_metrics(town, make_rig):
    town.run(fail("spur"))
    town.run(repair("spur"), fail("main"), worker=town.new_worker())
    maintenance.prune(town.database, tables.now())
    town.accept(repair("main"))
    town.accept(fail("feed"), route="what-if")
    text = make_rig(town.settings.database_url).client.get("/metrics").text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    values = {sample.name.removeprefix("flowmend_"): sample.value for sample in samples}
    assert {sample.labels["network"] for sample in samples} == {"town"}
    assert values == values | {"max_flow": 7, "unserved_demand": 43, "pending_revisions": 1, "pending_analyses": 1}
    assert values == values | {"short_sinks": 1, "unserved_demand_by_priority": 43}
    assert values["event_latency_seconds_count"] == values["event_nodes_visited_count"] == 2
    assert values["oldest_pending_age_seconds"] > 0 < values["event_nodes_visited_sum"]


def test_a_requests_id_follows_its_job_through_the_log(lite, caplog):
    caplog.set_level(logging.INFO)
    caplog.handler.setFormatter(JsonFormatter())
    reply = lite.post("events", fail("spur"), **{"X-Request-ID": "ticket-7"})
    lite.client.get("/v1/networks/forged%0A%7B%7D")
    lite.work()
    lines = [line for line in map(json.loads, caplog.text.splitlines()) if line.get("request_id") == "ticket-7"]
    assert reply.headers["X-Request-ID"] == "ticket-7"
    assert [(line["message"], line["job_id"]) for line in lines] == [
        (message, reply.json()["id"]) for message in ("request", "job ended")
    ]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"database_url": "mysql://secret@host/name"}, "FLOWMEND_DATABASE_URL: must name a PostgreSQL"),
        ({"database_url": "sqlite://"}, "SQLite file"),
        ({"database_url": "sqlite:///file", "broker_url": "redis://:secret@host"}, "needs PostgreSQL"),
        ({"database_url": "postgresql://user:the@secret@host/name"}, "write an @ in a password as %40"),
        ({"database_url": "postgresql://user:secret@/name?host=a,b&port=1,2,3"}, "is not a URL"),
        ({"broker_url": "amqp://:secret@host"}, "FLOWMEND_BROKER_URL: is not a URL"),
        ({"broker_url": "redis://:secret/0"}, "FLOWMEND_BROKER_URL: is not a URL"),
        ({"broker_url": "redis://host?passwd=secret"}, "unknown option 'passwd'"),
        ({"broker_url": "rediss://host?ssl_cert_reqs=secret"}, "a value for ssl_cert_reqs"),
        ({"broker_url": "rediss://host?ssl_ca_certs=secret.pem"}, "a file in ssl_ca_certs"),
        ({"admin_key": "secret"}, "FLOWMEND_ADMIN_KEY"),
        ({"max_edges": 0}, "FLOWMEND_MAX_EDGES"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not(given, words):
    with pytest.raises(ValidationError) as caught:
        Settings(**given)
    assert words in explain(caught.value)
    assert "secret" not in explain(caught.value)


@pytest.mark.parametrize(
    "given",
    [
        "postgresql://desk:a%2Fb@one:5433,two,[::1]:5434/flows?sslmode=require",
        "postgres://one,two/flows",
        "postgresql://%2Frun%2Fpostgresql/flows",
        "postgresql://[::1]:5433/flows",
        "postgresql:///flows?host=one,two&port=1,2&options=-csearch_path%3Dflowmend",
    ],
)
def test_a_url_of_postgresql_means_what_it_does_to_libpq(given):
    url = make_url(Settings(database_url=given).database_url)
    ours, theirs = url.get_dialect()().create_connect_args(url)[1], conninfo_to_dict(given)
    assert {name: str(value) for name, value in ours.items()} == theirs


def test_a_network_may_have_any_printable_name(lite):
    name = 'a "b" \\ {c} <ü> ?#\''
    location = lite.post("/v1/networks", TOWN | {"name": name}).headers["Location"]
    assert decoded(lite.client.get(location))["name"] == name
    families = text_string_to_metric_families(lite.client.get("/metrics").text)
    assert name in {sample.labels["network"] for family in families for sample in family.samples}
