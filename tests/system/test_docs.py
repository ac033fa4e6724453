"""The manual's examples work, its links lead somewhere, and it leaves nothing out."""

import re
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import pytest

from flowmend_service.settings import Settings
from tests.harness import ROOT, embedded, find_program, wait_until
from tests.system import cli_reference
from tests.system.manual import PAGES, Page, page_called
from tests.system.traffic import get

DEFAULT_ADDRESS = re.compile(r"(http://)?(127\.0\.0\.1|localhost):8000")


@pytest.fixture
def demo(tmp_path):
    """What a reader has after `make run`."""
    with embedded(tmp_path / "server", demo=True) as site, site.client() as client:
        wait_until(lambda: get(client, "/v1/networks/demo")["max_flow"], "the demo's first solve")
        yield site


def run_example(site, program, code):
    """Run the code in the site's folder, against the site instead of the default address, and return its output."""
    code = DEFAULT_ADDRESS.sub(site.url, code)
    environment = site.environment(url=site.url) | {"no_proxy": "*"}
    done = subprocess.run([*program, "-c", code], cwd=site.folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"
    return done.stdout


def run_curl(site, line):
    find_program("curl")
    assert DEFAULT_ADDRESS.search(line), f"an example may only call the reader's own server: {line}"
    shell = [find_program("bash"), "-o", "pipefail"]
    return run_example(site, shell, f'curl() {{ command curl --fail-with-body "$@"; }}\n{line}')


@pytest.mark.parametrize("page", [page for page in PAGES if page.python], ids=str)
def test_the_python_examples_run(demo, page):
    run_example(demo, [sys.executable], "\n".join(page.python))


@pytest.mark.parametrize("page", [page for page in PAGES[1:] if page.curl], ids=str)
def test_the_curl_examples_succeed(demo, page):
    for line in page.curl:
        run_curl(demo, line)


def test_the_readmes_curl_lines_fail_a_pipe_and_show_the_lower_flow(demo):
    before, *_, after = (run_curl(demo, line) for line in page_called("README.md").curl)
    with demo.client() as client:
        first, last = (get(client, "/v1/networks/demo/max-flow", **query) for query in ({"revision": 0}, {}))
    assert last["max_flow"] < first["max_flow"]
    assert str(first["max_flow"]) in before
    assert str(last["max_flow"]) in after


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_links_within_the_project_resolve(page):
    for link in map(urlsplit, page.links):
        if not link.scheme:
            target = page.path.parent / unquote(link.path) if link.path else page.path
            assert target.exists(), link.geturl()
            assert not link.fragment or unquote(link.fragment) in Page(target).anchors, link.geturl()


def test_the_readme_links_to_every_page():
    linked = {ROOT / urlsplit(link).path for link in page_called("README.md").links}
    assert [str(page) for page in PAGES[1:] if page.path not in linked] == []


def test_every_setting_is_documented_and_every_documented_setting_exists():
    settings = {f"FLOWMEND_{name.upper()}" for name in Settings.model_fields}
    assert {name for name in settings if f"`{name}`" not in page_called("operations.md").text} == set()

    of_commands = {parameter.envvar for _, command in cli_reference.commands() for parameter in command.params}
    texts = [page.text for page in PAGES] + [(ROOT / "docker-compose.yml").read_text()]
    assert set(re.findall(r"\bFLOWMEND_[A-Z_]*[A-Z]\b", "\n".join(texts))) - settings - of_commands == set()


def test_every_route_is_documented(embedded_site):
    with embedded_site.client() as client:
        paths = get(client, "/openapi.json")["paths"]
    lines = re.sub(r"\{\w+\}", "{}", page_called("api.md").text).splitlines()
    assert len(paths) > 10
    for path, operations in paths.items():
        whole = re.compile(re.escape(re.sub(r"\{\w+\}", "{}", path)) + r"(?![\w/-])")
        for method in operations:
            assert any(method.upper() in line and whole.search(line) for line in lines), f"{method.upper()} {path}"


def test_every_command_is_documented_as_it_is_today():
    assert cli_reference.PAGE.read_text() == cli_reference.page(), "run: python -m tests.system.cli_reference"
