"""GeoPackages and zipped shapefiles, through pyogrio."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.gis import staging, wkb
from massbalance.formats.gis.extra import library
from massbalance.formats.gis.features import Layer
from massbalance.formats.gis.staging import Source
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.syntax.packing import Archive
from massbalance.formats.tables import edge_table, flat, headings
from massbalance.formats.tables.table import Record
from massbalance.formats.tables.vocabulary import SHAPEFILE_NAME_LENGTH
from massbalance.model import exact_json
from massbalance.model.errors import Fault, InvalidInput, InvalidNetwork, quote

_PURPOSE = "reading a GeoPackage or a shapefile"
_DRIVERS = ("GPKG", "ESRI Shapefile")
_USUAL_NAMES = {"edges": ("edges", "edge", "links", "link"), "nodes": ("nodes", "node")}
_OUR_CUT_NAMES = {name[:SHAPEFILE_NAME_LENGTH]: name for name in (*flat.EDGE_COLUMNS, *flat.NODE_COLUMNS)}


class _Found(NamedTuple):
    source: Source
    info: dict[str, Any]

    @property
    def holds(self) -> str | None:
        """`edges`, `nodes`, `both` where its shapes may be of any type, or None."""
        shape, name = self.info["geometry_type"] or "", self.source.name.lower()
        if shape == "Unknown" or "Point" in shape or "Line" in shape or "Curve" in shape:
            return "both" if shape == "Unknown" else "nodes" if "Point" in shape else "edges"
        return next((part for part, names in _USUAL_NAMES.items() if name in names and not shape), None)


def geopackage(data: bytes, options: ReadOptions, builder: FileBuilder, file_name: str | None = None) -> list[Layer]:
    """`file_name` is that of a node file."""
    with TemporaryDirectory() as folder:
        found = _found(staging.geopackage(data, Path(folder), builder))
        said = ((layer.info["layer_metadata"] or {}).get("flowmend") for layer in found)
        return _layers(found, next(filter(None, said), None), options, builder, file_name)


def shapefiles(data: bytes, options: ReadOptions, builder: FileBuilder, file_name: str | None = None) -> list[Layer]:
    archive = Archive(data, builder.limits)
    with TemporaryDirectory() as folder:
        found = _found(staging.shapefiles(archive, Path(folder), options, builder))
        description = archive.read(staging.DESCRIPTION) if staging.DESCRIPTION in archive.names else None
        return _layers(found, description, options, builder, file_name)


@contextmanager
def _library_errors(source: Source) -> Iterator[None]:
    """pyogrio meets a damaged file with whichever exception comes first."""
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:
        cause = str(error).replace(str(source.path.parent), "")
        raise InvalidNetwork(f"the layer {quote(source.name)} cannot be read: {quote(cause, 160)}") from None


def _found(sources: Iterable[Source]) -> list[_Found]:
    found = []
    for source in sources:
        pyogrio = library("pyogrio", _PURPOSE)
        with _library_errors(source):
            info = pyogrio.read_info(source.path, source.layer, source.encoding, force_feature_count=True)
        if info["driver"] not in _DRIVERS:
            raise InvalidNetwork(f"the layer {quote(source.name)} is neither of a GeoPackage nor a shapefile")
        found.append(_Found(source, info))
    return found


def _layers(
    found: list[_Found],
    description: bytes | str | None,
    options: ReadOptions,
    builder: FileBuilder,
    file_name: str | None,
) -> list[Layer]:
    """An export's `description` has the network's header, and the full names of the columns that were renamed."""
    said = exact_json.loads(description) if description else {}
    header, renamed = (_object(said, key) for key in ("network", "columns"))
    if file_name is None:
        edge_table.describe(header, builder)
    chosen = _chosen(found, options.layers if file_name is None else None, file_name is None)
    for layer in found:
        if not any(layer is other for other in chosen):
            builder.warn("layers that were skipped; the layers option can name them", quote(layer.source.name))
    return [_layer(layer, _object(renamed, layer.source.name), builder, file_name) for layer in chosen] or [Layer()]


def _object(value: object, key: str) -> dict[str, Any]:
    member = value.get(key) if isinstance(value, dict) else None
    return member if isinstance(member, dict) else {}


def _chosen(found: list[_Found], names: Sequence[str] | None, with_edges: bool) -> list[_Found]:
    """The layers of edges, and then those of nodes."""
    filled = [layer for layer in found if layer.info["features"]]
    edges = [layer for layer in filled if with_edges and layer.holds in ("edges", "both")]
    nodes = [layer for layer in filled if layer.holds == "nodes" or (not with_edges and layer.holds == "both")]
    if names:
        known = [layer.source.name for layer in found]
        wanted = dict.fromkeys(map(str.casefold, names))
        if unknown := sorted(wanted.keys() - map(str.casefold, known)):
            raise InvalidNetwork(
                Fault(f"has {quote(unknown[0])}, but the layers are {headings.listed(known)}", "layers")
            )
        named = [layer for name in wanted for layer in filled if layer.source.name.casefold() == name]
        named_nodes = [layer for layer in named if layer.holds == "nodes"]
        return [layer for layer in named if layer.holds != "nodes"] + (named_nodes or _by_name(nodes, "nodes"))
    if len(edges := _by_name(edges, "edges")) > 1:
        listed = headings.listed([layer.source.name for layer in edges])
        raise InvalidNetwork(f"the layers {listed} all hold lines; name one or several with the layers option")
    return edges + _by_name(nodes, "nodes")


def _by_name(layers: list[_Found], part: str) -> list[_Found]:
    return [layer for layer in layers if layer.source.name.lower() in _USUAL_NAMES[part]] or layers


def _layer(found: _Found, renamed: dict[str, Any], builder: FileBuilder, file_name: str | None) -> Layer:
    source, info = found
    builder.check_room(**{"nodes" if found.holds == "nodes" else "edges": info["features"]})
    with _library_errors(source):
        meta, numbers, shapes, fields = library("pyogrio.raw", _PURPOSE).read(
            source.path, source.layer, source.encoding, force_2d=True, return_fids=True, datetime_as_string=True
        )
        columns = dict(zip(meta["fields"].tolist(), map(_cells, fields, meta["dtypes"]), strict=True))
    if headings.is_export(list(columns)):
        columns = _as_exported(columns, renamed, is_shapefile=source.layer is None)
    elif (key := info["fid_column"]) and (key != "fid" or found.holds == "nodes"):
        columns = {key: numbers.tolist()} | columns
    layer = Layer(meta["crs"], headings=list(columns))
    label = f"{file_name}, " * bool(file_name) + f"layer {quote(source.name)}, feature"
    shapes = [None] * len(numbers) if shapes is None else shapes
    for number, shape, *row in zip(numbers.tolist(), shapes, *columns.values(), strict=True):
        kind, positions = wkb.read(shape) if shape else (None, [])
        if not positions and kind != "other":
            kind = "point" if found.holds == "nodes" else None
        properties = {name: cell for name, cell in zip(columns, row, strict=True) if cell is not None}
        layer.add(Record(f"{label} {number}", properties, {}), kind, positions, builder)
    return layer


def _cells(column: Any, declared: object) -> list[Any]:
    """None where there is no value. pyogrio turns whole numbers and flags into floats if any is missing."""
    if column.dtype == np.float32:
        column = column.astype(str).astype(np.float64)  # 0.1, not 0.10000000149.
    if column.dtype.kind == "f":
        kind = {"int": int, "boo": bool}.get(str(declared)[:3], float)
        return [None if cell != cell else kind(cell) if abs(cell) != np.inf else str(cell) for cell in column.tolist()]
    return list(map(_cell, column.tolist())) if column.dtype.kind not in "ib" else list(column.tolist())


def _cell(value: object) -> object:
    if value is None or isinstance(value, str):
        return value
    return value.tolist() if isinstance(value, np.ndarray) else value.hex() if isinstance(value, bytes) else str(value)


def _as_exported(columns: dict[str, list[Any]], renamed: dict[str, Any], *, is_shapefile: bool) -> dict[str, list[Any]]:
    if is_shapefile:
        renamed = _OUR_CUT_NAMES | renamed
        columns = {
            name: [cells.unguard(cell) if isinstance(cell, str) else cell for cell in column]
            for name, column in columns.items()
        }
    return {str(renamed.get(name, name)): column for name, column in columns.items()}
