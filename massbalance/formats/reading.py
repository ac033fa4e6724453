"""The way from a file to a network: open it, read it, apply the options, and review the result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from massbalance.formats import detection, json_document, review
from massbalance.formats.file_builder import ColumnUse, FileBuilder
from massbalance.formats.gas import gaslib, nominations
from massbalance.formats.gis import coordinates, geojson_reader, layers, ogr_reader
from massbalance.formats.gis.features import Layer
from massbalance.formats.graphs import dimacs, graphml_reader
from massbalance.formats.opening import Content, File, content
from massbalance.formats.options import ReadOptions
from massbalance.formats.roads import matsim, tntp
from massbalance.formats.tables import csv_reader, headings, xlsx
from massbalance.formats.water import epanet
from massbalance.model.errors import Fault, InvalidInput, InvalidNetwork, LimitExceeded, quote
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.network import Network
from massbalance.model.parts import HEADER

_READERS: dict[str, Callable[[bytes, ReadOptions, FileBuilder], None]] = {
    "json": json_document.read,
    "csv": csv_reader.read,
    "xlsx": xlsx.read,
    "tntp": tntp.read,
    "dimacs": dimacs.read,
    "epanet": epanet.read,
    "gaslib": gaslib.read,
    "graphml": graphml_reader.read,
    "matsim": matsim.read,
}
_LAYER_READERS: dict[str, Callable[[bytes, ReadOptions, FileBuilder, str | None], list[Layer]]] = {
    "geojson": geojson_reader.layers,
    "gpkg": ogr_reader.geopackage,
    "shapefile": ogr_reader.shapefiles,
}
_NODE_FILE = "node file"


class Preview(NamedTuple):
    network: Network
    """It may have no source or no sink, and then cannot be solved."""
    format: str
    columns: list[ColumnUse]


def read(file: File, *, nodes: File | None = None, limits: Limits = DEFAULT_LIMITS, **options: Any) -> Network:
    """Read a network from a path, bytes or a binary file, in any known format, plain, zipped or gzipped.

    `nodes` is a node table, a layer of points, a TNTP node file or a GasLib nomination. `options` are the fields of
    ReadOptions, as values or as text. All that was assumed or skipped is in the network's `warnings`. Raises
    InvalidNetwork with every fault found, LimitExceeded, or OSError for a path that cannot be read.
    """
    return _read(file, nodes, ReadOptions.parse(options), FileBuilder(limits)).network


def preview(file: File, *, nodes: File | None = None, limits: Limits = DEFAULT_LIMITS, **options: Any) -> Preview:
    """Like `read`, but it needs no sources or sinks, and also says how the file was understood."""
    builder = FileBuilder(limits)
    builder.terminals.are_required = False
    return _read(file, nodes, ReadOptions.parse(options), builder)


def _read(file: File, nodes: File | None, options: ReadOptions, builder: FileBuilder) -> Preview:
    builder.describe({field.key: getattr(options, field.key) for field in HEADER.cell_fields})
    try:
        format, node_format = _add_parts(file, nodes, options, builder)
    except InvalidInput as error:
        if not isinstance(error, InvalidNetwork | LimitExceeded):
            builder.raise_faults(*error.faults)
        raise
    builder.stated.failed_means_standby = format == "epanet"
    _check_named_columns(options, builder)
    builder.terminals.choose(options.sources or (), options.sinks or ())
    if format != "json" and not builder.terminals.hint:
        builder.terminals.hint = ", which the options sources and sinks, or a node table, can name"
    network = _placed(Network.from_builder(builder), options, builder)
    review.review(network, format, builder, has_node_file=node_format is not None)
    return Preview(replace(network, warnings=builder.warnings), format, builder.columns)


def _add_parts(file: File, nodes: File | None, options: ReadOptions, builder: FileBuilder) -> tuple[str, str | None]:
    """Returns the formats of the two files."""
    data, format, zipped_nodes = content(file, options.format, options, builder)
    if format == detection.NOMINATION:
        raise InvalidNetwork("the file is a GasLib nomination; give it as nodes, with the .net file as the network")
    for name in options.without_effect(format):
        builder.warn(f"options that mean nothing for {format} were ignored", name)
    node_files = [_node_file(given, options, builder) for given in (zipped_nodes, nodes) if given is not None]
    points = [
        layer for given in node_files if given.format in _LAYER_READERS for layer in _points(given, options, builder)
    ]
    if format in _LAYER_READERS:
        layers.add_layers(_LAYER_READERS[format](data, options, builder, None) + points, options, builder)
    else:
        _READERS[format](data, options, builder)
        if points:
            layers.add_points(points, options, builder)
    for given in node_files:
        if given.format not in _LAYER_READERS:
            _read_nodes(given, options, builder)
    return format, node_files[-1].format if node_files else None


def _node_file(file: File, options: ReadOptions, builder: FileBuilder) -> Content:
    try:
        return content(file, None, options, builder)
    except InvalidInput as error:
        raise type(error)(replace(fault, item=_NODE_FILE) for fault in error.faults) from None


def _points(file: Content, options: ReadOptions, builder: FileBuilder) -> list[Layer]:
    found = _LAYER_READERS[file.format](file.data, options, builder, _NODE_FILE)
    return [replace(layer, is_node_file=True, lines=[]) for layer in found]


def _read_nodes(file: Content, options: ReadOptions, builder: FileBuilder) -> None:
    if file.format == "xlsx":
        xlsx.read_nodes(file.data, options, builder, _NODE_FILE)
    elif file.format == detection.NOMINATION:
        nominations.read(file.data, builder, _NODE_FILE)
    elif tntp.is_node_file(file.data):
        tntp.read_node_file(file.data, builder, _NODE_FILE)
    else:
        csv_reader.read_nodes(file.data, options, builder, _NODE_FILE)


def _check_named_columns(options: ReadOptions, builder: FileBuilder) -> None:
    """Those that may be in any of several tables."""
    of_nodes = [column for column in builder.columns if column.table == "nodes"]
    for role, name in options.node_columns or ():
        if not any(
            (column.role == role and headings.is_called(column.heading, name.partition(".")[0]))
            or column.heading == name
            for column in of_nodes
        ):
            known = headings.listed([column.heading for column in of_nodes])
            builder.refuse(Fault(f"has {quote(name)}, but the columns of nodes are {known}", "node_columns"))
    for name in options.ignore_columns or ():
        if name != "id" and not any(headings.is_called(column.heading, name) for column in builder.columns):
            builder.warn("ignore_columns names columns that no table has", quote(name))


def _placed(network: Network, options: ReadOptions, builder: FileBuilder) -> Network:
    """With longitudes and latitudes, if the options or the file say which system its coordinates are in."""
    system = options.crs or builder.coordinate_system
    if system is None:
        if (kept := coordinates.systems(network.attributes)[0]) and not coordinates.is_wgs84(kept):
            builder.warn(f"the coordinates were kept in {quote(kept)}; give that as crs for longitudes and latitudes")
        return network
    if coordinates.SOURCE in (network.attributes or {}):
        builder.warn("crs was ignored, since the file is an export that has longitudes and latitudes already")
        return network
    try:
        return coordinates.in_degrees(network, system)
    except ValueError as error:
        problem = str(error) if isinstance(error, InvalidInput) else f"crs {error}"
    if options.crs:
        raise InvalidNetwork(problem)
    builder.warn(f"the coordinates were kept as they are: {problem}")
    return replace(network, attributes=(network.attributes or {}) | {"crs": system})
