"""A Redis server of a test's own, which it may stop, freeze and flush."""

from contextlib import contextmanager

import redis

from tests.harness.machine import find_program
from tests.harness.processes import LOOPBACK, Process, reserved_port


class RedisServer(Process):
    """Keeps nothing on disk, so a restart loses every message."""

    def __init__(self, folder, port, *options):
        options = ["--bind", LOOPBACK, "--port", port, "--save", "", "--appendonly", "no", *options]
        super().__init__([find_program("redis-server"), *options], folder / f"redis-{port}.log")
        self.port = port
        self.url = f"redis://{LOOPBACK}:{port}/0"

    @classmethod
    @contextmanager
    def started(cls, folder, *options):
        with reserved_port() as port, cls(folder, port, *options) as server:
            yield server.wait_ready()

    def client(self):
        return redis.Redis.from_url(self.url, socket_timeout=30)

    def wait_ready(self):
        self.wait_for(self._answers, "Redis to answer")
        return self

    def _answers(self):
        try:
            with self.client() as client:
                return client.ping()
        except redis.ConnectionError:
            return False
