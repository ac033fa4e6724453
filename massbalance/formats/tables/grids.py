"""What CSV files and sheets share: finding the heading row, and reading the rows below it as edges or nodes."""

from collections.abc import Callable, Sequence

from massbalance.formats.options import ReadOptions
from massbalance.formats.tables import edge_table, headings, node_table
from massbalance.formats.tables.table import Grid
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import InvalidNetwork, LimitExceeded, quote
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


def add_edges(grid: Grid, options: ReadOptions, builder: NetworkBuilder) -> None:
    edge_table.add_edges(grid, headings.edge_roles(grid.headings, options), options, builder, implied_ends=False)
    if not builder.node_count and not builder.fault_count:
        raise InvalidNetwork("the table has headings but no rows")


def add_nodes(grid: Grid, options: ReadOptions, builder: NetworkBuilder) -> None:
    roles = headings.node_roles(grid.headings)
    if "id" not in roles:
        raise InvalidNetwork(
            f"the node table needs a column headed id or node, and has {headings.listed(grid.headings)}"
        )
    if roles.keys() <= {"id"}:
        known = ", ".join(headings.NODE_FIELDS)
        for heading in grid.headings:
            if heading != roles["id"].text:
                builder.warn(f"the node table has none of {known}; its columns were kept as attributes", quote(heading))
    node_table.add_nodes(grid, roles, options, builder)
