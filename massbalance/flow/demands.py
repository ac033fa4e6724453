"""The sinks' demands and deliveries, added up by priority."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from massbalance.model.amounts import ABSENT, LAST_PRIORITY, UNLIMITED, from_units
from massbalance.model.columns import Amounts


class Priority(NamedTuple):
    """What the sinks of one priority ask for and get."""

    priority: int | None
    """None for the sinks that have no number."""
    demand: Decimal | None
    """None if one of them is unlimited."""
    delivered: Decimal


class Demands:
    """Holds for as long as no demand or priority changes. It takes whole columns of the nodes, in units."""

    def __init__(self, demand: Amounts, priority: Amounts, decimals: int) -> None:
        sinks = np.flatnonzero(demand != ABSENT)
        ranks = np.where(priority[sinks] == 0, LAST_PRIORITY + 1, priority[sinks])
        order = np.argsort(ranks, kind="stable")
        numbers, self._starts = np.unique(ranks[order], return_index=True)
        self._sinks, self._decimals = sinks[order], decimals
        self._numbers = [number if number <= LAST_PRIORITY else None for number in numbers.tolist()]
        is_unlimited = demand[self._sinks] == UNLIMITED
        self._limits = np.where(is_unlimited, 0, demand[self._sinks])
        sums = np.add.reduceat(self._limits.astype(object), self._starts).tolist()  # They may pass 64 bits.
        has_no_limit = np.logical_or.reduceat(is_unlimited, self._starts).tolist()
        self._asked = [
            None if none else from_units(total, decimals) for total, none in zip(sums, has_no_limit, strict=True)
        ]
        self.total: int | None = None if any(has_no_limit) else sum(sums)

    def by_priority(self, delivered: Amounts) -> list[Priority]:
        sums = np.add.reduceat(delivered[self._sinks], self._starts).tolist()
        return list(map(Priority, self._numbers, self._asked, (from_units(total, self._decimals) for total in sums)))

    def count_short(self, delivered: Amounts) -> int:
        return int(np.count_nonzero(delivered[self._sinks] < self._limits))
