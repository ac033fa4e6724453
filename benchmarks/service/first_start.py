"""From starting `serve --demo` to its first applied event, with nothing compiled and with all of it cached."""

import sys
import tempfile
from time import perf_counter

from benchmarks.service.client import Connection, quietly
from benchmarks.timing import duration, figure, print_table
from tests import harness


def run() -> None:
    with tempfile.TemporaryDirectory() as empty:
        first, later = _seconds("env", f"NUMBA_CACHE_DIR={empty}"), _seconds()
    row = [duration(first), duration(later), figure(first / later)]
    print_table("From the start to the first applied event", ["first start", "later start", "first / later"], [row])


def _seconds(*surroundings: str) -> float:
    program, began = (*surroundings, sys.executable, "-m", "flowmend"), perf_counter()
    with quietly(harness.embedded, demo=True, program=program) as site:
        job = Connection(site.url).call("POST", "/v1/networks/demo/events", {"type": "fail", "edge": "strait-north-2"})
        assert job["status"] == "succeeded", job
        return perf_counter() - began
