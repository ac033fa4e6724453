import math
import re
from itertools import combinations, pairwise, product

import pytest
from playwright.sync_api import expect

from tests.harness import wait_until


@pytest.fixture
def modules(dashboard, service):
    """A tab from which the page's modules can be imported, without starting the page."""
    dashboard.allow_failed_requests("404")  # the browser's own request for an icon
    dashboard.visit(service.url, "static/css/base.css")
    return dashboard


def test_the_map_pans_zooms_and_fits(dashboard, service, demo):
    dashboard.show(service.url, demo)

    def place(name):
        return dashboard["#labels"].evaluate(
            "(labels, name) => [...labels.children].find((one) => one.textContent === name)?.getBoundingClientRect().x",
            name,
        )

    assert place("gas-field") < place("capital") < place("border-import")
    fitted = place("gas-field")
    box = dashboard["#map"].bounding_box()

    def drag_east():
        dashboard.page.mouse.move(box["x"] + 20, box["y"] + 200)
        dashboard.page.mouse.down()
        dashboard.page.mouse.move(box["x"] + 80, box["y"] + 200, steps=3)
        dashboard.page.mouse.up()
        return place("gas-field") > fitted + 10

    wait_until(drag_east, "the map to follow the pointer")
    dashboard.press("Zoom in")
    dashboard.press("Zoom in")
    expect(dashboard["#labels .minor"].first).to_be_visible()
    expect(dashboard.label("lng-terminal")).to_be_hidden()
    dashboard.press("Fit")
    assert place("gas-field") == pytest.approx(fitted)


def pretend_huge(page):
    def inflate(route):
        route.fulfill(json=route.fetch().json() | {"edge_count": 1_000_000})

    page.route(re.compile(r"/v1/networks/[^/]+$"), inflate)


def remove_webgl(page):
    page.add_init_script("""
        const canvas = HTMLCanvasElement.prototype, real = canvas.getContext;
        canvas.getContext = function (kind) { return kind === "2d" ? real.call(this, kind) : null };
    """)


@pytest.mark.parametrize(("hinder", "reason"), [(pretend_huge, "too large"), (remove_webgl, "no WebGL")])
def test_with_no_map_parts_can_still_be_found_and_failed(dashboard, service, demo, hinder, reason):
    hinder(dashboard.page)
    dashboard.visit(service.url, f"#network={demo}")
    expect(dashboard["#max-flow"]).to_have_text("595")
    expect(dashboard["#map-note"]).to_contain_text(reason)
    dashboard.find("strait-north-2")
    dashboard.press("Fail…")
    dashboard.press("Report failure")
    expect(dashboard["#max-flow"]).to_have_text("445")
    expect(dashboard.button("Repair…")).to_be_visible()


def test_the_automatic_layout_unfolds_a_grid_and_keeps_pieces_apart(modules):
    cells = list(product(range(12), repeat=2))
    grid = [[index for index, other in enumerate(cells) if math.dist(cell, other) == 1] for cell in cells]
    pair, loner, triangle = [[145], [144]], [[]], [[148, 149], [147, 149], [147, 148]]
    points = modules.evaluate("map/layout.js", "({layOut}, x) => layOut(x)", grid + pair + loner + triangle)

    assert min(math.dist(one, other) for one, other in combinations(points, 2)) > 0.5
    assert max(math.dist(points[node], points[other]) for node in range(144) for other in grid[node]) < 2


@pytest.mark.parametrize(
    ("points", "best"),
    [
        ([(9.5, 53.1), (10.2, 52.7)], "geographic"),
        ([(690309, 1976022), (683649, 1973025)], "plain"),
        ([(0, 0), (3, 4)], "plain"),
        ([(None, None), (None, None), (9.5, 53.1)], "automatic"),
        ([(0, 0), (0, 0)], "automatic"),
    ],
)
def test_coordinates_decide_how_nodes_are_placed(modules, points, best):
    nodes = [{"x": x, "y": y} for x, y in points]
    assert modules.evaluate("map/shapes.js", "({placements}, x) => placements(x)", nodes)[0] == best


def test_utilization_runs_from_dark_to_light(dashboard, service, demo):
    """Lightness alone must order the classes, for readers who cannot tell the hues apart."""
    dashboard.show(service.url, demo)
    colours = dashboard.evaluate("map/symbols.js", "({LOADS, rgb}) => LOADS.map(({tone}) => rgb(tone))")
    weights = (0.2126, 0.7152, 0.0722)
    light = [sum(weight * (part / 255) ** 2.2 for weight, part in zip(weights, rgb, strict=True)) for rgb in colours]
    assert all(lighter > 1.3 * darker for darker, lighter in pairwise(light))
