"""The fault tests prove nothing unless the harness really causes the faults."""

import socket
from contextlib import ExitStack

import pytest

from tests.harness import Proxy, missing
from tests.harness.processes import LOOPBACK


def ping(connection):
    try:
        connection.sendall(b"PING\r\n")
        return connection.recv(100) == b"+PONG\r\n"
    except ConnectionError:
        return False


def test_the_proxy_withholds_drops_refuses_and_restores(redis_server):
    with Proxy(LOOPBACK, redis_server.port) as proxy:

        def connect():
            return socket.create_connection((LOOPBACK, proxy.port), timeout=60)

        with connect() as connection:
            assert ping(connection)
            proxy.withhold()
            connection.settimeout(0.3)
            with pytest.raises(TimeoutError):
                ping(connection)
            proxy.restore()
            connection.settimeout(60)
            assert connection.recv(100) == b"+PONG\r\n"
            proxy.drop()
            assert not ping(connection)
        proxy.refuse()
        with connect() as connection:
            assert not ping(connection)
        proxy.restore()
        with connect() as connection:
            assert ping(connection)


def test_the_proxy_silences_connections_for_good(redis_server):
    def assert_silent(connection):
        connection.settimeout(0.3)
        with pytest.raises(TimeoutError):
            ping(connection)

    with Proxy(LOOPBACK, redis_server.port) as proxy, ExitStack() as stack:

        def connect():
            return stack.enter_context(socket.create_connection((LOOPBACK, proxy.port), timeout=60))

        old = connect()
        assert ping(old)
        proxy.swallow()
        assert_silent(new := connect())
        proxy.restore()
        assert ping(connect())
        redis_server.kill()
        assert_silent(old)
        assert_silent(new)


def test_a_killed_redis_comes_back_empty_at_the_same_address(redis_server):
    with redis_server.client() as client:
        client.set("message", "waiting")
    redis_server.start().wait_ready()
    with redis_server.client() as client:
        assert client.get("message") is None


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_a_missing_part_skips_for_users_and_fails_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="no browser") as raised:
        missing("no browser")
    assert raised.type is outcome
