"""How Python calls the engine: its machine code, or the same kernels uncompiled while that is being made."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from massbalance.engine import build, handle, steps
from massbalance.engine.bounds import Bounds
from massbalance.engine.compiler import direct, uncompiled
from massbalance.engine.extract import Differences
from massbalance.engine.graph import Graph
from massbalance.engine.handle import Handle
from massbalance.engine.intset import IntSet
from massbalance.engine.shares import upkeep
from massbalance.model.columns import Amounts
from massbalance.model.results import Results

MOST_EDGES_UNCOMPILED = 2_000
"""Uncompiled kernels are some hundred times slower. They solve a network of this size in a second or two."""

use_compiled = threading.Event()
"""While it is clear, small networks do without the compiler, and large ones wait."""
use_compiled.set()


class Calls(NamedTuple):
    """A solver's handle, and the entries that take it."""

    handle: Handle
    is_compiled: bool
    run: Callable[[Handle, int, Amounts], int]
    tidy: Callable[[Handle], None]
    finish: Callable[[Handle, Amounts], Differences]
    restore: Callable[[Handle, bool, int, Amounts, bool], int]


def build_graph(bounds: Bounds) -> Graph:
    return (build if _is_compiled(bounds) else uncompiled(build)).build_graph(bounds)


def hold(g: Graph, bounds: Bounds, results: Results, due: IntSet) -> Calls:
    if not _is_compiled(bounds):
        plain, restore = uncompiled(steps), uncompiled(upkeep).restore
        return Calls([(g, bounds, results, due)], False, plain.run, plain.tidy, plain.finish, restore)
    held, parts = handle.hold(g, bounds, results, due), np.empty(0, np.int64)
    entries = _direct(steps.run, held, 0, parts), _direct(steps.tidy, held), _direct(steps.finish, held, parts)
    # Networks that keep no shares need not have them compiled.
    restore = _direct(upkeep.restore, held, False, 0, parts, False) if len(g.level) else upkeep.restore
    return Calls(held, True, *entries, restore)


def _is_compiled(bounds: Bounds) -> bool:
    if np.count_nonzero(bounds.present) > MOST_EDGES_UNCOMPILED:
        use_compiled.wait()
    return use_compiled.is_set()


_entries: dict[object, Any] = {}


def _direct(entry: Any, *examples: object) -> Any:
    """Every solver's arrays have the same types."""
    if entry not in _entries:
        _entries[entry] = direct(entry, *examples)
    return _entries[entry]
