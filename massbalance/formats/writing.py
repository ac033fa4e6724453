"""The formats in which a network and its flow are given back."""

from collections.abc import Iterator

from massbalance.formats import json_document
from massbalance.formats.gis import geojson_writer, ogr_writer
from massbalance.formats.graphs import graphml_writer
from massbalance.formats.tables import csv_writer
from massbalance.model.errors import Fault, InvalidInput, quote
from massbalance.model.parts import Snapshot

_FORMATS = {
    "json": (json_document.write, "application/json", ".json"),
    "csv": (csv_writer.write_edges, "text/csv; charset=utf-8", ".csv"),
    "nodes-csv": (csv_writer.write_nodes, "text/csv; charset=utf-8", ".nodes.csv"),
    "geojson": (geojson_writer.write, "application/geo+json", ".geojson"),
    "graphml": (graphml_writer.write, "application/graphml+xml", ".graphml"),
    "gpkg": (ogr_writer.geopackage, "application/geopackage+sqlite3", ".gpkg"),
    "shapefile": (ogr_writer.shapefiles, "application/zip", ".zip"),
}

WRITERS = {format: (media_type, suffix) for format, (_, media_type, suffix) in _FORMATS.items()}
"""Each format's media type and file suffix."""


def write(snapshot: Snapshot, format: str) -> Iterator[bytes]:
    """The file, piece by piece. The snapshot may be passed over more than once.

    Only a GeoPackage and shapefiles need all the edges in memory. Raises InvalidInput if the format cannot be written.
    """
    if format not in _FORMATS:
        raise InvalidInput(Fault(f"is {quote(format)}, not one of {', '.join(_FORMATS)}", "format"))
    return _FORMATS[format][0](snapshot)
