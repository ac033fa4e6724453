"""Applying a network's revisions: its first solve, and batches of the later ones."""

import time
from decimal import Decimal
from typing import Any

from flowmend_service.store import checkpoints, networks, results, uploads
from flowmend_service.store.jobs import GAVE_UP, MAX_ATTEMPTS, Job, Status, Totals
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.revisions import Claim, Outcome
from flowmend_worker import drafts
from flowmend_worker.job_log import note_end, note_start
from flowmend_worker.stored_flow import StoredFlow
from flowmend_worker.warm import State, WarmFlows
from massbalance.flow.change import Change
from massbalance.flow.flow import Flow, solve
from massbalance.model.errors import InvalidInput, UnboundedFlow
from massbalance.model.limits import Limits
from massbalance.model.network import Network
from massbalance.model.parts import Header

# A batch is cut short past either of these, so that results keep coming and transactions stay small.
_BATCH_SECONDS = 0.25
_BATCH_ROWS = 20_000


def solve_first(claim: Claim, warm: WarmFlows) -> None:
    (job,) = claim.jobs
    note_start(job)
    try:
        if job.attempts > MAX_ATTEMPTS:
            raise InvalidInput(GAVE_UP)
        flow = solve(_uploaded(claim))
    except (InvalidInput, UnboundedFlow) as error:
        claim.refuse_network(str(error))
        note_end(job, Status.FAILED, str(error))
        return
    assert flow.first_solve is not None
    stored, batch = StoredFlow(flow), claim.new_batch()
    claim.discard_first()
    claim.store_first(flow.network)
    if len(flow.network.edges) + len(flow.network.nodes) > checkpoints.LEAST_PARTS:
        claim.store_checkpoint(0, flow.network, stored.ordinals)
    stored.note_whole(batch, 0)
    batch.outcomes.append(Outcome(job, _totals(flow), describe(job, flow.first_solve, flow.short_sinks, flow.unserved)))
    claim.commit(batch)
    warm.keep(claim.network_id, 0, stored)
    note_end(job, Status.SUCCEEDED)


def apply_events(claim: Claim, warm: WarmFlows, limits: Limits) -> None:
    """Apply the claimed revisions in order, and store them in one transaction, each with its own result."""
    batch = claim.new_batch()
    if claim.jobs[0].attempts > MAX_ATTEMPTS:
        batch.outcomes.append(Outcome(claim.jobs[0], claim.totals, error=GAVE_UP))
        claim.commit(batch)
        note_end(claim.jobs[0], Status.FAILED, GAVE_UP)
        return
    stored = warm.take(claim.network_id, claim.revision, State(claim.totals["sharing"], claim.marks))
    if stored.needs_checkpoint:
        claim.store_checkpoint(claim.revision, stored.flow.network, stored.ordinals)
        stored.needs_checkpoint = False
    deadline = time.monotonic() + _BATCH_SECONDS
    for revision, job in enumerate(claim.jobs, claim.revision + 1):
        note_start(job)
        try:
            with stored.changing() as flow:
                change = flow.apply_draft(drafts.drafted(claim.database, job, flow, limits))
        except (InvalidInput, UnboundedFlow) as error:
            batch.outcomes.append(Outcome(job, _totals(flow), error=str(error)))
        else:
            stored.note(batch, revision, change)
            totals = _totals(flow)
            batch.outcomes.append(
                Outcome(job, totals, describe(job, change, totals["short_sinks"], totals["unserved"]))
            )
        if time.monotonic() > deadline or batch.size > _BATCH_ROWS:
            break
    if results.is_whole_due(batch.results_to_replay, flow):
        stored.note_whole(batch, revision)
    claim.commit(batch)
    warm.keep(claim.network_id, revision, stored)
    for outcome in batch.outcomes:
        note_end(outcome.job, outcome.status, outcome.error)


def describe(job: Job, change: Change, short_sinks: int | None, unserved: Decimal | None) -> dict[str, Any]:
    """A job's result."""
    return {
        "max_flow": change.max_flow,
        "previous_max_flow": change.previous_max_flow,
        "unserved": unserved,
        "short_sinks": short_sinks,
        "changed_edges": len(change.changed_edges),
        "nodes_visited": change.nodes_visited,
        "solve_seconds": round(change.solve_seconds, 7),
    } | drafts.difference(job, change)


def _totals(flow: Flow) -> Totals:
    return {
        "node_count": flow.parts.nodes.count,
        "edge_count": flow.parts.edges.count,
        "max_flow": flow.max_flow,
        "prime_flow": flow.prime_flow,
        "demand": flow.demand,
        "unserved": flow.unserved,
        "short_sinks": flow.short_sinks,
        "priorities": [priority._asdict() for priority in flow.priorities()],
        "sharing": flow.parts.sharing,
    }


def _uploaded(claim: Claim) -> Network:
    with claim.database.look(patient=True) as connection:
        head = networks.get(connection, claim.network_id)
        network = uploads.load(connection, head.id, Header(decimals=head.decimals, sharing=head.totals["sharing"]))
    if network is None:
        raise LeaseLost  # Another worker has solved it.
    return network
