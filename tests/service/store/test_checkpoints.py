"""A checkpoint spares a cold worker the rows, and is never trusted when it is damaged."""

import pytest
from sqlalchemy import delete, update

from flowmend_service.store import checkpoints, maintenance, tables
from flowmend_service.store.snapshot import StoredSnapshot
from tests.service.rig import fail, resize

CHECKPOINTS = tables.checkpoints


@pytest.fixture
def town(rig, monkeypatch):
    monkeypatch.setattr(checkpoints, "LEAST_PARTS", 5)
    rig.create()
    rig.run({"type": "remove_edge", "edge": "spur"}, {"type": "add_edge", "from": "hub", "to": "city", "capacity": 3})
    return rig


def test_a_cold_worker_reads_the_checkpoint_and_the_rows_changed_since(town, monkeypatch):
    with monkeypatch.context() as patched:
        patched.delattr(StoredSnapshot, "network")
        assert town.run(resize("main", 30), worker=town.new_worker())["result"]["max_flow"] == 33
    assert maintenance.verify(town.database, "town").revision == 2


@pytest.mark.parametrize(
    "damage",
    [
        delete(CHECKPOINTS),
        delete(CHECKPOINTS).filter_by(kind="edges"),
        update(CHECKPOINTS).filter_by(kind="nodes").values(data=b"\x80"),
        update(CHECKPOINTS).values(revision=1),
    ],
    ids=["gone", "incomplete", "overwritten", "misdated"],
)
def test_a_damaged_checkpoint_is_passed_over_and_made_anew(town, damage):
    town.execute(damage)
    assert town.run(fail("main"), worker=town.new_worker())["result"]["max_flow"] == 3
    with town.database.look() as connection:
        header = StoredSnapshot(town.database, "town").header
        assert list(checkpoints.load(connection, town.network_id(), header, 0, 2).network.edges.ids)[-1] == "hub-city"
