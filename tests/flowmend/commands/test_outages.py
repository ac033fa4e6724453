"""Planned outages by the client and by the commands."""

import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from flowmend.client import Refused
from tests.flowmend.commands.test_remote import flowmend as flowmend
from tests.flowmend.commands.test_remote import rows
from tests.flowmend.conftest import town

WORKS = "id;pipe;start;end;capacity\nw1;main;01.03.2027 06:00;01.03.2027 10:00;2,5\n"
MARCH = "--start", "2027-03-01", "--end", "2027-04-01", "--timezone", "UTC"


def test_the_client_plans_changes_and_removes_an_outage(client, name):
    start, end = datetime(2027, 3, 1, tzinfo=UTC), datetime(2027, 3, 2, tzinfo=UTC)
    fields = {"id": "a/../b", "edge": "main", "start": start, "end": end}
    assert client.plan_outages(name, [fields]).items == list(client.outages(name))
    changed = client.change_outage(name, "a/../b", fields | {"capacity": Decimal("5.5")})
    assert (changed.start, changed.capacity, changed.part_missing) == (start, Decimal("5.5"), False)
    assert client.analyze(name, "outlook", start=start, end=end)["lost_volume"] == 48
    client.remove_outage(name, "a/../b")
    with pytest.raises(Refused, match="has no outage"):
        client.remove_outage(name, "a/../b")


def test_an_id_of_dots_cannot_turn_into_the_address_of_the_network(client, name):
    with pytest.raises(ValueError, match="not the id of an outage"):
        client.remove_outage(name, "..")
    assert client.network(name).name == name


def test_a_spreadsheet_is_loaded_and_its_outlook_shown(flowmend, name, tmp_path):
    (file := tmp_path / "works.csv").write_text(WORKS)
    assert "day and month could be swapped" in flowmend("outages", "load", name, file, status=1).stderr
    flowmend("outages", "load", name, file, "--timezone", "UTC", "--date-order", "dmy")
    flowmend("outages", "add", name, "--node", "pump", "--id", "w2", *MARCH, "--capacity", "9")
    assert [row["id"] for row in json.loads(flowmend("outages", "list", name, "--json").stdout)] == ["w2", "w1"]
    flowmend("outages", "remove", name, "w2")
    assert ["w1", "main", "2027-03-01T06:00:00Z", "2027-03-01T10:00:00Z", "2.5"] in rows(
        flowmend("outages", "list", name)
    )
    assert ["2027-03-01T06:00:00Z", "w1", "5", "5", "1"] in rows(flowmend("outages", "outlook", name, *MARCH))


def test_an_outlook_of_a_file_needs_no_service(flowmend, tmp_path):
    (network := tmp_path / "town.json").write_text(json.dumps(town("town")))
    (file := tmp_path / "works.csv").write_text(WORKS)
    flags = "--outages", file, "--date-order", "dmy", "--demand-factors", "2027-03-01 08:00=0.5", "--json"
    answer = json.loads(flowmend("analyze", network, "--type", "outlook", *MARCH, *flags).stdout)
    assert answer["lost_volume"] == 2 * 5 + 2 * 1
