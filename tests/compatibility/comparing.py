"""Whether a reply holds all that a recorded one did. It may have more fields, columns or keys, and no more rows."""

import csv
import io
from decimal import Decimal
from xml.etree import ElementTree

ANY = "<any>"
"""Stands in a recording for a value that must be there, but is not the same in every run or every right answer."""

_GRAPHML = {"": "http://graphml.graphdrawing.org/xmlns"}


def differences(recorded, today, place=""):
    """Yield a sentence for each thing in `recorded` that `today` lacks or has changed."""
    if recorded == ANY:
        return
    if isinstance(recorded, dict) and isinstance(today, dict):
        if place.endswith(".attributes") and (added := today.keys() - recorded.keys()):
            yield f"{place} is the user's own, and has gained {sorted(added)}"
        for name, value in recorded.items():
            if name in today:
                yield from differences(value, today[name], f"{place}.{name}")
            else:
                yield f"{place}.{name} is missing"
    elif isinstance(recorded, list) and isinstance(today, list):
        if len(recorded) != len(today):
            yield f"{place} had {len(recorded)} items, and has {len(today)}"
        for index, pair in enumerate(zip(recorded, today, strict=False)):
            yield from differences(*pair, f"{place}[{index}]")
    elif recorded != today or isinstance(recorded, bool) != isinstance(today, bool):
        yield f"{place} was {recorded!r}, and is {today!r}"


def taken_apart(media_type, body):
    """A CSV or GraphML file as dicts and lists, with each value under its name. Any other body stays as it is."""
    if media_type == "text/csv":
        return list(csv.DictReader(io.StringIO(body, newline="")))
    return _graph(ElementTree.fromstring(body)) if "graphml" in media_type else body


def _graph(root):
    keys = {key.get("id"): key for key in root.iterfind("key", _GRAPHML)}

    def content(element):
        data = {}
        for datum in element.iterfind("data", _GRAPHML):
            name, kind = (keys[datum.get("key")].get(field) for field in ("attr.name", "attr.type"))
            data[name] = {kind: Decimal(datum.text) if kind == "double" else datum.text}
        return {**element.attrib, "data": data}

    graph = root.find("graph", _GRAPHML)
    return content(graph) | {tag: list(map(content, graph.iterfind(tag, _GRAPHML))) for tag in ("node", "edge")}
