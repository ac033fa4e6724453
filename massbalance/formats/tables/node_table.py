"""What the rows of a node table mean: limits, coordinates, sources and sinks."""

from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import cells
from massbalance.formats.tables import headings, states
from massbalance.formats.tables.cell_reader import CellReader, as_limit
from massbalance.formats.tables.guesses import Guesses
from massbalance.formats.tables.headings import Heading, Roles
from massbalance.formats.tables.look_alikes import LookAlikes
from massbalance.formats.tables.table import Block, Records, Table
from massbalance.formats.tables.vocabulary import NODE_FIELDS, NODES, squeeze
from massbalance.model.diagnostics import Place
from massbalance.model.errors import quote
from massbalance.model.fields import Role
from massbalance.model.ids import MadeIds
from massbalance.model.parts import NODE, ROLES, SINK, SOURCE

_LIKE_A_ROLE = "source sink supply demand entry exit producer consumer reservoir origin destination"
_PLAIN_ROLES = {"junction", "node", "hub", "innode", "transit", "intermediate", *cells.NO_VALUE}
_NAMES = ("name", "nodename")
"""A feature's own id comes before these, unless it is only a number."""
_FIELDS_OF_ROLES = {role: [field.key for field in NODE.fields_of(role)] for role in ROLES}


def with_id(table: Table, roles: Roles, options: ReadOptions, is_node: Callable[[str], object]) -> Roles:
    """Where several columns could hold the ids, or the features have their own: the one that names the most nodes."""
    if table.has_exact_ids or ("id" in roles and roles["id"].is_named):
        return roles
    others = {role: heading for role, heading in roles.items() if role != "id"}
    sure = [column for column in headings.unused(table.headings, roles, options) if _claims_id(column)]
    likely = [column for role, column in headings.guesses(table.headings, roles, NODES, options) if role == "id"]
    candidates: list[Heading | None] = [*([roles["id"]] if "id" in roles else []), *sure, *likely[::-1]]
    own_ids = [str(row.implied.get("id", "")) for row in table.records] if isinstance(table, Records) else []
    if any(own_ids):
        keys = sum(bool(column and not column.is_guess and squeeze(column.text) not in _NAMES) for column in candidates)
        are_row_numbers = "".join(own_ids).isdigit()
        candidates.insert(len(candidates) - len(likely) if are_row_numbers else keys, None)
    if len(candidates) > 1 or likely:
        trial = {f"id {column.position}": column for column in candidates if column}
        columns = table.columns(trial, trial)

        def matches(column: Heading | None) -> int:
            ids = own_ids if column is None else columns[f"id {column.position}"]
            return len(set(filter(None, (is_node(cells.id_text(cell)) for cell in ids))))

        best = max(candidates, key=matches)
        candidates = [best] if best is None or not best.is_guess or matches(best) else [roles.get("id")]
    return others | {"id": candidates[0]} if candidates and candidates[0] else others


def _claims_id(column: Heading) -> bool:
    return (NODES.look_up(column.text) or "?")[0] == "id"


def add_nodes(table: Table, roles: Roles, options: ReadOptions, builder: FileBuilder) -> None:
    """Describe the nodes of edges that have been added. What the table says replaces what was said before."""
    guesses = Guesses(table, roles, NODES, options, builder)
    look_alikes = LookAlikes(table, guesses.roles, NODES, options, guesses.rejected)
    add_described_nodes(_node_rows(table, guesses.roles, look_alikes, options, builder), builder)
    look_alikes.report(builder)


def failed_column(block: Block, reader: CellReader, also: Iterable[int] = ()) -> list[bool | None] | None:
    """The column `failed`, filled in where a state is given, and true in the rows `also`. None if it says nothing."""
    said = dict.fromkeys(also, True)
    for role in filter(states.is_state, block.columns):
        for row, is_closed in enumerate(reader.values(block, role)):
            if is_closed is not None:
                said[row] = said.get(row) or is_closed
    if not said and "failed" not in block.columns:
        return None
    failed = reader.values(block, "failed")
    for row, is_closed in said.items():
        failed[row] = failed[row] or is_closed
    return failed


