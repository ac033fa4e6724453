"""Where the parts of a snapshot are, in the coordinate system of an export."""

from collections.abc import Sequence

from massbalance.formats.gis import coordinates
from massbalance.model.checks import Geometry
from massbalance.model.parts import Edge, Node, Snapshot


class Places:
    def __init__(self, snapshot: Snapshot, *, in_degrees: bool) -> None:
        """In longitude and latitude, or else in the system of the network's file, wherever that can be done."""
        self._positions = {
            node.id: [node.x, node.y] for node in snapshot.nodes() if node.x is not None and node.y is not None
        }
        held, original = coordinates.systems(snapshot.header.attributes)
        wanted = coordinates.WGS84 if in_degrees else original
        self.system = held or (
            coordinates.WGS84 if coordinates.look_like_degrees([*self._positions.values()]) else None
        )
        self._move: coordinates.Move | None = None
        if held and wanted:
            try:
                move = coordinates.mover(held, wanted)
                coordinates.moved_lines(move, [[position] for position in self._positions.values()])
                self._move, self.system = move, wanted
            except ValueError:
                pass  # The coordinates stay as they are, and `system` says so.

    def lines(self, edges: Sequence[Edge]) -> list[Geometry | None]:
        def straight(edge: Edge) -> Geometry | None:
            tail, head = self._positions.get(edge.tail), self._positions.get(edge.head)
            return [tail, head] if tail and head else None

        return self._moved([edge.geometry or straight(edge) for edge in edges])

    def points(self, nodes: Sequence[Node]) -> list[list[float] | None]:
        places = [[self._positions[node.id]] if node.id in self._positions else None for node in nodes]
        return [place[0] if place else None for place in self._moved(places)]

    def _moved(self, shapes: list[Geometry | None]) -> list[Geometry | None]:
        """A shape that has no place in the other system is left out."""
        if self._move is None:
            return shapes
        try:
            moved = iter(coordinates.moved_lines(self._move, list(filter(None, shapes))))
        except ValueError:
            return [self._moved([shape])[0] for shape in shapes] if len(shapes) > 1 else [None]
        return [shape and next(moved) for shape in shapes]
