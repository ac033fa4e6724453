"""The examples of the API description: one small network, and what happens when a pipe of it fails."""

import json
from typing import Any

from flowmend_service.api import views
from massbalance.model import exact_json
from massbalance.model.parts import Edge, Node

Example = dict[str, Any]

DOCUMENT: Example = {
    "name": "north-grid",
    "unit": "GWh/d",
    "edges": [
        {"id": "p1", "from": "well", "to": "hub", "capacity": 52.5},
        {"id": "p2", "from": "hub", "to": "city", "capacity": 38},
        {"id": "p3", "from": "hub", "to": "city", "capacity": 7},
    ],
    "sources": [{"node": "well", "supply": 60}],
    "sinks": [{"node": "city", "demand": 45}],
}
EVENT: Example = {"type": "fail", "edge": "p3", "note": "struck by a digger"}
ANALYSIS: Example = {"type": "criticality", "top": 1}

_TIMES = {
    "created_at": "2026-03-01T14:30:00.000Z",
    "started_at": "2026-03-01T14:30:00.004Z",
    "finished_at": "2026-03-01T14:30:00.009Z",
}
_CHANGE = {
    "max_flow": 38,
    "previous_max_flow": 45,
    "unserved": 7,
    "short_sinks": 1,
    "changed_edges": 2,
    "nodes_visited": 6,
}
_PRIORITIES = [{"priority": None, "demand": 45, "delivered": 38}]
_RESULT = _CHANGE | {"solve_seconds": 0.00002}

JOB: Example = {
    "id": "5b0e3c1f6d5a4f0c9a7e2b8d4c6f1a3e",
    "network": "north-grid",
    "kind": "rebalance",
    "status": "succeeded",
    "revision": 1,
    "progress": 1,
    "error": None,
    "result": _RESULT,
    "events": [EVENT],
    "analysis": None,
    "undoes": None,
    "replaces": None,
    "warnings": [],
    "sender": "control-room",
    **_TIMES,
}
WHAT_IF_JOB = JOB | {
    "kind": "what_if",
    "revision": 0,
    "result": _RESULT
    | {
        "revision": 0,
        "prime_flow": None,
        "priorities": _PRIORITIES,
        "min_cut": {"capacity": 38, "edges": ["p2", "p3"], "nodes": [], "sources": [], "sinks": []},
        "flows": [{"id": "p1", "flow": 38}, {"id": "p3", "flow": 0}],
        "lost_delivery": [{"id": "city", "before": 45, "after": 38}],
    },
}
ANALYSIS_JOB = JOB | {
    "kind": "analysis",
    "events": None,
    "analysis": ANALYSIS,
    "result": {
        "revision": 1,
        "max_flow": 38,
        "count": 2,
        "items": [{"kind": "edge", "id": "p1", "loss": 38, "max_flow": 0}],
        "warnings": [],
    },
}
VALVE: Example = {"id": "v1", "edge": "p3", "node": "hub"}
_NO_DIFFERENCE: Example = {how: {"edges": [], "nodes": []} for how in ("added", "removed", "changed")}
_NO_DIFFERENCE |= {"valves": {"added": [], "removed": [], "changed": []}, "warnings": []}
_RESTORED = _RESULT | {"max_flow": 45, "previous_max_flow": 38, "unserved": 0, "short_sinks": 0} | _NO_DIFFERENCE
_RESTORED |= {"changed": {"edges": ["p3"], "nodes": []}}
_UNCHANGED = _RESULT | {"previous_max_flow": 38, "changed_edges": 0, "nodes_visited": 0} | _NO_DIFFERENCE
UNDO_JOB = JOB | {"revision": 2, "events": [], "undoes": 1, "result": _RESTORED}
REPLACE_JOB = JOB | {"revision": 2, "events": [], "replaces": "network", "result": _UNCHANGED}
VALVES_JOB = REPLACE_JOB | {
    "replaces": "valves",
    "result": _UNCHANGED | {"valves": {"added": ["v1"], "removed": [], "changed": []}},
}
CANCELLED_JOB = ANALYSIS_JOB | {"status": "cancelled", "progress": 0.4, "result": None}


