"""The metrics of the whole installation, read from the database at each scrape."""

from collections import Counter
from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from sqlalchemy import and_, select

from flowmend_service.store import histograms
from flowmend_service.store.database import Database
from flowmend_service.store.questions import START
from flowmend_service.store.tables import UNSOLVED, jobs, networks, now, states, steps

_GAUGES = {
    "max_flow": "The maximum flow, in the network's unit.",
    "demand": "The sinks' total demand. Absent if one is unlimited.",
    "unserved_demand": "The demand that is not met. Absent if a sink is unlimited.",
    "short_sinks": "The sinks that get less than their demand.",
    "revision": "The last revision applied.",
    "pending_revisions": "Revisions that are accepted and not yet applied.",
    "oldest_pending_age_seconds": "How long the oldest pending revision has waited; 0 if there is none.",
    "pending_analyses": "What-ifs and analyses that have not ended.",
}
_BY_PRIORITY = "The demand of one priority that is not met. Absent if one of its sinks is unlimited."
_HISTOGRAMS = {
    "event_latency_seconds": "From accepting a revision to storing its result.",
    "event_nodes_visited": "Nodes that the solver scanned for a revision.",
}

_NEXT_JOB = and_(jobs.c.network_id == networks.c.id, jobs.c.revision == states.c.revision + 1)
_NETWORKS = (
    select(*networks.c["id", "name", "accepted_revision"], *states.c["revision", "totals", "histograms"])
    .add_columns(jobs.c.created_at)
    .select_from(networks.join(states).outerjoin(jobs, _NEXT_JOB))
    .order_by(networks.c.name)
)


class StoredMetrics:
    """A Prometheus collector."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        with self._database.read() as connection:
            rows = connection.execute(_NETWORKS).all()
            questions = Counter(connection.scalars(select(steps.c.network_id).filter_by(number=START)))
        gauges = {
            name: GaugeMetricFamily(f"flowmend_{name}", text, labels=["network"]) for name, text in _GAUGES.items()
        }
        for row in rows:
            values = {
                "max_flow": row.totals["max_flow"],
                "demand": row.totals["demand"],
                "unserved_demand": row.totals["unserved"],
                "short_sinks": row.totals["short_sinks"],
                "revision": None if row.revision == UNSOLVED else row.revision,
                "pending_revisions": row.accepted_revision - row.revision,
                "oldest_pending_age_seconds": max((now() - row.created_at).total_seconds(), 0) if row.created_at else 0,
                "pending_analyses": questions[row.id],
            }
            for name, value in values.items():
                if value is not None:
                    gauges[name].add_metric([row.name], float(value))
        yield from gauges.values()
        by_priority = GaugeMetricFamily(
            "flowmend_unserved_demand_by_priority", _BY_PRIORITY, labels=["network", "priority"]
        )
        for row in rows:
            for group in row.totals["priorities"] or ():
                if group["demand"] is not None:
                    labels = [row.name, str(group["priority"] or "none")]
                    by_priority.add_metric(labels, float(group["demand"] - group["delivered"]))
        yield by_priority
        for name, text in _HISTOGRAMS.items():
            family = HistogramMetricFamily(f"flowmend_{name}", text, labels=["network"])
            for row in rows:
                family.add_metric([row.name], *histograms.cumulative(row.histograms, name))
            yield family
