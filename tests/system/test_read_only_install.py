"""Flowmend starts where it can write nothing but its database, as in a locked-down container."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.harness import ROOT, embedded, find_program
from tests.system.model import Model, grid_document
from tests.system.traffic import create, get


@pytest.fixture
def read_only_copy(tmp_path):
    """The packages, with no compiled kernels, in a folder that cannot be written."""
    folder = tmp_path / "install"
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
        shutil.copytree(ROOT / package, folder / package.split("/")[-1], ignore=shutil.ignore_patterns("__pycache__"))
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    yield folder
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)


@pytest.mark.slow
def test_a_read_only_install_with_a_read_only_home_serves(read_only_copy, tmp_path):
    # Root may write anywhere, unless it gives that right up.
    unprivileged = [find_program("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    surroundings = ["env", "-u", "NUMBA_CACHE_DIR", "-u", "XDG_CACHE_HOME"]
    python = [*unprivileged, *surroundings, f"HOME={read_only_copy}", f"PYTHONPATH={read_only_copy}", sys.executable]
    probe = "import os, massbalance; print(massbalance.__path__[0], os.access(massbalance.__path__[0], os.W_OK))"
    seen = subprocess.check_output([*python, "-c", probe], cwd=tmp_path, text=True)
    assert seen == f"{read_only_copy / 'massbalance'} False\n"

    with embedded(tmp_path / "data", program=[*python, "-m", "flowmend"]) as site, site.client() as client:
        document = grid_document("grid")
        Model(document).check_reply("export", get(client, f"{create(client, document)}/export", format="json"))
