"""Flowmend as a user runs it: `flowmend serve` and `flowmend worker` processes around one database."""

import itertools
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager, nullcontext

import httpx
from sqlalchemy import make_url

from tests.harness.postgres import postgres_database
from tests.harness.processes import LOOPBACK, START_SECONDS, Process, reserved_port
from tests.harness.proxy import Proxy
from tests.harness.redis_server import RedisServer
from tests.harness.waiting import PATIENCE_SECONDS

FLOWMEND = (sys.executable, "-m", "flowmend")


class Server(Process):
    """A `flowmend serve` process. It keeps its address when it is started again."""

    def __init__(self, command, port, log_path, env):
        super().__init__([*command, "--port", port], log_path, env)
        self.url = f"http://{LOOPBACK}:{port}"

    def client(self, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        # No TLS is spoken here, and loading certificates would take longer than most requests.
        return httpx.Client(base_url=self.url, headers=headers, timeout=PATIENCE_SECONDS, trust_env=False, verify=False)

    def wait_ready(self):
        with self.client() as client:

            def ready():
                try:
                    return client.get("/readyz").status_code == 200
                except httpx.TransportError:
                    return False

            self.wait_for(ready, f"{self.url} to be ready")
        return self


class Deployment(ExitStack):
    """Starts processes with the same settings, and ends them all on leaving.

    Settings are named without their prefix: `max_edges=10` sets FLOWMEND_MAX_EDGES. The user's own settings and
    data folder are never seen.
    """

    redis = None
    """The broker, when scaled out."""
    proxy = None
    """The way to PostgreSQL, when scaled out with `proxied=True`."""
    redis_proxy = None
    """The way to Redis, likewise."""

    def __init__(self, folder, *, program=FLOWMEND, **settings):
        super().__init__()
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.program = program
        self.settings = {"database_url": f"sqlite:///{folder / 'flowmend.db'}", **settings}
        self.database_url = self.settings["database_url"]  # never through the proxy
        self.servers = []
        self.workers = []
        self._serials = itertools.count()

    @property
    def url(self):
        return self.servers[0].url

    def client(self, key=None):
        """An `httpx.Client` for the first server."""
        return self.servers[0].client(key)

    def environment(self, **settings):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("FLOWMEND_")}
        chosen = (self.settings | settings).items()
        ours = {f"FLOWMEND_{name.upper()}": str(value) for name, value in chosen if value is not None}
        return inherited | ours | {"XDG_DATA_HOME": str(self.folder), "PYTHONUNBUFFERED": "1"}

    def add_server(self, *flags, **settings):
        """Start `flowmend serve`. Call `wait_ready()` on the result before using it."""
        port = self.enter_context(reserved_port())
        log_path = self.folder / f"serve-{port}.log"
        server = Server([*self.program, "serve", *flags], port, log_path, self.environment(**settings))
        self.servers.append(self.enter_context(server))
        return server

    def add_worker(self, concurrency=1, **settings):
        self.workers.append(self.add_process("worker", "--concurrency", concurrency, **settings))
        return self.workers[-1]

    def add_process(self, command, *arguments, **settings):
        """Start any `flowmend` command in the background."""
        log_path = self.folder / f"{command}-{next(self._serials)}.log"
        return self.enter_context(Process([*self.program, command, *arguments], log_path, self.environment(**settings)))

    def run(self, *arguments, check=True, **settings):
        """Run a `flowmend` command to its end, and return the `CompletedProcess`, with its output as text."""
        done = subprocess.run(
            [*self.program, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment(**settings),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=START_SECONDS,
        )
        assert not check or done.returncode == 0, f"{arguments} exited {done.returncode}:\n{done.stdout}{done.stderr}"
        return done

    def create_key(self, name, role):
        return self.run("keys", "create", name, "--role", role).stdout.strip()


@contextmanager
def embedded(folder, *, demo=False, **settings):
    """One ready `flowmend serve` that runs its own jobs, on SQLite unless `database_url` is given."""
    with Deployment(folder, **settings) as site:
        site.add_server(*(["--demo"] if demo else [])).wait_ready()
        yield site


@contextmanager
def scaled_out(folder, *, servers=1, workers=2, concurrency=1, proxied=False, database_url=None, **settings):
    """Ready servers and starting workers, on a PostgreSQL database and a Redis of their own."""
    database = nullcontext(database_url) if database_url else postgres_database()
    with database as url, Deployment(folder, database_url=url, **settings) as site:
        site.redis = site.enter_context(RedisServer.started(folder))
        site.settings["broker_url"] = site.redis.url
        if proxied:
            direct = make_url(url)
            site.proxy = site.enter_context(Proxy(direct.host, direct.port or 5432))
            indirect = direct.set(host=LOOPBACK, port=site.proxy.port)
            site.settings["database_url"] = indirect.render_as_string(hide_password=False)
            site.redis_proxy = site.enter_context(Proxy(LOOPBACK, site.redis.port))
            site.settings["broker_url"] = f"redis://{LOOPBACK}:{site.redis_proxy.port}/0"
        for _ in range(workers):
            site.add_worker(concurrency)
        for server in [site.add_server() for _ in range(servers)]:
            server.wait_ready()
        yield site
