"""Real servers for tests: each on a free loopback port, with data of its own, and ended when the test is done.

`tests/conftest.py` offers these as fixtures. Use them directly for another scope or other settings:

    with embedded(folder, demo=True, max_edges=10) as site, site.client() as client:
        client.get("/v1/networks")

    with scaled_out(folder, servers=2, workers=2) as site:
        site.workers[0].kill()
"""

from tests.harness.deployment import Deployment, Server, embedded, scaled_out
from tests.harness.machine import ROOT, SHARED, find_program, missing
from tests.harness.postgres import postgres_database
from tests.harness.postgres_server import PostgresServer, pgbouncer
from tests.harness.processes import Process, reserved_port
from tests.harness.proxy import Proxy
from tests.harness.redis_server import RedisServer
from tests.harness.waiting import wait_until

__all__ = [
    "ROOT",
    "SHARED",
    "Deployment",
    "PostgresServer",
    "Process",
    "Proxy",
    "RedisServer",
    "Server",
    "embedded",
    "find_program",
    "missing",
    "pgbouncer",
    "postgres_database",
    "reserved_port",
    "scaled_out",
    "wait_until",
]
