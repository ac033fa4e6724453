"""Running counts for /metrics. They commit with the revisions that they count, so every process reports the same."""

from bisect import bisect_left
from itertools import accumulate
from typing import Any

BOUNDS: dict[str, tuple[float, ...]] = {
    "event_latency_seconds": (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60),
    "event_nodes_visited": (1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000),
}

Histograms = dict[str, dict[str, Any]]
"""By name: the `sum` of the values, and how many fell into each bucket, by its upper bound."""


def observe(histograms: Histograms, name: str, value: float) -> None:
    counts, label = histograms.setdefault(name, {}), _labels(name)[bisect_left(BOUNDS[name], value)]
    counts[label] = counts.get(label, 0) + 1
    counts["sum"] = float(counts.get("sum", 0)) + value


def cumulative(histograms: Histograms, name: str) -> tuple[list[tuple[str, int]], float]:
    """The buckets and the sum, as Prometheus takes them."""
    counts, labels = histograms.get(name, {}), _labels(name)
    running = accumulate(counts.get(label, 0) for label in labels)
    return list(zip(labels, running, strict=True)), float(counts.get("sum", 0))


def _labels(name: str) -> list[str]:
    return [*map(str, BOUNDS[name]), "+Inf"]
