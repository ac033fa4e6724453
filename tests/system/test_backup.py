"""`flowmend backup` and `flowmend restore`."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import inspect, select, text

import flowmend_migrations
from flowmend_service.store import backups, keys, tables
from flowmend_service.store.backups import BackupError
from flowmend_service.store.database import Database, Unsuitable
from tests.harness import Deployment, embedded, postgres_database
from tests.service.rig import TOWN, fail, repair
from tests.system.model import Model
from tests.system.traffic import WAIT, Traffic, get, history

LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "later", {head!r}

def upgrade():
    op.add_column("networks", sa.Column("owner", sa.Text))
    op.create_table("notes", sa.Column("id", sa.Integer, primary_key=True), sa.Column("words", sa.Text))
    op.execute("INSERT INTO notes (words) VALUES ('first')")
"""


def contents(database):
    with database.look() as connection:
        return {
            name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for name, table in tables.metadata.tables.items()
        }


def opened(url):
    return closing(Database(str(url) if "://" in str(url) else f"sqlite:///{url}"))


def restore(url, file, **options):
    with opened(url) as database:
        backups.restore(database, file, **options)


@pytest.fixture
def backup(lite, tmp_path):
    backups.back_up(lite.database, tmp_path / "backup.db")
    return tmp_path / "backup.db"


