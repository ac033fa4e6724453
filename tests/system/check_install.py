"""`make check-install`: what users install works away from the checkout, with only its declared dependencies.

It downloads packages, so `make test` leaves it out. It installs the last commit, not uncommitted changes.
"""

import re
import subprocess
import sys
import venv
import zipfile

import pytest

from tests.harness import ROOT, embedded, find_program
from tests.system.model import Model, grid_document
from tests.system.traffic import create, get

pytestmark = pytest.mark.timeout(1800)


def pip(python, *arguments):
    subprocess.run([python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The `bin` folder of an environment of its own."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    return folder / "bin"


@pytest.fixture
def wheel(tmp_path):
    pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    return next(tmp_path.glob("flowmend-*.whl"))


@pytest.fixture
def repository():
    find_program("git")
    return f"git+{ROOT.as_uri()}"


def test_the_wheel_installs_only_names_of_our_own_and_says_that_they_are_typed(wheel):
    with zipfile.ZipFile(wheel) as archive:
        files = archive.namelist()
    packages = {file.split("/")[0] for file in files if ".dist-info/" not in file}
    assert {name for name in packages if not name.startswith(("flowmend", "massbalance"))} == set()
    assert {f"{name}/py.typed" for name in packages} <= set(files)


@pytest.mark.parametrize("source", ["wheel", "repository"])
def test_an_installed_copy_migrates_and_serves_from_another_folder(request, source, scripts, tmp_path, postgres_url):
    pip(scripts / "python", "uninstall", "--yes", "flowmend")
    pip(scripts / "python", "install", "--constraint", ROOT / "constraints.txt", request.getfixturevalue(source))

    folder = tmp_path / "elsewhere"
    with (
        embedded(folder, demo=True, program=[scripts / "flowmend"], database_url=None) as site,
        site.client() as client,
    ):
        document = grid_document("grid")
        Model(document).check_reply("export", get(client, f"{create(client, document)}/export", format="json"))
        assert get(client, "/v1/networks/demo")["edge_count"] > 100
        for page in ("/", "/docs"):
            assert "<script" in client.get(page).text
        site.run("migrate", database_url=postgres_url)
        site.run("keys", "create", "proof-of-schema", "--role", "read", database_url=postgres_url)

    installed = next(scripts.parent.glob("lib/python*/site-packages"))
    tracked = subprocess.check_output(["git", "ls-tree", "-r", "--name-only", "HEAD"], cwd=ROOT, text=True).split("\n")
    below_roots = (re.sub("^(migrations|service|worker)/", "", path) for path in tracked)
    packaged = [path for path in below_roots if path.startswith(("flowmend/", "flowmend_", "massbalance/"))]
    assert "massbalance/py.typed" in packaged
    assert [path for path in packaged if not (installed / path).exists()] == []
