import itertools

import pytest
from playwright.sync_api import expect, sync_playwright

from flowmend import Client
from flowmend.demo import demo_document
from tests import harness
from tests.harness.waiting import PATIENCE_SECONDS
from tests.service.dashboard.dashboard import DESKTOP, Dashboard

# Keep the browser's own traffic off the network, and draw in software where there is no graphics card.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
    "--no-first-run",
]

_serials = itertools.count()


@pytest.fixture(scope="package")
def browser(chromium_path):
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path, args=FLAGS)


@pytest.fixture(scope="package")
def service(chromium_path, tmp_path_factory):
    with harness.embedded(tmp_path_factory.mktemp("dashboard")) as site:
        yield site


@pytest.fixture
def client(service):
    """Someone else, who uses the service while the page is open."""
    with Client(service.url) as client:
        yield client


@pytest.fixture
def fresh_name():
    return f"net-{next(_serials)}"


@pytest.fixture
def demo(client, fresh_name):
    """The name of a new copy of the demo."""
    return client.create(demo_document() | {"name": fresh_name}).name


@pytest.fixture
def viewport():
    return DESKTOP


@pytest.fixture
def dashboard(browser, viewport):
    """A browser tab. The test fails if the page logs an error or asks another host for anything."""
    with browser.new_context(viewport=viewport, locale="en-GB", timezone_id="Europe/Berlin") as context:
        context.set_default_timeout(1000 * PATIENCE_SECONDS)
        dashboard = Dashboard(context.new_page())
        yield dashboard
        assert dashboard.errors == []
        assert dashboard.outside_requests == []


@pytest.fixture
def modules(dashboard, service):
    """A tab from which the page's modules can be imported, without starting the page."""
    dashboard.allow_failed_requests("404")  # the browser's own request for an icon
    dashboard.visit(service.url, "static/css/base.css")
    return dashboard
