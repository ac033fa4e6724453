import html
import math
import re
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from flowmend import Client
from tests import harness
from tests.harness import wait_until
from tests.service.dashboard.dashboard import at_both_widths, line

TILE = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M0 0H9V9H0Z" fill="#eee" stroke="#888"/></svg>'
)
LATITUDE, LONGITUDES = 60.1, {"well": 10.1, "pump": 10.2, "valve": 10.3, "town": 10.4}


class Neighbour(BaseHTTPRequestHandler):
    """Another site. It serves tiles, and at `/?frame=ADDRESS` a page with that address in a frame."""

    def do_GET(self):
        address = html.escape(parse_qs(urlsplit(self.path).query).get("frame", [""])[0])
        page = f'<iframe src="{address}" style="width: 95vw; height: 60vh"></iframe>'
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml" if self.path.startswith("/tiles") else "text/html")
        self.end_headers()
        self.wfile.write((TILE if self.path.startswith("/tiles") else page).encode())

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def neighbour():
    with ThreadingHTTPServer(("127.0.0.1", 0), Neighbour) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def wall(chromium_path, neighbour, tmp_path_factory):
    """A service that has a base map, and lets the neighbour embed it."""
    settings = {"embed_origins": neighbour, "tile_url": neighbour + "/tiles/{z}/{x}/{y}", "tile_credit": "Test tiles"}
    with harness.embedded(tmp_path_factory.mktemp("wall"), **settings) as site:
        yield site


@at_both_widths
def test_a_link_shows_the_same_view_here_and_in_a_frame(dashboard, wall, neighbour, fresh_name):
    with Client(wall.url) as client:
        client.create(line(fresh_name, nodes=tuple(LONGITUDES)) | {"nodes": places()})
        client.set_capacity(fresh_name, edge="main", capacity=6)
        client.fail(fresh_name, edge="tail")
    dashboard.neighbours.append(neighbour)
    dashboard.show(wall.url, fresh_name)
    check_base_map_and_scale(dashboard)

    dashboard["#log li"].nth(1).locator("time").click()
    expect(dashboard["#max-flow"]).to_have_text("6")
    dashboard.open_tab("Network")
    dashboard.press("Zoom in")
    dashboard.find("main")
    expect(dashboard["#page-link"]).to_have_value(re.compile("edge=main.*map="))
    link, map_link = (dashboard[id].input_value() for id in ("#page-link", "#map-link"))
    scale = dashboard["#scale"].inner_text()
    assert link == dashboard.page.url

    dashboard.page.goto("about:blank")
    dashboard.page.goto(link)
    expect(dashboard["#max-flow"]).to_have_text("6")
    expect(dashboard["#part h2"]).to_have_text("main")
    expect(dashboard.page.get_by_role("tab", selected=True)).to_have_text("Network")
    expect(dashboard["#scale"]).to_have_text(scale)
    dashboard.inspect("wall-link")

    dashboard.page.goto(f"{neighbour}/?{urlencode({'frame': map_link})}")
    frame = dashboard.page.frame_locator("iframe")
    expect(frame.locator("#labels")).to_contain_text("main")
    expect(frame.locator("#past")).to_be_visible()
    expect(frame.locator("header")).to_be_hidden()
    dashboard.photograph("wall-frame")


def places():
    return [{"id": id, "x": x, "y": LATITUDE} for id, x in LONGITUDES.items()]


def check_base_map_and_scale(dashboard):
    """The middle of the network is in the middle of the map, and the network takes up 85% of its width."""
    expect(dashboard["#tile-credit"]).to_have_text("Test tiles")
    tiles = dashboard["#tiles img"]
    wait_until(lambda: tiles.evaluate_all("(all) => all.length && all.every((one) => one.naturalWidth)"), "the tiles")
    box, tile = dashboard["#map"].bounding_box(), tiles.first.bounding_box()
    level, column, row = map(int, tiles.first.get_attribute("src").split("/")[-3:])
    east = (column + (box["x"] + box["width"] / 2 - tile["x"]) / tile["width"]) / 2**level
    south = (row + (box["y"] + box["height"] / 2 - tile["y"]) / tile["height"]) / 2**level
    middle = 360 * east - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * south))))
    assert middle == pytest.approx((10.25, LATITUDE), abs=0.002)

    km_across = 0.3 * 111.2 * math.cos(math.radians(LATITUDE)) / 0.85
    km = float(dashboard["#scale"].inner_text().removesuffix(" km"))
    assert dashboard["#scale"].bounding_box()["width"] / box["width"] == pytest.approx(km / km_across, rel=0.02)


def test_a_site_that_is_not_named_cannot_frame_the_page(dashboard, service, neighbour):
    dashboard.allow("frame-ancestors")
    dashboard.neighbours.append(service.url)
    with dashboard.page.expect_console_message(lambda message: "frame-ancestors" in message.text):
        dashboard.visit(neighbour, f"?frame={service.url}/")
    expect(dashboard.page.frame_locator("iframe").locator("#map")).to_have_count(0)
