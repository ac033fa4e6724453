"""Past a limit the refusal is clear, quick and cheap, and the service goes on."""

import gzip
import http.client
import io
import json
import random
import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import openpyxl
import psutil
import pytest

from flowmend_service.settings import Settings
from tests.harness import embedded, scaled_out, wait_until
from tests.system.faults import assert_within
from tests.system.model import grid_document
from tests.system.traffic import create, finished, get

MB = 1 << 20
LIMITS = {
    "max_upload_bytes": 32 * MB,
    "max_body_bytes": 8 * MB,
    "max_unpacked_bytes": 32 * MB,
    "max_edges": 1000,
    "max_nodes": 2000,
    "max_events": 100,
    "max_id_length": 50,
    "max_nesting": 8,
    "max_columns": 20,
    "max_cells": 500,
    "max_streams": 3,
    "max_parts": 100,
    "max_runs": 5000,
    "max_horizon_hours": 9000,
    "max_changes_per_run": 100_000,
    "max_chunks": 4,
    "max_failed_parts": 2,
    "max_text_length": 70,
    "max_attributes_length": 900,
    "max_geometry_points": 30,
    "max_search_seconds": 40,
    "max_outages": 6,
    "max_outlook_entries": 5,
}
WAITING_LIMITS = {"max_waiting_revisions": 7, "max_waiting_analyses": 7}
RATE_LIMIT = {"max_requests_per_minute": 11}
SPARE_MEMORY_BYTES = 400 * MB
REFUSAL_SECONDS = 5
NETWORKS, EVENTS, ANALYSES = "/v1/networks", "/v1/networks/grid/events", "/v1/networks/grid/analyses"
UPLOAD = f"{NETWORKS}?name=refused&sources=a&sinks=b"
DAY = {"start": "2030-01-01T00:00:00Z", "end": "2030-01-02T00:00:00Z"}
FAIL = {"type": "fail", "edge": "e0"}


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """A server with low limits, to which the kernel will give little more memory than it has after warming up."""
    if sys.platform != "linux":
        pytest.skip("only Linux can cap the memory of a running process")
    with embedded(tmp_path_factory.mktemp("capped"), **LIMITS) as site, site.client() as client:
        damaged = grid_document("grid")
        for edge in damaged["edges"][:3]:
            edge["failed"] = True
        create(client, damaged)
        create(client, grid_document("large", side=10))
        before = get(client, NETWORKS)
        server = psutil.Process(site.servers[0].pid)
        server.rlimit(psutil.RLIMIT_DATA, (server.memory_info().data + SPARE_MEMORY_BYTES,) * 2)
        yield site
        assert get(client, NETWORKS) == before, "a refusal changes nothing"


def assert_refused(reply, status, limit):
    assert reply.status_code == status, reply.text[:1000]
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert str(limit) in reply.text.replace(",", ""), "the refusal states the limit"
    assert len(reply.content) < 100_000
    assert status != 429 or int(reply.headers["Retry-After"]) > 0
    assert_within(REFUSAL_SECONDS, reply.elapsed.total_seconds(), "refusing")


def document(**changes):
    return json.dumps(grid_document("refused") | changes)


def nested(levels):
    return document(attributes="NEST").replace('"NEST"', '{"a":' * levels + "1" + "}" * levels)


def table(rows):
    return b"from,to,capacity\n" + b"a,b,1\n" * rows


def dimacs(arcs):
    return f"p max 2 {arcs}\nn 1 s\nn 2 t\n" + "a 1 2 1\n" * arcs


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["from", "to", "capacity"]] + [["a", "b", 1]] * rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def gzipped(block, times):
    return gzip.compress(table(0)) + gzip.compress(block) * times


def availability(**parameters):
    return json.dumps({"type": "availability", **parameters})


def outages(count):
    """Each begins an hour after the one before, and all end together."""
    return [{"edge": "e5", "start": f"2030-01-01T{n % 24:02}:00:00Z", "end": DAY["end"]} for n in range(count)]


def shaped(points):
    return document(edges=[{"from": "a", "to": "b", "capacity": 1, "geometry": [[0, 0]] * points}])


EXCESSES = [
    ("max_edges", NETWORKS, lambda: document(edges=[{"from": "a", "to": "b", "capacity": 1}] * 500_000)),
    ("max_edges", UPLOAD, lambda: table(5_000_000)),
    ("max_edges", f"{NETWORKS}?name=refused", lambda: dimacs(3_000_000)),
    ("max_nodes", NETWORKS, lambda: document(nodes=[{"id": n} for n in range(500_000)])),
    ("max_events", EVENTS, lambda: json.dumps({"events": [FAIL] * 200_000})),
    ("max_id_length", NETWORKS, lambda: document(nodes=[{"id": "x" * 20 * MB}])),
    ("max_id_length", EVENTS, lambda: json.dumps({"type": "add_node", "id": "x" * 4 * MB})),
    ("max_nesting", NETWORKS, lambda: nested(9)),
    ("max_unpacked_bytes", UPLOAD, lambda: gzipped(random.Random(0).randbytes(4000) * 30, 6000)),
    ("max_columns", UPLOAD, lambda: "from,to,capacity" + ",more" * 5000 + "\na,b,1"),
    ("max_cells", UPLOAD, lambda: workbook(900)),
    ("max_runs", ANALYSES, lambda: availability(runs=10**12)),
    ("max_horizon_hours", ANALYSES, lambda: availability(horizon_hours=10**7)),
    ("max_parts", f"{NETWORKS}/large/analyses", lambda: availability()),
    ("max_text_length", EVENTS, lambda: json.dumps(FAIL | {"note": "x" * 4 * MB})),
    ("max_attributes_length", NETWORKS, lambda: document(attributes={"note": "x" * 20 * MB})),
    ("max_geometry_points", NETWORKS, lambda: shaped(100_000)),
    ("max_search_seconds", ANALYSES, lambda: json.dumps({"type": "worst_case", "time_limit_seconds": 41})),
    ("max_outages", ANALYSES, lambda: json.dumps({"type": "outlook", **DAY, "outages": outages(20_000)})),
    ("max_outages", f"{NETWORKS}/grid/outages", lambda: json.dumps({"outages": outages(20_000)})),
]


