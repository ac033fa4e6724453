"""The checker of the engine's invariants notices each kind of damage."""

import random

import numpy as np
import pytest

import massbalance
from massbalance.engine.graph import SINK, SOURCE
from massbalance.engine.invariants import BrokenInvariant, check_invariants
from tests.massbalance.generators import grid


def loaded_arc(g):
    return int(
        np.argmax((g.arcs["capacity"] > g.arcs["residual"]) & (g.arcs["head"] > g.tiers) & (g.arcs["residual"] > 0))
    )


def move_flow(g):
    a = loaded_arc(g)
    g.arcs[a].residual += 1
    g.arcs[g.arcs[a].mate].residual -= 1


def widen(g):
    arc = g.arcs[loaded_arc(g)]
    arc.capacity += 1
    arc.residual += 1


def reorder(g):
    g.vertices[g.arcs[loaded_arc(g)].head].order = -(1 << 62)


def forget_tier(g):
    g.tier[SOURCE, np.flatnonzero(g.tier[SOURCE] < g.tiers)[1]] = g.tiers


def lose_support(g):
    g.rank[SINK, np.flatnonzero(g.tier[SINK] < g.tiers)[1]] = -1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (move_flow, "is not what its arcs leave it"),
        (widen, "does not fit its bound"),
        (reorder, "runs against the order"),
        (forget_tier, "could pass on a better tier"),
        (lose_support, "has a tier but no support"),
    ],
)
def test_damage_is_named(damage, message):
    solver = massbalance.solve(massbalance.Network.from_dict(grid(random.Random(1), 4, 6)))._solver
    check_invariants(solver)
    damage(solver.graph)
    with pytest.raises(BrokenInvariant, match=message):
        check_invariants(solver)
