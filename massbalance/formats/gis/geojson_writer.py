"""The network and its flow as GeoJSON."""

from collections.abc import Iterator
from typing import Any

from massbalance.formats.gis import coordinates
from massbalance.formats.gis.places import Places
from massbalance.formats.json_document import list_member
from massbalance.formats.syntax import cells
from massbalance.formats.tables import exports, flat
from massbalance.formats.tables.valve_columns import ValveColumns
from massbalance.formats.tables.vocabulary import EDGES, NODES
from massbalance.model import document, exact_json
from massbalance.model.builder import batches
from massbalance.model.parts import Edge, Node, Snapshot


def write(snapshot: Snapshot) -> Iterator[bytes]:
    """A line for each edge, then a point for each node. A part whose place is unknown has a null geometry."""
    header = snapshot.header
    top: dict[str, Any] = {"type": "FeatureCollection"} | document.header_object(header) | exports.VERSION
    attributes = top.pop("attributes", {})
    if isinstance(attributes.get(coordinates.SOURCE), str):
        top[coordinates.SOURCE] = attributes[coordinates.SOURCE]
    elif isinstance(attributes.get("crs"), dict):  # GeoJSON that named its own system goes back in that.
        top["crs"] = attributes["crs"]
    places = Places(snapshot, in_degrees="crs" not in top)
    valves = ValveColumns(snapshot.valves())

    def line(edge: Edge, points: object) -> object:
        values = flat.edge_values(edge, header.decimals) | flat.attribute_values(edge.attributes, EDGES)
        return _feature("LineString", points, {"part": "edge"} | values | valves.values(edge))

    def point(node: Node, position: object) -> object:
        values = flat.node_values(node, header.decimals) | flat.attribute_values(node.attributes, NODES)
        values.pop("x", None)
        values.pop("y", None)
        return _feature("Point", position, {"part": "node"} | values)

    def features() -> Iterator[object]:
        for edges in batches(snapshot.edges()):
            yield from map(line, edges, places.lines(edges))
        for nodes in batches(snapshot.nodes()):
            yield from map(point, nodes, places.points(nodes))

    yield exact_json.dumps(top).removesuffix(b"}")
    yield from list_member("features", features())
    yield b"}\n"


def _feature(kind: str, positions: object, values: dict[str, Any]) -> object:
    properties = {name: "unlimited" if value is cells.UNLIMITED else value for name, value in values.items()}
    geometry = None if positions is None else {"type": kind, "coordinates": positions}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
