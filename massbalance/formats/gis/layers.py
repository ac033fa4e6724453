"""What layers mean: lines are edges, points are nodes, and properties are read like the columns of a table."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.gis.features import Layer, Line
from massbalance.formats.gis.junctions import Junctions, near_misses
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import directions, edge_table, exports, headings, node_table
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.table import Record, Records
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NODES
from massbalance.model.checks import Geometry
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded, quote
from massbalance.model.ids import MadeIds
from massbalance.model.spellings import normalised

_DEFAULT_TOLERANCE = 1e-8  # About a millimetre in degrees: no more than the noise of a change of projection.
_MAX_PIECES = 100  # Each gets its own copy of the properties.
_COORDINATES = ("x", "y", "both_x", "both_y", *(f"{end}_node_{axis}" for end in ENDS for axis in "xy"))
_SET_DIRECTIONS = {"two_way", "reverse_capacity", *directions.ROLES}


class _Table(NamedTuple):
    layer: Layer
    records: Records
    roles: Roles


def add_layers(layers: Sequence[Layer], options: ReadOptions, builder: FileBuilder) -> None:
    with_lines = [layer for layer in layers if layer.lines and not layer.is_node_file]
    if not with_lines:
        builder.raise_faults(Fault("the file has no LineString or MultiLineString features"))
    _use_one_system(layers, with_lines[0].system, with_lines[0].keeps_coordinates, options, builder)
    edges = [_edges(layer, options, builder) for layer in with_lines]
    if options.named_edge_columns.keys() & set(ENDS) or (options.tolerance is None and all(map(_names_ends, edges))):
        for layer, records, roles in edges:
            for record, stretches in layer.lines:
                _draw(record, stretches[0] if len(stretches) == 1 else list(chain.from_iterable(stretches)))
            edge_table.add_edges(records, roles, options, builder, implied_ends=False)
        _add_named_points(layers, options, builder)
    else:
        _join(edges, layers, options, builder)


def add_points(layers: Sequence[Layer], options: ReadOptions, builder: FileBuilder) -> None:
    """Take the layers of a node file that goes with a file of another kind."""
    system = builder.coordinate_system or (None if layers[0].keeps_coordinates else layers[0].system)
    _use_one_system(layers, system, False, options, builder)
    _add_named_points(layers, options, builder)


def _use_one_system(
    layers: Sequence[Layer], system: str | None, keeps_coordinates: bool, options: ReadOptions, builder: FileBuilder
) -> None:
    target = options.crs or system
    builder.coordinate_system = options.crs or (None if keeps_coordinates else system)
    for layer in layers:
        if target and layer.system not in (None, system, target):
            try:
                layer.move_to(target)
            except ValueError as error:
                raise InvalidNetwork(f"the layers have different coordinate systems, and one {error}") from None


def _edges(layer: Layer, options: ReadOptions, builder: FileBuilder) -> _Table:
    records = Records([record for record, _ in layer.lines], layer.headings)
    if layer.is_from_first_release:
        exports.read_as_first_release(records, EDGES, builder)
    if headings.is_ignored("id", options):
        for record in records.records:
            record.implied.pop("id", None)
    return _Table(layer, records, _by_shape(headings.edge_roles(records.headings, options), builder))


def _by_shape(roles: Roles, builder: FileBuilder) -> Roles:
    """Properties such as `lon` need not be in the layer's system, so where that is converted, the shapes count."""
    return {role: roles[role] for role in roles if not (builder.coordinate_system and role in _COORDINATES)}


def _names_ends(edges: _Table) -> bool:
    guessed = [end for end in ENDS if end in edges.roles and edges.roles[end].is_guess]
    return headings.has_ends(edges.roles) and not any("" in edges.records.cells(edges.roles, end) for end in guessed)


def _draw(edge: Record, points: Geometry) -> None:
    if points:
        edge.implied["geometry"] = points
        edge.implied["from_node_x"], edge.implied["from_node_y"] = points[0]
        edge.implied["to_node_x"], edge.implied["to_node_y"] = points[-1]


def _points(
    layers: Sequence[Layer], is_node: Callable[[str], object], options: ReadOptions, builder: FileBuilder
) -> Iterator[_Table]:
    """A table for each layer's points, whose ids are all implied."""
    for layer in layers:
        if layer.is_node_file and not layer.points:
            builder.refuse(Fault("the node file has no points"))
        if not layer.points:
            continue
        records = Records(layer.points, layer.headings)
        if layer.is_from_first_release:
            exports.read_as_first_release(records, NODES, builder)
        usual = _by_shape(headings.node_roles(records.headings, options), builder)
        roles = node_table.with_id(records, usual, options, is_node)
        if column := roles.get("id") or usual.get("id"):
            for point in layer.points:
                given = point.properties.get(records.key(column))
                if not cells.is_empty(given) and ("id" in roles or "id" not in point.implied):
                    point.implied["id"] = given
                    if "id" in roles:
                        del point.properties[records.key(column)]
        yield _Table(layer, records, roles)


def _add_named_points(layers: Sequence[Layer], options: ReadOptions, builder: FileBuilder) -> None:
    for _, records, roles in _points(layers, builder.node_spellings.find, options, builder):
        _add_points(records, roles, options, builder)


