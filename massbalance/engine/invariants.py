"""Checks all that the kernels take for granted between two operations. It is for tests, and for whoever changes them.

`flow.proof` says whether an answer is right. This says whether the next one can be: a stale forest or order may give
right answers for a long time.
"""

from fractions import Fraction

import numpy as np

from massbalance.engine import intset
from massbalance.engine.graph import CLAIM, NONE, SERVED, SINK, SOURCE, TURN
from massbalance.engine.shares.levels import AMPLE, FRACTION_BITS
from massbalance.engine.solver import Solver
from massbalance.model.amounts import ABSENT, LAST_PRIORITY, UNLIMITED
from massbalance.model.columns import Amounts, Flags
from massbalance.model.parts import PRO_RATA


class BrokenInvariant(AssertionError):
    pass


def check_invariants(solver: Solver) -> None:
    checker = _Checker(solver)
    checker.check_arcs()
    checker.check_bounds()
    checker.check_balance()
    checker.check_order()
    for side in (SOURCE, SINK):
        checker.check_forest(side)
    if len(solver.graph.level):
        checker.check_levels(solver.parts.sharing == PRO_RATA)
    checker.check_nothing_is_due()


def _require(holds: Flags | bool, what: str, names: Amounts | None = None) -> None:
    """`what` has a {} for the first of `names`, or else the first index, at which it does not hold."""
    if not np.all(holds):
        index = int(np.argmin(holds))
        raise BrokenInvariant(what.format(index if names is None else names[index]))


