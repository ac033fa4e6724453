"""From a file as it is given to the bytes that a reader takes: unpacked, and if they are text, in UTF-8."""

import os
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from massbalance.formats import detection
from massbalance.formats.gis.staging import GEOPACKAGE_SIGN
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import code_pages
from massbalance.formats.syntax.packing import Archive, is_zip, unpack
from massbalance.formats.syntax.text import to_utf8
from massbalance.formats.tables.headings import listed
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import InvalidNetwork, quote

File = str | os.PathLike[str] | bytes | IO[bytes]

_BINARY_FORMATS = {"xlsx": "a workbook", "shapefile": "a zip archive of shapefiles", "gpkg": "a GeoPackage"}
_EDGE_FILES = ("link.csv", "links.csv", "edge.csv", "edges.csv")
_NODE_FILES = ("node.csv", "nodes.csv")


class Content(NamedTuple):
    data: bytes
    format: str
    nodes: bytes | None = None
    """The node file that was zipped with it."""


def content(file: File, format: str | None, options: ReadOptions, builder: NetworkBuilder) -> Content:
    """With no `format`, it is detected."""
    if isinstance(file, str | os.PathLike):
        file = Path(file).read_bytes()
    data = bytes(file) if isinstance(file, bytes | bytearray | memoryview) else file.read()
    if not isinstance(data, bytes):
        raise TypeError("the file must be opened in binary mode")
    data, nodes = unpack(data, builder.limits), None
    found = _binary_format(data, builder)
    if found == "zip":
        data, nodes = _unzipped(Archive(data, builder.limits), builder)
        if (found := _binary_format(data, builder)) == "zip":
            raise InvalidNetwork("the file is compressed twice")
    if found:
        if format not in (None, found):
            raise InvalidNetwork(f"the file is {_BINARY_FORMATS[found]}, not {format}")
        return Content(data, found, nodes)
    detection.refuse_other_files(data)
    data = to_utf8(data, options.encoding, partial(_guess_encoding, format, options, builder))
    if not data or data.isspace():
        raise InvalidNetwork("the file is empty")
    return Content(data, format or detection.text_format(data), nodes)


def _binary_format(data: bytes, builder: NetworkBuilder) -> str | None:
    if not is_zip(data):
        return "gpkg" if data.startswith(GEOPACKAGE_SIGN) else None
    names = Archive(data, builder.limits).names
    if "[Content_Types].xml" in names:
        return "xlsx"
    return "shapefile" if any(name.lower().endswith(".shp") for name in names) else "zip"


def _unzipped(archive: Archive, builder: NetworkBuilder) -> tuple[bytes, bytes | None]:
    """The only file, or a table of links and one of nodes, as GMNS has them."""
    edges, nodes = (
        [name for name in archive.names if PurePosixPath(name).name.lower() in usual]
        for usual in (_EDGE_FILES, _NODE_FILES)
    )
    if len(archive.names) == 1:
        edges, nodes = archive.names, []
    if len(edges) != 1 or len(nodes) > 1:
        raise InvalidNetwork(
            "the zip archive is not an .xlsx workbook, shapefiles, link.csv with node.csv, or one file; "
            f"it holds {listed(archive.names)}"
        )
    for name in archive.names:
        if name not in edges + nodes:
            builder.warn("other files in the zip archive were skipped", quote(name))
    return archive.read(edges[0]), archive.read(nodes[0]) if nodes else None


def _guess_encoding(format: str | None, options: ReadOptions, builder: NetworkBuilder, data: bytes) -> str:
    # Programs write the network document, and JSON is UTF-8: there, other bytes are damage rather than a code page.
    if (format or detection.text_format(data.decode(errors="replace").encode())) == "json":
        return "utf-8"
    named = [*(options.sources or ()), *(options.sinks or ()), *options.named_edge_columns.values()]
    return code_pages.guess(data, named, builder)
