"""Small files, and ways to look at what was read from them."""

import csv
import io
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

import massbalance

SAMPLES = Path(__file__).parent / "samples"
TOWN = {"sources": "Quelle", "sinks": "Café"}
A_TO_B = {"sources": "a", "sinks": "b"}
SAMPLE_OPTIONS = {
    "town.json": {},
    "town.csv": TOWN,
    "town.xlsx": TOWN,
    "town.geojson": {},
    "town.graphml": {},
    "town.inp": {},
    "town.net": {},
    "town.tntp": {"sources": "1", "sinks": "2"},
    "town.max": {},
}


def sample(name):
    if name == "town.xlsx":
        rows = csv.reader(sample_text("town.csv").splitlines())
        return workbook(edges=[[float(cell) if cell[0].isdigit() else cell for cell in row] for row in rows])
    return sample_text(name).encode()


def sample_text(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_sheet_edited(book, old, new):
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in content
                content = content.replace(old, new, 1)
            target.writestr(name, content)
    return edited.getvalue()


def read(file, nodes=None, **options):
    """Like massbalance.read, but text is the file's content."""
    file, nodes = (given.encode() if isinstance(given, str) else given for given in (file, nodes))
    return massbalance.read(file, nodes=nodes, **options)


def refusal(file, kind=massbalance.InvalidNetwork, **options):
    with pytest.raises(kind) as caught:
        read(file, **options)
    return caught.value


def edges(network):
    return {edge.pop("id"): edge for edge in network.to_dict()["edges"]}


def nodes(network):
    return {node.pop("id"): node for node in network.to_dict()["nodes"]}


def capacities(network):
    return [edge["capacity"] for edge in edges(network).values()]


def terminals(network):
    """The supplies and the demands, by node."""
    document = network.to_dict()
    return (
        {source["node"]: source["supply"] for source in document["sources"]},
        {sink["node"]: sink["demand"] for sink in document["sinks"]},
    )


def max_flow(network):
    return massbalance.solve(network).max_flow


def warned(network, *words):
    return any(all(word in warning for word in words) for warning in network.warnings)


def decimals(*texts):
    return [Decimal(text) for text in texts]
