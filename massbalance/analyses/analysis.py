"""What all analyses share.

A *part* is an edge or a node, numbered as the engine does: edges first, then nodes.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from massbalance.flow.flow import Flow
from massbalance.model.errors import Fault, LimitExceeded
from massbalance.model.fields import Field
from massbalance.model.kinds import COUNT
from massbalance.model.network import Network

Result = dict[str, Any]
Workspace = TypeVar("Workspace")

Top = Annotated[int | None, Field(COUNT, "List only this many.")]

DEFAULT_REPAIR_HOURS = 1.0

_WORK_PER_CHUNK = 400_000_000
"""About a second's worth. A step's work is reckoned as a fixed amount, plus its weight times the network's size."""
_WORK_OF_ANY_STEP = 1000


@dataclass(frozen=True, slots=True)
class AnalysisLimits:
    """How large an analysis may be."""

    max_parts: int = 5_000_000
    """The network's edges and nodes together."""
    max_chunks: int = 10_000
    """Of any one analysis. A chunk is about a second's work, or less."""
    max_failed_parts: int = 1_000
    """In a repair plan."""
    max_runs: int = 100_000
    max_horizon_hours: int = 10_000_000
    max_changes_per_run: int = 2_000_000
    """The failures and repairs to be expected in one run, which are held in memory together."""


DEFAULT_ANALYSIS_LIMITS = AnalysisLimits()


@dataclass
class Analysis(ABC):
    """A checked request, to be answered in chunks that may run in any order and in any process.

    Every call must be given a flow in the same state. An analysis keeps its working copy of the network for as long as
    it is given the same Flow object, so keep both from chunk to chunk. For one thread at a time.
    """

    name: ClassVar[str]
    """Its `type` in a request. Its parameters are the attributes that are declared as fields."""

    limits: AnalysisLimits
    _kept: tuple[Flow, object] | None = field(default=None, init=False, repr=False, compare=False)

    @abstractmethod
    def chunk_count(self, flow: Flow) -> int:
        """At least 1. Raises InvalidAnalysis or LimitExceeded if the request cannot be answered for this network."""

    @abstractmethod
    def run_chunk(self, flow: Flow, index: int) -> Any:
        """One piece of the work. The answer is made of dicts, lists, integers and text, which JSON keeps exactly."""

    @abstractmethod
    def combine(self, flow: Flow, chunks: Sequence[Any]) -> Result:
        """The result, from the answers of all chunks in order."""

    def _workspace(self, flow: Flow, build: Callable[[Flow], Workspace]) -> Workspace:
        if self._kept is None or self._kept[0] is not flow:
            self._kept = flow, build(flow)
        return cast(Workspace, self._kept[1])

    def _chunks_for(self, steps: float, per_chunk: int) -> int:
        count = max(1, math.ceil(steps / per_chunk))
        refuse_above(self.limits, "max_chunks", count, "the analysis would take {} chunks of work")
        return count


def steps_per_chunk(network: Network, weight: float = 1) -> int:
    """How many failures, repairs or searches make a chunk. A weight of 1 is for the average part that carries flow."""
    return max(1, int(_WORK_PER_CHUNK / (_WORK_OF_ANY_STEP + weight * (len(network.edges) + len(network.nodes)))))


def refuse_above(limits: AnalysisLimits, name: str, size: float, claim: str, field: str | None = None) -> None:
    """Raise LimitExceeded if `size` is above the limit of that name. `claim` has a {} for the size."""
    limit = getattr(limits, name)
    if size > limit:
        shown = f"{math.ceil(size):,}" if size < 1e15 else "more than 1e15"
        raise LimitExceeded(Fault(f"{claim.format(shown)}; the limit ({name}) is {limit:,}", field))


def by_part(network: Network, column: str) -> NDArray[Any]:
    """A column that both edges and nodes have."""
    return np.concatenate([getattr(network.edges, column), getattr(network.nodes, column)])


def name_of(network: Network, part: int) -> dict[str, str]:
    """The fields that name a part in a result."""
    node = part - len(network.edges)
    return (
        {"kind": "edge", "id": network.edges.ids[part]} if node < 0 else {"kind": "node", "id": network.nodes.ids[node]}
    )
