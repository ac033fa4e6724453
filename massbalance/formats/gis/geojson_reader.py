"""GeoJSON, as one layer of lines and points."""

from collections.abc import Iterator
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.gis import coordinates
from massbalance.formats.gis.features import Layer
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import edge_table, exports
from massbalance.formats.tables.table import Record
from massbalance.model import exact_json
from massbalance.model.errors import Fault, InvalidNetwork, quote
from massbalance.model.parts import HEADER

_OF_THE_NETWORK = (*(field.key for field in HEADER.cell_fields), "crs", coordinates.SOURCE)


def is_geojson(top: object) -> bool:
    return isinstance(top, dict) and _keyword(top.get("type")) in ("featurecollection", "feature")


def layers(data: bytes, options: ReadOptions, builder: FileBuilder, file_name: str | None = None) -> list[Layer]:
    """`file_name` is that of a node file."""
    top = exact_json.loads_lazily(data, "features")
    if not is_geojson(top):
        raise InvalidNetwork("the file is not a GeoJSON FeatureCollection")
    features = [top] if _keyword(top["type"]) == "feature" else top.get("features")
    if not isinstance(features, list | Iterator):
        raise InvalidNetwork(Fault(f"is {quote(features)}, not a list", "features"))
    if file_name is None:
        edge_table.describe({name: top[name] for name in _OF_THE_NETWORK if name in top}, builder)
    layer = Layer(coordinates.name_of(top.get("crs")), True, exports.is_from_first_release(top))
    for index, feature in enumerate(features):
        at = f"{file_name}, features[{index}]" if file_name else f"features[{index}]"
        try:
            properties, kind, positions = _unpack(feature)
        except ValueError as error:
            builder.refuse(Fault(str(error)), at)
            continue
        if kind is None and _keyword(properties.get("part", "node" if file_name else None)) == "node":
            kind = "point"
        implied = {} if cells.is_empty(feature.get("id")) else {"id": feature["id"]}
        layer.add(Record(at, properties, implied), kind, positions, builder)
    if file_name and not layer.system:
        places = [(point.implied["x"], point.implied["y"]) for point in layer.points if "x" in point.implied]
        layer.system = coordinates.WGS84 if coordinates.look_like_degrees(places) else None
    return [layer]


def _unpack(feature: object) -> tuple[dict[str, Any], str | None, Any]:
    """A feature's properties, and its geometry's type and coordinates. The type is None if the geometry is empty."""
    if not isinstance(feature, dict):
        raise ValueError(f"is {quote(feature)}, not a feature")
    properties, geometry = feature.get("properties") or {}, feature.get("geometry") or {}
    if not isinstance(properties, dict) or not isinstance(geometry, dict):
        raise ValueError("a feature's properties and geometry are objects or null")
    kind, positions = _keyword(geometry.get("type")), geometry.get("coordinates") or []
    return properties, kind if positions or kind == "geometrycollection" else None, positions


def _keyword(value: object) -> str | None:
    return None if value is None else str(value).strip().lower()
