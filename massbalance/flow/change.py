"""What a flow answers with."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from massbalance.flow.demands import Priority
from massbalance.model.amounts import from_units
from massbalance.model.columns import Positions
from massbalance.model.difference import Difference, Steps, steps_of
from massbalance.model.parts import EDGE, PartType
from massbalance.model.working_copy import Edit, WorkingCopy

if TYPE_CHECKING:
    from massbalance.engine.solver import Report


@dataclass(frozen=True)
class Cut:
    """The ids of the parts whose limits form the minimum cut nearest the sources. Failed ones count as 0."""

    capacity: Decimal
    edges: tuple[str, ...]
    nodes: tuple[str, ...]
    sources: tuple[str, ...]
    sinks: tuple[str, ...]


class Change:
    """What one list of events did to the flow. Its parts are worked out when they are first read."""

    def __init__(
        self,
        parts: WorkingCopy,
        report: "Report",
        values: tuple[int, int],
        solve_seconds: float,
        edit: Edit | None = None,
    ) -> None:
        self._parts, self._report, self._values, self._edit = parts, report, values, edit or Edit()
        self.solve_seconds = solve_seconds

    @property
    def previous_max_flow(self) -> Decimal:
        return from_units(self._values[0], self._parts.decimals)

    @property
    def max_flow(self) -> Decimal:
        return from_units(self._values[1], self._parts.decimals)

    @property
    def nodes_visited(self) -> int:
        """Every scan of a node that the events caused, the upkeep of the cut and the removal of loops included."""
        return self._report.visits

    @cached_property
    def changed_edges(self) -> Mapping[str, Decimal]:
        """The new flow of each edge whose flow changed. A removed edge that carried flow is there with 0."""
        return _ChangedEdges(self._parts, self._report, self._edit)

    @property
    def removed_edges(self) -> tuple[str, ...]:
        return self.removed(EDGE)

    def removed(self, part: PartType[Any]) -> tuple[str, ...]:
        return tuple(self._parts.slots[part].id_at(slot) for of, slot in self._edit.removed if of is part)

    @cached_property
    def difference(self) -> Difference:
        """The ids of the parts that were `added`, `removed` and `changed`."""
        return Difference.of(self.steps, self._edit.draft.warnings if self._edit.draft else ())

    @cached_property
    def steps(self) -> Steps:
        """The fields of those parts, before and after."""
        return steps_of(self._edit)

    def edited(self, part: PartType[Any]) -> Positions:
        """The slots of the parts that were added, or had a field changed, and remain."""
        slots = np.array(self._edit.slots(part), np.int32)
        return slots[self._parts.slots[part].present[slots]]

    def touched(self, part: PartType[Any]) -> Positions:
        """The slots of the edges or nodes that were edited or removed, or whose results differ."""
        return self._report.edges if part is EDGE else self._report.nodes

    def __repr__(self) -> str:
        return (
            f"<Change from {self.previous_max_flow:f} to {self.max_flow:f}: "
            f"{len(self.changed_edges)} edges changed, {self.nodes_visited} nodes visited>"
        )


class _ChangedEdges(Mapping[str, Decimal]):
    """A dict that can be counted without being built."""

    def __init__(self, parts: WorkingCopy, report: "Report", edit: Edit) -> None:
        self._parts, self._report, self._ids_may_repeat = parts, report, bool(edit.removed)
        self._changed = np.flatnonzero(report.flows != report.flows_before)

    @cached_property
    def _flows(self) -> dict[str, Decimal]:
        """Where an id was removed and added again, the new edge comes later."""
        rows = zip(self._report.edges[self._changed].tolist(), self._report.flows[self._changed].tolist(), strict=True)
        return {self._parts.edges.id_at(edge): from_units(flow, self._parts.decimals) for edge, flow in rows}

    def __len__(self) -> int:
        return len(self._flows) if self._ids_may_repeat else len(self._changed)

    def __iter__(self) -> Iterator[str]:
        return iter(self._flows)

    def __getitem__(self, edge_id: str) -> Decimal:
        return self._flows[edge_id]

    def __repr__(self) -> str:
        return repr(self._flows)


@dataclass(frozen=True)
class WhatIf:
    """What a list of events would do."""

    change: Change
    cut: Cut
    prime_flow: Decimal | None
    unserved: Decimal | None
    lost_delivery: dict[str, tuple[Decimal, Decimal]]
    """What each sink that would get less gets now, and would get then."""
    short_sinks: int = 0
    priorities: Sequence[Priority] = ()
