"""Running the programs of a release's manual, as its reader would, against a service of our own."""

import re
import shlex
import subprocess
from contextlib import contextmanager

import openpyxl

from flowmend import Client
from flowmend.demo import demo_document
from tests.harness import embedded, find_program, wait_until
from tests.harness.processes import START_SECONDS

READERS_ADDRESS = re.compile(r"(http://)?(127\.0\.0\.1|localhost):8000")
ON_A_DATABASE = "operations"
"""The page whose commands need a database and no service. They make a key, which would lock the others out."""

_PIPES = [("id", "from", "to", "capacity"), ("p16", "well", "town", 8), ("p17", "well", "works", 5)]
_CITY = "[JUNCTIONS]\nJ1 0 20\n[RESERVOIRS]\nR1 9\n[PIPES]\nP1 R1 J1 50 100 120\n[OPTIONS]\nUnits LPS\n"


@contextmanager
def demo_site(folder, **options):
    """What a reader has after `make run`."""
    with embedded(folder, demo=True, **options) as site, Client(site.url) as client:
        wait_until(lambda: client.network("demo").max_flow, "the demo's first solve")
        yield site


def start_afresh(site):
    """Leave the service with only an untouched demo, and the folder with the files that the manual takes as given."""
    with Client(site.url) as client:
        for network in client.networks():
            if (network.name, network.revision) != ("demo", 0):
                client.delete(network.name)
        if not client.networks():
            client.create(demo_document())
    (site.folder / "city.inp").write_text(_CITY)
    (site.folder / "pipes.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in _PIPES))
    book = openpyxl.Workbook()
    for row in _PIPES:
        book.active.append(row)
    book.save(site.folder / "pipes.xlsx")


def run(site, program):
    """Return what it prints. It must succeed."""
    code = program["code"]
    environment = site.environment(url=site.url if site.servers else None) | {"no_proxy": "*", "COLUMNS": "120"}
    if program["language"] == "python":
        command = [site.program[0], "-c", code]
    else:
        if code.startswith("curl"):
            assert READERS_ADDRESS.search(code), f"a program may only call the reader's own server: {code}"
            prelude = f'curl() {{ {shlex.quote(find_program("curl"))} --fail-with-body "$@"; }}'
            code = READERS_ADDRESS.sub(site.url, code)
        else:
            prelude = f'flowmend() {{ {shlex.join(map(str, site.program))} "$@"; }}'
        command = [find_program("bash"), "-c", f"{prelude}\n{code}"]
    done = subprocess.run(
        command, cwd=site.folder, env=environment, capture_output=True, encoding="utf-8", timeout=START_SECONDS
    )
    assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"
    return done.stdout


def figures(text):
    """The numbers in a text, and the ids that have a digit."""
    return re.findall(r"[\w-]*\d(?:[\w.,-]*\w)?", text)
