"""What all analyses share.

A *part* is an edge or a node, numbered as the engine does: edges first, then nodes.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, Any, ClassVar, SupportsInt, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from massbalance.flow.flow import Flow
from massbalance.model.amounts import ABSENT
from massbalance.model.columns import Flags
from massbalance.model.draft import Draft
from massbalance.model.errors import Fault, InvalidAnalysis, LimitExceeded, quote
from massbalance.model.events import event_schema
from massbalance.model.fields import Field
from massbalance.model.kinds import COUNT, FLAG, NODE_ID, Kind, list_of
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.network import Network
from massbalance.model.parts import NODE, PartType
from massbalance.model.spellings import other_spellings

Result = dict[str, Any]
Workspace = TypeVar("Workspace")

Top = Annotated[int | None, Field(COUNT, "List only this many.")]

DEFAULT_REPAIR_HOURS = 1.0

_WORK_PER_CHUNK = 400_000_000
"""About a second's worth. A step's work is reckoned as a fixed amount, plus its weight times the network's size."""
_WORK_OF_ANY_STEP = 1000
_NAMED = 5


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
    max_search_seconds: int = 3_600
    """The time limit that a search for the worst case may be given."""
    max_outages: int = 10_000
    """In an outlook, which may have as many demand factors."""
    max_outlook_entries: int = 2_000_000
    """The ids of outages that the stretches of an outlook list between them."""


DEFAULT_ANALYSIS_LIMITS = AnalysisLimits()


_EVENTS = list_of(Kind(dict, event_schema(), lambda _: lambda event: event))
"""They are checked when they are applied, which takes the network's decimals."""


