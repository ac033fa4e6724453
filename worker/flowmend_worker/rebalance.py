"""Applying a network's revisions: its first solve, and batches of events."""

import time
from typing import Any

from flowmend_service.store import networks, uploads
from flowmend_service.store.changes import Changes
from flowmend_service.store.jobs import GAVE_UP, MAX_ATTEMPTS, Status, Totals
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.revisions import Claim, Outcome
from flowmend_service.store.rows import EDGES, NODES
from flowmend_worker.job_log import note_end, note_start
from flowmend_worker.warm import WarmFlows
from massbalance.flow.change import Change
from massbalance.flow.flow import Flow, solve
from massbalance.model.errors import InvalidInput, UnboundedFlow
from massbalance.model.limits import Limits
from massbalance.model.network import Network
from massbalance.model.parts import EDGE, NODE, Header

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
    claim.discard_first()
    claim.store_first(NODES, flow.records(NODE))
    claim.store_first(EDGES, flow.records(EDGE))
    claim.commit([Outcome(job, _totals(flow), describe(flow.first_solve))])
    warm.keep(claim.network_id, 0, flow)
    note_end(job, Status.SUCCEEDED)


def apply_events(claim: Claim, warm: WarmFlows, limits: Limits) -> None:
    """Apply the claimed revisions in order, and store them in one transaction, each with its own result."""
    if claim.jobs[0].attempts > MAX_ATTEMPTS:
        claim.commit([Outcome(claim.jobs[0], claim.totals, error=GAVE_UP)])
        note_end(claim.jobs[0], Status.FAILED, GAVE_UP)
        return
    flow = warm.take(claim.network_id, claim.revision, claim.marks)
    edges, nodes, outcomes = Changes(EDGES), Changes(NODES), []
    deadline = time.monotonic() + _BATCH_SECONDS
    for revision, job in enumerate(claim.jobs, claim.revision + 1):
        note_start(job)
        try:
            change = flow.apply(job.request, limits=limits)
        except (InvalidInput, UnboundedFlow) as error:
            outcomes.append(Outcome(job, _totals(flow), error=str(error)))
        else:
            touched_edges, touched_nodes = change.touched(EDGE), change.touched(NODE)
            edges.note(revision, touched_edges.tolist(), flow.records(EDGE, touched_edges), change.removed_edges)
            nodes.note(revision, touched_nodes.tolist(), flow.records(NODE, touched_nodes))
            outcomes.append(Outcome(job, _totals(flow), describe(change)))
        if time.monotonic() > deadline or edges.count + nodes.count > _BATCH_ROWS:
            break
    claim.commit(outcomes, edges, nodes)
    warm.keep(claim.network_id, claim.revision + len(outcomes), flow)
    for outcome in outcomes:
        note_end(outcome.job, outcome.status, outcome.error)


def describe(change: Change) -> dict[str, Any]:
    """A job's result."""
    return {
        "max_flow": change.max_flow,
        "previous_max_flow": change.previous_max_flow,
        "changed_edges": len(change.changed_edges),
        "nodes_visited": change.nodes_visited,
        "solve_seconds": round(change.solve_seconds, 7),
    }


def _totals(flow: Flow) -> Totals:
    return {
        "node_count": flow.parts.nodes.count,
        "edge_count": flow.parts.edges.count,
        "max_flow": flow.max_flow,
        "prime_flow": flow.prime_flow,
        "demand": flow.demand,
        "unserved": flow.unserved,
    }


def _uploaded(claim: Claim) -> Network:
    with claim.database.look(patient=True) as connection:
        head = networks.get(connection, claim.network_id)
        network = uploads.load(connection, head.id, Header(decimals=head.decimals))
    if network is None:
        raise LeaseLost  # Another worker has solved it.
    return network
