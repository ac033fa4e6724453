"""What adding and removing edges costs beside a failure, and what importing a network again costs."""

import random
import statistics
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from time import perf_counter
from typing import Any

from sqlalchemy import select

import massbalance
from benchmarks.cases import grid
from benchmarks.service.client import Connection, Remote, quietly, upload
from benchmarks.timing import duration, figure, print_table
from flowmend_service.store import networks, tables
from flowmend_service.store.database import Database
from flowmend_worker.warm import State, WarmFlows
from massbalance import Network
from massbalance.model import exact_json
from massbalance.model.parts import EDGE
from tests import harness

Times = defaultdict[str, list[float]]
"""By type of event."""

_PARALLEL_EDGES = 10_000
_CHURN = 20_000


def run(network: Network, rounds: int = 200) -> None:
    times, rows = {"library": _in_the_library(network, rounds)}, _long_runs()
    with quietly(harness.scaled_out, workers=1) as site:
        document = exact_json.dumps(network.to_dict())
        began = perf_counter()
        remote = Remote(site.url, upload(site.url, document), ())
        rows.append([f"create {remote.name}", duration(perf_counter() - began)])
        rows.append(["PUT the same document", duration(_put(remote, document))])
        times["service"], times["another worker's catch-up"] = _through_the_service(site, remote, network, rounds)
    table = []
    for where, own in times.items():
        medians = {type: statistics.median(own[type]) for type in ("fail", "add_edge", "remove_edge")}
        ratios = (figure(medians[type] / medians["fail"]) for type in ("add_edge", "remove_edge"))
        table.append([where, *map(duration, medians.values()), *ratios])
    headings = ["", "fail", "add_edge", "remove_edge", "add / fail", "remove / fail"]
    print_table(f"Median event on {len(network.edges):,} edges, {rounds} of each", headings, table)
    print_table("Long runs and imports", ["", "measured"], rows)


def _events(network: Network, rounds: int) -> Iterator[dict[str, Any]]:
    """Each round fails and repairs one edge, doubles another and removes a third."""
    edges, chosen = network.edges, iter(random.Random(1).sample(range(len(network.edges)), 3 * rounds))
    for _ in range(rounds):
        failed, doubled, removed = islice(chosen, 3)
        yield from ({"type": type, "edge": edges.ids[failed]} for type in ("fail", "repair"))
        tail, head = (network.nodes.ids[end[doubled]] for end in (edges.tail, edges.head))
        yield {"type": "add_edge", "from": tail, "to": head, "capacity": 500}
        yield {"type": "remove_edge", "edge": edges.ids[removed]}


def _in_the_library(network: Network, rounds: int) -> Times:
    flow, times = massbalance.solve(network), Times(list)
    for event in _events(network, rounds):
        began = perf_counter()
        flow.apply([event])
        times[event["type"]].append(perf_counter() - began)
    return times


def _through_the_service(site: Any, remote: Remote, network: Network, rounds: int) -> tuple[Times, Times]:
    """From POST to stored result; and for this process to follow each event as a second worker would."""
    connection, database = Connection(site.url), Database(site.settings["database_url"])
    sending, following, warm = Times(list), Times(list), WarmFlows(database, 0)
    with database.look() as store:
        network_id = networks.find(store, remote.name).id
    for event in _events(network, rounds):
        began = perf_counter()
        job = connection.call("POST", f"{remote.path}/events", event)
        sending[event["type"]].append(perf_counter() - began)
        assert job["status"] == "succeeded", job
        with database.look() as store:
            marks = store.scalar(select(tables.states.c.changed_in).filter_by(network_id=network_id))
        began = perf_counter()
        warm.keep(network_id, job["revision"], warm.take(network_id, job["revision"], State(network.sharing, marks)))
        following[event["type"]].append(perf_counter() - began)
    database.close()
    return sending, following


def _put(remote: Remote, document: bytes) -> float:
    connection, began = Connection(remote.url), perf_counter()
    job = connection.call("PUT", remote.path, document)
    while job["status"] in ("queued", "running"):
        job = connection.call("GET", f"/v1/jobs/{job['id']}")
    assert job["result"]["changed"] == {"edges": [], "nodes": []}, job
    return perf_counter() - began


def _long_runs() -> list[list[object]]:
    """On a grid of about 1,000 edges."""
    rows, event = list[list[object]](), {"type": "add_edge", "from": "17", "to": "18", "capacity": 1}
    for count in (_PARALLEL_EDGES // 2, _PARALLEL_EDGES):
        flow, began = massbalance.solve(grid(16, 16)), perf_counter()
        flow.apply([event] * count)
        rows.append([f"{count:,} parallel add_edge with no ids, in one list", duration(perf_counter() - began)])
    flow, room = massbalance.solve(grid(16, 16)), 0
    for _ in range(_CHURN):
        flow.apply([event | {"id": "spare"}])
        flow.apply([{"type": "remove_edge", "edge": "spare"}])
        room = max(room, flow.parts.slots[EDGE].room)
    label = f"most slots for each edge, over {_CHURN:,} additions and removals"
    return [*rows, [label, figure(room / len(flow.network.edges))]]
