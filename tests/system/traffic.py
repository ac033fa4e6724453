"""Clients that keep using the service while a test breaks it, and the proof that it kept its promise to them."""

import itertools
import json
import random
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from decimal import Decimal
from typing import NamedTuple

import httpx

from tests.harness import wait_until
from tests.system.model import DEMANDS, Model, grid_document

WAIT = {"Prefer": "wait=60"}
READS = {"max-flow": {}, "min-cut": {}, "edges": {"limit": 10_000}, "export": {"format": "json"}}
TRY_AGAIN = (429, 503)
RULES = ("pro_rata", "any")


class Receipt(NamedTuple):
    """A request that got a 2xx."""

    network: str
    revision: int
    events: list
    seconds: float
    """From the first attempt to the answer."""


def create(client, document):
    """Store a network, wait for its first solve, and return its path."""
    reply = client.post("/v1/networks", json=document, headers=WAIT)
    assert reply.status_code == 201, reply.text
    assert finished(client, reply.json()["job"])["status"] == "succeeded"
    return f"/v1/networks/{document['name']}"


def get(client, path, **params):
    reply = client.get(path, params=params)
    assert reply.status_code == 200, reply.text
    return exactly(reply.content)


def exactly(content):
    """Shares of a shortage are not whole numbers, and floats would not add up."""
    return json.loads(content, parse_float=Decimal)


def finished(client, job):
    """The job, once it has ended."""

    def ended():
        latest = get(client, f"/v1/jobs/{job['id']}")
        return latest["status"] not in ("queued", "running") and latest

    return wait_until(ended, f"the {job['kind']} job to end", timeout_seconds=400)


def history(client, path):
    pages = [get(client, f"{path}/revisions", limit=1000)]
    while cursor := pages[-1]["next"]:
        pages.append(get(client, f"{path}/revisions", limit=1000, cursor=cursor))
    return [row for page in pages for row in page["items"]]


def reports(document, dice):
    """An endless series of event lists. Some hold several events, which a reader must see all or none of."""
    for serial in itertools.count():
        events = []
        for edge in dice.sample(document["edges"], dice.choice([1, 1, 1, 3])):
            kind = dice.choices(["set_capacity", "fail", "repair"], weights=[4, 1, 4])[0]
            amount = {"capacity": dice.randint(1, 99)} if kind == "set_capacity" else {}
            events.append({"type": kind, "edge": edge["id"], **amount})
        if serial % 5 == 4 and len(document["sinks"]) > 1:
            sink = dice.choice(document["sinks"])["node"]
            events.append({"type": "set_demand", "node": sink, "demand": dice.randint(*DEMANDS)})
        yield events


def works(document, dice):
    """An endless series of every kind of revision. Send it the revision that each became.

    An undo or a PUT stands here as one event, of a type that only the model knows. Most of these requests are errors
    the second time, so one that is applied twice, or out of turn, cannot go unnoticed.
    """
    edges, reported = document["edges"], reports(document, dice)
    while True:
        yield [*next(reported), dice.choice(edges) | {"type": "add_edge", "id": "spare"}]
        yield [
            dice.choice(edges) | {"type": "add_edge", "id": "lane", "to": "farm"},
            {"type": "add_sink", "node": "farm", "demand": dice.randint(*DEMANDS)},
            {"type": "add_valve", "id": "gate", "edge": "lane", "node": "farm"},
        ]
        yield [
            {"type": "update", "node": "farm", "priority": 1},
            {"type": "set_sharing", "sharing": dice.choice(RULES)},
        ]
        removal = yield [{"type": "remove_node", "node": "farm"}]
        yield [*next(reported), {"type": "remove_edge", "edge": "spare"}]
        yield [{"type": "undo", "revision": removal}]
        valves = [
            {"id": f"v{n}", "edge": edge["id"], "node": edge["to"]} for n, edge in enumerate(dice.sample(edges, 3))
        ]
        yield [{"type": "valves", "body": {"valves": valves}}]
        resized = [edge | {"capacity": dice.randint(1, 99)} if dice.random() < 0.1 else edge for edge in edges]
        yield [{"type": "network", "body": document | {"edges": [*resized, dice.choice(edges) | {"id": "moved"}]}}]


