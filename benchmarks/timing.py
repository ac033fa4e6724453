"""Timing and printing, for all benchmarks."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from time import perf_counter


def side_by_side(*contenders: Callable[[], object], seconds: float = 3.0) -> list[float]:
    """The median time of each. They take turns, at least three each, so that a noisy moment hits them alike."""
    times: list[list[float]] = [[] for _ in contenders]
    while len(times[0]) < 3 or sum(map(sum, times)) < seconds:
        for contender, own in zip(contenders, times, strict=True):
            began = perf_counter()
            contender()
            own.append(perf_counter() - began)
    return [statistics.median(own) for own in times]


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{figure(seconds * scale)} {unit}"


def figure(number: float) -> str:
    """To three significant digits."""
    return f"{float(f'{number:.3g}'):,g}" if number < 1e5 else f"{float(f'{number:.3g}'):,.0f}"


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown that lines up."""
    cells = [[str(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
    print(f"\n{title}\n", *lines, sep="\n", flush=True)
