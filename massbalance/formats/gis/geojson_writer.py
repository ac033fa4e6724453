"""The network and its flow as GeoJSON."""

from collections.abc import Iterator
from typing import Any

from massbalance.formats.json_document import list_member
from massbalance.formats.syntax import cells
from massbalance.formats.tables import flat, headings
from massbalance.model import document, exact_json
from massbalance.model.parts import Edge, Node, Snapshot


def write(snapshot: Snapshot) -> Iterator[bytes]:
    """A line for each edge, then a point for each node. A part whose place is unknown has a null geometry."""
    header = snapshot.header
    positions = {node.id: (node.x, node.y) for node in snapshot.nodes() if node.x is not None}

    def line(edge: Edge) -> object:
        ends = [positions.get(edge.tail), positions.get(edge.head)]
        values = flat.edge_values(edge, header.decimals) | flat.attribute_values(edge.attributes, headings.EDGES)
        return _feature("LineString", edge.geometry or (None if None in ends else ends), {"part": "edge"} | values)

    def point(node: Node) -> object:
        values = flat.node_values(node, header.decimals) | flat.attribute_values(node.attributes, headings.NODES)
        values.pop("x", None)
        values.pop("y", None)
        return _feature("Point", positions.get(node.id), {"part": "node"} | values)

    def features() -> Iterator[object]:
        yield from map(line, snapshot.edges())
        yield from map(point, snapshot.nodes())

    top: dict[str, Any] = {"type": "FeatureCollection"} | document.header_object(header)
    crs = top.pop("attributes", {}).get("crs")
    yield exact_json.dumps(top | ({"crs": crs} if isinstance(crs, dict) else {})).removesuffix(b"}")
    yield from list_member("features", features())
    yield b"}\n"


def _feature(kind: str, coordinates: object, values: dict[str, Any]) -> object:
    properties = {name: "unlimited" if value is cells.UNLIMITED else value for name, value in values.items()}
    geometry = None if coordinates is None else {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
