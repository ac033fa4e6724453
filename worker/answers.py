"""Taking one step of a what-if or an analysis. The flow is left as it was found."""

from itertools import islice
from typing import Any

from massbalance.errors import InvalidInput, UnboundedFlow
from massbalance.flow import Flow
from service import tasks
from service.settings import Settings
from service.store.jobs import GAVE_UP, MAX_ATTEMPTS, JobKind, Status
from service.store.leases import LeaseLost
from service.store.questions import COMBINE, START, Step
from worker.journal import note_end, note_start
from worker.rebalance import describe
from worker.warm import WarmFlows

_MAX_FLOWS_LISTED = 10_000
_WORKERS_CALLED = 16
"""At the start of an analysis. The sweep calls more, every second, while chunks are left."""


def take_step(step: Step, warm: WarmFlows, settings: Settings, ring: tasks.Ring) -> None:
    if step.attempts >= MAX_ATTEMPTS:
        _end(step, error=GAVE_UP)
        return
    if step.number == START:
        step.mark_running()
    note_start(step.job)
    flow = warm.take(step.job.network_id, step.revision)
    try:
        if step.job.kind == JobKind.WHAT_IF:
            _end(step, _what_if(flow, step.job.request, settings))
        else:
            _analyse(step, flow, settings, ring)
    except (InvalidInput, UnboundedFlow) as error:
        _end(step, error=str(error))
    except LeaseLost:
        pass  # Cancelled, most likely. The flow is as good as before.
    warm.keep(step.job.network_id, step.revision, flow)


def _what_if(flow: Flow, events: list[Any], settings: Settings) -> dict[str, Any]:
    answer = flow.what_if(events, limits=settings.limits)
    changed = islice(answer.change.changed_edges.items(), _MAX_FLOWS_LISTED)
    lost = answer.lost_delivery.items()
    return describe(answer.change) | {
        "prime_flow": answer.prime_flow,
        "unserved": answer.unserved,
        "min_cut": {name: getattr(answer.cut, name) for name in ("capacity", "edges", "nodes", "sources", "sinks")},
        "flows": [{"id": edge_id, "flow": amount} for edge_id, amount in changed],
        "lost_delivery": [{"id": sink_id, "before": before, "after": after} for sink_id, (before, after) in lost],
    }


def _analyse(step: Step, flow: Flow, settings: Settings, ring: tasks.Ring) -> None:
    from massbalance import analyses

    counts = {"edge_count": len(flow.network.edges), "node_count": len(flow.network.nodes)}
    analysis = analyses.parse(step.job.request, **counts, limits=settings.analysis_limits)
    if step.number == START:
        chunk_count = analysis.chunk_count(flow)
        step.plan(chunk_count)
        for _ in range(min(chunk_count - 1, _WORKERS_CALLED)):
            ring(tasks.answer(step.job.kind))
    elif step.number == COMBINE:
        _end(step, analysis.combine(flow, step.chunks()))
    else:
        step.store_chunk(analysis.run_chunk(flow, step.number))


def _end(step: Step, result: dict[str, Any] | None = None, error: str | None = None) -> None:
    step.end_job(None if result is None else {"revision": step.revision, **result}, error)
    note_end(step.job, Status.SUCCEEDED if error is None else Status.FAILED, error)