@pytest.fixture(params=["sqlite", "postgres"])
def elsewhere(request, tmp_path):
    """The URL of a second, empty database."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'elsewhere.db'}"
    else:
        with postgres_database() as url:
            yield url


@pytest.fixture
def in_use(elsewhere):
    """The same, holding a key that no backup has."""
    with opened(elsewhere) as database:
        database.migrate()
        keys.create(database, "later", keys.Role.READ)
    return elsewhere


def assert_untouched(in_use):
    with opened(in_use) as database, database.look() as connection:
        assert [key.name for key in keys.every(connection)] == ["later"]


@pytest.mark.slow
def test_a_backup_made_under_load_restores_each_network_at_one_whole_revision(tmp_path, database_url):
    url = database_url.replace("flowmend.db", "réseau 1.db")
    with embedded(tmp_path, database_url=url) as site:
        with Traffic(site) as traffic:
            traffic.send_more()
            before = list(traffic.receipts)
            assert "backed up 3 networks" in site.run("backup", "à l'abri #1?.db").stdout
            traffic.prove()
        assert "it is in use" in site.run("restore", "à l'abri #1?.db", "--replace", check=False).stderr
        site.servers[0].kill()
        assert "restored 3 networks" in site.run("restore", "à l'abri #1?.db", "--replace").stdout

        with site.servers[0].start().wait_ready().client() as client:
            for name, document in traffic.documents.items():
                path, last = f"/v1/networks/{name}", {"type": "fail", "edge": "e1"}
                kept = client.post(f"{path}/events", json=last, headers=WAIT).json()["revision"] - 1
                sent = {receipt.revision: receipt.events for receipt in traffic.receipts if receipt.network == name}
                assert max(receipt.revision for receipt in before if receipt.network == name) <= kept < len(sent)
                assert {row["status"] for row in history(client, path)} == {"succeeded"}
                model = Model(document)
                model.apply([event for revision in range(1, kept + 1) for event in sent[revision]] + [last])
                model.check_reply("export", get(client, f"{path}/export", format="json"))
        site.run("verify", name)


def test_every_row_goes_from_either_database_to_either_and_waiting_work_goes_on(rig, elsewhere, make_rig, tmp_path):
    rig.create(TOWN | {"nodes": [{"id": "hub", "x": -0.0, "y": 0.1 + 0.2, "attributes": {"name": "Łódź\t\\N"}}]})
    rig.run(fail("spur"))
    outage = {"edge": "main", "start": "2027-03-01T06:00:00+01:00", "end": "2027-03-02T06:00:00Z", "capacity": "0.1"}
    assert rig.post("outages", outage).status_code == 201
    waiting = [rig.accept(repair("spur")), rig.accept(fail("main"), route="what-if")]
    rig.post("/v1/networks", TOWN | {"name": "unsolved"})
    secret = keys.create(rig.database, "desk", keys.Role.READ)
    backups.back_up(rig.database, tmp_path / "backup.db")
    restore(elsewhere, tmp_path / "backup.db")

    restored = make_rig(elsewhere)
    assert contents(restored.database) == contents(rig.database)
    restored.sweep()
    restored.client.headers["Authorization"] = f"Bearer {secret}"
    assert [restored.job(job)["result"]["max_flow"] for job in waiting] == [45, 7]
    assert restored.get("/v1/networks/unsolved")["max_flow"] == 45
    assert (tmp_path / "backup.db").stat().st_mode & 0o077 == 0


def test_a_backup_keeps_its_schema_whether_older_or_newer(town, elsewhere, tmp_path, monkeypatch):
    with town.database.look() as connection:
        head = flowmend_migrations.revision_of(connection)
    scripts = shutil.copytree(Path(flowmend_migrations.__file__).parent, tmp_path / "scripts")
    (scripts / "versions" / "later.py").write_text(LATER_MIGRATION.format(head=head))
    monkeypatch.setattr(flowmend_migrations, "_SCRIPTS", scripts)
    backups.back_up(town.database, tmp_path / "before.db")
    town.database.migrate()
    town.execute(text("UPDATE networks SET owner = 'city'"))
    backups.back_up(town.database, tmp_path / "after.db")

    restore(elsewhere, tmp_path / "after.db")
    with opened(elsewhere) as database, database.look() as connection:
        connection.execute(text("INSERT INTO notes (words) VALUES ('second')"))
        assert connection.execute(text("SELECT * FROM notes")).all() == [(1, "first"), (2, "second")]
        assert connection.scalar(text("SELECT owner FROM networks")) == "city"
    restore(elsewhere, tmp_path / "before.db", replace=True)
    with opened(elsewhere) as database, database.look() as connection:
        assert (flowmend_migrations.revision_of(connection), inspect(connection).has_table("notes")) == (head, False)


def test_the_tables_of_another_application_are_neither_copied_nor_replaced(elsewhere, backup, tmp_path):
    with opened(elsewhere) as database, database.look() as connection:
        connection.execute(text("CREATE TABLE alembic_version AS SELECT 'theirs' AS version_num"))
    for _ in range(2):
        restore(elsewhere, backup, replace=True)
    with opened(elsewhere) as database, database.look() as connection:
        assert connection.scalar(text("SELECT * FROM alembic_version")) == "theirs"
        assert backups.back_up(database, tmp_path / "again.db").keys() == tables.metadata.tables.keys()


def test_data_is_replaced_only_on_request_and_with_the_service_stopped(in_use, backup):
    with pytest.raises(BackupError, match="--replace"):
        restore(in_use, backup)
    with opened(in_use) as running:
        contents(running)
        with pytest.raises(Unsuitable, match="in use"):
            restore(in_use, backup, replace=True)
    assert_untouched(in_use)


def test_a_damaged_backup_changes_nothing(in_use, backup):
    whole = backup.read_bytes()
    assert b"1962" in whole
    for damaged, words in [
        (whole.replace(b"1962", b"1963"), "damaged or changed"),
        (whole[: len(whole) // 2], "cannot read"),
        (b"PGDMP" + bytes(200), "cannot read"),
        (b"", "holds nothing"),
    ]:
        backup.write_bytes(damaged)
        with pytest.raises(BackupError, match=words):
            restore(in_use, backup, replace=True)
    assert_untouched(in_use)


def test_rows_that_are_lost_on_the_way_are_noticed_in_both_directions(lite, in_use, backup, monkeypatch):
    def lossy_copy(revision, copied_tables, source, target):
        copied = copy(revision, copied_tables, source, target)
        target.execute(text("DELETE FROM edges WHERE id = 'main'"))
        return copied

    copy = backups._copy
    monkeypatch.setattr(backups, "_copy", lossy_copy)
    with pytest.raises(BackupError, match=r"does not hold what was written.*edges"):
        backups.back_up(lite.database, backup.with_name("second.db"))
    assert list(backup.parent.rglob("second.db")) == []
    with pytest.raises(BackupError, match=r"does not hold what was written.*edges"):
        restore(in_use, backup, replace=True)
    assert_untouched(in_use)


def test_a_copy_made_by_sqlite_itself_is_restored(lite, elsewhere, make_rig, tmp_path):
    with closing(sqlite3.connect(lite.database.file)) as connection:
        connection.execute("VACUUM INTO ?", [str(tmp_path / "copy.db")])
    restore(elsewhere, tmp_path / "copy.db")
    assert contents(make_rig(elsewhere).database) == contents(lite.database)


def test_no_backup_is_made_of_nothing_or_over_another_file(lite, backup, tmp_path):
    with Deployment(tmp_path / "empty") as site:
        refused = site.run("backup", "nothing.db", check=False)
        assert (refused.returncode, "there is no database at" in refused.stderr) == (1, True)
        assert list(site.folder.iterdir()) == []
    for file, words in [(backup, "exists"), (tmp_path / "absent" / "backup.db", "cannot write")]:
        with pytest.raises(BackupError, match=words):
            backups.back_up(lite.database, file)
