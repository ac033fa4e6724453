"""The page, as the tests drive it."""

import re

from playwright.sync_api import expect

from tests.harness import wait_until

_FIRST_PIXEL = """async (png) => {
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    pen.drawImage(await createImageBitmap(new Blob([new Uint8Array(png)])), 0, 0);
    return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}"""


class Dashboard:
    def __init__(self, page):
        self.page = page
        self.requests = []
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
        return [url for url in self.requests if not url.startswith((f"{self._url}/", "data:", "blob:"))]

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

    def label(self, text):
        """A name on the map."""
        return self["#labels"].get_by_text(text, exact=True)

    def click_middle_of_map(self, id):
        """Waits until the map answers the pointer, which its tooltip shows."""
        box = self["#map"].bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

        def is_under_pointer():
            self.page.mouse.move(x + 1, y)
            self.page.mouse.move(x, y)
            return self["#tooltip b"].all_inner_texts() == [id]

        wait_until(is_under_pointer, f"{id} to be in the middle of the map")
        self.page.mouse.click(x, y)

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