def queued(job: Example) -> Example:
    return job | {"status": "queued", "progress": 0, "result": None, "started_at": None, "finished_at": None}


def _plain(row: object) -> Example:
    return dict(json.loads(exact_json.dumps(row)))


def page(item: Example, **fields: int) -> Example:
    return {"items": [item], "next": None, **fields}


SUMMARY: Example = {
    "name": "north-grid",
    "node_count": 3,
    "edge_count": 3,
    "revision": 1,
    "pending": 0,
    "max_flow": 38,
    "unit": "GWh/d",
    "decimals": 6,
    "sharing": "pro_rata",
    "attributes": None,
    "warnings": [],
    "oldest_revision": 0,
    "created_at": "2026-03-01T09:00:00Z",
}
_FIRST_JOB = queued(JOB) | {"kind": "solve", "revision": 0, "events": []}
CREATED = SUMMARY | {"revision": None, "pending": 1, "max_flow": None, "job": _FIRST_JOB}
DRY_RUN: Example = {
    "name": None,
    "format": "csv",
    "node_count": 2,
    "edge_count": 1,
    "source_count": 1,
    "sink_count": 0,
    "unit": "GWh/d",
    "decimals": 6,
    "attributes": None,
    "warnings": [
        "there is no sink yet; a network needs at least one sink, which the options sources and sinks, or a node "
        "table, can name"
    ],
    "columns": [
        {"table": "edges", "heading": heading, "role": role}
        for heading, role in {"Start": "from", "End": "to", "Cap (GWh/d)": "capacity", "Laid": "attribute"}.items()
    ],
    "nodes": [{"id": "well"}, {"id": "hub"}],
    "edges": [{"id": "well-hub", "from": "well", "to": "hub", "capacity": 52.5}],
    "sources": [{"node": "well", "supply": None}],
    "sinks": [],
}
REVISION: Example = {
    "revision": 1,
    "status": "succeeded",
    "job_id": JOB["id"],
    "events": [EVENT],
    "undoes": None,
    "replaces": None,
    "error": None,
    **_CHANGE,
    "sender": "control-room",
    **_TIMES,
}
MAX_FLOW: Example = {
    "max_flow": 38,
    "revision": 1,
    "pending": 0,
    "demand": 45,
    "unserved": 7,
    "prime_flow": None,
    "short_sinks": 1,
    "priorities": _PRIORITIES,
    "sharing": "pro_rata",
}
MIN_CUT: Example = {
    "revision": 1,
    "capacity": 38,
    "edges": [
        {"id": "p2", "capacity": 38, "failed": False, "repaired_capacity": 38, "from": "hub", "to": "city"},
        {"id": "p3", "capacity": 0, "failed": True, "repaired_capacity": 7, "from": "hub", "to": "city"},
    ],
    "nodes": [],
    "sources": [],
    "sinks": [],
}
EDGE: Example = _plain(views.edge_row(Edge("p2", "hub", "city", capacity=38, flow=38, cut=1), decimals=0))
NODE: Example = _plain(views.node_row(Node("city", demand=45, delivered=38), decimals=0))

CALLER: Example = {"name": "control-room", "role": "operate", "key_required": True}
STREAM = 'id: 1\ndata: {"id": "5b0e…", "kind": "rebalance", "status": "succeeded", "revision": 1, …}\n\n'
EXPORTS = {
    "json": '{"name": "north-grid", "revision": 1, "max_flow": 38, "nodes": […], "edges": […], …}',
    "csv": "id,from,to,capacity,…\np1,well,hub,52.5,…\n",
    "geojson": '{"type": "FeatureCollection", "features": […]}',
    "graphml": '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">…</graphml>',
    "gpkg": "SQLite format 3…",
    "shapefile": "PK…",
}
METRICS = 'flowmend_max_flow{network="north-grid"} 38.0\n'

OUTAGE = {"id": "w12", "edge": "p1", "start": "2027-03-01T06:00:00Z", "end": "2027-03-04T06:00:00Z", "capacity": 20}
OUTAGE_ROW = OUTAGE | {"node": None, "note": None, "part_missing": False}
