"""From upload to first result: the time, the memory, and what becomes of other networks' events meanwhile."""

import json
import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from time import perf_counter, sleep
from typing import Any, NamedTuple

import psutil

import massbalance
from benchmarks.cases import grid_document
from benchmarks.service.client import Remote, in_turn, upload
from benchmarks.timing import duration, figure, print_table, side_by_side
from flowmend_service.store import networks
from flowmend_service.store.database import Database
from flowmend_worker.warm import WarmFlows
from massbalance.model import exact_json


class Measured(NamedTuple):
    edges: int
    seconds: float
    parse_seconds: float
    api_idle_bytes: int
    api_peak_bytes: int
    worker_growth_bytes: int
    warm_bytes: int
    cold_load_seconds: float
    other_events: list[float]


def measure(site: Any, side: int, other: Remote) -> tuple[Measured, Remote]:
    """Upload a grid as JSON to a fresh site. Memory is resident memory; that of the API is sampled."""
    document = grid_document(side, side)
    body, network = exact_json.dumps(document), massbalance.Network.from_dict(document)
    del document
    (parse_seconds,) = side_by_side(lambda: json.loads(body))

    send, api = other.sender(), psutil.Process(site.servers[0].pid)
    in_turn([send], 1)
    workers = [child for worker in site.workers for child in worker.children()]
    api_bytes, workers_before, other_events = [_resident([api])], _resident(workers), []
    with ThreadPoolExecutor() as pool:
        timed_upload = pool.submit(in_turn, [lambda: upload(site.url, body)], 1, 0)
        sampling = pool.submit(_sample, api, api_bytes, timed_upload)
        while not timed_upload.done():
            other_events += in_turn([send], 1, 0)[0]
            sleep(0.1)
        sampling.result()
    growth = _resident(workers) - workers_before

    database = Database(site.database_url)
    with database.look() as connection:
        network_id = networks.find(connection, network.name or "").id
    massbalance.solve(massbalance.Network.from_dict(grid_document(2, 2)))
    began = perf_counter()
    flow = WarmFlows(database, 1).take(network_id, 0)
    flow.flow.fail(edge=network.edges.ids[0])
    cold_load_seconds = perf_counter() - began
    database.close()

    memory = api_bytes[0], max(api_bytes), growth, flow.nbytes
    row = Measured(
        len(network.edges), timed_upload.result()[0][0], parse_seconds, *memory, cold_load_seconds, other_events
    )
    return row, Remote(site.url, network.name or "", list(network.edges.ids))


def report(rows: Sequence[Measured]) -> None:
    lines = {
        "upload to first result": [duration(row.seconds) for row in rows],
        "json.loads of the file": [duration(row.parse_seconds) for row in rows],
        "upload / json.loads": [figure(row.seconds / row.parse_seconds) for row in rows],
        "API's peak": [f"{row.api_peak_bytes / 1e6:,.0f} MB" for row in rows],
        "API's peak above idle": [f"{(row.api_peak_bytes - row.api_idle_bytes) / 1e6:,.0f} MB" for row in rows],
        "warm state, an edge": [f"{row.warm_bytes / row.edges:.0f} bytes" for row in rows],
        "worker's growth, an edge": [f"{row.worker_growth_bytes / row.edges:.0f} bytes" for row in rows],
        "a new worker's first event": [duration(row.cold_load_seconds) for row in rows],
        "that / json.loads": [figure(row.cold_load_seconds / row.parse_seconds) for row in rows],
        "other network's events, median": [duration(statistics.median(row.other_events)) for row in rows],
        "other network's events, worst": [duration(max(row.other_events)) for row in rows],
    }
    headings = ["", *(f"{row.edges:,} edges" for row in rows)]
    print_table("Uploading a grid", headings, ([name, *cells] for name, cells in lines.items()))


def _sample(process: psutil.Process, samples: list[int], until: Any) -> None:
    while not until.done():
        samples.append(_resident([process, *process.children(recursive=True)]))
        sleep(0.05)


def _resident(processes: Sequence[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total
