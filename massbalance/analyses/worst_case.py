"""The sets of parts whose failure together would lose most, by branch and bound.

Any set that loses flow has a part that carries some, or the present flow would survive it. So the search fails each
loaded part in turn, heaviest first, re-balances, and goes on from there without the parts that it has tried. A set can
lose no more than its parts carry, which ends a branch long before its parts run out.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, TypedDict

import numpy as np

from massbalance.analyses.analysis import Result, SerialAnalysis, by_part, name_of, refuse_above
from massbalance.flow.flow import Flow
from massbalance.model.amounts import from_units
from massbalance.model.columns import Flags
from massbalance.model.errors import Fault, InvalidAnalysis, quote
from massbalance.model.fields import Field
from massbalance.model.kinds import NUMBER, one_of, whole_number

if TYPE_CHECKING:
    from massbalance.analyses.kernels.sandbox import Sandbox

_CHUNK_SECONDS = 0.5
_TRIED_AT_ONCE = 16


class Branching(TypedDict):
    """One level of the search. The part that it tried last has failed, unless it is the deepest level."""

    loss: int
    """Before any of its parts fails."""
    parts: list[int]
    flows: list[int]
    """What each of those parts carried then. They fall."""
    tried: int


class Progress(TypedDict):
    stack: list[Branching]
    worst: list[tuple[int, list[int]]]
    """The worst sets so far, each after its loss."""


@dataclass
class WorstCase(SerialAnalysis):
    """The sets of up to a few parts whose failure together would lose most, worst first."""

    name = "worst_case"

    failures: Annotated[int, Field(whole_number(1, 20), "The most parts that fail together.")] = 2
    parts: Annotated[str, Field(one_of("edges", "nodes"), "The kind of part that fails.")] = "edges"
    top: Annotated[int, Field(whole_number(1, 1000), "List only this many.")] = 10
    time_limit_seconds: Annotated[float, Field(NUMBER, "After this long it gives the worst that it has found.")] = 60.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.time_limit_seconds <= 0:
            raise InvalidAnalysis(
                Fault(f"is {quote(self.time_limit_seconds)}; it must be more than 0", "time_limit_seconds")
            )
        refuse_above(self.limits, "max_search_seconds", self.time_limit_seconds, "is {}", "time_limit_seconds")

    def chunk_count(self, flow: Flow) -> int:
        return self._chunks_for(self.time_limit_seconds / _CHUNK_SECONDS, 1)

    def carry_on(self, flow: Flow, previous: Progress | None) -> tuple[Progress, bool]:
        search = _Search(self, flow, self._workspace(flow, self._sandbox), previous)
        search.run(time.monotonic() + self.time_limit_seconds / self.chunk_count(flow))
        return search.progress, not search.progress["stack"]

    def combine(self, flow: Flow, chunks: Sequence[Progress]) -> Result:
        network, value = flow.network, sum(flow.results.delivered.tolist())
        stack, worst = chunks[-1]["stack"], chunks[-1]["worst"]
        bounds = (_bound(level, level["tried"], self.failures - depth) for depth, level in enumerate(stack))
        most = min(max(bounds, default=0), value)
        optimal = most <= (worst[0][0] if worst else 0)
        known = f"a set may lose up to {from_units(most, network.decimals):f}"
        if optimal:
            known = "the first set is the worst, but the list may lack others"
        return {
            "max_flow": flow.max_flow,
            "optimal": optimal,
            "items": [
                {
                    "kind": self.parts.removesuffix("s"),
                    "ids": [name_of(network, part)["id"] for part in parts],
                    "loss": from_units(loss, network.decimals),
                    "max_flow": from_units(value - loss, network.decimals),
                }
                for loss, parts in worst
            ],
            "warnings": [f"the search was stopped at its time limit: {known}"] if stack else [],
        }

    def _sandbox(self, flow: Flow) -> "Sandbox":
        from massbalance.analyses.kernels.sandbox import Sandbox

        return Sandbox(flow, np.full(len(flow.network.nodes), self.parts == "nodes"))


def _bound(level: Branching, index: int, failures: int) -> int:
    """The most that is lost if that many more parts fail, none of them listed before the index."""
    flows = level["flows"][index : index + failures]
    return level["loss"] + sum(flows) if flows else 0


class _Search:
    def __init__(self, question: WorstCase, flow: Flow, sandbox: "Sandbox", previous: Progress | None) -> None:
        self._question, self._sandbox, self._value = question, sandbox, sum(flow.results.delivered.tolist())
        failed, edge_count = by_part(flow.network, "failed"), len(flow.network.edges)
        self._eligible = (np.arange(len(failed)) < edge_count) == (question.parts == "edges")
        self._stack = [level.copy() for level in previous["stack"]] if previous else []
        self._worst = [(loss, parts) for loss, parts in previous["worst"]] if previous else []
        failed[self._path()] = True
        sandbox.set_failed(failed)
        if previous is None:
            self._try_the_cut(np.concatenate([flow.results.edge_cut, flow.results.node_cut]) != 0)
            self._branch()

    @property
    def progress(self) -> Progress:
        return Progress(stack=self._stack, worst=self._worst)

    def run(self, deadline: float) -> None:
        """It stops only at the end of a branch, so that there is something to show after any time limit."""
        while self._stack:
            level, left = self._stack[-1], self._question.failures - len(self._stack) + 1
            if min(_bound(level, level["tried"], left), self._value) <= self._least():
                self._stack.pop()
                self._toggle(self._stack[-1]["parts"][self._stack[-1]["tried"] - 1 :][:1] if self._stack else [])
            elif left == 1:
                self._try_last_parts(level)
            else:
                level["tried"] += 1
                part = level["parts"][level["tried"] - 1]
                loss = self._toggle([part])[0]
                if loss > level["loss"]:
                    self._note(loss, [*self._path(), part])
                self._branch()
                continue
            if time.monotonic() > deadline:
                return

    def _least(self) -> int:
        """What a set has to beat to be listed."""
        return self._worst[-1][0] if len(self._worst) == self._question.top else 0

    def _path(self) -> list[int]:
        return [level["parts"][level["tried"] - 1] for level in self._stack[:-1]]

    def _toggle(self, parts: list[int]) -> list[int]:
        """The loss after each step."""
        return (self._value - self._sandbox.toggle(np.array(parts, np.int64))).tolist()  # type: ignore[no-any-return]

    def _try_the_cut(self, is_in_cut: Flags) -> None:
        """Its largest parts lose all that they carry, which is a good set to have if time runs out."""
        flows = self._sandbox.carried() * (self._eligible & is_in_cut)
        parts = np.argsort(-flows, kind="stable")[: min(self._question.failures, np.count_nonzero(flows))].tolist()
        losses = [0, *self._toggle(parts)]
        if parts and losses[-1] > losses[-2]:
            self._note(losses[-1], parts)
        self._toggle(parts)

    def _branch(self) -> None:
        flows, loss = self._sandbox.carried() * self._eligible, self._value - self._sandbox.value
        for level in self._stack:
            flows[level["parts"][: level["tried"]]] = 0
        # With one failure to go, a part that carries too little to matter need not be kept.
        enough = self._least() - loss if len(self._stack) + 1 == self._question.failures else 0
        loaded = np.flatnonzero(flows > max(enough, 0))
        loaded = loaded[np.argsort(-flows[loaded], kind="stable")]
        self._stack.append(Branching(loss=loss, parts=loaded.tolist(), flows=flows[loaded].tolist(), tried=0))

    def _try_last_parts(self, level: Branching) -> None:
        parts = level["parts"][level["tried"] :][:_TRIED_AT_ONCE]
        level["tried"] += len(parts)
        losses = self._toggle([part for part in parts for _ in range(2)])[::2]
        for part, loss in zip(parts, losses, strict=True):
            if loss > max(level["loss"], self._least()):
                self._toggle([part])
                self._note(loss, [*self._path(), part])
                self._toggle([part])

    def _note(self, loss: int, parts: list[int]) -> None:
        """List a set that has failed now, unless it would lose as much without one of its earlier parts."""
        if loss <= self._least() or (loss, sorted(parts)) in self._worst:
            return
        if loss not in self._toggle([part for part in parts[:-1] for _ in range(2)])[::2]:
            self._worst.append((loss, sorted(parts)))
            self._worst.sort(key=lambda found: (-found[0], len(found[1]), found[1]))
            del self._worst[self._question.top :]
