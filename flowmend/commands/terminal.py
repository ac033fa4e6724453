"""Showing users' text on a terminal."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Column, Table


def print_table(words: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """`words` head the columns on the left, and `figures` those on the right, which are aligned as numbers are."""
    columns = [Column(name, overflow="fold") for name in words]
    table = Table(
        *columns, *(Column(name, justify="right", overflow="fold") for name in figures), box=None, pad_edge=False
    )
    for row in rows:
        table.add_row(*("" if cell is None else harmless(str(cell)) for cell in row))
    Console(markup=False, emoji=False, highlight=False).print(table)


def harmless(text: str) -> str:
    """Other people wrote these ids and notes, and a terminal would obey their control characters."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
