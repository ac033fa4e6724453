"""Stored records, as the API shows them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, cast

import numpy as np

from flowmend_service.api import schemas
from flowmend_service.store.jobs import Job, JobKind, Status, Totals
from flowmend_service.store.networks import Description, Head
from flowmend_service.store.tables import UNSOLVED
from massbalance.formats import Preview
from massbalance.model.amounts import ABSENT, UNLIMITED, from_units, limit_from_units
from massbalance.model.difference import Step
from massbalance.model.document import part_object
from massbalance.model.draft import Values
from massbalance.model.fields import Role
from massbalance.model.parts import CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY, EDGE, NODE, SINK, SOURCE, Edge, Node, PartType

_MOST_DRAWN = 100_000


def job(job: Job) -> schemas.Job:
    is_analysis = job.kind == JobKind.ANALYSIS
    return {
        "id": job.id,
        "network": job.network,
        "kind": JobKind(job.kind),
        "status": Status(job.status),
        "revision": job.base_revision if job.revision is None else job.revision,
        "progress": 1 if job.status == Status.SUCCEEDED else job.chunks_done / (job.chunk_count + 1),
        "error": job.error,
        "result": job.result,
        "events": None if is_analysis else job.request or [],
        "analysis": job.request if is_analysis else None,
        "undoes": job.undoes,
        "replaces": job.replaces,
        "warnings": [*(job.warnings or ()), *(() if job.has_events else (job.result or {}).get("warnings", ()))],
        "sender": job.sender,
        "created_at": job.created_at,
        "started_at": job.started_at,
        "finished_at": job.finished_at,
    }


def revision(job: Job) -> schemas.Revision:
    result = job.result or {}
    return {
        "revision": cast(int, job.revision),
        "status": Status(job.status),
        "job_id": job.id,
        "events": job.request or [],
        "undoes": job.undoes,
        "replaces": job.replaces,
        "error": job.error,
        "max_flow": job.totals["max_flow"] if job.totals else None,
        "previous_max_flow": result.get("previous_max_flow"),
        "unserved": job.totals["unserved"] if job.totals else None,
        "short_sinks": job.totals["short_sinks"] if job.totals else None,
        "changed_edges": result.get("changed_edges"),
        "nodes_visited": result.get("nodes_visited"),
        "sender": job.sender,
        "created_at": job.created_at,
        "started_at": job.started_at,
        "finished_at": job.finished_at,
    }


def part_revision(job: Job, part: PartType[Any], step: Step, decimals: int) -> schemas.Revision:
    def shown(values: Values | None) -> schemas.Object | None:
        fields = [(part.fields[name], value) for name, value in (values or {}).items()]
        return values and {
            field.key: limit_from_units(value, decimals) if field.kind.is_amount else value for field, value in fields
        }

    return {**revision(job), "before": shown(step.before), "after": shown(step.after)}


def applied_revision(head: Head) -> int | None:
    return None if head.revision == UNSOLVED else head.revision


def summary(head: Head, about: Description) -> schemas.Summary:
    return {
        "name": head.name,
        "node_count": head.totals["node_count"],
        "edge_count": head.totals["edge_count"],
        "revision": applied_revision(head),
        "pending": head.pending,
        "max_flow": head.totals["max_flow"],
        "unit": about.unit,
        "decimals": head.decimals,
        "sharing": head.totals["sharing"],
        "attributes": about.attributes,
        "warnings": about.warnings,
        "oldest_revision": head.oldest_revision,
        "created_at": about.created_at,
    }


def dry_run(preview: Preview) -> schemas.DryRun:
    network = preview.network
    sources, sinks = (np.flatnonzero(limit != ABSENT) for limit in (network.nodes.supply, network.nodes.demand))

    def drawn(part: PartType[Any], positions: Any, role: Role | None = None) -> list[schemas.Object]:
        records = network.records(part, positions[:_MOST_DRAWN].astype(np.int32))
        return [part_object(part, record._replace(attributes=None), network.decimals, role) for record in records]

    return {
        "name": network.name,
        "format": preview.format,
        "node_count": len(network.nodes),
        "edge_count": len(network.edges),
        "source_count": len(sources),
        "sink_count": len(sinks),
        "unit": network.unit,
        "decimals": network.decimals,
        "attributes": network.attributes,
        "warnings": list(network.warnings),
        "columns": [cast(schemas.ColumnUse, column._asdict()) for column in preview.columns],
        "nodes": drawn(NODE, np.arange(len(network.nodes))),
        "edges": drawn(EDGE, np.arange(len(network.edges))),
        "sources": drawn(NODE, sources, SOURCE),
        "sinks": drawn(NODE, sinks, SINK),
    }


def max_flow(head: Head, revision: int, totals: Totals) -> schemas.MaxFlow:
    return {
        "max_flow": totals["max_flow"],
        "revision": revision,
        "pending": head.pending,
        "demand": totals["demand"],
        "unserved": totals["unserved"],
        "prime_flow": totals["prime_flow"],
        "short_sinks": totals["short_sinks"],
        "priorities": cast(list[schemas.Priority], totals["priorities"]),
        "sharing": totals["sharing"],
    }


def min_cut(revision: int, totals: Totals, edges: Iterable[Edge], nodes: list[Node], decimals: int) -> schemas.MinCut:
    def part(of: Edge | Node, units: int) -> schemas.CutPart:
        limit = limit_from_units(units, decimals)
        capacity = Decimal(0) if of.failed else limit
        return {"id": of.id, "capacity": capacity, "failed": of.failed, "repaired_capacity": limit}

    return {
        "revision": revision,
        "capacity": totals["max_flow"],
        "edges": [{**part(edge, edge.limit(edge.cut)), "from": edge.tail, "to": edge.head} for edge in edges],
        "nodes": [part(node, node.capacity) for node in nodes if node.cut & CUT_CAPACITY],
        "sources": [part(node, node.supply) for node in nodes if node.cut & CUT_SUPPLY],
        "sinks": [part(node, node.demand) for node in nodes if node.cut & CUT_DEMAND],
    }


def edge_row(edge: Edge, decimals: int, for_grafana: bool = False) -> schemas.EdgeRow:
    flow = from_units(edge.flow, decimals)
    row = EDGE.values(edge, decimals) | _of_any_part(edge) | {"flow": flow}
    if for_grafana:  # Its arrows have no sign, so they point the way that the flow runs.
        source, target = (edge.head, edge.tail) if edge.flow < 0 else (edge.tail, edge.head)
        row.update(source=source, target=target, mainstat=flow.copy_abs(), secondarystat=edge.utilization)
    return cast(schemas.EdgeRow, row)


def node_row(node: Node, decimals: int, for_grafana: bool = False) -> schemas.NodeRow:
    row = NODE.values(node, decimals) | _of_any_part(node)
    row.update(
        kind="source" if node.is_source else "sink" if node.is_sink else "junction",
        flow=None if node.capacity == UNLIMITED else from_units(node.flow, decimals),
        supplied=from_units(node.supplied, decimals),
        delivered=from_units(node.delivered, decimals),
        unserved=limit_from_units(node.unserved, decimals),
    )
    if for_grafana:
        mainstat = row["supplied" if node.is_source else "delivered" if node.is_sink else "flow"]
        row.update(title=node.id, mainstat=mainstat, secondarystat=node.utilization, longitude=node.x, latitude=node.y)
    return cast(schemas.NodeRow, row)


def _of_any_part(part: Edge | Node) -> dict[str, Any]:
    return {"utilization": part.utilization, "saturated": part.saturated, "in_cut": part.cut != 0}
