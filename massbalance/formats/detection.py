"""Tells a file's format from its content."""

import re

from massbalance.formats.gis import geojson_reader
from massbalance.formats.gis.staging import SHAPEFILE_SIGN
from massbalance.model import exact_json
from massbalance.model.errors import InvalidNetwork

NOMINATION = "nomination"
"""Not the format of a network, but of a node file."""

_HEAD = 1 << 20
_LINE_START = rb"(?:\A|[\r\n])[ \t]*+"
_SIGNS = {
    "tntp": rb"<(?:NUMBER OF (?:NODES|LINKS|ZONES)|FIRST THRU NODE|END OF METADATA)>",
    "epanet": rb"\[(?:TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|PUMPS|VALVES|OPTIONS)\][ \t]*+[;\r\n]",
    "dimacs": rb"p[ \t]++(?:max|min|sp|edge|asn)[ \t]++\d",
}
_QUOTED_CELL = rb'(?<=[,;\t|\r\n]) *+"(?:[^"]++|"")*+(?:"(?=[ ]*+(?:[,;\t|\r\n]|\Z))%b)'
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file; save it as .xlsx or CSV",
    SHAPEFILE_SIGN: "one part of a shapefile; zip it together with its .shx, .dbf and .prj files",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file; save it as CSV",
    b"BZh9": "compressed with bzip2; only gzip and zip are unpacked",
    b"\xfd7zXZ": "compressed with xz; only gzip and zip are unpacked",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; only gzip and zip are unpacked",
    b"7z\xbc\xaf": "a 7-Zip archive; only gzip and zip are unpacked",
    b"\x1f\x8b": "compressed twice",
}


def refuse_other_files(data: bytes) -> None:
    """Say what the file is, if it is a well-known kind that no reader takes."""
    for signature, kind in _OTHER_FILES.items():
        if data.startswith(signature):
            raise InvalidNetwork(f"the file is {kind}")


def text_format(data: bytes) -> str:
    """The format of UTF-8 text. What has the signs of no other is taken for CSV."""
    head = data[:_HEAD].lstrip()
    if re.match(rb'\{\s*["}]|\{\s*[\r\n\'/]|\{\s*\w+\s*:|\[\s*[\[{\]]', head):
        return "geojson" if _is_geojson(data) else "json"
    if re.match(rb"<[?!]|<(?:\w+:)?(?:graphml|network|boundaryValue)\b", head):
        return _xml_format(head)
    if b'"' in head:  # A note in a table may hold anything.
        head = re.sub(_QUOTED_CELL % (rb"|\Z" if len(data) > _HEAD else b""), b'""', head)
    for format, sign in _SIGNS.items():
        if re.search(_LINE_START + sign, head, re.IGNORECASE):
            return format
    if re.search(rb'[\r\n]\{\s*"', head[:500]):  # Behind a comment, which the reader will point out.
        return "json"
    if head.count(0) > 1 + len(head) // 1000:
        raise InvalidNetwork("the file is not text, a workbook, a GeoPackage, zip or gzip")
    return "csv"


def _is_geojson(data: bytes) -> bool:
    return b"eature" in data and geojson_reader.is_geojson({"type": exact_json.member(data, "type")})


def _xml_format(head: bytes) -> str:
    tags = (found[1] for found in re.finditer(rb"<!--.*?(?:-->|\Z)|<(?:\w+:)?(\w+)", head, re.DOTALL) if found[1])
    root = next(tags, b"")
    if root == b"network":
        first_part = next((tag for tag in tags if tag in (b"node", b"links", b"source", b"sink", b"innode")), b"")
        return "matsim" if first_part in (b"node", b"links") else "gaslib"
    if root in (b"graphml", b"boundaryValue"):
        return "graphml" if root == b"graphml" else NOMINATION
    raise InvalidNetwork("the file is XML, but neither GraphML (<graphml>) nor a GasLib or MATSim network (<network>)")
