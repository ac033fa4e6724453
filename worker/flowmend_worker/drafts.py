"""What a job asks of a flow, as a draft: its events, an undoing, or a replacement."""

from typing import Any

from flowmend_service.errors import Pruned
from flowmend_service.store import networks, replacements, undoing, versions
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import Job, Replaced
from massbalance.flow.change import Change
from massbalance.flow.flow import Flow
from massbalance.model.draft import Draft
from massbalance.model.errors import CannotUndo
from massbalance.model.limits import Limits
from massbalance.model.replacing import replace_valves


def drafted(database: Database, job: Job, flow: Flow, limits: Limits) -> Draft:
    """For an undoing, the flow must be that of the last stored revision. Raises InvalidInput."""
    limits = limits.for_accepted_input()
    if job.has_events:
        return flow.drafted(job.request, limits)
    draft = Draft(flow.parts, limits)
    if job.undoes is not None:
        with database.read(patient=True) as connection:
            head = networks.get(connection, job.network_id)
            try:
                undoing.fill(connection, head, versions.of_revision(connection, head, job.undoes), draft)
            except Pruned as error:
                raise CannotUndo(str(error)) from None
        return draft
    with database.look(patient=True) as connection:
        packed = replacements.load(connection, job.id)
    if job.replaces == Replaced.NETWORK:
        return flow.replacement(replacements.unpack_network(packed), limits)
    replace_valves(draft, flow.network, replacements.unpack_valves(packed))
    return draft


def difference(job: Job, change: Change) -> dict[str, Any]:
    """For the result of a job that has no events to say what it did."""
    if job.has_events:
        return {}
    found = change.difference
    ids = {"added": found.added, "removed": found.removed, "changed": found.changed}
    return {how: {"edges": own.edges, "nodes": own.nodes} for how, own in ids.items()} | {
        "valves": {how: own.valves for how, own in ids.items()},
        "warnings": list(found.warnings),
    }
