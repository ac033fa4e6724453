"""The backup and restore commands of docs/operations.md, run as they are printed."""

import subprocess

from tests.harness import embedded, find_program
from tests.harness.postgres import postgres_database
from tests.system.manual import page_called
from tests.system.model import Model
from tests.system.traffic import WAIT, Traffic, get, history


def documented_commands(database):
    """The commands that back up, and those that restore."""
    return [block.code for block in page_called("operations.md").blocks if block.heading == f"Backup of {database}"]


def run(site, commands, **settings):
    bash = find_program("bash")
    subprocess.run([bash, "-e", "-c", commands], cwd=site.folder, env=site.environment(**settings), check=True)


def back_up_in_traffic(site, back_up):
    """Back up while events come in, and return the traffic and the requests that were accepted before."""
    with Traffic(site, pause_seconds=0.02) as traffic:
        traffic.send_more(50)
        before = list(traffic.receipts)
        run(site, back_up)
        traffic.prove()
    return traffic, before


def assert_restored(site, traffic, before):
    """Each network is at one whole revision, no older than the backup and older than the loss, and takes events."""
    with site.client() as client:
        for name, document in traffic.documents.items():
            path, last = f"/v1/networks/{name}", {"type": "fail", "edge": "e1"}
            job = client.post(f"{path}/events", json=last, headers=WAIT).json()
            kept = job["revision"] - 1
            sent = {receipt.revision: receipt.events for receipt in traffic.receipts if receipt.network == name}
            assert max(receipt.revision for receipt in before if receipt.network == name) <= kept < len(sent)
            assert {row["status"] for row in history(client, path)} == {"succeeded"}
            model = Model(document)
            model.apply([event for revision in range(1, kept + 1) for event in sent[revision]] + [last])
            model.check_reply("export", get(client, f"{path}/export", format="json"))
    site.run("verify", name)


def test_sqlite_is_restored_from_a_backup_made_under_load(tmp_path):
    back_up, restore = documented_commands("SQLite")
    with embedded(tmp_path) as site:
        traffic, before = back_up_in_traffic(site, back_up)
        site.servers[0].kill()
        run(site, restore)
        site.servers[0].start().wait_ready()
        assert_restored(site, traffic, before)


def test_postgresql_is_restored_in_place_and_elsewhere_from_a_backup_made_under_load(tmp_path, postgres_url):
    find_program("pg_dump")
    back_up, restore = documented_commands("PostgreSQL")
    with embedded(tmp_path, database_url=postgres_url) as site:
        traffic, before = back_up_in_traffic(site, back_up)
    with postgres_database() as elsewhere:
        for url in (postgres_url, elsewhere):
            run(site, restore, database_url=url)
            with embedded(tmp_path, database_url=url) as restored:
                assert_restored(restored, traffic, before)
