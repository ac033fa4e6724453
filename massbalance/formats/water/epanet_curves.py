"""What EPANET's curves say: the most that a pump delivers, and what a tank holds. All in the file's own units."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

Curve = Sequence[tuple[Decimal, Decimal]]

_FLATTEST, _STEEPEST = 1e-6, 20  # Of the exponent of a pump's curve. The second is EPANET's own limit.


def points(numbers: Sequence[Decimal]) -> Curve:
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def greatest_flow(curve: Curve) -> Decimal:
    """At normal speed, from points of flow and head. Past this flow, EPANET warns that a pump is off its curve.

    Raises ValueError unless the head falls as the flow rises.
    """
    rises = any(head <= next_head or flow >= next_flow for (flow, head), (next_flow, next_head) in pairwise(curve))
    if rises or curve[0][1] <= 0 or curve[-1][0] <= 0:
        raise ValueError("is no pump's: the head must fall as the flow rises")
    if len(curve) == 1:
        return 2 * curve[0][0]
    if len(curve) != 3 or curve[0][0]:
        return curve[-1][0]
    # Three points from no flow upward are joined by head = shutoff - b * flow ** exponent, down to no head.
    (_, shutoff), (flow, head), (high_flow, low_head) = curve
    exponent = ((shutoff - low_head) / (shutoff - head)).ln() / (high_flow / flow).ln()
    if not _FLATTEST < exponent <= _STEEPEST or (growth := (shutoff / (shutoff - head)).ln() / exponent) > math.log(
        1e12
    ):
        raise ValueError("has three points that no pump's curve passes through")
    return flow * growth.exp()


def volume_at(level: Decimal, curve: Curve) -> Decimal:
    """From points of level and volume, joined by straight lines."""
    if level <= curve[0][0]:
        return curve[0][1]
    for (low, less), (high, more) in pairwise(curve):
        if low < level <= high:
            return less + (more - less) * (level - low) / (high - low)
    return curve[-1][1]