@pytest.mark.parametrize(("setting", "path", "make_body"), EXCESSES, ids=[excess[0] for excess in EXCESSES])
def test_input_past_a_limit_is_refused_cheaply(capped, setting, path, make_body):
    with capped.client() as client:
        assert_refused(client.post(path, content=make_body()), 422, LIMITS[setting])


@pytest.mark.parametrize(
    ("setting", "analysis"),
    [
        ("max_changes_per_run", {"type": "availability", "mttf_hours": 0.001, "mttr_hours": 0.001}),
        ("max_chunks", {"type": "availability", "mttf_hours": 100, "runs": 5000}),
        ("max_failed_parts", {"type": "repair_plan"}),
        ("max_outlook_entries", {"type": "outlook", **DAY, "outages": outages(4)}),
    ],
)
def test_an_analysis_too_large_to_finish_fails_with_the_limit_named(capped, setting, analysis):
    with capped.client() as client:
        job = finished(client, client.post(ANALYSES, json=analysis).json())
    assert job["status"] == "failed"
    assert setting in job["error"]


def test_a_gzip_bomb_is_refused_cheaply(capped):
    with capped.client() as client:
        assert_refused(client.post(UPLOAD, content=gzipped(b" " * 8 * MB, 1000)), 422, "limit")


@pytest.mark.parametrize("path", [NETWORKS, EVENTS])
def test_nesting_too_deep_to_parse_is_refused(capped, path):
    with capped.client() as client:
        assert_refused(client.post(path, content=nested(1_000_000)), 422, "nest")


@pytest.mark.parametrize("path", [NETWORKS, EVENTS])
def test_a_body_declared_too_large_is_refused_before_it_is_sent(capped, path):
    connection = http.client.HTTPConnection(urlsplit(capped.url).netloc, timeout=60)
    connection.request("POST", path, headers={"Content-Length": str(100_000 * MB)})
    assert connection.getresponse().status == 413
    connection.close()


@pytest.mark.parametrize(
    ("setting", "path", "media_type"),
    [
        ("max_upload_bytes", UPLOAD, "text/csv"),
        ("max_upload_bytes", UPLOAD, "multipart/form-data; boundary=edge"),
        ("max_body_bytes", EVENTS, "application/json"),
    ],
)
def test_a_body_of_unstated_size_is_not_kept_past_the_limit(capped, setting, path, media_type):
    def chunks():
        yield b'--edge\r\nContent-Disposition: form-data; name="file"; filename="pipes.csv"\r\n\r\n'
        for _ in range(SPARE_MEMORY_BYTES // MB + 100):
            yield b" " * MB

    with capped.client() as client:
        assert_refused(client.post(path, content=chunks(), headers={"Content-Type": media_type}), 413, LIMITS[setting])


def test_streams_past_the_limit_are_refused_until_one_closes(capped):
    def can_open():
        with client.stream("GET", f"{NETWORKS}/grid/stream") as reply:
            return reply.status_code == 200

    with capped.client() as client, ExitStack() as streams:
        *allowed, refused = (
            streams.enter_context(client.stream("GET", f"{NETWORKS}/grid/stream"))
            for _ in range(LIMITS["max_streams"] + 1)
        )
        assert {reply.status_code for reply in allowed} == {200}
        assert refused.status_code == 429
        refused.read()
        assert_refused(refused, 429, LIMITS["max_streams"])
        allowed[0].close()
        wait_until(can_open, "the closed stream's place to be free")


def test_waiting_work_past_the_limit_is_refused_until_a_worker_takes_it(tmp_path):
    requests = {EVENTS: FAIL, ANALYSES: {"type": "criticality"}}
    with scaled_out(tmp_path, workers=1, **WAITING_LIMITS) as site, site.client() as client:
        create(client, grid_document("grid"))
        site.workers[0].freeze()
        for path, body in requests.items():
            assert [client.post(path, json=body).status_code for _ in range(7)] == [202] * 7
            assert_refused(client.post(path, json=body), 429, 7)
        site.workers[0].thaw()
        for path, body in requests.items():
            wait_until(lambda: client.post(path, json=body).status_code == 202, "room for more")  # noqa: B023


def test_one_key_past_its_request_limit_does_not_slow_another(tmp_path):
    with embedded(tmp_path, **RATE_LIMIT) as site:
        greedy_key, modest_key = (site.create_key(name, "read") for name in ("greedy", "modest"))
        with site.client(greedy_key) as greedy, site.client(modest_key) as modest:
            replies = [greedy.get(NETWORKS) for _ in range(30)]
            assert [reply.status_code for reply in replies[:11]] == [200] * 11
            assert_refused(next(reply for reply in replies if reply.status_code != 200), 429, 11)
            assert modest.get(NETWORKS).status_code == 200


def test_the_default_limits_leave_room_for_real_networks():
    assert Settings.model_fields["max_upload_bytes"].default >= 256 * MB
    assert Settings.model_fields["max_edges"].default >= 5_000_000


def test_every_limit_is_tried_here():
    tried = {*LIMITS, *WAITING_LIMITS, *RATE_LIMIT}
    assert tried == {name for name in Settings.model_fields if name.startswith("max_")}
