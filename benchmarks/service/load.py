"""Events under load: in a burst, and beside open streams or a long analysis."""

import socket
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from time import perf_counter, sleep
from urllib.parse import urlsplit

from benchmarks.service.client import Connection, Remote, in_turn
from benchmarks.timing import duration, figure, print_table

CLIENTS = 8
BURST_SECONDS = 10
STREAMS = 200
_ROUNDS = 3


def burst(remote: Remote) -> None:
    """Clients post as fast as the API accepts, without waiting for results."""
    first, ends = remote.get("max-flow")["revision"] + 1, perf_counter() + BURST_SECONDS

    def post(seed: int) -> None:
        send = remote.sender(wait=False, seed=seed)
        while perf_counter() < ends:
            send()

    with ThreadPoolExecutor(CLIENTS) as pool:
        clients, backlog = [pool.submit(post, seed) for seed in range(CLIENTS)], []
        while perf_counter() < ends:
            backlog.append(remote.get("max-flow")["pending"])
            sleep(0.1)
    for client in clients:
        client.result()
    stopped = perf_counter()
    while remote.get("max-flow")["pending"]:
        sleep(0.002)
    drain_seconds = perf_counter() - stopped

    revisions, cursor = [], first
    while cursor:
        page = remote.get(f"revisions?limit=10000&cursor={cursor}")
        revisions, cursor = revisions + page["items"], page["next"]
    assert all(revision["nodes_visited"] is not None for revision in revisions), "a revision lacks its own result"
    transactions = len({revision["finished_at"] for revision in revisions})
    row = [
        figure(len(revisions) / BURST_SECONDS),
        max(backlog),
        duration(drain_seconds),
        figure(len(revisions) / transactions),
    ]
    headings = ["accepted a second", "largest backlog", "drained after", "revisions a transaction"]
    print_table(f"{CLIENTS} clients posting to {remote.name} for {BURST_SECONDS} s", headings, [row])


def company(title: str, remote: Remote, analysed: Remote, count: int) -> None:
    """Events and what-ifs on one network, alone and in company. The settings take turns."""
    settings = {
        "alone": nullcontext,
        f"{STREAMS} open streams": lambda: _streams(remote),
        f"an analysis of {analysed.name}": lambda: _analysis(analysed),
    }
    calls = [remote.sender(), remote.sender(route="what-if")]
    times: dict[str, list[list[float]]] = {name: [[], []] for name in settings}
    for _ in range(_ROUNDS):
        for name, setting in settings.items():
            with setting():
                for own, more in zip(times[name], in_turn(calls, count // _ROUNDS), strict=True):
                    own += more
    alone, rows = statistics.median(times["alone"][0]), []
    for name, (events, what_ifs) in times.items():
        median, slow = statistics.median(events), statistics.quantiles(events, n=100)[-1]
        rows.append(
            [name, duration(median), duration(slow), figure(median / alone), duration(statistics.median(what_ifs))]
        )
    print_table(f"Events on {remote.name}, {title}", ["beside", "median", "99%", "median / alone", "what-if"], rows)


@contextmanager
def _streams(remote: Remote) -> Iterator[None]:
    """What they are sent fits the sockets' buffers, so nobody has to read it."""
    address = urlsplit(remote.url)
    with ExitStack() as stack:
        for _ in range(STREAMS):
            stream = stack.enter_context(socket.create_connection((address.hostname, address.port)))
            stream.sendall(f"GET {remote.path}/stream HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode())
            assert stream.recv(12).endswith(b"200")
        yield


@contextmanager
def _analysis(remote: Remote) -> Iterator[None]:
    connection = Connection(remote.url)
    request = {"type": "availability", "mttf_hours": 8760, "horizon_hours": 876, "runs": 5000}
    job = f"/v1/jobs/{connection.call('POST', f'{remote.path}/analyses', request, wait=False)['id']}"
    while not (state := connection.call("GET", job, wait=False))["progress"]:
        assert not state["error"], state
        sleep(0.1)
    yield
    assert connection.call("DELETE", job)["status"] == "cancelled", "the analysis ended before the events did"
    sleep(3)  # For the chunks under way.
