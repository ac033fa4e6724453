"""The stream of revisions, from real servers."""

import json
from contextlib import ExitStack, contextmanager
from itertools import islice

import pytest

from tests import harness
from tests.harness import wait_until
from tests.service.rig import TOWN, decoded, fail, refusal, resize

WAIT = {"Prefer": "wait=60"}


@pytest.fixture(scope="module", params=["one server", "two servers"])
def servers(request, tmp_path_factory):
    """Events go to the first, and streams are opened on the last."""
    folder = tmp_path_factory.mktemp("stream")
    scaled = request.param == "two servers"
    start = (
        harness.scaled_out(folder, servers=2, workers=1, max_streams=3)
        if scaled
        else harness.embedded(folder, max_streams=3)
    )
    with start as site, site.servers[0].client() as sender, site.servers[-1].client() as reader:
        yield sender, reader


@pytest.fixture
def path(servers, request):
    reply = servers[0].post("/v1/networks", json=TOWN | {"name": request.node.originalname}, headers=WAIT)
    yield reply.headers["Location"]
    servers[0].delete(reply.headers["Location"])


@contextmanager
def stream(client, path, **headers):
    """Gives each event's id and data."""

    def events(lines):
        for line in lines:
            if line.startswith("id: "):
                yield int(line[4:]), json.loads(next(lines).removeprefix("data: "))

    with client.stream("GET", f"{path}/stream", headers=headers) as reply:
        assert (reply.status_code, reply.headers["Content-Type"]) == (200, "text/event-stream; charset=utf-8")
        yield events(reply.iter_lines())


def test_a_stream_has_each_revision_once_and_a_reconnect_carries_on(servers, path):
    sender, reader = servers

    def send(*capacities):
        for capacity in capacities:
            decoded(sender.post(f"{path}/events", json=resize("main", capacity)), 202)

    job = sender.post(f"{path}/events", json=fail("spur"), headers=WAIT).json()
    with stream(reader, path) as events:
        send(2, 3, 4)
        seen = list(islice(events, 2))
    send(*range(5, 230))
    with (
        stream(reader, path, **{"Last-Event-ID": "3"}) as events,
        stream(reader, path, **{"Last-Event-ID": "0"}) as whole,
    ):
        send(*range(230, 240))
        seen += islice(events, 236)
        assert list(islice(whole, 239)) == [(1, job), *seen]
    assert [(id, job["revision"], job["result"]["max_flow"]) for id, job in seen] == [
        (revision, revision, min(revision, 50)) for revision in range(2, 240)
    ]


def test_a_stream_ends_with_its_network_and_cannot_resume_on_another(servers, path):
    sender, reader = servers
    assert refusal(reader.get(f"{path}/stream", headers={"Last-Event-ID": "7"}), 404, "not-found")
    with stream(reader, path) as events:
        sender.delete(path)
        assert list(events) == []
    assert refusal(reader.get(f"{path}/stream"), 404, "not-found")


def test_a_closed_stream_gives_up_its_place(servers, path):
    _, reader = servers

    def statuses():
        with ExitStack() as stack:
            return [stack.enter_context(reader.stream("GET", f"{path}/stream")).status_code for _ in range(4)]

    for _ in range(2):
        wait_until(lambda: statuses() == [200, 200, 200, 429], "three places to be free")