class _Checker:
    """Holds the arcs that are in use as plain columns."""

    def __init__(self, solver: Solver) -> None:
        self.g, self.bounds = g, _ = solver.graph, solver.bounds
        self.count = int(g.tally["vertex_count"][0])
        self.vertices = g.vertices[: self.count]
        first, end = (self.vertices[name].astype(np.int64) for name in ("first", "end"))
        self.tail = np.repeat(np.arange(self.count), end - first)
        self.arc = np.arange(len(self.tail)) + np.repeat(
            first - np.searchsorted(self.tail, np.arange(self.count)), end - first
        )
        self.head, self.mate, self.residual, self.capacity, self.bound = (
            g.arcs[name][self.arc].astype(np.int64) for name in ("head", "mate", "residual", "capacity", "bound")
        )
        self.flow = self.capacity - self.residual

    def check_arcs(self) -> None:
        arcs, mates = self.arc, self.g.arcs[self.mate]
        _require(len(np.unique(arcs)) == len(arcs), "two vertices share an arc")
        _require((mates["mate"] == arcs) & (mates["head"] == self.tail), "arc {} is not its mate's mate", arcs)
        _require(self.residual >= 0, "arc {} carries more than its capacity", arcs)
        _require(mates["residual"] - mates["capacity"] == self.flow, "arc {} and its mate disagree on the flow", arcs)

    def check_bounds(self) -> None:
        b, laid = self.bounds, self.bound != NONE
        _require(b.arc[self.bound[laid]] == self.arc[laid], "the bound on arc {} lies elsewhere", self.arc[laid])
        _require(np.count_nonzero(b.arc != NONE) == np.count_nonzero(laid), "a bound lies on an arc that is not in use")
        _require(self.capacity[~laid] == 0, "arc {} has a capacity but no bound", self.arc[~laid])
        # Each row is a bound: whether it can be used, its ends and its limit.
        start, finish = np.stack([b.tail, b.head], 1).ravel(), np.stack([b.head, b.tail], 1).ravel()
        limit = np.stack([b.capacity, np.where(b.two_way, b.capacity, b.reverse_capacity)], 1).ravel()
        may_pass = (b.through | (b.supply != ABSENT))[start] & (b.through | (b.demand != ABSENT))[finish]
        usable = b.present.repeat(2) & (limit != ABSENT) & may_pass & (start != finish)
        entry, sink = np.arange(len(b.exit)) + b.tiers + 1, np.full(len(b.exit), b.tiers)
        of_edges = np.stack([usable, b.exit[start], entry[finish], limit * ~b.edge_failed.repeat(2)], 1)
        of_nodes = [
            [b.exit != entry, entry, b.exit, b.node_capacity * ~b.node_failed],
            [b.supply != ABSENT, b.root, entry, b.supply],
            [b.demand != ABSENT, b.exit, sink, b.demand],
        ]
        wanted = np.concatenate([of_edges, np.array(of_nodes).transpose(2, 0, 1).reshape(-1, 4)])
        _require((b.arc != NONE) == wanted[:, 0], "bound {} has an arc that it should not have, or lacks one")
        found = np.stack([self.tail, self.head, self.capacity], 1)[laid]
        _require((found == wanted[self.bound[laid], 1:]).all(1), "arc {} does not fit its bound", self.arc[laid])

    def check_balance(self) -> None:
        outflow = np.zeros(self.count, np.int64)
        np.add.at(outflow, self.tail, self.flow)
        _require(self.vertices["excess"] == -outflow, "the excess of vertex {} is not what its arcs leave it")
        _require((outflow == 0) | (np.arange(self.count) <= self.g.tiers), "vertex {} is out of balance")

    def check_order(self) -> None:
        order = self.vertices["order"]
        _require((self.flow <= 0) | (order[self.tail] < order[self.head]), "arc {} runs against the order", self.arc)

    def check_forest(self, side: int) -> None:
        """No open arc could pass on a better tier, and every tier has a support. So the tiers are exactly right."""
        tiers, tier, rank = self.g.tiers, self.g.tier[side, : self.count], self.g.rank[side, : self.count]
        near, far = (self.tail, self.head) if side == SOURCE else (self.head, self.tail)
        is_open, roots = self.residual > 0, np.arange(tiers + 1)
        _require(tier[roots] == (roots if side == SOURCE else tiers - roots), "root {} reaches a later one")
        _require(~is_open | (tier[far] <= tier[near]), "arc {} could pass on a better tier", self.arc)
        is_sound = (tier == tiers) | (np.arange(self.count) <= tiers)
        is_sound[far[is_open & (tier[near] == tier[far]) & (rank[near] < rank[far])]] = True
        _require(is_sound, "vertex {} has a tier but no support")

    def check_levels(self, pro_rata: bool) -> None:
        """Every sink gets what its level says, no open arc leads down, and the fractions make the shares exact."""
        g, inner = self.g, np.minimum(self.tail, self.head) > self.g.tiers
        level, fraction = g.level[: self.count], g.fraction[self.arc]
        _require(
            (level[:, CLAIM] == SERVED) | (g.tier[SOURCE, : self.count] == g.tiers), "vertex {} is inside and short"
        )
        height = np.unique(level, axis=0, return_inverse=True)[1]
        leads_down = inner & (self.residual > 0) & (height[self.tail] > height[self.head])
        _require(~leads_down, "arc {} is open towards a lower level", self.arc)
        in_block = inner & (level[self.tail, :TURN] == level[self.head, :TURN]).all(1)
        _require(
            (fraction == -g.fraction[self.mate]) & (in_block | (fraction == 0)), "arc {} has a stray fraction", self.arc
        )
        _require(
            fraction <= np.minimum(self.residual, AMPLE) << FRACTION_BITS,
            "arc {} has no room for its fraction",
            self.arc,
        )
        unexplained = np.zeros(self.count)
        np.add.at(unexplained, self.head, fraction / 2**FRACTION_BITS)
        for arc in np.flatnonzero((self.head == g.tiers) & (self.capacity > 0)).tolist():
            v, demand, delivered = self.tail.item(arc), self.capacity.item(arc), self.flow.item(arc)
            priority = (
                self.bounds.priority.item((self.bound[arc] - 2 * len(self.bounds.tail)) // 3) or LAST_PRIORITY + 1
            )
            claim, (at, high, low, _) = 2 * priority + (pro_rata and demand == UNLIMITED), level[v].tolist()
            due = Fraction(demand * (claim < at))
            if claim == at:
                due = (
                    demand * Fraction((high << 62) + low, 1 << 124)
                    if pro_rata and claim % 2 == 0
                    else Fraction(delivered)
                )
            _require(abs(due - delivered) < 1, f"the sink at vertex {v} does not get what its level says")
            unexplained[v] -= due - delivered
        _require(np.abs(unexplained) < 1e-6, "the fractions at vertex {} do not add up to its exact share")

    def check_nothing_is_due(self) -> None:
        g = self.g
        for name in ("stale", "tangled", "touched", "moved", "disturbed"):
            _require(getattr(g, name)[0] == intset.END, f"the set of {name} members is not empty")
        _require(g.heap[0, 0] == g.other_heap[0, 0] == 0 and not self.vertices["queued"].any(), "a heap is not empty")
        is_inside = g.tier[SOURCE, : self.count] < g.tiers
        _require(self.vertices["was_inside"] == is_inside, "vertex {} has crossed the cut unnoticed")
