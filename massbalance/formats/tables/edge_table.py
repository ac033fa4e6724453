"""What the rows of an edge table mean. CSV, xlsx, GIS layers and GraphML all end here."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ROADS, ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import exports, headings, states, valve_columns
from massbalance.formats.tables.cell_reader import CellReader
from massbalance.formats.tables.edge_limits import EdgeLimits
from massbalance.formats.tables.guesses import Guesses
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.look_alikes import LookAlikes
from massbalance.formats.tables.node_table import add_described_nodes, failed_column
from massbalance.formats.tables.table import Block, Table
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NETWORK_FIELDS, NODE_FIELDS
from massbalance.model.diagnostics import Place, described
from massbalance.model.errors import Fault, InvalidNetwork, quote
from massbalance.model.kinds import Rules
from massbalance.model.parts import EDGE, HEADER

_READ_TOGETHER = {*ENDS, "capacity", "reverse_capacity", "two_way", "failed", "standby"}
_PLAIN_FIELDS = {field.key for field in EDGE.cell_fields} - _READ_TOGETHER


def describe(properties: Mapping[str, Any], builder: FileBuilder) -> None:
    """Take what a GIS layer or a GraphML graph says of itself. What is not ours is kept as attributes."""
    header = {}
    for field in HEADER.cell_fields:
        value = properties.get(field.key)
        if type(value) is field.kind.type and value != "":
            try:
                if "enum" in field.kind.schema:
                    field.check(Rules())(value)
                header[field.key] = value
            except ValueError as error:
                builder.warn(f"the network's {field.key} was kept as an attribute, since it {error}")
    ours = (*header, "revision", "max_flow", *exports.VERSION)
    builder.describe(header | {"attributes": {key: properties[key] for key in properties if key not in ours} or None})


def add_edges(table: Table, roles: Roles, options: ReadOptions, builder: FileBuilder, *, implied_ends: bool) -> None:
    """With `implied_ends`, the table's records know their ends without any column."""
    _require_columns(table, roles, options, implied_ends)
    guesses = Guesses(table, roles, EDGES, options, builder)
    roles = guesses.roles
    if options.default_capacity == ROADS and "road_class" not in roles:
        raise InvalidNetwork(
            f"default_capacity=roads needs a column of road classes, such as highway, among "
            f"{headings.listed(table.headings)}; name it with edge_columns=road_class=HEADING"
        )
    _warn_of_other_ends(table, roles, builder)
    reader = CellReader(table, roles, EDGES, options, builder)
    reader.note_units()
    limits, end_nodes = EdgeLimits(table, roles, reader, options, builder), _EndNodes(builder)
    look_alikes = LookAlikes(table, roles, EDGES, options, guesses.rejected)
    read_shape = partial(cells.line_shape, builder.limits.max_geometry_points)
    for block in table.blocks(roles):
        look_alikes.watch(block)
        _describe_network(block, reader, builder)
        reader.values(block, "unit")  # For its faults.
        ends, limited = _ends(block, reader), limits.read(block)
        edges = ends | limited.columns
        for role in block.columns.keys() & _PLAIN_FIELDS:
            edges[role] = reader.values(block, role)
        edges |= _states(block, reader, roles, limited.shut, builder)
        if "geometry" in block.columns:
            edges["geometry"] = _where_possible(read_shape, block, "geometry", roles)
        of_nodes = _end_node_columns(block, reader, roles)
        if any(block.attributes):
            edges["attributes"] = block.attributes
        if limited.turned:
            _turn(edges, limited.turned, with_shapes=limits.shapes_follow_ends)
        builder.add_edge_columns(edges, block.places, ids_may_repeat=True)
        if not builder.fault_count:
            end_nodes.add(ends, of_nodes, block.places)
            valve_columns.add_valves(block, edges, builder)
    add_described_nodes(end_nodes.described(), builder)
    look_alikes.report(builder)


def _require_columns(table: Table, roles: Roles, options: ReadOptions, implied_ends: bool) -> None:
    faults = []
    if not implied_ends and not headings.has_ends(roles):
        advice = ", or a column of both ends with ends_column"
        faults += [headings.missing_column(end, table.headings, advice) for end in ENDS if end not in roles]
    if "capacity" not in roles and options.default_capacity is None:
        faults.append(headings.missing_column("capacity", table.headings, ", or give default_capacity"))
    if faults:
        raise InvalidNetwork(faults)


def _warn_of_other_ends(table: Table, roles: Roles, builder: FileBuilder) -> None:
    if all(end in roles and not roles[end].is_named for end in ENDS) and not headings.is_export(table.headings):
        used = [roles[end].text for end in ENDS]
        for heading in table.headings:
            if heading not in used and (EDGES.look_up(heading) or "?")[0] in ENDS:
                message = f"the ends were read from {headings.listed(used)}; from_column and to_column can name others"
                builder.warn(message, quote(heading))


