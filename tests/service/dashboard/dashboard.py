"""The page, as the tests drive it."""

import csv
import os
import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.harness import wait_until

DESKTOP, PHONE = {"width": 1280, "height": 760}, {"width": 390, "height": 800}
at_both_widths = pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])

_FIRST_PIXEL = """async (png) => {
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    pen.drawImage(await createImageBitmap(new Blob([new Uint8Array(png)])), 0, 0);
    return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}"""
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
_CUT_OFF = """() => [...document.querySelectorAll("html, .figure .value, #side, #work")]
    .filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.id || one.className || one.tagName)"""


class Dashboard:
    def __init__(self, page):
        self.page = page
        self.requests = []
        self.neighbours = []
        """Other sites that the test has started, and that the page may ask."""
        self._url = None
        self._errors = []
        self._allowed = []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self._errors.append(error.stack))
        page.on("console", lambda message: message.type == "error" and self._errors.append(message.text))

    @property
    def errors(self):
        return [text for text in self._errors if not any(re.search(pattern, text) for pattern in self._allowed)]

    @property
    def outside_requests(self):
        known = (*(f"{site}/" for site in (self._url, *self.neighbours)), "data:", "blob:")
        return [url for url in self.requests if not url.startswith(known)]

    def allow(self, pattern):
        self._allowed.append(pattern)

    def allow_failed_requests(self, cause):
        """The browser itself logs every request that fails, even where the page expects it to."""
        self.allow(f"^Failed to load resource: .*({cause})")

    def visit(self, url, path=""):
        self._url = url
        self.page.goto(f"{url}/{path}")

    def show(self, url, network):
        self.visit(url, f"#network={network}")
        self.wait_for_map()

    def wait_for_map(self):
        expect(self["#legend"]).to_contain_text("Bottleneck")

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def find(self, id):
        self["#search"].fill(id)
        self["#search"].press("Enter")
        expect(self["#part h2"]).to_have_text(id)

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def ask(self, question):
        """Unfolds the question that begins so, and returns its section."""
        section = self[".question"].filter(has=self["summary"].filter(has_text=question))
        section.locator("summary").click()
        return section

    def close_card(self):
        self["#part-close"].click()

    def drop(self, name, text):
        self.page.evaluate(_DROP, [name, text])

    def give(self, label, name, text):
        file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        self.page.get_by_label(label).set_input_files(file)

    def download(self, button):
        """The rows of the CSV file that the button saves."""
        with self.page.expect_download() as saved:
            self.press(button)
        return list(csv.DictReader(saved.value.path().read_text(encoding="utf-8-sig").splitlines()))

    def photograph(self, moment):
        """Only if SCREENSHOTS names a folder."""
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{moment}-{self.page.viewport_size['width']}.png"))

    def inspect(self, moment):
        """Nothing breaks a rule of axe-core, and nothing is cut off."""
        self.photograph(moment)
        violations = Axe().run(self.page).response["violations"]
        assert [(rule["id"], node["html"]) for rule in violations for node in rule["nodes"]] == []
        assert self.page.evaluate(_CUT_OFF) == []

    def spot(self, x, y, extent):
        """Where a point is on screen, while the map fits a network of plain coordinates from 0 to `extent`."""
        self["#stage"].evaluate("(stage) => stage.scrollIntoView()")
        box, (width, height) = self["#map"].bounding_box(), extent
        scale = min(0.85 * box["width"] / width, 0.8 * box["height"] / height)
        across, down = scale * (x - width / 2), scale * (height / 2 - y)
        return box["x"] + box["width"] / 2 + across, box["y"] + box["height"] / 2 + down

    def label(self, text):
        """A name on the map."""
        return self["#labels"].get_by_text(text, exact=True)

    def click_on_map(self, id, place=(1, 1), extent=(2, 2)):
        """By default in the middle. Waits until the map answers the pointer, which its tooltip shows."""

        def is_under_pointer():
            x, y = self.spot(*place, extent)
            self.page.mouse.move(x + 1, y)
            self.page.mouse.move(x, y)
            return self["#tooltip b"].all_inner_texts() == [id]

        wait_until(is_under_pointer, f"{id} to be under the pointer")
        self.page.mouse.click(*self.spot(*place, extent))

    def colour_on_map(self, across):
        """What is on screen half way down the map, at this share of its width."""
        box = self["#map"].bounding_box()
        spot = {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2, "width": 1, "height": 1}
        return self.page.evaluate(_FIRST_PIXEL, list(self.page.screenshot(clip=spot)))

    def evaluate(self, module, function, argument=None):
        """Call `function(module, argument)`, given as JavaScript, with one of the page's modules."""
        return self.page.evaluate(f"async (x) => ({function})(await import('/static/js/{module}'), x)", argument)


def line(name, *, ids=("feed", "main", "tail"), nodes=("well", "pump", "valve", "town"), **more):
    """Three pipes in a row, with `main` as the bottleneck of 5."""
    edges = [
        {"id": id, "from": tail, "to": head, "capacity": capacity}
        for id, tail, head, capacity in zip(ids, nodes, nodes[1:], (9, 5, 9), strict=False)
    ]
    return {"name": name, "edges": edges, "sources": [nodes[0]], "sinks": [{"node": nodes[-1], "demand": 8}], **more}
