"""python -m benchmarks.service [FILE ...]"""

import argparse
from pathlib import Path

from benchmarks.cases import load
from benchmarks.service import run

parser = argparse.ArgumentParser(description="Measure the service on PostgreSQL, Redis and Celery.")
parser.add_argument("files", nargs="*", type=Path, help="networks to measure beside the grids")
parser.add_argument("--terminals", type=Path, help="a JSON list of the files' sources and sinks")
parser.add_argument("--events", type=int, default=300, help="how many events each figure rests on")
parser.add_argument("--side", type=int, default=500, help="of the large grid")
arguments = parser.parse_args()
run([load(file, arguments.terminals) for file in arguments.files], arguments.events, arguments.side)
