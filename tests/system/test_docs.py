"""The manual's examples work, its links lead somewhere, and it leaves nothing out."""

import json
import re
from urllib.parse import unquote, urlsplit

import pytest

from flowmend.demo import demo_document
from flowmend_service.settings import Settings
from tests.harness import ROOT
from tests.system import cli_reference
from tests.system.manual import PAGES, Page, page_called
from tests.system.traffic import get
from tests.system.transcripts import Reader, steady

README, INDEX = PAGES[0], Page(ROOT / "docs" / "README.md")
ANALYSES = page_called("analyses.md")
TRANSCRIBED = [page for page in PAGES if any(step.output for step in page.steps) and page is not ANALYSES]


@pytest.fixture
def reader(embedded_site, tmp_path):
    """Someone whose service holds what it does after `make run`: the demo, and nothing else."""
    with embedded_site.client() as client:
        for network in get(client, "/v1/networks")["items"]:
            client.delete(f"/v1/networks/{network['name']}").raise_for_status()
        client.post("/v1/networks", json=demo_document(), headers={"Prefer": "wait=60"}).raise_for_status()
    return Reader(embedded_site, tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if page.python], ids=str)
def test_the_python_examples_run(reader, page):
    reader.python("\n".join(page.python))


@pytest.mark.parametrize("page", [page for page in PAGES[1:] if page.curl], ids=str)
def test_the_curl_examples_succeed(reader, page):
    for line in page.curl:
        reader.shell(line)


@pytest.mark.parametrize("page", TRANSCRIBED, ids=str)
def test_commands_print_what_the_page_shows(reader, page):
    for command, output in page.steps:
        assert steady(reader.shell(command)) == steady(output), command


def test_the_clients_commands_succeed(reader):
    for step in page_called("client.md").steps:
        reader.shell(step.command)


def test_analyses_print_what_their_page_shows_apart_from_warnings(reader):
    (reader.folder / "demo.json").write_text(json.dumps(demo_document()))
    for command, output in ANALYSES.steps:
        if command.startswith("cat "):
            (reader.folder / command.removeprefix("cat ")).write_text(output)
        else:
            assert re.sub(r"(?m)^warning: .*\n", "", reader.shell(command)) == output, command


def test_the_readmes_curl_lines_fail_a_pipe_and_show_the_lower_flow(reader):
    before, *_, after = (reader.shell(line) for line in README.curl)
    with reader.site.client() as client:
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


def test_the_index_links_to_every_page():
    linked = {INDEX.path.parent / urlsplit(link).path for link in INDEX.links}
    assert {page.path for page in PAGES} - linked == {README.path, INDEX.path}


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
