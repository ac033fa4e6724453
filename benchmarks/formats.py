"""Time and memory of reading a large grid, beside the standard library merely parsing the same file.

Then the time of a CSV export, beside `csv.writer` on rows that are text already.

python -m benchmarks.formats [SIDE ...]
"""

import csv
import io
import json
import random
import resource
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from multiprocessing import get_context
from pathlib import Path

import massbalance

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


def export_ratio(side: int = 159) -> str:
    corner = f"n{side - 1}_{side - 1}"
    network = massbalance.Network.from_dict({"edges": list(grid(side)), "sources": [SOURCE], "sinks": [corner]})
    snapshot = massbalance.solve(network).snapshot()
    rows = list(csv.reader(b"".join(massbalance.write(snapshot, "csv")).decode().splitlines()))
    works = (lambda: list(massbalance.write(snapshot, "csv")), lambda: csv.writer(io.StringIO()).writerows(rows))
    rounds = [[timeit.Timer(work, "gc.enable()", time.process_time).timeit(1) for work in works] for _ in range(5)]
    ours, plain = map(min, zip(*rounds, strict=True))
    return f"CSV export of {len(network.edges):,} edges: {ours:.2f} s, {ours / plain:.1f} times csv.writer"


def main(sides: list[int]) -> None:
    print("| File | Edges | `read`, s | Peak, MB | Parsing alone, s | Peak, MB | Time ratio |\n" + "| --- " * 7 + "|")
    fresh_processes = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh_processes:
        for side in sides:
            fresh_processes.submit(write_files, side, Path(folder)).result()
            for path in sorted(Path(folder).iterdir()):
                (ours, our_peak), (plain, plain_peak) = (
                    min(fresh_processes.submit(measure, work, path).result() for _ in range(3))
                    for work in (read, parse)
                )
                figures = f"{ours:.1f} | {our_peak:.0f} | {plain:.1f} | {plain_peak:.0f} | {ours / plain:.1f}"
                print(f"| {path.suffix[1:].upper()} | {4 * side * (side - 1):,} | {figures} |")
    print(f"\n{export_ratio()}")


if __name__ == "__main__":
    main([int(side) for side in sys.argv[1:]] or [250, 500])
