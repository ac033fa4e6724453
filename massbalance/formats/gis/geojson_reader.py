"""GeoJSON: lines are edges, points are nodes, and properties are read like the columns of a table."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from massbalance.formats.gis.junctions import Junctions
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import edge_table, headings, node_table
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.table import Record, Records
from massbalance.model import checks, exact_json
from massbalance.model.builder import NetworkBuilder
from massbalance.model.checks import Geometry
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded, quote

_DEFAULT_TOLERANCE = 1e-8  # About a millimetre in degrees: no more than the noise of a change of projection.
_MAX_PIECES = 100  # Each gets its own copy of the properties.

Line = tuple[Record, list[Geometry]]
"""A line feature and its unbroken stretches."""


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    top = exact_json.loads_lazily(data, "features")
    if not isinstance(top, dict) or top.get("type") not in ("FeatureCollection", "Feature"):
        raise InvalidNetwork("the file is not a GeoJSON FeatureCollection")
    features = [top] if top["type"] == "Feature" else top.get("features")
    if not isinstance(features, list | Iterator):
        raise InvalidNetwork(Fault(f"is {quote(features)}, not a list", "features"))
    edge_table.describe({name: top[name] for name in ("name", "unit", "decimals", "crs") if name in top}, builder)
    lines, points = _sort_features(features, builder)
    if not lines:
        builder.raise_faults(Fault("the file has no LineString or MultiLineString features"))

    edges, nodes = Records([record for record, _ in lines]), Records(points)
    roles, node_roles = headings.edge_roles(edges.headings, options), headings.node_roles(nodes.headings)
    if (headings.has_ends(roles) and options.tolerance is None) or options.columns.keys() & set(headings.ENDS):
        for record, stretches in lines:
            _draw(record, list(chain.from_iterable(stretches)))
        edge_table.add_edges(edges, roles, options, builder, implied_ends=False)
        nodes = _with_ids(nodes, node_roles, builder)
    else:
        roles = headings.edge_roles(edges.headings, options, find_ends=False)
        edges.records = _join(lines, roles, nodes, node_roles, options, builder)
        edge_table.add_edges(edges, roles, options, builder, implied_ends=True)
    node_table.add_nodes(nodes, node_roles, options, builder)


def _sort_features(features: Iterable[Any], builder: NetworkBuilder) -> tuple[list[Line], list[Record]]:
    lines, points = [], []
    for index, feature in enumerate(features):
        at = f"features[{index}]"
        try:
            properties, kind, coordinates = _unpack(feature)
            record = Record(at, properties, {} if cells.is_empty(feature.get("id")) else {"id": feature["id"]})
            if kind == "Point":
                record.implied.update(zip("xy", _points([coordinates])[0], strict=True))
                points.append(record)
            elif kind is None and properties.get("part") == "node":
                points.append(record)
            elif kind in (None, "LineString", "MultiLineString"):
                lines.append((record, _stretches([coordinates] if kind == "LineString" else coordinates)))
            else:
                builder.warn("features that are neither lines nor points were skipped", at)
        except ValueError as error:
            builder.refuse(Fault(str(error)), at)
        builder.check_room(nodes=len(points), edges=len(lines))
    return lines, points


def _unpack(feature: object) -> tuple[dict[str, Any], object, Any]:
    """A feature's properties, and its geometry's type and coordinates. The type is None if the geometry is empty."""
    if not isinstance(feature, dict):
        raise ValueError(f"is {quote(feature)}, not a feature")
    properties, geometry = feature.get("properties") or {}, feature.get("geometry") or {}
    if not isinstance(properties, dict) or not isinstance(geometry, dict):
        raise ValueError("a feature's properties and geometry are objects or null")
    kind, coordinates = geometry.get("type"), geometry.get("coordinates") or []
    return properties, kind if coordinates or kind == "GeometryCollection" else None, coordinates


def _points(positions: object) -> Geometry:
    """Without heights."""
    if not isinstance(positions, list) or not all(isinstance(point, list) and len(point) >= 2 for point in positions):
        raise ValueError("the coordinates are not positions of two or more numbers each")
    try:
        return [[checks.real(point[0]), checks.real(point[1])] for point in positions]
    except ValueError as error:
        raise ValueError(f"a coordinate {error}") from None


def _stretches(parts: object) -> list[Geometry]:
    """The parts of a line, with each that starts where the last one ended added to it."""
    stretches: list[Geometry] = []
    for points in map(_points, parts if isinstance(parts, list) else [None]):
        if len(points) < 2:
            raise ValueError("a line needs two or more positions")
        if stretches and stretches[-1][-1] == points[0]:
            stretches[-1] += points[1:]
        else:
            stretches.append(points)
    return stretches


def _draw(edge: Record, points: Geometry) -> None:
    if points:
        edge.implied["geometry"] = points
        edge.implied["from_node_x"], edge.implied["from_node_y"] = points[0]
        edge.implied["to_node_x"], edge.implied["to_node_y"] = points[-1]


def _point_ids(nodes: Records, roles: Roles) -> Iterator[Any]:
    for node in nodes.records:
        given = node.properties.get(roles["id"].text) if "id" in roles else None
        yield node.implied.get("id") if cells.is_empty(given) else given


def _with_ids(nodes: Records, roles: Roles, builder: NetworkBuilder) -> Records:
    named = []
    for node, node_id in zip(nodes.records, _point_ids(nodes, roles), strict=True):
        if node_id is None:
            builder.warn("points with no id were skipped", str(node.at))
        else:
            named.append(node)
    nodes.records = named
    return nodes


def _join(
    lines: list[Line], roles: Roles, nodes: Records, node_roles: Roles, options: ReadOptions, builder: NetworkBuilder
) -> list[Record]:
    """An edge for each stretch, between the junctions at its ends. A point that lies there names the junction."""
    junctions = Junctions(_DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance)
    for node, node_id in zip(nodes.records, _point_ids(nodes, node_roles), strict=True):
        if "x" in node.implied:
            node.implied["id"] = junctions.name((node.implied["x"], node.implied["y"]), node_id)
            if node_id not in (None, node.implied["id"]):
                both = f"{quote(node_id)} on {quote(node.implied['id'])}"
                builder.warn("lines are joined to only the first of the points at a junction; merge them", both)
    edges = []
    for record, stretches in lines:
        if not stretches:
            builder.refuse(Fault("has neither a line nor properties that name its ends"), record.at)
        if len(stretches) > _MAX_PIECES:
            raise LimitExceeded(
                Fault(f"the line is in more than the limit of {_MAX_PIECES} pieces", item=str(record.at))
            )
        for number, points in enumerate(stretches, 1):
            edge = record if number == len(stretches) == 1 else _piece(record, number, roles, builder)
            edge.implied.update({"from": junctions.name(points[0]), "to": junctions.name(points[-1])})
            _draw(edge, points)
            edges.append(edge)
    builder.warn("lines were joined where their end points meet")
    if not (options.two_way or roles.keys() & {"two_way", "one_way", "reverse_capacity"}):
        builder.warn("each line runs one way, from its first point to its last; the two_way option changes that")
    for edge in edges:
        if any(
            junctions.at(point) not in (None, edge.implied["from"], edge.implied["to"])
            for point in edge.implied["geometry"]
        ):
            builder.warn(
                "lines that pass through a junction are not joined to it unless they are split there", str(edge.at)
            )
    if edges:
        example = quote(edges[0].implied["from"])
        builder.terminals.hint = f": a Point with a supply or demand, or an id such as {example} in the options"
    return edges


def _piece(line: Record, number: int, roles: Roles, builder: NetworkBuilder) -> Record:
    piece = Record(line.at, dict(line.properties), dict(line.implied))
    if number == 1:
        builder.warn("lines in separate pieces became one edge for each piece", str(line.at))
    else:
        given = piece.properties.pop(roles["id"].text, None) if "id" in roles else None
        line_id = piece.implied.pop("id", None) if cells.is_empty(given) else given
        if line_id is not None:
            piece.implied["id"] = f"{line_id}#{number}"
    return piece
