"""Finds the order of repairs that loses the least volume.

Repairs are numbered from 0, and a set of them is a bit mask. Times are whole numbers, so comparisons are exact. An
*order* is a whole plan: each repair goes to the crew that is free first, since waiting never helps.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain
from operator import or_
from random import Random
from typing import NamedTuple

Order = list[int]
Shortfalls = Callable[[Sequence[int]], list[int]]
"""For each set of finished repairs, the flow that is still missing."""

_KICKS = 8
"""How many random changes in a row may lead to nothing better, before the search ends."""


class Slot(NamedTuple):
    end: int
    start: int
    crew: int
    repair: int


def schedule(order: Order, durations: Sequence[int], crews: int) -> list[Slot]:
    free, slots = [(0, crew) for crew in range(min(crews, len(order)))], []
    for repair in order:
        start, crew = free[0]
        slots.append(Slot(start + durations[repair], start, crew, repair))
        heapq.heapreplace(free, (start + durations[repair], crew))
    return slots


def finished_sets(order: Sequence[int]) -> list[int]:
    """The empty set, then the set of finished repairs after each one."""
    return list(accumulate((1 << repair for repair in order), or_, initial=0))


def best_order(durations: Sequence[int], shortfall: Sequence[int]) -> Order:
    """The best order for one crew, by dynamic programming over the sets. `shortfall` has an entry for every set."""
    repairs = sorted(
        range(len(durations)), key=durations.__getitem__
    )  # Where it makes no difference, short ones first.
    still_lost, best_next = [0] * len(shortfall), [0] * len(shortfall)
    for done in reversed(range(len(shortfall) - 1)):
        costs = {r: shortfall[done] * durations[r] + still_lost[done | 1 << r] for r in repairs if not done >> r & 1}
        best_next[done] = min(costs, key=costs.__getitem__)
        still_lost[done] = costs[best_next[done]]
    order, done = [], 0
    for _ in repairs:
        order.append(best_next[done])
        done |= 1 << best_next[done]
    return order


class Search:
    """A heuristic for any number of repairs and crews: a greedy order, improved by moving repairs and groups."""

    def __init__(
        self, durations: Sequence[int], crews: int, shortfalls: Shortfalls, is_spent: Callable[[], bool]
    ) -> None:
        self._durations, self._crews, self._shortfalls, self._is_spent = durations, crews, shortfalls, is_spent

    def lost_volume(self, order: Order) -> int:
        slots = sorted(schedule(order, self._durations, self._crews))
        shortfalls = self._shortfalls(finished_sets([slot.repair for slot in slots]))
        ends = [0, *(slot.end for slot in slots)]
        return sum(shortfalls[step] * (ends[step + 1] - ends[step]) for step in range(len(slots)))

    def greedy_order(self, *, backward: bool, at_once: int) -> Order:
        """Pick the repair that gains most per hour, again and again; or from the end, the one that is missed least.

        Going backward sees repairs that help only together: one of two breaks in a line gains nothing alone, but either
        is missed once all else is done. `at_once` repairs are picked in each round.
        """
        waiting, order = list(range(len(self._durations))), list[int]()
        done = (1 << len(waiting)) - 1 if backward else 0
        longest = max(self._durations)
        while waiting:
            now, *then = self._shortfalls([done, *(done ^ 1 << repair for repair in waiting)])
            rank = {
                repair: ((after - now) * longest // self._durations[repair], self._durations[repair] * (-1) ** backward)
                for repair, after in zip(waiting, then, strict=True)
            }
            waiting.sort(key=rank.__getitem__)
            picked, waiting = waiting[:at_once], waiting[at_once:]
            order += picked
            done ^= sum(1 << repair for repair in picked)
        return order[::-1] if backward else order

    def improved(self, order: Order, dice: Random) -> Order:
        """Descend to an order that no move improves; then shake it up and descend again, for as long as that pays."""
        least, best = self._descend(order)
        failures = 0
        while failures < _KICKS and least > 0 and not self._is_spent():
            shaken = list(best)
            for _ in range(3):
                shaken.insert(int(dice.random() * len(best)), shaken.pop(int(dice.random() * len(best))))
            lost, order = self._descend(shaken)
            least, best, failures = (lost, order, 0) if lost < least else (least, best, failures + 1)
        return best

    def _descend(self, order: Order) -> tuple[int, Order]:
        least, reach = self.lost_volume(order), 0
        while reach < len(order) and not self._is_spent():
            before = least
            for move in self._moves(order, reach):
                if (lost := self.lost_volume(candidate := move(order))) < least:
                    least, order = lost, candidate
                if self._is_spent():
                    break
            reach = 0 if least < before else reach + 1
        return least, order

    def _moves(self, order: Order, reach: int) -> Iterator[Callable[[Order], Order]]:
        """Changes that carry something that many places; at 0, the sorting of whole groups by their gain per hour."""
        shortfalls = self._shortfalls(finished_sets(order))
        stops = [step for step in range(1, len(order) + 1) if shortfalls[step] < shortfalls[step - 1]]
        groups = list(zip([0, *stops], stops, strict=False))  # Each ends with the repair at which the flow rises.
        useful = stops[-1] if stops else 0
        if reach == 0:
            longest = sum(self._durations)
            groups.sort(
                key=lambda group: (
                    (shortfalls[group[1]] - shortfalls[group[0]])
                    * longest
                    // sum(self._durations[repair] for repair in order[slice(*group)])
                )
            )
            yield lambda order: [*chain.from_iterable(order[start:stop] for start, stop in groups), *order[useful:]]
            return
        singles = [(step, step + 1) for step in range(len(order))]
        for start, stop in singles + [group for group in groups if group[1] - group[0] > 1]:
            if 0 <= start - reach < useful:
                yield partial(_exchanged, start - reach, start, start, stop)
            if start < useful and stop + reach <= len(order) and (reach > 1 or stop - start > 1):
                yield partial(_exchanged, start, stop, stop, stop + reach)
        for first in range(min(useful, len(order) - reach) if reach > 1 else 0):
            yield partial(_exchanged, first, first + 1, first + reach, first + reach + 1)


def _exchanged(start: int, stop: int, other_start: int, other_stop: int, order: Order) -> Order:
    """The order with two stretches, the earlier named first, in each other's place."""
    return (
        order[:start] + order[other_start:other_stop] + order[stop:other_start] + order[start:stop] + order[other_stop:]
    )
