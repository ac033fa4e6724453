"""Filling a database through the release's own API and commands, and dumping it."""

import re
import sqlite3
import subprocess
from contextlib import closing
from typing import NamedTuple

from tests.compatibility.databases import execute
from tests.compatibility.recording import networks
from tests.compatibility.recording.session import WAIT, path_of
from tests.harness import find_program, wait_until
from tests.harness.postgres import libpq_url

ROLES = {"owner": "admin", "control-room": "operate", "viewer": "read", "former": "operate"}
_LAST_STEP = "OLD.number = -2"
"""The one that combines an analysis's chunks."""


class Stored(NamedTuple):
    ended_jobs: list
    waiting_jobs: list
    repeatable: list
    """The requests that had an idempotency key."""


def make_keys(site):
    keys = {name: site.create_key(name, role) for name, role in ROLES.items()}
    return keys | {"unknown": "not-a-key-of-this-database"}


def fill(site, session):
    """Store history, then hold the workers back and store work for them."""
    jobs, repeatable = [], []

    def post(address, headers=WAIT, once=None, **request):
        if once:
            headers = headers | {"Idempotency-Key": once}
            repeatable.append({"ask": f"POST {address}", "headers": WAIT | headers, **request})
        reply = session.ask(f"POST {address}", headers=headers, **request)
        jobs.append(reply.get("job", reply)["id"])
        return f"/v1/jobs/{jobs[-1]}"

    for document in (networks.gas_grid("north-grid"), networks.ROADS, networks.DOSING):
        post("/v1/networks", json=document, key="owner")
    post("/v1/networks?name=town&velocity=1.5&decimals=3", text=networks.TOWN_EPANET, key="owner", once="town-model")
    session.ask(f"GET {post('/v1/networks', {}, json=networks.UNBOUNDED, key='owner')}", headers=WAIT)
    for name, revisions in networks.APPLIED.items():
        for revision, events in enumerate(revisions, 1):
            once = "incident-4711" if (name, revision) == ("north-grid", 1) else None
            sender = "former" if name == "roads" else "control-room"
            post(path_of(name, "events"), json={"events": events}, key=sender, once=once)
            if (name, revision) == (networks.PRUNED, networks.PRUNED_BEFORE):
                site.run("prune", "--keep-days", 0, "--network", name)
    post(path_of("north-grid", "what-if"), json={"events": networks.WHAT_IF})
    for analysis in networks.ANALYSES:
        post(path_of("north-grid", "analyses"), json=analysis)
    site.run("keys", "revoke", "former")

    _hold(site, "last_steps", "steps", _LAST_STEP)
    half_done = post(path_of("north-grid", "analyses"), {}, json=networks.ANALYSES[-1] | {"seed": 8})
    wait_until(lambda: session.ask(f"GET {half_done}")["progress"] == 0.5, "the analysis's only chunk")
    _hold(site, "steps", "steps")
    _hold(site, "revisions", "states")

    session.ask(f"DELETE {post(path_of('roads', 'analyses'), {}, json={'type': 'upgrades'})}")
    post("/v1/networks", {}, json=networks.gas_grid("unsolved"), key="owner")
    for name, revisions in networks.WAITING.items():
        for index, events in enumerate(revisions):
            once = None if index else "incident-4712"
            post(path_of(name, "events"), {}, json={"events": events}, key="control-room", once=once)
    post(path_of("north-grid", "what-if"), {}, json={"events": networks.WHAT_IF})
    post(path_of("north-grid", "analyses"), {}, json={"type": "criticality"})

    found = [session.ask(f"GET /v1/jobs/{job}", expect=(200, 404)) for job in jobs]
    found = [job for job in found if "id" in job]  # The others have been pruned.
    ended, waiting = ([job["id"] for job in found if bool(job["finished_at"]) == ended] for ended in (True, False))
    return Stored(ended, waiting, repeatable)


def _hold(site, name, table, condition="TRUE"):
    """Refuse the update by which a worker takes its work. `serve` on SQLite has no other way to be without workers."""
    if site.database_url.startswith("sqlite"):
        action = "BEGIN SELECT RAISE(ABORT, 'held'); END"
    else:
        function = "CREATE OR REPLACE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'held'; END $$"
        execute(site.database_url, function)
        action = "EXECUTE FUNCTION hold()"
    trigger = f"CREATE TRIGGER hold_{name} BEFORE UPDATE ON {table} FOR EACH ROW WHEN ({condition}) {action}"
    execute(site.database_url, trigger)


def dump(site):
    """Take the holds out of a stopped service's database, and return the SQL that makes the database again."""
    url = site.database_url
    if url.startswith("sqlite"):
        execute(url, "DROP TRIGGER hold_last_steps; DROP TRIGGER hold_steps; DROP TRIGGER hold_revisions")
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            return "\n".join(["PRAGMA journal_mode = WAL;", *connection.iterdump(), ""])
    execute(url, "DROP FUNCTION hold CASCADE")
    command = [find_program("pg_dump"), "--inserts", "--no-owner", "--no-privileges", libpq_url(url)]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    # Comments, psql's own commands, and settings that not every version of the server knows.
    return re.sub(r"^(--.*|\\.*|SET .*|)\n", "", text, flags=re.MULTILINE)