def _as_request(events):
    """The method, the route and the body."""
    match events[0]:
        case {"type": "undo", "revision": revision}:
            return "POST", f"/revisions/{revision}/undo", None
        case {"type": "valves" | "network" as what, "body": body}:
            return "PUT", "/valves" if what == "valves" else "", body
    return "POST", "/events", {"events": events}


def _as_history(events):
    """The notes, `undoes` and `replaces` of its row."""
    match events[:1]:
        case [{"type": "undo", "revision": revision}]:
            return [], revision, None
        case [{"type": "valves" | "network" as what}]:
            return [], None, what
    return [event["note"] for event in events], None, None


class Traffic(ExitStack):
    """Two senders and a listener on each network, and a reader of all of them, spread over the site's servers.

    Like careful users, senders repeat an unanswered request under the same idempotency key, and listeners
    resume from the last revision they saw. Any answer but success, 429 or 503 fails the test.
    """

    def __init__(self, site, networks=3, seed=0, pause_seconds=0.1, towns=0):
        super().__init__()
        self.documents = {f"net-{n}": grid_document(f"net-{n}", f"{seed}/{n}", towns=towns) for n in range(networks)}
        self.receipts = []
        self.readings = []
        self.repeats = 0
        self.short_revisions = 0
        """How many of those proved left a sink short."""
        self._heard = defaultdict(list)
        self._seed = seed
        self._pause_seconds = pause_seconds
        self._clients = [self.enter_context(server.client()) for server in site.servers]
        self.client = self._clients[0]
        self._unanswered = set()
        self._sending = threading.Event()
        self._over = threading.Event()

    def __enter__(self):
        for document in self.documents.values():
            create(self.client, document)
        pool = self.enter_context(ThreadPoolExecutor(3 * len(self.documents) + 1))
        self.callback(self._over.set)
        self._sending.set()
        self._users = [pool.submit(self._read)]
        for name in self.documents:
            self._users += [pool.submit(self._send, name, sender) for sender in ("north", "south")]
            self._users.append(pool.submit(self._listen, name))
        return self

    def wait_for(self, condition, what):
        """Wait, but pass on at once whatever went wrong for a client."""

        def seen():
            for user in self._users:
                if user.done():
                    user.result()
            return condition()

        return wait_until(seen, what)

    def send_more(self, count=20):
        """Keep sending, and return the receipts of the next `count` requests that are accepted."""
        start = len(self.receipts)
        self._sending.set()
        self.wait_for(lambda: len(self.receipts) >= start + count, f"{count} more requests to be accepted")
        return self.receipts[start : start + count]

    def send_one(self, client):
        """Send one request through a client of the test's choice, and return its receipt."""
        event = {"type": "fail", "edge": "e0", "note": f"test-{len(self.receipts)}"}
        return self._deliver(next(iter(self.documents)), [event], itertools.repeat(client))

    def ask_a_question(self):
        """Return the seconds until a what-if is answered."""
        start = time.monotonic()
        job = self.client.post("/v1/networks/net-0/what-if", json={"type": "fail", "edge": "e0"}).json()
        assert finished(self.client, job)["status"] == "succeeded"
        return time.monotonic() - start

    def hush(self):
        """Start no new request. Each one wakes a worker, which would hide work that had been left stranded."""
        self._sending.clear()

    def pending(self):
        """How many accepted revisions wait, or None while the service cannot say."""
        reply = self._ask(self.client, "GET", "/v1/networks")
        return reply and sum(row["pending"] for row in reply.json()["items"])

    def settle(self):
        """Hush, wait until every request is answered and applied, and return the seconds that took."""
        self.hush()
        start = time.monotonic()
        self.wait_for(lambda: not self._unanswered and self.pending() == 0, "every event to be applied")
        return time.monotonic() - start

    def prove(self):
        """Show that the service works on, then end the traffic and check all that any client was told."""
        self.send_more()
        self.settle()
        receipts = {name: [r for r in self.receipts if r.network == name] for name in self.documents}
        for name, own in receipts.items():
            self.wait_for(lambda: len(self._heard[name]) >= len(own), "the stream to catch up")  # noqa: B023
        self._over.set()
        for user in self._users:
            user.result()
        for name, own in receipts.items():
            self._prove_network(name, own)

    def _prove_network(self, name, receipts):
        path, revisions = f"/v1/networks/{name}", list(range(1, len(receipts) + 1))
        sent = {receipt.revision: receipt.events for receipt in receipts}
        assert sorted(sent) == revisions, "each accepted request has a revision of its own, and there is no other"
        assert self._heard[name] == revisions, "the stream has no gap or repeat"
        for sender in ("north", "south"):
            own = [receipt.revision for receipt in receipts if receipt.events[0]["note"].startswith(sender)]
            assert own == sorted(own), "a sender's requests keep their order"

        readings = defaultdict(list)
        final = [(name, route, self.client.get(f"{path}/{route}", params=READS[route]).content) for route in READS]
        assert {exactly(content)["revision"] for _, _, content in final} == {len(receipts)}
        for network, route, content in self.readings + final:
            if network == name:
                readings[exactly(content)["revision"]].append((route, content))

        rows, model = history(self.client, path), Model(self.documents[name])
        assert [row["revision"] for row in rows] == [0, *revisions]
        for row in rows:
            events = sent.get(row["revision"], [])
            assert row["status"] == "succeeded", row
            assert ([event["note"] for event in row["events"]], row["undoes"], row["replaces"]) == _as_history(events)
            model.apply(events)
            assert row["max_flow"] == model.max_flow, row
            self.short_revisions += model.max_flow < sum(model.demands.values())
            for route, content in readings.pop(row["revision"], []):
                model.check_reply(route, exactly(content))
        assert not readings, "a reply named a revision that does not exist"

        question = {"type": "fail", "edge": "e0"}
        answer = finished(self.client, self.client.post(f"{path}/what-if", json=question).json())["result"]
        model.apply([question])
        assert (answer["revision"], answer["max_flow"]) == (len(receipts), model.max_flow)

    def _ask(self, client, method, path, **request):
        """The reply, or None where a client should try again."""
        try:
            reply = client.request(method, path, **request)
        except httpx.TransportError:
            return None
        if reply.status_code in TRY_AGAIN:
            assert "Retry-After" in reply.headers, reply.text
            return None
        assert reply.is_success, f"{method} {path} gave {reply.status_code}: {reply.text}"
        return reply

    def _send(self, name, sender):
        dice = random.Random(f"{self._seed}/{name}/{sender}")
        requests = (works if sender == "north" else reports)(self.documents[name], dice)
        clients, serials, receipt = itertools.cycle(self._clients), itertools.count(), None
        while not self._over.wait(self._pause_seconds):
            self._unanswered.add((name, sender))  # before the look, so that `settle` cannot miss a request
            if self._sending.is_set():
                note = {"note": f"{sender}-{next(serials)}"}
                events = [event | note for event in requests.send(receipt and receipt.revision)]
                receipt = self._deliver(name, events, clients)
            self._unanswered.discard((name, sender))

    def _deliver(self, name, events, clients):
        method, route, body = _as_request(events)
        request = {"json": body, "headers": {"Idempotency-Key": f"{name}-{events[0]['note']}"}}
        start = time.monotonic()
        while not (reply := self._ask(next(clients), method, f"/v1/networks/{name}{route}", **request)):
            self.repeats += 1
            if self._over.wait(0.2):
                return None
        receipt = Receipt(name, reply.json()["revision"], events, time.monotonic() - start)
        self.receipts.append(receipt)
        return receipt

    def _read(self):
        choices = itertools.cycle(itertools.product(READS, self.documents, self._clients))
        while not self._over.wait(self._pause_seconds / 2):
            route, name, client = next(choices)
            if reply := self._ask(client, "GET", f"/v1/networks/{name}/{route}", params=READS[route]):
                self.readings.append((name, route, reply.content))

    def _listen(self, name):
        heard, clients = self._heard[name], itertools.cycle(self._clients)
        while not self._over.wait(0.2):
            request = {"headers": {"Last-Event-ID": str(heard[-1] if heard else 0)}, "timeout": 2}
            path = f"/v1/networks/{name}/stream"
            with suppress(httpx.TransportError), next(clients).stream("GET", path, **request) as reply:
                assert reply.status_code in (200, *TRY_AGAIN)
                for line in reply.iter_lines():
                    if line.startswith("id:"):
                        heard.append(int(line.removeprefix("id:")))
