"""The real API and the real jobs on a real database, in the test's own process, so that it decides when jobs run."""

from fastapi.testclient import TestClient
from sqlalchemy import func, select

from flowmend_service import tasks
from flowmend_service.api.app import create_app
from flowmend_service.api.context import Context
from flowmend_service.settings import Settings
from flowmend_service.store import networks
from flowmend_service.store.database import Database
from flowmend_worker.runner import Runner, sweep
from massbalance.model import exact_json

PATH = "/v1/networks/town"

TOWN = {
    "name": "town",
    "unit": "m3/h",
    "nodes": [{"id": "hub", "capacity": 80, "x": 9.5, "y": 53.25, "attributes": {"built": 1962}}],
    "edges": [
        {"id": "feed", "from": "well", "to": "hub", "capacity": "52.5"},
        {"id": "main", "from": "hub", "to": "city", "capacity": 38, "geometry": [[9.5, 53.25], [9.75, 53.5]]},
        {"id": "spur", "from": "city", "to": "hub", "capacity": 7, "two_way": True, "attributes": {"dn": 200}},
    ],
    "sources": [{"node": "well", "supply": 60, "prime_ratio": "0.8"}],
    "sinks": [{"node": "city", "demand": 50}],
}
"""Its flow is 45, and both pipes into the city are full."""


def fail(edge):
    return {"type": "fail", "edge": edge}


def repair(edge):
    return {"type": "repair", "edge": edge}


def resize(edge, capacity):
    return {"type": "set_capacity", "edge": edge, "capacity": capacity}


def decoded(reply, status=200):
    assert reply.status_code == status, reply.text
    return exact_json.loads(reply.content)


def refusal(reply, status, name):
    """The problem's text, after checking its form."""
    problem = decoded(reply, status)
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert (problem["type"], problem["status"]) == (f"/problems/{name}", status)
    assert problem["errors"]
    return problem["detail"]


class Rig:
    def __init__(self, url, **settings):
        self.settings = Settings(database_url=url, broker_url=None, **settings)
        self.database = Database(self.settings.database_url)
        self.database.migrate()
        self.enqueued = []
        self.app = create_app(Context(self.settings, self.database, self.enqueued.append))
        self.client = TestClient(self.app, base_url="http://localhost")
        self.worker = self.new_worker()

    def new_worker(self):
        """One with nothing in its memory. Like a real one, it keeps each queue's flows apart."""
        runners = {queue: Runner(self.database, self.settings, self.enqueued.append) for queue in tasks.QUEUES}
        return lambda task: runners[task.queue](task)

    def work(self, worker=None):
        """Deliver every task that has been enqueued."""
        while self.enqueued:
            (worker or self.worker)(self.enqueued.pop(0))

    def sweep(self):
        sweep(self.database, self.enqueued.append)
        self.work()

    def get(self, route="", **query):
        return decoded(self.client.get(route if route.startswith("/") else f"{PATH}/{route}".rstrip("/"), params=query))

    def post(self, route, body, **headers):
        path = route if route.startswith("/") else f"{PATH}/{route}"
        return self.client.post(path, content=exact_json.dumps(body), headers=headers)

    def create(self, document=TOWN):
        created = decoded(self.post("/v1/networks", document), 201)
        self.work()
        return self.job(created["job"])

    def accept(self, *events, route="events"):
        return decoded(self.post(route, {"events": events}), 202)

    def run(self, *events, route="events", worker=None):
        job = self.accept(*events, route=route)
        self.work(worker)
        return self.job(job)

    def job(self, job):
        """As it stands now."""
        return self.get(f"/v1/jobs/{job['id']}")

    def flows(self, **query):
        return {edge["id"]: edge["flow"] for edge in self.get("export", **query)["edges"]}

    def network_id(self, name="town"):
        with self.database.look() as connection:
            return networks.find(connection, name).id

    def count(self, table, *conditions):
        with self.database.look() as connection:
            return connection.scalar(select(func.count()).select_from(table).where(*conditions))

    def execute(self, statement):
        with self.database.write() as connection:
            connection.execute(statement)
