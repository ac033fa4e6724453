"""A database that a release left behind opens whole, its waiting work gets done, and life goes on in it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.compatibility.databases import DATABASES, keys_of, restored_site
from tests.compatibility.exchanges import replay, send


def assert_replies_hold(client, release, database, stage):
    found = replay(client, keys_of(release, database), release / f"{stage}.jsonl", database)
    assert not found, "\n".join([f"{len(found)} differences from {stage}.jsonl:", *found[:40]])


@pytest.mark.parametrize("database", DATABASES)
def test_a_stored_database_answers_as_it_did_and_carries_on(release, database, tmp_path):
    with restored_site(release, database, tmp_path) as site, site.add_server().wait_ready().client() as client:
        # The history comes again at the end, since new revisions must leave the old ones as they were.
        for stage in ("caught_up", "history", "onward", "history"):
            assert_replies_hold(client, release, database, stage)

        networks = send(client, keys_of(release, database), {"ask": "GET /v1/networks", "key": "viewer"})["body"]
        with ThreadPoolExecutor(2) as pool:
            proofs = pool.map(lambda network: site.run("verify", network["name"]).stdout, networks["items"])
            for network, proof in zip(networks["items"], proofs, strict=True):
                assert f"revision {network['revision']} is proved" in proof


def test_waiting_work_is_shown_and_judged_as_it_was_before_any_worker_starts(release, redis_server, tmp_path):
    """Only a service with a broker can be without workers, and that takes PostgreSQL."""
    with restored_site(release, "postgres", tmp_path) as site:
        server = site.add_server(broker_url=redis_server.url)
        with server.wait_ready().client() as client:
            assert_replies_hold(client, release, "postgres", "waiting")
