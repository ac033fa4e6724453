import math
import re
from itertools import combinations, pairwise, product

import pytest
from playwright.sync_api import expect

from tests.harness import wait_until
from tests.service.dashboard.dashboard import line

HUGE = {"edge_count": 1_000_000}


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


def test_of_a_very_large_network_the_main_flows_and_the_trouble_are_drawn(dashboard, service, client, fresh_name):
    """The page is told that this network is huge, and is given only its one largest flow."""
    document = line(fresh_name)
    document["edges"] += [
        {"id": "spur", "from": "pump", "to": "farm", "capacity": 1},
        {"id": "lane", "from": "valve", "to": "mill", "capacity": 1, "attributes": {"name": "Mill Lane"}},
    ]
    client.create(document)
    page = dashboard.page
    page.route(re.compile(r"/v1/networks/[^/]+$"), lambda route: route.fulfill(json=route.fetch().json() | HUGE))
    page.route(re.compile(r"edges\?sort=flow"), lambda route: route.continue_(url=route.request.url + "&limit=1"))
    dashboard.show(service.url, fresh_name)
    expect(dashboard["#excerpt"]).to_be_visible()
    expect(dashboard.label("main")).to_be_visible()
    assert "spur" not in dashboard.evaluate("state.js", "({state}) => [...state.parts.edge.keys()]")

    client.fail(fresh_name, edge="spur")
    expect(dashboard.label("spur")).to_be_visible()
    dashboard["#search"].fill("mill lane")
    dashboard["#search"].press("Enter")
    expect(dashboard["#part"]).to_contain_text("Mill Lane")
    expect(dashboard.label("lane")).to_be_visible()


def remove_webgl(page):
    page.add_init_script("""
        const canvas = HTMLCanvasElement.prototype, real = canvas.getContext;
        canvas.getContext = function (kind) { return kind === "2d" ? real.call(this, kind) : null };
    """)


def test_with_no_map_parts_can_still_be_found_and_failed(dashboard, service, demo):
    remove_webgl(dashboard.page)
    dashboard.visit(service.url, f"#network={demo}")
    expect(dashboard["#max-flow"]).to_have_text("595")
    expect(dashboard["#map-note"]).to_contain_text("no WebGL")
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
        ([(8.25, 27.85), (44.86, 9.32)], "plain"),
        ([(-8.6109, 41.1496), (24.9384, 60.1699)], "geographic"),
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
