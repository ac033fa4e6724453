"""Values that crash parsers and databases get a 4xx wherever they are put, on both databases, and change nothing."""

import json

import pytest

from tests.system.model import grid_document
from tests.system.traffic import WAIT, create, get

HERE = "<here>"
NUMBERS = [b"NaN", b'"NaN"', b"Infinity", b"-Infinity", b"1e999999", b'"1e999999"', b"1e" + b"9" * 30, b"9" * 5000]
TEXTS = [rb'"a\u0000b"', b'"a\x00b"', rb'"a\ud800b"', b'"a\xed\xa0\x80b"', b'"a\xff\xfeb"']
URL_TEXTS = ["a%00b", "a%ED%A0%80b", "a%FF%FEb"]
URL_NUMBERS = ["NaN", "1e999999", "9" * 30, "9" * 5000]

PATH = "/v1/networks/target"
EDGE = {"from": "well", "to": "city", "capacity": 1}


def network(**changes):
    return "/v1/networks", {"name": "new", "edges": [EDGE], "sources": ["well"], "sinks": ["city"]} | changes


def event_routes(*events):
    return [(f"{PATH}/{route}", event) for route in ("events", "what-if") for event in events]


def analysis(**changes):
    return f"{PATH}/analyses", {"type": "availability", "horizon_hours": 10, "runs": 2} | changes


NUMBER_PLACES = [
    network(edges=[EDGE | {"capacity": HERE}]),
    network(edges=[EDGE | {"mttr_hours": HERE}]),
    network(nodes=[{"id": "well", "x": HERE, "y": 0}]),
    network(sources=[{"node": "well", "prime_ratio": HERE}]),
    network(decimals=HERE),
    *event_routes(
        {"type": "set_capacity", "edge": "e0", "capacity": HERE},
        {"type": "set_supply", "node": "well", "supply": HERE},
    ),
    *(analysis(**{field: HERE}) for field in ("horizon_hours", "runs", "seed", "mttf_hours")),
]
TEXT_PLACES = [
    network(name=HERE),
    network(unit=HERE),
    network(edges=[EDGE | {"id": HERE}]),
    network(edges=[EDGE | {"attributes": {"owner": HERE}}]),
    network(attributes={HERE: 1}),
    network(**{HERE: 1}),
    *event_routes(
        {"type": HERE},
        {"type": "fail", "edge": HERE},
        {"type": "fail", "edge": "e0", "note": HERE},
        {"type": "fail", "edge": "e0", "occurred_at": HERE},
        {"type": "add_node", "id": HERE},
    ),
    analysis(type=HERE),
    analysis(**{HERE: 1}),
]


@pytest.fixture(scope="module")
def client(site):
    with site.client() as client:
        create(client, grid_document("target"))
        before = get(client, "/v1/networks")
        yield client
        assert get(client, "/v1/networks") == before


def is_refusal(reply):
    return reply.is_client_error and reply.headers["Content-Type"] == "application/problem+json" and reply.json()


@pytest.mark.parametrize(("places", "values"), [(NUMBER_PLACES, NUMBERS), (TEXT_PLACES, TEXTS)], ids=["number", "text"])
def test_a_hostile_value_in_a_body_is_refused(client, places, values):
    bodies = [
        (path, json.dumps(body).encode().replace(f'"{HERE}"'.encode(), value))
        for path, body in places
        for value in values
    ]
    replies = [(path, body[:300], client.post(path, content=body, headers=WAIT)) for path, body in bodies]
    assert [answer for answer in replies if not is_refusal(answer[-1])] == []


def test_a_hostile_value_in_a_url_is_refused(client):
    for_text = ["/v1/networks/{}", "/v1/networks/{}/stream", "/v1/jobs/{}", PATH + "/export?format={}"]
    for_text += [f"{page}?cursor={{}}" for page in ("/v1/networks", f"{PATH}/edges", f"{PATH}/revisions")]
    for_numbers = [f"{PATH}/{route}?revision={{}}" for route in ("max-flow", "min-cut", "edges", "export")]
    for_numbers += [PATH + "/edges?limit={}", PATH + "/nodes?changed_since={}"]
    urls = [url.format(value) for url in for_text for value in URL_TEXTS]
    urls += [url.format(value) for url in for_numbers for value in URL_NUMBERS]
    urls += [f"{PATH}/{page}?id=a%00b" for page in ("edges", "nodes")]
    replies = [(url[:100], client.get(url)) for url in urls]
    assert [answer for answer in replies if not is_refusal(answer[-1])] == []


def test_a_hostile_file_is_refused(client):
    numbers = [value for value in NUMBERS if value != b"Infinity"]  # In a table, that is a word for "unlimited".
    rows = [b"a,b," + value for value in numbers] + [b"a,b,1\na,c\x00d,1"]
    upload = "/v1/networks?format=csv&sources=a&sinks=b&name="
    replies = [(row[:50], client.post(upload + "new", content=b"from,to,capacity\n" + row)) for row in rows]
    replies += [(name, client.post(upload + name, content=b"from,to,capacity\na,b,1")) for name in URL_TEXTS]
    assert [answer for answer in replies if not is_refusal(answer[-1])] == []


@pytest.mark.parametrize(
    "header",
    ["Prefer", "Idempotency-Key", "If-None-Match", "Authorization", "Origin", "Host", "Content-Type", "X-Request-ID"],
)
def test_a_hostile_header_is_refused_or_ignored(client, header):
    values = [
        b"\xff\xfe",
        b"wait=NaN",
        b"wait=1e999999",
        b"wait=" + b"9" * 5000,
        b"Bearer \xe9",
        b"http://[",
        b"multipart/form-data",
    ]
    for value in values:
        headers = {header: value}
        assert not client.get(f"{PATH}/max-flow", headers=headers).is_server_error, value[:50]
        for route in ("/v1/networks", f"{PATH}/what-if"):
            reply = client.post(route, json={"type": "fail", "edge": "e0"}, headers=headers)
            assert not reply.is_server_error, (route, value[:50])
