from decimal import Decimal
from urllib.parse import urlsplit

import pytest

from flowmend import Client, Refused, StillWaiting, Unreachable
from tests import harness
from tests.flowmend.client.relay import LOSE_REPLY, STALL_REPLY, relay
from tests.flowmend.conftest import town

FAIL_MAIN = {"type": "fail", "edge": "main"}


@pytest.mark.parametrize("mishaps", [(LOSE_REPLY, LOSE_REPLY), (502, 429), (LOSE_REPLY, 503)])
def test_a_retried_event_is_applied_once(service, client, name, mishaps):
    with relay(service.client(), *mishaps) as way, Client(way.url) as unlucky:
        assert unlucky.fail(name, edge="main").revision == 1
    assert len(way.seen) >= 3
    assert client.network(name).revision == 1


def test_a_reply_that_never_comes_times_out_and_the_key_makes_a_repeat_safe(service, client, name):
    with (
        relay(service.client(), STALL_REPLY) as way,
        Client(way.url, timeout_seconds=0.5, retries=0) as unlucky,
        pytest.raises(Unreachable) as lost,
    ):
        unlucky.submit(name, FAIL_MAIN)
    harness.wait_until(lambda: client.network(name).revision == 1, "the event whose reply was lost")
    assert client.apply(name, FAIL_MAIN, idempotency_key=lost.value.idempotency_key).revision == 1


def test_a_retried_upload_does_not_collide_with_itself(service, fresh_name, tmp_path):
    file = tmp_path / "pipes.csv"
    file.write_text("from,to,capacity\na,b,4\n")
    with relay(service.client(), LOSE_REPLY) as way, Client(way.url) as unlucky:
        assert unlucky.upload(file, name=fresh_name, sources="a", sinks="b").max_flow == 4


def test_a_retried_delete_is_not_troubled_by_its_own_success(service, client, name):
    with relay(service.client(), LOSE_REPLY) as way, Client(way.url) as unlucky:
        unlucky.delete(name)
    assert name not in [network.name for network in client.networks()]


def test_a_refusal_is_not_retried(service, name):
    with relay(service.client()) as way, Client(way.url) as client, pytest.raises(Refused):
        client.fail(name, edge="no-such-pipe")
    assert len(way.seen) == 1


def test_retries_end(service):
    with (
        relay(service.client(), *[503] * 9) as way,
        Client(way.url, retries=2) as client,
        pytest.raises(Unreachable, match="503"),
    ):
        client.networks()
    assert len(way.seen) == 3


def test_a_request_that_never_left_needs_no_key_to_repeat():
    with (
        harness.reserved_port() as port,
        Client(f"http://127.0.0.1:{port}", retries=0) as client,
        pytest.raises(Unreachable, match=str(port)) as error,
    ):
        client.submit("any", FAIL_MAIN)
    assert error.value.idempotency_key is None


def test_watching_has_no_gap_or_repeat_across_a_broken_connection(service, client, name):
    address = urlsplit(service.url)
    with harness.Proxy(address.hostname, address.port) as proxy, Client(f"http://127.0.0.1:{proxy.port}") as watcher:
        jobs = watcher.watch(name)
        client.set_capacity(name, edge="main", capacity=1)
        assert next(jobs).revision == 1
        proxy.drop()
        for capacity in (2, 3):
            client.set_capacity(name, edge="main", capacity=capacity)
        assert [next(jobs).revision, next(jobs).revision] == [2, 3]


def test_a_job_with_no_worker_is_still_waiting_and_can_be_waited_for_again(tmp_path):
    with harness.scaled_out(tmp_path, workers=1) as site, Client(site.url) as client:
        client.create(town("idle"))
        site.workers[0].freeze()
        with Client(site.url, wait_seconds=0.1) as hasty, pytest.raises(StillWaiting) as waiting:
            hasty.apply("idle", FAIL_MAIN)
        command = site.run("repair", "idle", "--edge", "bypass", "--wait", "0.1", "--url", site.url, check=False)
        assert command.returncode == 6
        assert client.network("idle").pending == 2

        site.workers[0].thaw()
        assert client.wait(waiting.value.job).result["max_flow"] == Decimal("2.5")
