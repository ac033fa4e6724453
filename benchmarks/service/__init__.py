"""The service, measured from outside, on a PostgreSQL database and a Redis of its own. See tests/harness for those."""

from collections.abc import Sequence

from benchmarks.cases import grid
from benchmarks.service import load, paths, uploads
from benchmarks.service.client import Remote, quietly
from massbalance import Network
from tests import harness

SMALL_SIDE = 16
"""Of a grid of about 1,000 edges."""


def run(networks: Sequence[Network], events: int = 300, side: int = 500) -> None:
    """`side` is that of the large grid; `networks` are measured beside the bare path."""
    small = grid(SMALL_SIDE, SMALL_SIDE)
    with quietly(harness.scaled_out, workers=2) as site:
        other = Remote.create(site.url, small)
        row, large = uploads.measure(site, side, other)
        uploads.report([row])
        remotes = [other, large, *(Remote.create(site.url, network) for network in networks)]
        paths.events(site, remotes, events)
        load.burst(remotes[-1])
        paths.reads(other, large, remotes[-1])
        load.company("scaled out", other, remotes[-1], events)
    with quietly(harness.embedded) as site:
        analysed = Remote.create(site.url, networks[-1] if networks else grid(100, 100))
        load.company("embedded", Remote.create(site.url, small), analysed, events)
