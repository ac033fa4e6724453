"""A PostgreSQL server of a test's own, which it may restart and fail over, and a PgBouncer to put in front of one."""

import os
import signal
import subprocess
from contextlib import contextmanager

import psycopg
from sqlalchemy import make_url

from tests.harness.machine import find_program
from tests.harness.postgres import connect
from tests.harness.processes import LOOPBACK, Process, reserved_port, unprivileged_folder


class PostgresServer(Process):
    def __init__(self, folder, port, user):
        options = ["-D", folder / "data", "-h", LOOPBACK, "-p", port, "-k", folder, "-c", "fsync=off"]
        super().__init__([find_program("postgres"), *options], folder / "postgres.log", user=user)
        self.port = port
        self.url = f"postgresql://postgres@{LOOPBACK}:{port}/postgres"

    @classmethod
    @contextmanager
    def started(cls, standby_of=None):
        if standby_of is None:
            make = [find_program("initdb"), "--auth=trust", "--encoding=UTF8", "--locale=C", "--username=postgres"]
        else:
            make = [find_program("pg_basebackup"), "-R", "--checkpoint=fast", f"--dbname={standby_of.url}"]
        with unprivileged_folder() as (folder, user), reserved_port() as port:
            subprocess.run([*make, "--no-sync", "-D", "data"], cwd=folder, user=user, check=True, capture_output=True)
            with cls(folder, port, user) as server:
                yield server.wait_ready()

    def execute(self, *statements):
        """Run each on a connection of its own, and return the first value that the last one gives."""
        for statement in statements:
            with connect(self.url) as connection:
                cursor = connection.execute(statement)
                value = cursor.fetchone()[0] if cursor.description else None
        return value

    def kill(self):
        """As in a crash, so the next start has to recover. Its children each have a process group of their own."""
        if self.running:
            os.kill(self.pid, signal.SIGQUIT)
            self.wait()
        super().kill()

    def wait_ready(self):
        def answers():
            try:
                return self.execute("SELECT true")
            except psycopg.OperationalError:
                return False

        self.wait_for(answers, "PostgreSQL to answer")
        return self


@contextmanager
def pgbouncer(url, **settings):
    """Yield the URL of the same database through PgBouncer."""
    direct = make_url(url)
    target = {"host": direct.host, "port": direct.port or 5432, "user": direct.username, "password": direct.password}
    with unprivileged_folder() as (folder, user), reserved_port() as port:
        settings = {"listen_addr": LOOPBACK, "listen_port": port, "unix_socket_dir": "", "auth_type": "any", **settings}
        lines = ["[databases]", "* = " + " ".join(f"{name}={value}" for name, value in target.items() if value)]
        lines += ["[pgbouncer]", *(f"{name} = {value}" for name, value in settings.items())]
        (folder / "pgbouncer.ini").write_text("\n".join(lines))
        with Process([find_program("pgbouncer"), "pgbouncer.ini"], folder / "pgbouncer.log", user=user) as pooler:
            pooler.wait_for_port(port)
            yield direct.set(host=LOOPBACK, port=port).render_as_string(hide_password=False)
