"""Taking one step of a what-if or an analysis. The flow is left as it was found."""

from itertools import islice
from typing import Any

from flowmend_service import tasks
from flowmend_service.settings import Settings
from flowmend_service.store.jobs import GAVE_UP, MAX_ATTEMPTS, Job, JobKind, Status
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.questions import COMBINE, START, Step
from flowmend_worker.drafts import drafted
from flowmend_worker.job_log import note_end, note_start
from flowmend_worker.rebalance import describe
from flowmend_worker.warm import WarmFlows
from massbalance import analyses
from massbalance.flow.flow import Flow
from massbalance.model.errors import InvalidInput, UnboundedFlow

_MAX_FLOWS_LISTED = 10_000
_WORKERS_CALLED = 16
"""At the start of an analysis. The sweep calls one more every second, while chunks are left."""


class Answerer:
    def __init__(self, warm: WarmFlows, settings: Settings, enqueue: tasks.Enqueue) -> None:
        self._warm, self._settings, self._enqueue = warm, settings, enqueue
        self._under_way: dict[str, analyses.Analysis] = {}
        """The last analysis, by job id. It holds a solver of its own, which the next chunk can use again."""

    def take(self, step: Step) -> None:
        if step.attempts > MAX_ATTEMPTS:
            _end(step, error=GAVE_UP)
            return
        if step.number == START:
            step.mark_running()
        note_start(step.job)
        stored = self._warm.take(step.job.network_id, step.revision)
        try:
            if step.job.kind == JobKind.WHAT_IF:
                with stored.changing() as flow:
                    result = self._what_if(flow, step)
                _end(step, result)
            else:
                self._analyse(step, stored.flow)
        except (InvalidInput, UnboundedFlow) as error:
            _end(step, error=str(error))
        except LeaseLost:
            pass  # Cancelled, most likely. The flow is as good as before.
        self._warm.keep(step.job.network_id, step.revision, stored)

    def rest(self) -> None:
        """There are no steps to take."""
        self._under_way = {}

    def _what_if(self, flow: Flow, step: Step) -> dict[str, Any]:
        answer = flow.try_draft(drafted(step.database, step.job, flow, self._settings.limits))
        changed = islice(answer.change.changed_edges.items(), _MAX_FLOWS_LISTED)
        lost = answer.lost_delivery.items()
        return describe(step.job, answer.change, answer.short_sinks, answer.unserved) | {
            "priorities": [priority._asdict() for priority in answer.priorities],
            "prime_flow": answer.prime_flow,
            "min_cut": vars(answer.cut),
            "flows": [{"id": edge_id, "flow": amount} for edge_id, amount in changed],
            "lost_delivery": [{"id": sink_id, "before": before, "after": after} for sink_id, (before, after) in lost],
        }

    def _analyse(self, step: Step, flow: Flow) -> None:
        analysis = self._under_way.get(step.job.id) or self._begin(step.job, flow)
        flow, is_serial = analysis.scenario(flow), isinstance(analysis, analyses.SerialAnalysis)
        if step.number == START:
            chunk_count = analysis.chunk_count(flow)
            step.plan(chunk_count, in_turn=is_serial)
            for _ in range(0 if is_serial else min(chunk_count - 1, _WORKERS_CALLED)):
                self._enqueue(tasks.answer(step.job.kind))
        elif step.number == COMBINE:
            _end(step, analysis.result(flow, step.chunks(1 if is_serial else step.job.chunk_count)))
        elif isinstance(analysis, analyses.SerialAnalysis):
            chunk, is_last = analysis.carry_on(flow, step.chunks(1)[0] if step.number else None)
            step.store_in_turn(chunk, is_last=is_last)
        else:
            step.store_chunk(analysis.run_chunk(flow, step.number))

    def _begin(self, job: Job, flow: Flow) -> analyses.Analysis:
        counts = {"edge_count": flow.parts.edges.count, "node_count": flow.parts.nodes.count}
        analysis = analyses.parse(job.request, **counts, limits=self._settings.analysis_limits)
        self._under_way = {job.id: analysis}
        return analysis


def _end(step: Step, result: dict[str, Any] | None = None, error: str | None = None) -> None:
    step.end_job(None if result is None else {"revision": step.revision, **result}, error)
    note_end(step.job, Status.SUCCEEDED if error is None else Status.FAILED, error)
