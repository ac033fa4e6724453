"""Tells a file's format from its content."""

import re

from massbalance.model import exact_json
from massbalance.model.errors import InvalidNetwork

_HEAD = 1 << 20
_LINE_START = rb"(?:\A|[\r\n])[ \t]*+"
_SIGNS = {
    "tntp": rb"<(?:NUMBER OF (?:NODES|LINKS|ZONES)|FIRST THRU NODE|END OF METADATA)>",
    "epanet": rb"\[(?:TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|PUMPS|VALVES|OPTIONS)\][ \t]*+[;\r\n]",
    "dimacs": rb"p[ \t]++(?:max|min|sp|edge|asn)[ \t]++\d",
}
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file; save it as .xlsx or CSV",
    b"SQLite format 3": "a GeoPackage or SQLite database; export the layer as GeoJSON or CSV",
    b"\x00\x00\x27\x0a": "a shapefile; export the layer as GeoJSON",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file; save it as CSV",
    b"BZh9": "compressed with bzip2; only gzip is unpacked",
    b"\xfd7zXZ": "compressed with xz; only gzip is unpacked",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; only gzip is unpacked",
    b"7z\xbc\xaf": "a 7-Zip archive; only gzip is unpacked",
    b"\x1f\x8b": "compressed twice",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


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
    if re.match(rb"<[?!]|<(?:\w+:)?(?:graphml|network)\b", head):
        return _xml_format(head)
    for format, sign in _SIGNS.items():
        if re.search(_LINE_START + sign, head, re.IGNORECASE):
            return format
    if re.search(rb'[\r\n]\{\s*"', head[:500]):  # Behind a comment, which the reader will point out.
        return "json"
    if head.count(0) > 1 + len(head) // 1000:
        raise InvalidNetwork("the file is not text, a workbook or gzip")
    return "csv"


def _is_geojson(data: bytes) -> bool:
    if b'"Feature' not in data:
        return False
    top = exact_json.loads_lazily(data, "features", "nodes", "edges")
    return isinstance(top, dict) and top.get("type") in ("FeatureCollection", "Feature")


def _xml_format(head: bytes) -> str:
    for found in re.finditer(rb"<!--.*?(?:-->|\Z)|<(?:\w+:)?(\w+)", head, re.DOTALL):
        if found[1]:
            if found[1] in (b"graphml", b"network"):
                return "graphml" if found[1] == b"graphml" else "gaslib"
            break
    raise InvalidNetwork("the file is XML, but neither GraphML (<graphml>) nor a GasLib network (<network>)")
