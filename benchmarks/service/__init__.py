"""The service, measured from outside, on a PostgreSQL database and a Redis of its own. See tests/harness for those."""

import io
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from benchmarks.cases import grid
from benchmarks.service import load, paths, uploads
from benchmarks.service.client import Remote
from massbalance import Network
from tests import harness

SMALL_SIDE = 16
"""Of a grid of about 1,000 edges."""


def run(networks: Sequence[Network], events: int = 300, side: int = 500) -> None:
    """`side` is that of the large grid; `networks` are measured beside the bare path."""
    small, upload_rows = grid(SMALL_SIDE, SMALL_SIDE), []
    with _site(harness.scaled_out, workers=2) as site:
        other = Remote.create(site.url, small)
        upload_rows.append(uploads.measure(site, round(side / 10**0.5), other)[0])
    with _site(harness.scaled_out, workers=2) as site:
        other = Remote.create(site.url, small)
        row, large = uploads.measure(site, side, other)
        uploads.report([*upload_rows, row])
        remotes = [other, large, *(Remote.create(site.url, network) for network in networks)]
        paths.events(site, remotes, events)
        load.burst(remotes[-1])
        paths.reads(other, large, remotes[-1])
        load.company("scaled out", other, remotes[-1], events)
    with _site(harness.embedded) as site:
        analysed = Remote.create(site.url, networks[-1] if networks else grid(100, 100))
        load.company("embedded", Remote.create(site.url, small), analysed, events)


@contextmanager
def _site(deployment: Any, **options: int) -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        site = stack.enter_context(deployment(Path(folder), max_requests_per_minute=10**9, **options))
        for worker in site.workers:
            worker.wait_for(lambda worker=worker: worker.log.count("worker ready") == 3, "the worker to be ready")
        try:
            yield site
        finally:
            with redirect_stdout(io.StringIO()):  # The harness prints each log as it ends.
                stack.close()