def _node_rows(
    table: Table, roles: Roles, look_alikes: LookAlikes, options: ReadOptions, builder: FileBuilder
) -> Iterator[tuple[dict[str, Any], Place]]:
    reader, seen, untouched = CellReader(table, roles, NODES, options, builder), set[str](), set[str]()
    made = MadeIds(builder.has_node)
    reader.note_units()
    is_exact = table.has_exact_ids or options.exact_ids
    for block in table.blocks(roles):
        look_alikes.watch(block)
        reader.values(block, "unit")  # For its faults.
        columns = {
            role: reader.values(block, role)
            for role in ("id", *NODE_FIELDS)
            if role in block.columns and role != "failed"
        }
        if failed := failed_column(block, reader):
            columns["failed"] = failed
        for row, at in enumerate(block.places):
            node = {field: column[row] for field, column in columns.items() if column[row] is not None}
            if "id" not in node:
                reader.refuse(block, row, "id", "is empty")
                continue
            node_id = str(node["id"])
            spellings = (cells.id_text(block.columns["id"][row]), node_id)  # As it is written, and as it looks.
            known = next(filter(builder.has_node, spellings), None)
            if known := known or (None if is_exact else builder.node_spellings.find(node_id)):
                node_id = node["id"] = known
            else:
                builder.warn("nodes that no edge touches", quote(node_id))
                untouched.add(node_id)
            if node_id in seen and node_id in untouched:
                node_id = node["id"] = f"{node_id}#{made.first_free_number(node_id)}"
                builder.warn("nodes that repeat an earlier one's id were numbered", quote(node_id))
            elif node_id in seen:
                reader.refuse(block, row, "id", "is used by an earlier node")
                continue
            seen.add(node_id)
            if "role" in block.columns:
                _take_role(block.columns["role"][row], roles["role"], node, builder)
            yield node | {"attributes": block.attributes[row]}, at


def _take_role(cell: object, heading: Heading, node: dict[str, Any], builder: FileBuilder) -> None:
    word = cells.word(cell)
    if role := next((role for role in ROLES if role.name == word), None):
        node.setdefault(role.limit, cells.UNLIMITED)
    elif word in _PLAIN_ROLES or any(role.limit in node for role in ROLES):
        return
    elif heading.is_named or squeeze(heading.text) == "role" or _is_like_a_role(word):
        message = f"nodes whose {quote(heading.text)} is neither source nor sink were read as junctions"
        builder.warn(message, f"{quote(node['id'])} ({quote(cell)})")
        builder.terminals.hint = f"; the {quote(heading.text)} of node {quote(node['id'])} is {quote(cell)}"


@lru_cache(maxsize=256)
def _is_like_a_role(word: str) -> bool:
    return any(role.name in word for role in ROLES) or bool(get_close_matches(word[:40], _LIKE_A_ROLE.split(), 1, 0.75))


def add_described_nodes(nodes: Iterator[tuple[dict[str, Any], Place]], builder: FileBuilder) -> None:
    terminals: list[tuple[Role, dict[str, Any], Place]] = []
    for node, at in nodes:
        given = {role: {key: node.pop(key) for key in keys if key in node} for role, keys in _FIELDS_OF_ROLES.items()}
        if "capacity" in node:
            node["capacity"] = as_limit(node["capacity"])
        faults_before = builder.fault_count
        builder.add_node(node, at, again=True)
        if builder.fault_count > faults_before or not (given[SOURCE] or given[SINK]):
            continue
        limits = {role: given[role].pop(role.limit, None) for role in ROLES}
        if None not in limits.values():  # A table that fills both columns writes 0 for "is none".
            limits = {role: limit or None for role, limit in limits.items()}
        for role, fields in given.items():
            if limits[role] is not None:
                terminals.append((role, {"node": node["id"], role.limit: as_limit(limits[role])}, at))
            if fields:
                builder.describe_terminal(role, node["id"], {key: as_limit(fields[key]) for key in fields}, at)
    builder.terminals.withdraw(str(terminal["node"]) for _, terminal, _ in terminals)
    for role, terminal, at in terminals:
        (builder.add_source if role is SOURCE else builder.add_sink)(terminal, at)