def _add_points(records: Records, roles: Roles, options: ReadOptions, builder: FileBuilder) -> None:
    for point in records.records:
        if "id" not in point.implied:
            builder.warn("points with no id were skipped", str(point.at))
    records.keep([point for point in records.records if "id" in point.implied])
    node_table.add_nodes(records, roles, options, builder)


def _join(edges: Sequence[_Table], layers: Sequence[Layer], options: ReadOptions, builder: FileBuilder) -> None:
    """An edge for each stretch, between the junctions at its ends. A point that lies there names the junction."""
    junctions = Junctions(_DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance)
    terminals = set(map(normalised, (*(options.sources or ()), *(options.sinks or ()))))
    points = list(_points(layers, lambda id: terminals & {normalised(id)} and id, options, builder))
    _name_junctions(points, junctions, builder)
    builder.warn("lines were joined where their end points meet")
    joined: list[Record] = []
    for layer, records, _ in edges:
        roles = _by_shape(headings.edge_roles(records.headings, options, find_ends=False), builder)
        id_key = records.key(roles["id"]) if "id" in roles else None
        records.keep([edge for line in layer.lines for edge in _stretches(line, id_key, junctions, builder)])
        edge_table.add_edges(records, roles, options, builder, implied_ends=True)
        joined += records.records
    if not options.two_way and not any(column.role in _SET_DIRECTIONS for column in builder.columns):
        builder.warn("each line runs one way, from its first point to its last; the two_way option changes that")
    _warn_of_missed_junctions(joined, junctions, builder)
    if joined:
        example = quote(joined[0].implied["from"])
        builder.terminals.hint = f": a Point with a supply or demand, or an id such as {example} in the options"
    for _, records, roles in points:
        _add_points(records, roles, options, builder)


def _name_junctions(tables: Sequence[_Table], junctions: Junctions, builder: FileBuilder) -> None:
    def spelt(point: Record) -> str:
        return normalised(cells.id_text(point.implied.get("id", "")))

    taken = {spelt(point) for table in tables for point in table.records.records}
    made, named = MadeIds(taken.__contains__), set[str]()
    for layer, records, _ in tables:
        said_before = set(named) if layer.is_node_file else set()
        for point in records.records:
            if "x" not in point.implied or (name := spelt(point)) in said_before:
                continue
            if name in named:
                name = point.implied["id"] = f"{name}#{made.first_free_number(name)}"
                taken.add(name)
                builder.warn("points that repeat an earlier one's id were numbered", quote(name))
            named.update(filter(None, [name]))
            wanted = (
                (point.implied["id"] if records.has_exact_ids else cells.id_text(point.implied["id"])) if name else None
            )
            junction = junctions.name((point.implied["x"], point.implied["y"]), wanted)
            if wanted is None:
                point.implied["id"] = junction
            elif junction != wanted:
                both = f"{quote(wanted)} on {quote(junction)}"
                builder.warn("lines are joined to only the first of the points at a junction; merge them", both)


def _stretches(line: Line, id_key: str | None, junctions: Junctions, builder: FileBuilder) -> Iterator[Record]:
    record, stretches = line
    if not stretches:
        builder.refuse(Fault("has neither a line nor properties that name its ends"), record.at)
    if len(stretches) > _MAX_PIECES:
        raise LimitExceeded(Fault(f"the line is in more than the limit of {_MAX_PIECES} pieces", item=str(record.at)))
    for number, points in enumerate(stretches, 1):
        edge = record if len(stretches) == 1 else _piece(record, number, id_key, builder)
        edge.implied.update({"from": junctions.name(points[0]), "to": junctions.name(points[-1])})
        _draw(edge, points)
        yield edge


def _piece(line: Record, number: int, id_key: str | None, builder: FileBuilder) -> Record:
    piece = Record(line.at, dict(line.properties), dict(line.implied))
    if number == 1:
        builder.warn("lines in separate pieces became one edge for each piece", str(line.at))
    else:
        given = None if id_key is None else piece.properties.pop(id_key, None)
        line_id = piece.implied.pop("id", None) if cells.is_empty(given) else given
        if line_id is not None:
            piece.implied["id"] = f"{cells.id_text(line_id)}#{number}"
    return piece


def _warn_of_missed_junctions(edges: Sequence[Record], junctions: Junctions, builder: FileBuilder) -> None:
    for at, _, edge in edges:
        if any(junctions.at(point) not in (None, edge["from"], edge["to"]) for point in edge["geometry"][1:-1]):
            builder.warn("lines that pass through a junction are not joined to it unless they are split there", str(at))
    ends = [
        (edge[end], edge["geometry"][index]) for _, _, edge in edges for end, index in zip(ENDS, (0, -1), strict=True)
    ]
    if misses := near_misses(ends):
        enough = f"{1.06 * max(gap for gap, _, _ in misses):.2g}"  # Rounded up.
        for gap, first, second in misses:
            builder.warn(
                f"lines that nearly meet were not joined; tolerance={enough} would join them",
                f"{quote(first)} and {quote(second)} ({gap:.2g} apart)",
            )
