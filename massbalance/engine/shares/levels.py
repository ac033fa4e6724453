"""Levels, and the arithmetic of shares.

A sink's **claim** is a number, lowest first: by priority, and under pro rata its limited sinks before its unlimited
ones. A level is four numbers, compared in turn:

    CLAIM       Sinks with a better claim get all they ask for, and those with a worse one nothing. Those with this one
                share what is left: pro rata if `is_pro_rata`, otherwise in any way. SERVED is above every claim.
    HIGH, LOW   The share of their demand that they get, in two words of 62 bits after the binary point.
    TURN        Each gets its share rounded down, and one unit more if its `turn_of` is less than this.

Turns follow the largest remainder, and then the order of the nodes. So the deliveries depend on the network alone.
"""

from typing import NamedTuple

import numpy as np

from massbalance.engine.compiler import inline, int64, kernel
from massbalance.engine.graph import CLAIM, HIGH, LOW, SERVED, Graph
from massbalance.model.amounts import LAST_PRIORITY, UNLIMITED
from massbalance.model.columns import Amounts

FRACTION_BITS = 36
"""A unit is 2 to this power in `Graph.fraction`. Ten million sinks together lose under a thousandth of a unit to it."""
AMPLE = 1 << 25
"""More units than all the sinks' fractions add up to. No arc's room counts for more, so that it fits 64 bits."""

_WORD = 62
_MASK = (1 << _WORD) - 1
_HALF = 31
_HALF_MASK = (1 << _HALF) - 1


class Claims(NamedTuple):
    priority: Amounts
    """By node, with 0 for none."""
    pro_rata: bool


@inline
def claim_of(claims: Claims, node: int, demand: int) -> int:
    priority = claims.priority[node] or LAST_PRIORITY + 1
    return int64(2 * priority + (claims.pro_rata and demand == UNLIMITED))


@inline
def is_pro_rata(claims: Claims, claim: int) -> bool:
    return claims.pro_rata and claim != SERVED and claim % 2 == 0


@inline
def is_above(g: Graph, u: int, v: int) -> bool:
    """Whether u is better served than v, so that no arc from u to v may be open."""
    for word in range(4):
        if g.level[u, word] != g.level[v, word]:
            return g.level[u, word] > g.level[v, word]
    return False


@inline
def same_block(g: Graph, u: int, v: int) -> bool:
    """Their turns may differ, where an arc inside the block is too narrow for a rounded share."""
    return (
        g.level[u, CLAIM] == g.level[v, CLAIM]
        and g.level[u, HIGH] == g.level[v, HIGH]
        and g.level[u, LOW] == g.level[v, LOW]
    )


@inline
def in_fractions(units: int) -> int:
    return min(max(units, -AMPLE), AMPLE) << FRACTION_BITS


@inline
def as_fraction(remainder: int) -> int:
    """A remainder from `portion`, rounded down to FRACTION_BITS."""
    return remainder >> (_WORD - FRACTION_BITS)


@inline
def turn_of(remainder: int, node: int) -> int:
    """A sink whose share is a whole number never has its turn."""
    return SERVED if remainder == 0 else ((_HALF_MASK - (remainder >> _HALF)) << _HALF) | int64(node)


@inline
def portion(demand: int, high: int, low: int) -> tuple[int, int]:
    """A share of a demand: its whole units, and its remainder in 62 bits."""
    whole, remainder = _product(demand, high)
    remainder += _product(demand, low)[0]
    return whole + (remainder >> _WORD), remainder & _MASK


@inline
def _product(a: int, b: int) -> tuple[int, int]:
    """Of two words, as two words."""
    a_high, a_low, b_high, b_low = a >> _HALF, a & _HALF_MASK, b >> _HALF, b & _HALF_MASK
    middle = a_high * b_low + a_low * b_high
    low = a_low * b_low + ((middle & _HALF_MASK) << _HALF)
    return a_high * b_high + (middle >> _HALF) + (low >> _WORD), low & _MASK


@kernel
def share_of(amount: int, demands: Amounts) -> tuple[int, int]:
    """The amount over the sum of the demands, which is larger. It is rounded up, so whole portions stay whole."""
    total_high, total_low = int64(0), int64(0)
    for demand in demands:
        total_low += demand
        total_high, total_low = total_high + (total_low >> _WORD), total_low & _MASK
    left_high, left_low, high, low = int64(0), amount, int64(0), int64(0)
    for _ in range(2 * _WORD):  # Long division.
        left_high, left_low = 2 * left_high + (left_low >> (_WORD - 1)), (2 * left_low) & _MASK
        high, low = 2 * high + (low >> (_WORD - 1)), (2 * low) & _MASK
        if left_high > total_high or (left_high == total_high and left_low >= total_low):
            left_high, left_low = left_high - total_high - (left_low < total_low), (left_low - total_low) & _MASK
            low += 1
    low += (left_high | left_low) != 0
    return high + (low >> _WORD), low & _MASK


@kernel
def first_unmet(keys: Amounts, wants: Amounts, amount: int) -> tuple[int, int, int]:
    """Hand an amount out to wants in the order of their keys, and find the first key whose wants it does not cover.

    Returns that key or SERVED, what is left for it, and how many wants have it. Those are moved to the front.
    """
    count = len(keys)
    while count:
        pivot, before, beside = keys[count // 2], int64(0), int64(0)
        for index in range(count):
            if keys[index] < pivot:
                before = min(before + wants[index], UNLIMITED)
            elif keys[index] == pivot:
                beside = min(beside + wants[index], UNLIMITED)
        side = -1 if amount < before else 0 if amount < before + beside else 1
        amount -= 0 if side < 0 else before if side == 0 else before + beside
        kept = 0
        for index in range(count):
            if np.sign(keys[index] - pivot) == side:
                keys[kept], wants[kept] = keys[index], wants[index]
                kept += 1
        if side == 0:
            return pivot, amount, kept
        count = kept
    return SERVED, amount, 0
