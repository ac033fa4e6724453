"""What CSV files and sheets share: finding the heading row, and reading the rows below it as edges or nodes."""

from collections.abc import Callable, Sequence

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.options import ReadOptions
from massbalance.formats.tables import edge_table, exports, headings, margins, node_table
from massbalance.formats.tables.headings import Roles
from massbalance.formats.tables.table import Grid
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NODE_FIELDS, NODES, Vocabulary
from massbalance.model.errors import InvalidNetwork, LimitExceeded, quote
from massbalance.model.kinds import FLAG
from massbalance.model.limits import Limits

Score = Callable[[Sequence[str]], int]
"""How much a row looks like the headings that are sought."""

TITLE_SKIPPED = "text above the headings was skipped"
ROWS_ABOVE_HEADINGS = 50
"""How far down the heading row is looked for, past a title and notes. Blank rows do not count."""


def rank(row: Sequence[str], score: Score) -> tuple[int, int]:
    """The first row with the highest rank has the headings. Where none is recognised, that is the fullest row."""
    points = score(row)
    return points, 0 if points > 1 else sum(map(bool, row))


def trimmed(row: Sequence[str], limits: Limits) -> list[str]:
    """A heading row without the empty cells at its end."""
    width = max((position + 1 for position, cell in enumerate(row) if cell), default=0)
    if width > limits.max_columns:
        raise LimitExceeded(f"the table has more than the limit of {limits.max_columns} columns")
    return list(row[:width])


def add_edges(grid: Grid, options: ReadOptions, builder: FileBuilder) -> None:
    if "part" not in grid.headings:
        exports.read_as_first_release(grid, EDGES, builder)
    roles = headings.edge_roles(grid.headings, options)
    keys = [roles[role].position for role in (*ENDS, "ends") if role in roles and headings.has_ends(roles)]
    margins.sift(grid, keys, _with_numbers(roles, EDGES), builder)
    edge_table.add_edges(grid, roles, options, builder, implied_ends=False)
    if not builder.node_count and not builder.fault_count:
        raise InvalidNetwork("the table has headings but no rows")


def add_nodes(grid: Grid, options: ReadOptions, builder: FileBuilder) -> None:
    if "part" not in grid.headings:
        exports.read_as_first_release(grid, NODES, builder)
    roles = node_table.with_id(grid, headings.node_roles(grid.headings, options), options, builder.node_spellings.find)
    if "id" not in roles:
        raise InvalidNetwork(
            f"the node table needs a column headed id or node, and has {headings.listed(grid.headings)}; "
            "name it with node_columns=id=HEADING"
        )
    margins.sift(grid, [roles["id"].position], _with_numbers(roles, NODES), builder, builder.has_node)
    if roles.keys() <= {"id"}:
        for column in headings.unused(grid.headings, roles, options):
            if not NODES.guess(column.text):
                message = f"the node table has none of {', '.join(NODE_FIELDS)}; its columns were kept as attributes"
                builder.warn(message, quote(column.text))
    node_table.add_nodes(grid, roles, options, builder)


def _with_numbers(roles: Roles, vocabulary: Vocabulary) -> list[int]:
    """The positions of the columns that hold numbers, the amounts first."""
    kinds = {roles[role].position: vocabulary.fields[role].kind for role in roles if role in vocabulary.fields}
    positions = [position for position, kind in kinds.items() if kind.type is not str and kind is not FLAG]
    return sorted(positions, key=lambda position: not kinds[position].is_amount)
