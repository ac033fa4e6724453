"""Redis as others have set it up, and URLs as other programs take them. A task that arrives shows that one works."""

import logging

import kombu.pools
import pytest

from flowmend_service import tasks
from flowmend_service.logs import JsonFormatter
from tests.harness import Deployment, RedisServer, reserved_port
from tests.harness.certificates import make_certificate
from tests.harness.processes import LOOPBACK, unprivileged_folder

PASSWORD = "hunter/2?+@#;x"
ENCODED = "hunter%2F2%3F%2B%40%23%3Bx"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It listens with TLS too, and on a socket. Its user `desk` has a password."""
    folder = tmp_path_factory.mktemp("redis")
    certificate, key = make_certificate(folder)
    with reserved_port() as tls_port, reserved_port() as closed, unprivileged_folder() as (short_path, _):
        options = ["--tls-port", tls_port, "--tls-cert-file", certificate, "--tls-key-file", key]
        options += ["--tls-auth-clients", "no", "--unixsocket", short_path / "redis"]
        with RedisServer.started(folder, *options) as server, server.client() as client:
            client.execute_command("ACL", "SETUSER", "desk", "on", f">{PASSWORD}", "~*", "&*", "+@all")
            server.names = {
                "plain": f"{LOOPBACK}:{server.port}",
                "closed": f"{LOOPBACK}:{closed}",
                "tls": f"{LOOPBACK}:{tls_port}",
                "tls_by_another_name": f"localhost:{tls_port}",
                "socket": short_path / "redis",
                "authority": certificate,
            }
            yield server


def databases_reached(server, url):
    kombu.pools.reset()  # They last as long as the process, and take two URLs that differ only in TLS for one.
    with server.client() as client:
        client.flushall()
        tasks.Publisher(url.format(**server.names))(tasks.rebalance(1))
        return list(client.info("keyspace"))


@pytest.mark.parametrize(
    "url",
    [
        "redis://{plain}/3?socket_timeout=5&health_check_interval=30&retry_on_timeout=True&client_name=a@b",
        "redis://{plain}?db=3&protocol=3&decode_responses=true",
        f"redis://desk:{ENCODED}@{{plain}}/3",
        f"redis://desk:{PASSWORD}@{{plain}}/3",
        f"redis://{{plain}}/3?username=desk&password={ENCODED}",
        "redis://{plain}/3;redis://{closed}/3",
        "redis+socket://{socket}?virtual_host=3",
        f"redis+socket://desk:{ENCODED}@{{socket}}?db=3&socket_timeout=5",
        "rediss://{tls}/3?ssl_ca_certs={authority}",
        "rediss://{tls}/3?ssl_cert_reqs=CERT_NONE",
        "redis://{tls}/3?ssl=true&ssl_ca_certs={authority}",
    ],
)
def test_a_task_arrives(server, url):
    assert databases_reached(server, url) == ["db3"]


@pytest.mark.parametrize("url", ["rediss://{tls}/3", "rediss://{tls_by_another_name}/3?ssl_ca_certs={authority}"])
def test_a_certificate_from_an_unknown_authority_or_for_another_name_is_refused(server, url, caplog):
    caplog.handler.setFormatter(JsonFormatter())
    assert databases_reached(server, url) == []
    assert "certificate verify failed" in caplog.text


def test_another_applications_celery_settings_are_not_ours(server, monkeypatch):
    for name in ("BROKER_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        monkeypatch.setenv(f"CELERY_{name}", f"redis://{server.names['plain']}/9")
    monkeypatch.setenv("CELERY_CONFIG_MODULE", "their_settings")
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "their_settings")
    assert databases_reached(server, "redis://{plain}/3") == ["db3"]


def test_a_worker_verifies_the_certificate_too_and_logs_no_part_of_a_password(server, tmp_path, postgres_url, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.handler.setFormatter(JsonFormatter())
    assert databases_reached(server, f"redis://desk:{PASSWORD}@{{closed}}/3") == []
    url = f"rediss://desk:{PASSWORD}@{server.names['tls']}/3"
    with Deployment(tmp_path, database_url=postgres_url) as site:
        wary = site.add_worker(broker_url=url)
        trusting = site.add_worker(broker_url=f"{url}?ssl_ca_certs={server.names['authority']}")
        trusting.wait_for(lambda: "worker ready" in trusting.log or "hunter" in trusting.log, "a worker to connect")
        assert "hunter" not in caplog.text + trusting.log
        wary.wait_for(lambda: "certificate verify failed" in wary.log or "worker ready" in wary.log, "a worker to try")
        assert "worker ready" not in wary.log
        assert "hunter" not in wary.log
