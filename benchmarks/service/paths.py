"""What one event and one read cost, at different sizes and beside the bare path."""

import re
import statistics
import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from benchmarks.service.client import Connection, Remote, in_turn
from benchmarks.timing import duration, figure, print_table
from tests import harness


def events(site: Any, remotes: Sequence[Remote], count: int) -> None:
    """The first of `remotes` is the small grid."""
    bare = harness.Deployment(site.folder, program=(sys.executable, "-m", "benchmarks.service.bare"), **site.settings)
    site.enter_context(bare)
    for _ in site.workers:
        bare.add_process("worker")
    calls = {("bare path", "", ""): partial(Connection(bare.add_server().wait_ready().url).call, "POST", "/events")}
    for remote in remotes:
        size = f"{len(remote.edge_ids):,}"
        calls[remote.name, size, "any edge"] = remote.sender()
        calls[remote.name, size, "carrying flow"] = remote.sender(remote.carrying_flow())
    times = in_turn(list(calls.values()), count, unmeasured=12)
    medians = list(map(statistics.median, times))
    rows = []
    for index, (label, own) in enumerate(zip(calls, times, strict=True)):
        ratios = [figure(medians[index] / medians[base]) if index else "" for base in (0, 2 - index % 2)]
        rows.append([*label, *map(duration, (medians[index], statistics.mean(own), max(own))), *ratios])
    headings = ["network", "edges", "failing", "median", "mean", "worst", "median / bare", "median / small grid"]
    print_table(f"From POST to stored result, {count:,} events each", headings, rows)
    turns = Counter(pid for worker in site.workers for pid in re.findall(r'"pid":(\d+),.*"job ended"', worker.log))
    print(f"\nThe workers took {' and '.join(f'{jobs:,}' for jobs in turns.values())} of the jobs.")


def reads(*remotes: Remote) -> None:
    calls, rows = [], []
    for remote in dict.fromkeys(remotes):
        revision = remote.get("max-flow")["revision"]
        changes = f"edges?limit=10000&changed_since={revision - 10}"
        listed = {
            "max-flow": 1,
            "min-cut": len(remote.get("min-cut")["edges"]),
            changes: len(remote.get(changes)["items"]),
        }
        for route, count in listed.items():
            calls.append(partial(Connection(remote.url).call, "GET", f"{remote.path}/{route}"))
            shown = "changed_since, 10 revisions" if route == changes else route
            rows.append([shown, remote.name, f"{len(remote.edge_ids):,}", f"{revision:,}", f"{count:,}"])
    for row, times in zip(rows, in_turn(calls, 50), strict=True):
        row.append(duration(statistics.median(times)))
    print_table(
        "Reads", ["route", "network", "edges", "revisions", "rows", "median"], sorted(rows, key=lambda row: row[0])
    )
