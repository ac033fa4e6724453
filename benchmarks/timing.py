"""Timing and printing, for all benchmarks."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from time import perf_counter
from typing import Self, cast


def side_by_side(*contenders: Callable[[], object], seconds: float = 1.0) -> list[float]:
    """The median time of each. They take turns, at least three each, so that a noisy moment hits them alike."""
    times: list[list[float]] = [[] for _ in contenders]
    while len(times[0]) < 3 or sum(map(sum, times)) < seconds:
        for contender, own in zip(contenders, times, strict=True):
            began = perf_counter()
            contender()
            own.append(perf_counter() - began)
    return [statistics.median(own) for own in times]


class Measured(str):
    """A figure as it is printed, which remembers its value so that several runs can be put together."""

    value: float
    show: Callable[[float], str]

    def __new__(cls, value: float, show: Callable[[float], str]) -> Self:
        measured = super().__new__(cls, show(value))
        measured.value, measured.show = value, show
        return measured


def duration(seconds: float) -> Measured:
    return Measured(seconds, _duration)


def figure(number: float) -> Measured:
    """To three significant digits."""
    return Measured(number, _figure)


def _duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{_figure(seconds * scale)} {unit}"


def _figure(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}" if number < 1e5 else f"{float(f'{number:.3g}'):,.0f}"


_Table = tuple[str, list[Sequence[object]]]
_held_back: list[list[_Table]] = []
"""The tables of each run so far, while a suite is being repeated."""


def repeat(suite: Callable[[], object], runs: int) -> None:
    """Print each of the suite's tables once, with the median of each figure, and the range of each ratio."""
    try:
        for _ in range(runs):
            _held_back.append([])
            suite()
        for tables in zip(*_held_back, strict=True):
            rows = zip(*(rows for _, rows in tables), strict=False)
            _print(tables[0][0], [list(map(_together, *row)) for row in rows])
    finally:
        _held_back.clear()


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown that lines up."""
    if _held_back:
        _held_back[-1].append((title, [headings, *rows]))
    else:
        _print(title, [headings, *rows])


def _together(*cells: object) -> object:
    if not all(isinstance(cell, Measured) for cell in cells):
        return cells[0]
    ordered = sorted(cast(Sequence[Measured], cells), key=lambda cell: cell.value)
    median = ordered[0].show(statistics.median(cell.value for cell in ordered))
    has_range = ordered[0].show is _figure and len(set(ordered)) > 1
    return f"{median} ({ordered[0]} to {ordered[-1]})" if has_range else median


def _print(title: str, rows: Sequence[Sequence[object]]) -> None:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
    print(f"\n{title}\n", *lines, sep="\n", flush=True)
