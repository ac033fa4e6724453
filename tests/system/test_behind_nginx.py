"""The service behind a real nginx: with a bare `proxy_pass`, and with deploy/nginx.conf."""

import json
import re
import ssl
from contextlib import contextmanager
from urllib.parse import urljoin

import httpx
import pytest

from flowmend_service.settings import Settings
from tests.harness import ROOT, Process, embedded, find_program, reserved_port
from tests.harness.certificates import make_certificate
from tests.harness.processes import LOOPBACK
from tests.system.model import grid_document
from tests.system.traffic import WAIT, get

KEY = "the-admin-key-of-this-test"
CONFIGURATION = (ROOT / "deploy" / "nginx.conf").read_text()


@contextmanager
def nginx(folder, port, servers):
    spools = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
        http {{ access_log off; {spools} {servers} }}
    """)
    command = [find_program("nginx"), "-e", "stderr", "-p", folder, "-c", "nginx.conf"]
    with Process(command, folder / "nginx.log") as process:
        yield process.wait_for_port(port)


def test_a_service_without_keys_refuses_what_a_bare_proxy_pass_brings(embedded_site, tmp_path):
    with (
        reserved_port() as port,
        nginx(
            tmp_path, port, f"server {{ listen {LOOPBACK}:{port}; location / {{ proxy_pass {embedded_site.url}; }} }}"
        ),
        httpx.Client(base_url=f"http://{LOOPBACK}:{port}", trust_env=False) as outsider,
    ):
        for reply in (outsider.get("/v1/whoami"), outsider.post("/v1/networks", json=grid_document("grid"))):
            assert reply.status_code == 403
            assert "keys create" in reply.json()["detail"]
        assert outsider.get("/readyz").status_code == 200
        assert outsider.get("/v1/whoami", headers={"Authorization": f"Bearer {KEY}"}).status_code == 403
        key = embedded_site.create_key("desk", "read")
        assert outsider.get("/v1/whoami", headers={"Authorization": f"Bearer {key}"}).json()["role"] == "read"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """An admin who reaches the demo through our configuration, with only its addresses and files changed."""
    folder = tmp_path_factory.mktemp("nginx")
    certificate, key = make_certificate(folder)
    with embedded(folder, demo=True, admin_key=KEY) as site, reserved_port() as port:
        servers = CONFIGURATION
        for theirs, ours in {
            "127.0.0.1:8000": site.url.removeprefix("http://"),
            "listen 443": f"listen {LOOPBACK}:{port}",
            "/etc/ssl/certs/flowmend.pem": certificate,
            "/etc/ssl/private/flowmend.key": key,
        }.items():
            assert theirs in servers
            servers = servers.replace(theirs, str(ours))
        options = {"verify": ssl.create_default_context(cafile=certificate), "trust_env": False, "timeout": 120}
        address, admin = f"https://{LOOPBACK}:{port}/flowmend/", {"Authorization": f"Bearer {KEY}"}
        with nginx(folder, port, servers), httpx.Client(base_url=address, headers=admin, **options) as client:
            yield client


def follow(client, reply, link):
    """As a browser would."""
    followed = client.get(urljoin(str(reply.url), link))
    assert followed.status_code == 200, followed.url
    return followed


def test_each_location_leads_back_below_the_sub_path(client):
    created = client.post("v1/networks", json=grid_document("a b"), headers=WAIT)
    assert follow(client, created, created.headers["Location"]).json()["name"] == "a b"
    sent = client.post("v1/networks/a b/events", json={"type": "fail", "edge": "e0"})
    assert follow(client, sent, sent.headers["Location"]).json()["revision"] == 1
    moved = client.get("v1/networks/")
    assert "items" in follow(client, moved, moved.headers["Location"]).json()


@pytest.mark.parametrize("page", ["", "docs"])
def test_the_pages_find_their_files(client, page):
    reply = client.get(page)
    links = re.findall(r"""(?:src=|href=|url: )["']([^"'#]+)""", reply.text)
    assert len(links) >= 4
    for link in links:
        follow(client, reply, link)


def test_the_description_sends_its_readers_below_the_sub_path(client):
    assert get(client, "openapi.json")["servers"] == [{"url": "/flowmend"}]


def test_the_body_limit_is_that_of_the_service(client):
    assert f"client_max_body_size {Settings.model_fields['max_upload_bytes'].default >> 20}m;" in CONFIGURATION
    padded = json.dumps(grid_document("padded")) + " " * 3_000_000
    assert client.post("v1/networks", content=padded).status_code == 201


def test_a_stream_is_not_held_back(client):
    with client.stream("GET", "v1/networks/demo/stream", params={"after": 0}) as stream:
        client.post("v1/networks/demo/events", json={"type": "fail", "edge": "strait-north-2"})
        assert next(line for line in stream.iter_lines() if line.startswith("id:")) == "id: 1"


@pytest.mark.parametrize("route", ["max-flow", "export", "stream", "absent"])
def test_head_gives_the_headers_of_get_and_leaves_the_connection_usable(client, route):
    path = f"v1/networks/demo/{route}"
    client.post("v1/networks/demo/events", json={"type": "repair", "edge": "strait-north-2"}, headers=WAIT)
    head = client.head(path)
    with client.stream("GET", path) as whole:
        assert (head.status_code, head.content) == (whole.status_code, b"")
        for name in ("Content-Type", "Content-Length", "ETag"):
            assert head.headers.get(name) == whole.headers.get(name)
