"""make bench ARGS="[FILE ...] [--only SUITE ...] [--runs N]"

Files are any that Flowmend reads. Generated networks are measured too, or in their place if no file is named.
"""

import argparse
import os
import platform
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks import analyses, cases, engine, formats, layout, paper, planning, service, shares, worst_case
from benchmarks.service import deliveries, first_start
from benchmarks.timing import repeat
from flowmend.demo import demo_document
from massbalance import Network
from massbalance.analyses import warm_up
from massbalance.model.amounts import UNLIMITED

SUITES = {
    "engine": lambda: engine.run([*files(), *roads(), grid()], arguments.events, arguments.all_peers),
    "shares": lambda: shares.run(short_of_supply(), arguments.events // 5),
    "deliveries": deliveries.run,
    "worst-case": lambda: worst_case.run([*files(), demo()]),
    "analyses": lambda: analyses.run(files() or [demo(), cases.grid(30, 30)], arguments.incidents),
    "planning": lambda: planning.run(files() or [demo(), *roads()[:1]]),
    "layout": lambda: layout.run(grid()),
    "formats": lambda: formats.run(arguments.side),
    "paper": paper.run,
    "first-start": first_start.run,
    "service": lambda: service.run(files() or roads()[:1], side=arguments.side),
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("files", nargs="*", type=Path, help="network files to measure")
parser.add_argument("--only", action="append", choices=SUITES, help="run this suite alone; may be repeated")
parser.add_argument("--runs", type=int, default=3, help="of each suite; medians are printed, and the ratios' ranges")
parser.add_argument("--events", type=int, default=3000, help="the length of each of the engine's streams")
parser.add_argument("--side", type=int, default=500, help="of the large grid")
parser.add_argument("--incidents", type=int, default=20, help="cases for each row of the repair heuristic's table")
parser.add_argument("--all-peers", action="store_true", help="also time igraph, SciPy and NetworkX, which is slow")
arguments = parser.parse_args()


@cache
def files() -> list[Network]:
    return [cases.load(path) for path in arguments.files]


@cache
def roads() -> list[Network]:
    return [cases.ring_city(), cases.countryside()]


@cache
def grid() -> Network:
    return cases.grid(arguments.side, arguments.side)


def demo() -> Network:
    return Network.from_dict(demo_document())


@cache
def short_of_supply() -> list[Network]:
    """EPANET files with slow water, the files whose sinks have no limit made thirsty, and two towns in a drought."""
    slow = [
        replace(cases.load(path, velocity=velocity), name=f"{path.stem} at {velocity} m/s")
        for path in arguments.files
        for velocity in (0.5, 0.1)
        if path.suffix == ".inp"
    ]
    thirsty = [cases.thirsty(network) for network in files() if (network.nodes.demand == UNLIMITED).any()]
    return [*slow, *thirsty, cases.town(25), cases.town(1)]


print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
warm_up()
for name in arguments.only or SUITES:
    repeat(SUITES[name], arguments.runs)
