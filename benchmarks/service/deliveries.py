"""Storing an event that changes every delivery, beside a bare bulk write of as many narrow rows."""

import itertools
import statistics
from time import perf_counter

from sqlalchemy import BigInteger, Column, MetaData, Table

from benchmarks import cases
from benchmarks.timing import duration, figure, print_table
from flowmend_service.settings import Settings
from flowmend_service.store import intake, jobs, networks, results, revisions, uploads
from flowmend_service.store.bulk import insert_rows
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import JobKind, Origin
from flowmend_worker import rebalance
from flowmend_worker.warm import WarmFlows
from massbalance.model.parts import NODE
from tests import harness

ROUNDS = 30

_KEY = (Column(name, BigInteger, primary_key=True, autoincrement=False) for name in ("network_id", "revision", "node"))
_NARROW = Table("narrow", MetaData(), *_KEY, Column("delivered", BigInteger))


def run() -> None:
    with harness.postgres_database() as url:
        settings = Settings(database_url=url, broker_url=None)
        database = Database(settings.database_url)
        database.migrate()
        row = _measure(database, settings)
        database.close()
    print_table("Storing deliveries in PostgreSQL", ["changed", "ours", "bare COPY", "ours / bare"], [row])


def _measure(database: Database, settings: Settings) -> list[object]:
    """Ours is all that a worker does for the event once it has claimed it, less the solver's time."""
    network, warm = cases.town(1), WarmFlows(database, settings.warm_bytes)
    network_id = networks.create(database, uploads.pack(network), Origin()).network_id
    rebalance.solve_first(revisions.claim(database, network_id), warm)
    _NARROW.create(database.engine)
    ours, bare = [], []
    for revision, type in zip(range(1, ROUNDS + 1), itertools.cycle(["fail", "repair"]), strict=False):
        event = {"type": type, "edge": network.edges.ids[-1]}
        intake.accept(database, settings, network.name, JobKind.REBALANCE, [event], Origin())
        claim, began = revisions.claim(database, network_id), perf_counter()
        rebalance.apply_events(claim, warm, settings.limits)
        seconds = perf_counter() - began
        with database.look() as connection:
            changed = results.changes(connection, network_id, revision - 1, revision)[NODE]
            ours.append(seconds - float(jobs.get(connection, claim.jobs[0].id).result["solve_seconds"]))
        rows = [(network_id, revision, *values) for values in changed[["ordinal", "delivered"]].tolist()]
        began = perf_counter()
        with database.write() as connection:
            insert_rows(connection, _NARROW, rows)
        bare.append(perf_counter() - began)
    medians = statistics.median(ours), statistics.median(bare)
    return [f"{len(rows):,}", *map(duration, medians), figure(medians[0] / medians[1])]
