import json
from datetime import UTC, datetime, timedelta

import pytest

from flowmend.client import Valve, WhatIf
from tests.flowmend.commands.test_remote import flowmend, rows  # noqa: F401
from tests.flowmend.conftest import town

# ruff: noqa: F811


def test_a_flag_settles_a_number_that_is_in_doubt(flowmend, name, tmp_path):
    (table := tmp_path / "works.csv").write_text("type;edge;capacity\nset_capacity;main;1.200\n")
    assert "decimal_mark" in flowmend("send", name, table, status=1).stderr
    flowmend("send", name, table, "--decimal-mark", ",")
    assert "capacity: 7.5 -> 1200" in flowmend("history", name, "--edge", "main").stdout


def test_a_table_is_sent_found_in_the_history_and_undone(flowmend, name, tmp_path):
    (table := tmp_path / "works.csv").write_text("type,edge,node,capacity\nupdate,main,,5\nadd_sink,,pump,\n")
    assert "Nothing was changed" in flowmend("send", name, table, "--dry-run").stdout
    assert "revision 1: flow 10 -> 20" in flowmend("send", name, table).stdout
    assert "edges changed: main\nnodes changed: pump" in flowmend("undo", name, 1).stdout
    assert "by revision 2" in flowmend("undo", name, 1, status=1).stderr
    history = flowmend("history", name, "--edge", "main").stdout
    for said in ("main updated, pump added as a sink: flow 20", "capacity: 7.5 -> 5", "revision 1 undone: flow 10"):
        assert said in history
    then = json.loads(flowmend("history", name, "--json").stdout.splitlines()[1])["created_at"]
    assert json.loads(flowmend("status", name, "--at", then, "--json").stdout)["max_flow"] == 20


def test_a_file_replaces_the_network_and_another_its_valves(flowmend, name, tmp_path):
    (pipes := tmp_path / "pipes.csv").write_text("id,from,to,capacity\nintake,well,pump,20\nmain,pump,town,9\n")
    (valves := tmp_path / "valves.csv").write_text("link,node\nmain,town\nbypass,town\n")
    assert "valves added: main@town, bypass@town" in flowmend("valves", name, "--load", valves).stdout
    replace = "replace", pipes, "--name", name, "--sources", "well", "--sinks", "town"
    assert "would change revision 1: flow 10 -> 9" in flowmend(*replace, "--dry-run").stdout
    assert "edges removed: bypass" in flowmend(*replace).stdout
    assert rows(flowmend("valves", name))[-1] == ["main@town", "main", "town"]


def test_the_client_replaces_from_documents_and_lists(client, name):
    document = town(name)
    del document["edges"][2]
    assert isinstance(client.replace(name, document, dry_run=True), WhatIf)
    done = {client.replace(name, document, idempotency_key="march").revision for _ in range(2)}
    assert (done, client.max_flow(name, at=datetime.now(UTC)).max_flow) == ({1}, 7.5)
    assert client.replace_valves(name, [{"id": "v", "edge": "main", "node": "pump"}]).valves.added == ["v"]
    assert list(client.valves(name)) == [Valve("v", "main", "pump")]


def test_the_client_passes_on_times_keys_and_warnings(client, name):
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    first, again = (client.fail(name, edge="main", occurred_at=tomorrow, idempotency_key="17") for _ in range(2))
    assert first == again
    assert "future" in first.warnings[0]
    with pytest.warns(UserWarning, match="faild"):
        assert len(list(client.edges(name, faild=True))) == 3


def test_the_client_passes_on_a_tables_options(client, name, tmp_path):
    (table := tmp_path / "works.csv").write_text("type;edge;capacity\nset_capacity;main;1.200\n")
    client.apply(name, str(table), decimal_mark="comma")
    assert next(client.edges(name, id="main")).capacity == 1200