@dataclass
class Analysis(ABC):
    """A checked request, to be answered in chunks that may run in any order and in any process.

    Every call must be given what `scenario` makes of a flow in the same state. An analysis keeps its working copies of
    the network for as long as it is given the same Flow object, so keep both from chunk to chunk. For one thread at a
    time.
    """

    name: ClassVar[str]
    """Its `type` in a request. Its parameters are the attributes that are declared as fields."""
    counts_stocks: ClassVar[bool] = False
    """Whether it lets a source run dry."""

    limits: AnalysisLimits
    _: KW_ONLY
    events: Annotated[list[Any] | None, Field(_EVENTS, "They are applied first, as in a what-if.")] = None
    without_stocks: Annotated[bool, Field(FLAG, "Sources that have a stock supply nothing.")] = False
    only_sinks: Annotated[
        list[str] | None, Field(list_of(NODE_ID), "Only these sinks count. The others ask for nothing.")
    ] = None
    priority: Annotated[
        int | None, Field(NODE.fields["priority"].kind, "Only the sinks numbered up to this priority count.")
    ] = None
    _kept: dict[object, tuple[Flow, object]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.only_sinks is not None and self.priority is not None:
            raise InvalidAnalysis(Fault("is given together with only_sinks; keep one of them", "priority"))

    def scenario(self, flow: Flow) -> Flow:
        """The flow that the question is about: the one given, or a copy that the common parameters have changed."""
        is_as_given = not (self.events or self.without_stocks) and self.only_sinks is None and self.priority is None
        return flow if is_as_given else self._workspace(flow, self._changed_copy)

    def result(self, flow: Flow, chunks: Sequence[Any]) -> Result:
        """What `combine` gives. It always has `warnings`, for all that was assumed."""
        result = self.combine(flow, chunks)
        return result | {"warnings": [*result.get("warnings", []), *self._assumptions(flow.network)]}

    @abstractmethod
    def chunk_count(self, flow: Flow) -> int:
        """At least 1. Raises InvalidAnalysis or LimitExceeded if the request cannot be answered for this network."""

    @abstractmethod
    def run_chunk(self, flow: Flow, index: int) -> Any:
        """One piece of the work. The answer is made of dicts, lists, integers and text, which JSON keeps exactly."""

    @abstractmethod
    def combine(self, flow: Flow, chunks: Sequence[Any]) -> Result:
        """The result, from the answers of all chunks in order."""

    def _assumptions(self, network: Network) -> Iterator[str]:
        nodes, stocked = network.nodes, stocked_sources(network)
        if self.without_stocks and not stocked.any():
            yield "no source has a stock, so without_stocks changed nothing"
        if not self.counts_stocks and (count := np.count_nonzero(stocked & (nodes.supply > 0) & ~nodes.failed)):
            yield (
                f"{counted(count, 'source')} with a stock, such as a tank, counted as never running dry; "
                "ask again with without_stocks, or ask for endurance"
            )
        if count := np.count_nonzero(network.edges.standby):
            yield f"{counted(count, 'edge')} on standby stayed shut; to count on one, put its repair in events"

    def _workspace(self, flow: Flow, build: Callable[[Flow], Workspace]) -> Workspace:
        key = build.__qualname__
        if key not in self._kept or self._kept[key][0] is not flow:
            self._kept[key] = flow, build(flow)
        return cast(Workspace, self._kept[key][1])

    def _changed_copy(self, flow: Flow) -> Flow:
        copy = Flow.resume(flow.network, flow.results.edge_flow)
        copy.apply(self.events or (), limits=DEFAULT_LIMITS.for_accepted_input())
        nodes, draft = copy.network.nodes, Draft(copy.parts, DEFAULT_LIMITS)
        for source in np.flatnonzero(stocked_sources(copy.network) & self.without_stocks).tolist():
            draft.write(NODE, nodes.ids[source], {"supply": 0})
        for sink in np.flatnonzero((nodes.demand > 0) & ~self._counted_sinks(copy.network)).tolist():
            draft.write(NODE, nodes.ids[sink], {"demand": 0})
        copy.apply_draft(draft)
        return copy

    def _counted_sinks(self, network: Network) -> Flags:
        nodes = network.nodes
        if self.priority is not None:
            counts: Flags = (nodes.priority > 0) & (nodes.priority <= self.priority)
            if not counts.any():
                raise InvalidAnalysis(Fault(f"is {self.priority}, and every sink comes later than that", "priority"))
            return counts
        if self.only_sinks == []:
            raise InvalidAnalysis(Fault("is empty", "only_sinks"))
        counts = np.full(len(nodes), self.only_sinks is None)
        counts[[sink_called(network, id, "only_sinks") for id in self.only_sinks or ()]] = True
        return counts

    def _chunks_for(self, steps: float, per_chunk: int) -> int:
        count = max(1, math.ceil(steps / per_chunk))
        refuse_above(self.limits, "max_chunks", count, "the analysis would take {} chunks of work")
        return count


@dataclass
class SerialAnalysis(Analysis):
    """One whose chunks run in turn, each from where the last one stopped. It takes `chunk_count` at most."""

    def run_chunk(self, flow: Flow, index: int) -> Any:
        raise TypeError("a chunk of a serial analysis needs the one before it")

    @abstractmethod
    def carry_on(self, flow: Flow, previous: Any | None) -> tuple[Any, bool]:
        """The next chunk's answer, and whether it is the last."""


def position_of(network: Network, part: PartType[Any], id: str, field: str) -> int:
    """Of the part that a parameter names. Raises InvalidAnalysis."""
    for spelling in (id, *other_spellings(id)):
        if (position := network.columns(part).ids.find(spelling)) is not None:
            return position
    raise InvalidAnalysis(Fault(f"names {quote(id)}, but the network has no such {part.name}", field))


def sink_called(network: Network, id: str, field: str) -> int:
    node = position_of(network, NODE, id, field)
    if network.nodes.demand[node] == ABSENT:
        raise InvalidAnalysis(Fault(f"names {quote(id)}, which is not a sink", field))
    return node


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


def on_standby(network: Network) -> Flags:
    """By part."""
    return np.concatenate([network.edges.standby, np.zeros(len(network.nodes), np.bool_)])


def broken_parts(network: Network) -> Flags:
    """Those that have failed, and are not just shut by choice."""
    broken: Flags = by_part(network, "failed") & ~on_standby(network)
    return broken


def stocked_sources(network: Network) -> Flags:
    stocked: Flags = (network.nodes.stock != ABSENT) & (network.nodes.supply != ABSENT)
    return stocked


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if count == 1 else 's'}"


def some_of(ids: Sequence[str]) -> str:
    """For a warning."""
    return ", ".join(map(quote, ids[:_NAMED])) + (f" and {len(ids) - _NAMED:,} more" if len(ids) > _NAMED else "")


def name_of(network: Network, part: int) -> dict[str, str]:
    """The fields that name a part in a result."""
    node = part - len(network.edges)
    return (
        {"kind": "edge", "id": network.edges.ids[part]} if node < 0 else {"kind": "node", "id": network.nodes.ids[node]}
    )
