"""All of a solver's arrays behind one pointer. Passing them from Python one by one would cost more than most events."""

from numba.typed import List

from massbalance.engine.bounds import Bounds
from massbalance.engine.compiler import entry
from massbalance.engine.graph import Graph
from massbalance.engine.intset import IntSet
from massbalance.model.results import Results

Handle = list[tuple[Graph, Bounds, Results, IntSet]]
"""A list of one."""


@entry
def hold(g: Graph, bounds: Bounds, results: Results, due: IntSet) -> Handle:
    handle: Handle = List()
    handle.append((g, bounds, results, due))
    return handle
