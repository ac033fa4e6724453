"""make bench ARGS="[FILE ...] [--terminals JSON] [--only SUITE ...]"

Files are any that Flowmend reads. The engine is also measured on a generated grid; the analyses and the service use
generated networks when no file is named.
"""

import argparse
import os
import platform
from pathlib import Path

from benchmarks import analyses, cases, engine, paper, service
from flowmend.demo import demo_document
from massbalance import Network
from massbalance.analyses import warm_up

SUITES = ("engine", "paper", "analyses", "service")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("files", nargs="*", type=Path, help="network files to measure")
parser.add_argument("--terminals", type=Path, help="a JSON list of the files' sources and sinks; see cases.load")
parser.add_argument("--only", action="append", choices=SUITES, help="run this suite alone; may be repeated")
parser.add_argument("--events", type=int, default=3000, help="the length of each of the engine's streams")
parser.add_argument("--side", type=int, default=500, help="of the large grid")
arguments = parser.parse_args()

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
warm_up()
suites = arguments.only or SUITES
networks = [cases.load(path, arguments.terminals) for path in arguments.files]
if "engine" in suites:
    engine.run([*networks, cases.grid(arguments.side, arguments.side)], arguments.events)
if "paper" in suites:
    paper.run()
if "analyses" in suites:
    analyses.run(networks or [Network.from_dict(demo_document()), cases.grid(30, 30)])
if "service" in suites:
    service.run(networks, side=arguments.side)
