"""Small files, and ways to look at what was read from them."""

import csv
import io
import json
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pytest

import massbalance
from massbalance.formats.gis import wkb

SAMPLES = Path(__file__).parent / "samples"
TOWN = {"sources": "Quelle", "sinks": "Café"}
A_TO_B = {"sources": "a", "sinks": "b"}
TABLE_FORMATS = ["csv", "xlsx", "geojson", "gpkg", "shapefile"]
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
    "town.xml": A_TO_B,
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


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in files.items():
            target.writestr(name, content)
    return archive.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def layered(format, crs=None, **layers):
    """A GeoPackage or zipped shapefiles, as GDAL writes them. A layer is a list of coordinates with properties."""
    write = pytest.importorskip("pyogrio.raw", reason="needs the extra gis").write
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, features in layers.items():
            is_line = isinstance(features[0][0][0], list | tuple)
            columns = {key: [row.get(key) for _, row in features] for _, row in features for key in row}
            write(
                f"{folder}/{name}.shp" if format == "shapefile" else f"{folder}/all.gpkg",
                np.array([(wkb.line if is_line else wkb.point)(shape) for shape, _ in features], object),
                list(map(_typed, columns.values())),
                list(columns),
                [np.array([cell is None for cell in column]) for column in columns.values()],
                layer=name,
                geometry_type="LineString" if is_line else "Point",
                crs=crs,
                encoding="UTF-8",
            )
        files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return zipped(files) if format == "shapefile" else files["all.gpkg"]


def _typed(column):
    if any(isinstance(cell, str) for cell in column):
        return np.array([str(cell) for cell in column], object)
    return np.array([cell or 0 for cell in column]) if set(map(type, column)) != {bool} else np.array(column)


def collection(*features, **members):
    """GeoJSON of coordinates with properties."""
    listed = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString" if isinstance(shape[0], list) else "Point", "coordinates": shape},
        }
        for shape, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members}).encode()


def saved_as(format, table):
    """An edge table, given as CSV, as another format holds it: with real numbers and truth values."""
    headings, *rows = csv.reader(table.splitlines())
    rows = [list(map(_value, row)) for row in rows]
    lines = [([[0, number], [1, number]], dict(zip(headings, row, strict=True))) for number, row in enumerate(rows)]
    if format in ("csv", "xlsx"):
        return table.encode() if format == "csv" else workbook(edges=[headings, *rows])
    return collection(*lines) if format == "geojson" else layered(format, edges=lines)


def _value(cell):
    try:
        return json.loads(cell.lower())
    except ValueError:
        return cell or None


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


def export(network, format):
    return b"".join(massbalance.write(massbalance.solve(network).snapshot(), format))