def _describe_network(block: Block, reader: CellReader, builder: FileBuilder) -> None:
    for key in NETWORK_FIELDS:
        if (role := f"network_{key}") in block.columns and not builder.node_count:
            builder.describe({key: next((value for value in reader.values(block, role) if value is not None), None)})


def _ends(block: Block, reader: CellReader) -> dict[str, list[Any]]:
    # What has been refused gets a stand-in, so that the builder does not report it again.
    if "ends" in block.columns:
        tails, heads = zip(*(pair or "??" for pair in reader.values(block, "ends")), strict=True)
        return {"from": list(tails), "to": list(heads)}
    ends = {end: reader.values(block, end) for end in ENDS}
    return {end: ["?" if id is None else id for id in ids] if None in ids else ids for end, ids in ends.items()}


def _states(
    block: Block, reader: CellReader, roles: Roles, shut: Sequence[int], builder: FileBuilder
) -> dict[str, list[Any]]:
    """The columns `failed` and `standby`, if the table says anything of them."""
    failed, standby = failed_column(block, reader, shut), reader.values(block, "standby")
    if failed is None and not any(standby):
        return {}
    failed = failed or [None] * len(standby)
    for row, at in enumerate(block.places):
        if standby[row] and not failed[row]:
            failed[row] = True
            builder.warn("edges on standby start shut; ignore_columns=standby leaves them open", described(at))
    for role in filter(states.is_state, block.columns):
        for row, is_closed in enumerate(reader.values(block, role)):
            if is_closed and standby[row] is None:
                standby[row] = states.is_by_choice(roles[role].text, block.columns[role][row]) or None
    return {"failed": failed} | ({"standby": standby} if any(standby) or "standby" in block.columns else {})


def _turn(edges: dict[str, list[Any]], rows: Sequence[int], *, with_shapes: bool) -> None:
    tails, heads = edges["from"], edges["to"] = list(edges["from"]), list(edges["to"])
    for row in rows:
        tails[row], heads[row] = heads[row], tails[row]
        if with_shapes and "geometry" in edges and edges["geometry"][row]:
            edges["geometry"][row] = edges["geometry"][row][::-1]


def _where_possible(read: Callable[[Any], Any], block: Block, role: str, roles: Roles) -> list[Any]:
    """For columns that only help to draw the network: a cell that cannot be read is kept as an attribute."""
    values = []
    for row, cell in enumerate(block.columns[role]):
        try:
            values.append(None if cell == "" else read(cell))
        except ValueError:
            values.append(None)
            block.attributes[row] = (block.attributes[row] or {}) | {roles[role].text if role in roles else role: cell}
    return values


def _end_node_columns(block: Block, reader: CellReader, roles: Roles) -> dict[str, dict[str, list[Any]]]:
    """For each end, the node fields that the edge table gives."""
    described = {
        end: {
            field: reader.values(block, role)
            for field in NODE_FIELDS
            if (role := f"{end}_node_{field}") in block.columns
        }
        for end in ENDS
    }
    for axis in "xy":
        if f"both_{axis}" in block.columns:
            pairs = _where_possible(cells.coordinate_pair, block, f"both_{axis}", roles)
            for index, end in enumerate(ENDS):
                described[end].setdefault(axis, [pair and pair[index] for pair in pairs])
    return described


class _EndNodes:
    """What an edge table says about nodes. The rows that meet at a node must agree on all but its coordinates."""

    def __init__(self, builder: FileBuilder) -> None:
        self._builder = builder
        self._nodes: dict[str, tuple[dict[str, Any], Place]] = {}

    def add(
        self, edges: Mapping[str, list[Any]], described: Mapping[str, Mapping[str, list[Any]]], places: Sequence[Place]
    ) -> None:
        for end, columns in described.items():
            if columns:
                for node_id, at, *row in zip(map(str, edges[end]), places, *columns.values(), strict=True):
                    given = {field: value for field, value in zip(columns, row, strict=True) if value is not None}
                    if given:
                        self._merge(node_id, given, end, at)

    def described(self) -> Iterator[tuple[dict[str, Any], Place]]:
        return iter(self._nodes.values())

    def _merge(self, node_id: str, given: dict[str, Any], end: str, at: Place) -> None:
        if ("x" in given) != ("y" in given):
            self._builder.warn("coordinates with only one of x and y were skipped", quote(node_id))
            given = {field: value for field, value in given.items() if field not in "xy"}
        known, _ = self._nodes.setdefault(node_id, ({"id": node_id}, at))
        for field, value in given.items():
            if known.setdefault(field, value) != value and field not in ("x", "y"):
                detail = f"is {quote(value)}, but another row says {quote(known[field])}"
                self._builder.refuse(Fault(detail, f"{end}_node_{field}", node_id=node_id), at)
