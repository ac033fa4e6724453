"""Reading a grid and exporting it as CSV, beside the standard library merely parsing or writing the same rows."""

import csv
import gc
import io
import json
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from multiprocessing import get_context
from pathlib import Path

import massbalance
from benchmarks.service.client import Connection, quietly, upload
from benchmarks.timing import duration, figure, print_table, side_by_side
from tests import harness

SOURCE, SINK = "n0_0", "n1_1"


def grid(side: int) -> Iterator[dict[str, object]]:
    dice = random.Random(0)
    for row in range(side):
        for column in range(side):
            for way, (down, across) in enumerate([(0, 1), (1, 0), (0, -1), (-1, 0)]):
                if 0 <= row + down < side and 0 <= column + across < side:
                    ends = {"from": f"n{row}_{column}", "to": f"n{row + down}_{column + across}"}
                    yield {"id": f"e{row}_{column}_{way}", **ends, "capacity": dice.randrange(1, 10**7) / 1000}


def write_files(side: int, folder: Path) -> None:
    document = {"edges": list(grid(side)), "sources": [SOURCE], "sinks": [SINK]}
    (folder / "grid.json").write_text(json.dumps(document))
    with (folder / "grid.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, ["id", "from", "to", "capacity"])
        writer.writeheader()
        writer.writerows(grid(side))


def read(path: Path) -> object:
    return massbalance.read(path, sources=SOURCE, sinks=SINK)


def parse(path: Path) -> object:
    with path.open(newline="") as file:
        return json.load(file, parse_float=Decimal) if path.suffix == ".json" else list(csv.DictReader(file))


def measure(work: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """Processor seconds, and the process's peak memory in MB."""
    start = time.process_time()
    work(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def run(side: int) -> None:
    _reading(side)
    _exporting()


def _reading(side: int) -> None:
    fresh_processes, rows = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1), []
    with tempfile.TemporaryDirectory() as folder, fresh_processes:
        fresh_processes.submit(write_files, side, Path(folder)).result()
        for path in sorted(Path(folder).iterdir()):
            (ours, our_peak), (plain, plain_peak) = (
                fresh_processes.submit(measure, work, path).result() for work in (read, parse)
            )
            figures = duration(ours), f"{our_peak:.0f} MB", duration(plain), f"{plain_peak:.0f} MB"
            rows.append([path.suffix[1:].upper(), *figures, figure(ours / plain)])
    headings = ["file", "read", "peak", "parsing alone", "peak", "read / parsing"]
    print_table(f"Reading {4 * side * (side - 1):,} edges", headings, rows)


def _exporting(side: int = 159) -> None:
    corner = f"n{side - 1}_{side - 1}"
    document = {"name": "grid", "edges": list(grid(side)), "sources": [SOURCE], "sinks": [corner]}
    snapshot = massbalance.solve(massbalance.Network.from_dict(document)).snapshot()
    rows = list(csv.reader(b"".join(massbalance.write(snapshot, "csv")).decode().splitlines()))
    with quietly(harness.scaled_out, workers=1) as site:
        path = f"/v1/networks/{upload(site.url, json.dumps(document).encode())}/export?format=csv"
        gc.freeze()  # The collector would go through the rows again and again, and charge that to the library.
        plain, *ours = side_by_side(
            lambda: csv.writer(io.StringIO()).writerows(rows),
            lambda: list(massbalance.write(snapshot, "csv")),
            lambda: Connection(site.url).fetch("GET", path),
        )
        gc.unfreeze()
    table = [[name, duration(own), figure(own / plain)] for name, own in zip(("library", "service"), ours, strict=True)]
    print_table(f"A CSV export of {len(rows) - 1:,} edges", ["from", "time", "over csv.writer"], table)
