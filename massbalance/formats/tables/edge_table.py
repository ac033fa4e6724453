"""What the rows of an edge table mean. CSV, xlsx, GeoJSON and GraphML all end here."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import headings
from massbalance.formats.tables.cell_reader import CellReader, as_limit
from massbalance.formats.tables.headings import ENDS, NODE_FIELDS, Roles
from massbalance.formats.tables.node_table import add_described_nodes, warn_of_near_misses
from massbalance.formats.tables.table import Block, Table
from massbalance.model.builder import NetworkBuilder
from massbalance.model.diagnostics import Place
from massbalance.model.errors import Fault, InvalidNetwork, quote
from massbalance.model.parts import EDGE

_PLAIN_FIELDS = {field.key for field in EDGE.cell_fields} - {*ENDS, "capacity", "reverse_capacity", "two_way"}
"""Those that are read each by itself."""
_NO_WAY = -1
_EMPTY_CAPACITY = "is empty; write a number or 'unlimited', or give the default_capacity option"


def describe(properties: Mapping[str, Any], builder: NetworkBuilder) -> None:
    """Take what a GeoJSON layer or a GraphML graph says of itself. What is not ours is kept as attributes."""
    kinds = {"name": str, "unit": str, "decimals": int}
    header = {
        name: properties[name]
        for name, kind in kinds.items()
        if type(properties.get(name)) is kind and properties[name] != ""
    }
    others = {name: value for name, value in properties.items() if name not in (*header, "revision", "max_flow")}
    builder.describe(header | {"attributes": others or None})


def add_edges(table: Table, roles: Roles, options: ReadOptions, builder: NetworkBuilder, *, implied_ends: bool) -> None:
    """With `implied_ends`, the table's records know their ends without any column."""
    _require_columns(table, roles, options, implied_ends)
    _warn_of_unused_columns(table, roles, options, builder)
    reader, end_nodes = CellReader(table, roles, options, builder), _EndNodes(builder)
    for block in table.blocks(roles):
        edges = _ends(block, reader) | _capacities(block, reader, options, builder)
        for role in block.columns.keys() & _PLAIN_FIELDS:
            edges[role] = reader.values(block, role)
        if "geometry" in block.columns:
            edges["geometry"] = _where_possible(
                lambda cell: cells.line_shape(builder.limits.max_geometry_points, cell), block, "geometry", roles
            )
        described = _end_node_columns(block, reader, roles)
        if any(block.attributes):
            edges["attributes"] = block.attributes
        builder.add_edge_columns(edges, block.places)
        if not builder.fault_count:
            end_nodes.add(edges, described, block.places)
    add_described_nodes(end_nodes.described(), builder)


def _require_columns(table: Table, roles: Roles, options: ReadOptions, implied_ends: bool) -> None:
    faults = []
    if not implied_ends and not headings.has_ends(roles):
        advice = ", or a column of both ends with ends_column"
        faults += [headings.missing_column(end, table.headings, advice) for end in ENDS if end not in roles]
    if "capacity" not in roles and options.default_capacity is None:
        faults.append(headings.missing_column("capacity", table.headings, ", or give default_capacity"))
    if faults:
        raise InvalidNetwork(faults)


def _warn_of_unused_columns(table: Table, roles: Roles, options: ReadOptions, builder: NetworkBuilder) -> None:
    if all(end in roles and end not in options.columns for end in ENDS) and not headings.is_export(table.headings):
        used = [roles[end].text for end in ENDS]
        for heading in table.headings:
            if heading not in used and (headings.EDGES.look_up(heading) or "?")[0] in ENDS:
                message = f"the ends were read from {headings.listed(used)}; from_column and to_column can name others"
                builder.warn(message, quote(heading))
    if not roles.keys() & {"two_way", "one_way", "reverse_capacity"} and "osmid" not in table.headings:
        # OSMnx lists a two-way street once in each direction, so its `oneway` changes nothing.
        for heading in filter(headings.is_one_way, table.headings):
            builder.warn(f"the column {quote(heading)} did not set directions; two_way_column or one_way_column would")
    warn_of_near_misses(table, roles, ("reverse_capacity", "two_way", "failed", "mttf_hours", "mttr_hours"), builder)


def _ends(block: Block, reader: CellReader) -> dict[str, list[Any]]:
    for role in block.columns.keys() & {"ends", *ENDS}:
        if "" in block.columns[role]:
            for row in (row for row, cell in enumerate(block.columns[role]) if cell == ""):
                reader.refuse(block, row, role, "is empty")
    # What has been refused gets a stand-in, so that the builder does not report it again.
    if "ends" in block.columns:
        tails, heads = zip(*(pair or "??" for pair in reader.values(block, "ends")), strict=True)
        return {"from": list(tails), "to": list(heads)}
    return {end: ["?" if node is None else node for node in reader.values(block, end)] for end in ENDS}


def _capacities(
    block: Block, reader: CellReader, options: ReadOptions, builder: NetworkBuilder
) -> dict[str, list[Any]]:
    """The columns capacity, two_way and reverse_capacity."""
    forward, backward = reader.values(block, "capacity"), reader.values(block, "reverse_capacity")
    for row in [row for row, amount in enumerate(forward) if amount is None]:
        forward[row] = options.default_capacity or Decimal(0)
        if "capacity" in block.columns and block.columns["capacity"][row] != "":
            continue
        if options.default_capacity is None:
            reader.refuse(block, row, "capacity", _EMPTY_CAPACITY)
        else:
            at = block.places[row]
            builder.warn(
                "edges with no capacity got default_capacity", f"line {at}" if isinstance(at, int) else str(at)
            )
    two_way = reader.values(block, "two_way")
    if "one_way" in block.columns:
        two_way = [None if one_way is None else not one_way for one_way in reader.values(block, "one_way")]
    if options.two_way or "undirected" in block.columns:
        undirected = block.columns.get("undirected", [False] * len(forward))
        two_way = [
            bool(options.two_way or usual) if given is None and back is None else given
            for given, back, usual in zip(two_way, backward, undirected, strict=True)
        ]
    columns = {}
    if "reverse_capacity" in block.columns:
        for row, back in enumerate(backward):
            if back is cells.UNLIMITED and forward[row] is cells.UNLIMITED:
                two_way[row] = True
            elif back is cells.UNLIMITED:
                reader.refuse(block, row, "reverse_capacity", "can be unlimited only if the capacity is unlimited too")
        forward = [0 if amount == _NO_WAY else amount for amount in forward]
        columns["reverse_capacity"] = [None if amount == _NO_WAY else as_limit(amount) for amount in backward]
    if any(two_way):
        columns["two_way"] = two_way
    return columns | {"capacity": list(map(as_limit, forward))}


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

    def __init__(self, builder: NetworkBuilder) -> None:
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
