"""Showing users' text on a terminal."""

from collections.abc import Iterable, Sequence

import typer
from rich.cells import cell_len


def print_table(words: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """`words` head the columns on the left, and `figures` those on the right, which are aligned as numbers are.

    A row is one line however long, so that ids and times stay whole for whoever copies or searches them.
    """
    headings = [*words, *figures]
    table = [["" if cell is None else harmless(str(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    for row in table:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [cell + gaps[at] if at < len(words) else gaps[at] + cell for at, cell in enumerate(row)]
        typer.echo("  ".join(cells).rstrip())


def harmless(text: str) -> str:
    """Other people wrote these ids and notes, and a terminal would obey their control characters."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
