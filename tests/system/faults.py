"""Ways to catch Flowmend at the worst moment, from outside, and the promises about how soon it recovers."""

import os
import signal
import time
from contextlib import ExitStack, suppress

import psutil

from tests.harness import wait_until
from tests.harness.postgres import connect

ACCEPT_SECONDS = 1
RESUME_SECONDS = 15
STOP_SECONDS = 10
"""What Docker allows between SIGTERM and SIGKILL."""


def assert_within(promised_seconds, seconds, what):
    """Promises hold as stated on a machine with time to spare. A crowded one gets more, in step with its load."""
    print(f"{what}: {seconds:.2f} s")
    allowed = promised_seconds * max(1, os.getloadavg()[0] / os.cpu_count())
    assert seconds <= allowed, f"{what} took {seconds:.1f} s of {allowed:.1f}"


def alive(process):
    """False for a process that has ended, whether or not its parent has reaped it yet."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_stops_promptly(process, what):
    children, start = process.children(), time.monotonic()
    assert process.terminate() == 0
    psutil.wait_procs(children, timeout=STOP_SECONDS)
    assert [child for child in children if alive(child)] == []
    assert_within(STOP_SECONDS, time.monotonic() - start, f"stopping {what}")


def wait_for_workers(site):
    """Wait until each worker that runs is taking tasks from its three queues."""

    def listening():
        with site.redis.client() as client:
            return sum(peer["cmd"] == "brpop" and "b" in peer["flags"] for peer in client.client_list())

    wanted = 3 * sum(worker.running for worker in site.workers)
    site.redis.wait_for(lambda: listening() >= wanted, "the workers to listen")


def assert_a_hangup_adds_no_process(site):
    """Children that get SIGHUP are replaced, and none is left once the worker itself gets it."""
    (worker,) = site.workers
    before = worker.children()
    for child in before:
        with suppress(psutil.NoSuchProcess):
            child.send_signal(signal.SIGHUP)
    worker.wait_for(lambda: worker.log.count("worker ready") >= 6, "the children to be replaced")
    after = worker.children()
    assert len(after) == len(before)
    assert not any(map(alive, before))
    os.kill(worker.pid, signal.SIGHUP)
    wait_until(lambda: not worker.running and not any(map(alive, after)), "every process to end")


class Snare(ExitStack):
    """Holds jobs in the middle of their transactions, as they write a chosen row, until it is left.

    It is a trigger in the test's own database that waits for a lock which the test holds.
    """

    def __init__(self, site, table="edges", when="true"):
        super().__init__()
        self._site = site
        self._database = self.enter_context(connect(site.database_url))
        self._database.execute("SELECT pg_advisory_lock(1, 1)")
        self._database.execute(f"""
            CREATE FUNCTION snare() RETURNS trigger LANGUAGE plpgsql AS
                'BEGIN PERFORM pg_advisory_xact_lock_shared(1, 1); RETURN NULL; END';
            CREATE TRIGGER snare AFTER INSERT OR UPDATE ON {table} FOR EACH ROW WHEN ({when}) EXECUTE FUNCTION snare()
        """)

    def _held(self):
        return self._database.execute(
            "SELECT pid, client_port FROM pg_stat_activity WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
        ).fetchall()

    def wait(self):
        wait_until(self._held, "a job to be caught")

    def catch(self):
        """A worker with a job that is held now, and the child that runs it; or None."""
        ports = {port for _, port in self._held()}
        for worker in self._site.workers if ports else []:
            for child in worker.children():
                try:
                    if any(link.laddr.port in ports for link in child.net_connections("tcp")):
                        return worker, child
                except psutil.NoSuchProcess:
                    continue
        return None

    def hang_up(self):
        """End the held sessions. PostgreSQL does not notice by itself that a waiting client has died."""
        for pid, _ in self._held():
            self._database.execute("SELECT pg_terminate_backend(%s)", [pid])
