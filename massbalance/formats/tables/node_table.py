"""What the rows of a node table mean: limits, coordinates, sources and sinks."""

from collections.abc import Iterable, Iterator
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables.cell_reader import CellReader, as_limit
from massbalance.formats.tables.headings import NODE_FIELDS, Roles, near_misses
from massbalance.formats.tables.table import Table
from massbalance.model.builder import NetworkBuilder
from massbalance.model.diagnostics import Place
from massbalance.model.errors import quote
from massbalance.model.fields import Role
from massbalance.model.parts import NODE, ROLES, SINK, SOURCE


def add_nodes(table: Table, roles: Roles, options: ReadOptions, builder: NetworkBuilder) -> None:
    """Describe the nodes of edges that have been added. What the table says replaces what was said before."""
    warn_of_near_misses(table, roles, (field for field in NODE_FIELDS if field not in ("x", "y")), builder)
    add_described_nodes(_node_rows(table, roles, options, builder), builder)


def warn_of_near_misses(table: Table, roles: Roles, sought: Iterable[str], builder: NetworkBuilder) -> None:
    for role, heading in near_misses(table.headings, roles, sought):
        builder.warn(f"columns that were not read as {role}; to have one read so, head it {role}", quote(heading))


def _node_rows(
    table: Table, roles: Roles, options: ReadOptions, builder: NetworkBuilder
) -> Iterator[tuple[dict[str, Any], Place]]:
    reader, seen = CellReader(table, roles, options, builder), set()
    for block in table.blocks(roles):
        columns = {role: reader.values(block, role) for role in ("id", *NODE_FIELDS) if role in block.columns}
        for row, at in enumerate(block.places):
            node = {field: column[row] for field, column in columns.items() if column[row] is not None}
            if "id" not in node:
                reader.refuse(block, row, "id", "is empty")
                continue
            if (node_id := str(node["id"])) in seen:
                reader.refuse(block, row, "id", "is used by an earlier node")
                continue
            seen.add(node_id)
            if not builder.has_node(node_id):
                builder.warn("nodes that no edge touches", quote(node_id))
            role = str(block.columns["role"][row]).lower() if "role" in block.columns else ""
            if role in ("source", "sink"):
                node.setdefault("supply" if role == "source" else "demand", cells.UNLIMITED)
            yield node | {"attributes": block.attributes[row]}, at


def add_described_nodes(nodes: Iterator[tuple[dict[str, Any], Place]], builder: NetworkBuilder) -> None:
    terminals: list[tuple[Role, dict[str, Any], Place]] = []
    for node, at in nodes:
        source, sink = ({field.key: node.pop(field.key, None) for field in NODE.fields_of(role)} for role in ROLES)
        if "capacity" in node:
            node["capacity"] = as_limit(node["capacity"])
        faults_before = builder.fault_count
        builder.add_node(node, at, again=True)
        if builder.fault_count > faults_before:
            continue
        if source["supply"] is not None and sink["demand"] is not None:
            # A table that fills both columns writes 0 for "is none".
            source["supply"], sink["demand"] = source["supply"] or None, sink["demand"] or None
        for role, fields in ((SOURCE, source), (SINK, sink)):
            if fields[role.limit] is not None:
                terminals.append((role, {"node": node["id"], **fields, role.limit: as_limit(fields[role.limit])}, at))
                continue
            for key in filter(fields.get, fields):
                builder.warn(f"the {key} of nodes that have no {role.limit} was ignored", quote(node["id"]))
    builder.terminals.withdraw(str(terminal["node"]) for _, terminal, _ in terminals)
    for role, terminal, at in terminals:
        (builder.add_source if role is SOURCE else builder.add_sink)(terminal, at)
