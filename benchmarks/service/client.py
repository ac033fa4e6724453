"""A client light enough not to show in the figures, which shares two cores with what it measures."""

import http.client
import io
import json
import random
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from time import perf_counter
from typing import Any
from urllib.parse import urlsplit

from massbalance import Network
from massbalance.model import exact_json

MOST_DOWN = 10
WAIT = {"Prefer": "wait=60"}


class Connection:
    def __init__(self, url: str) -> None:
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=300)

    def call(self, method: str, path: str, body: Any = None, wait: bool = True) -> Any:
        return json.loads(self.fetch(method, path, body, wait))

    def fetch(self, method: str, path: str, body: Any = None, wait: bool = True) -> bytes:
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        self._connection.request(method, path, data, WAIT if wait else {})
        reply = self._connection.getresponse()
        text = reply.read()
        assert reply.status < 300, text
        return text


class Remote:
    """A stored network."""

    def __init__(self, url: str, name: str, edge_ids: Sequence[str]) -> None:
        self.url, self.name, self.edge_ids, self.path = url, name, edge_ids, f"/v1/networks/{name}"

    @classmethod
    def create(cls, url: str, network: Network) -> "Remote":
        return cls(url, upload(url, exact_json.dumps(network.to_dict())), list(network.edges.ids))

    def get(self, route: str) -> Any:
        return Connection(self.url).call("GET", f"{self.path}/{route}")

    def carrying_flow(self) -> list[str]:
        return [edge["id"] for edge in self.get("export")["edges"] if edge["flow"]]

    def sender(
        self, pool: Sequence[str] | None = None, *, route: str = "events", wait: bool = True, seed: int = 1
    ) -> Callable[[], Any]:
        """Each call sends the next failure or repair, on one connection."""
        connection, events = Connection(self.url), _failures_and_repairs(pool or self.edge_ids, seed)

        def send() -> Any:
            job = connection.call("POST", f"{self.path}/{route}", next(events), wait)
            assert job["status"] == "succeeded" or not wait, job
            return job

        return send


@contextmanager
def quietly(deployment: Any, **options: object) -> Iterator[Any]:
    """One of the harness's deployments, in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        site = stack.enter_context(deployment(Path(folder), max_requests_per_minute=10**9, **options))
        for worker in site.workers:
            worker.wait_for(lambda worker=worker: worker.log.count("worker ready") == 3, "the worker to be ready")
        try:
            yield site
        finally:
            with redirect_stdout(io.StringIO()):  # The harness prints each log as it ends.
                stack.close()


def upload(url: str, body: bytes) -> str:
    """Returns the network's name once it is solved."""
    connection = Connection(url)
    job = connection.call("POST", "/v1/networks", body)["job"]
    while job["status"] in ("queued", "running"):
        job = connection.call("GET", f"/v1/jobs/{job['id']}")
    assert job["status"] == "succeeded", job
    return str(job["network"])


def in_turn(calls: Sequence[Callable[[], object]], rounds: int, unmeasured: int = 6) -> list[list[float]]:
    """The times of each call. The order is shuffled in each round, so that no call always meets the same worker."""
    times: list[list[float]] = [[] for _ in calls]
    dice = random.Random(1)
    for _ in range(unmeasured + rounds):
        for index in dice.sample(range(len(calls)), len(calls)):
            began = perf_counter()
            calls[index]()
            times[index].append(perf_counter() - began)
    return [own[unmeasured:] for own in times]


def _failures_and_repairs(pool: Sequence[str], seed: int) -> Iterator[dict[str, str]]:
    dice, down = random.Random(seed), list[str]()
    while True:
        if down and (len(down) == MOST_DOWN or dice.random() < 0.5):
            yield {"type": "repair", "edge": down.pop(dice.randrange(len(down)))}
        else:
            down.append(dice.choice(pool))
            yield {"type": "fail", "edge": down[-1]}
