"""`make check-versions`: a short tour at each end of what we claim to support.

It downloads packages, and each end compiles the kernels once, so `make test` leaves it out. They are compiled as the
Dockerfile says, which gives the image's cache its test for nothing.
"""

import os
import re
import shlex
import subprocess
import sys
from importlib.metadata import metadata

import pytest

from tests.harness import ROOT, find_program, scaled_out
from tests.system.faults import assert_a_hangup_adds_no_process, wait_for_workers
from tests.system.traffic import Traffic, finished, get

pytestmark = pytest.mark.timeout(1800)

DOCKERFILE = (ROOT / "Dockerfile").read_text()
NEWEST = max(
    re.findall(r"Python :: (3\.\d+)", "\n".join(metadata("numba").get_all("Classifier"))),
    key=lambda version: int(version[2:]),
)
ON_ANOTHER_PROCESSOR = """
import llvmlite.binding, numba.core.event
llvmlite.binding.get_host_cpu_name = lambda: "another"

class Refuse(numba.core.event.Listener):
    def on_start(self, event):
        raise SystemExit(f"compiling {event.data['dispatcher']}")
    def on_end(self, event):
        pass

numba.core.event.register("numba:compile", Refuse())
"""


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(
    scope="module", params=[pytest.param(end, marks=pytest.mark.xdist_group(end)) for end in ("lowest", "newest")]
)
def python(request, tmp_path_factory):
    """The command for the Python of an installation whose kernels have been compiled."""
    folder, uv = tmp_path_factory.mktemp(request.param), find_program("uv")
    if request.param == "lowest":
        base, choice = sys.executable, ["--resolution", "lowest-direct"]
    else:
        base = find_program(os.environ.get("TEST_NEWEST_PYTHON", f"python{NEWEST}"))
        choice = ["--constraint", ROOT / "constraints.txt"]
        assert run(base, "--version").startswith(f"Python {NEWEST}."), f"Numba now supports Python {NEWEST}"
    run(uv, "venv", "--quiet", "--python", base, folder / "venv")
    options = ["--quiet", "--python", folder / "venv", "--only-binary", ":all:", "--no-binary", "flowmend", *choice]
    run(uv, "pip", "install", *options, "--reinstall-package", "flowmend", f"{ROOT}[gis]")
    settings = re.findall(r"\bNUMBA_\w+=\S+", DOCKERFILE)
    python = ["env", *settings, f"NUMBA_CACHE_DIR={folder / 'cache'}", folder / "venv" / "bin" / "python"]
    run(*python, "-c", warm_up(), cwd=folder)
    return python


def warm_up():
    return shlex.split(re.search(r"^RUN python -c (.*)", DOCKERFILE, re.MULTILINE)[1])[0]


def test_the_images_kernels_are_loaded_on_another_processor_without_compiling(python, tmp_path):
    run(*python, "-c", ON_ANOTHER_PROCESSOR + warm_up(), cwd=tmp_path)


def test_the_service_and_its_commands_work(python, tmp_path):
    with scaled_out(tmp_path, workers=1, program=[*python, "-m", "flowmend"]) as site:
        with Traffic(site, towns=3) as traffic:
            traffic.prove()
        with site.client() as client:
            job = client.post("/v1/networks/net-0/analyses", json={"type": "criticality"}).json()
            assert finished(client, job)["status"] == "succeeded"
            assert "flowmend_max_flow" in client.get("/metrics").text
            assert get(client, "/openapi.json")["paths"]
            assert client.get("/docs").status_code == 200
            for kind in ("csv", "graphml", "json"):
                exported = client.get("/v1/networks/net-0/export", params={"format": kind}).raise_for_status()
                (tmp_path / f"net.{kind}").write_bytes(exported.content)
            files = {"file": (tmp_path / "net.graphml").read_bytes()}
            assert client.post("/v1/networks", params={"name": "again"}, files=files).status_code == 201
        assert "flow" in site.run("solve", "net.json").stdout
        assert site.create_key("desk", "read")
        site.run("backup", "backup.db")
        site.run("verify", "net-0", database_url="sqlite:///backup.db", broker_url=None)
        wait_for_workers(site)
        assert_a_hangup_adds_no_process(site)
