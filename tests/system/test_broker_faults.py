"""Redis only says where to look: losing it, or hearing it twice, costs time and nothing else."""

import pytest

from tests.harness import Proxy, wait_until
from tests.harness.processes import LOOPBACK
from tests.system.faults import ACCEPT_SECONDS, RESUME_SECONDS, assert_within, wait_for_workers
from tests.system.traffic import get

pytestmark = pytest.mark.slow


def queues(redis):
    """The messages that wait in Redis, by queue."""
    return {name: redis.lrange(name, 0, -1) for name in redis.scan_iter(_type="list")}


def assert_all_goes_on(traffic, fault):
    """The fault lasts throughout, so it makes no difference for how long it would go on."""
    readings = len(traffic.readings)
    receipts = traffic.send_more(30)
    traffic.wait_for(lambda: len(traffic.readings) > readings + 10, "reads to go on")
    assert traffic.repeats == 0
    assert_within(ACCEPT_SECONDS, max(receipt.seconds for receipt in receipts), f"accepting with Redis {fault}")
    assert_within(RESUME_SECONDS, traffic.settle(), f"applying with Redis {fault}")
    assert_within(RESUME_SECONDS, traffic.ask_a_question(), f"answering with Redis {fault}")


@pytest.mark.cluster(workers=1)
def test_all_goes_on_while_redis_is_stopped_frozen_or_full_and_the_workers_return_to_it(cluster, traffic):
    redis = cluster.redis

    def limit_memory(byte_count):
        with redis.client() as client:
            client.config_set("maxmemory", byte_count)
            client.client_kill_filter(_type="normal", skipme=True)  # A worker writes to Redis only as it connects.

    for fault, leave, come_back in [
        ("stopped", redis.kill, lambda: redis.start().wait_ready()),
        ("frozen", redis.freeze, redis.thaw),
        ("full", lambda: limit_memory(1), lambda: limit_memory(0)),
    ]:
        leave()
        assert_all_goes_on(traffic, fault)
        come_back()
        wait_for_workers(cluster)
    traffic.prove()
    assert "worker exited" not in cluster.workers[0].log


@pytest.mark.cluster(workers=1, proxied=True)
def test_all_goes_on_while_the_way_to_redis_is_silent_and_the_workers_return_to_it(cluster, traffic):
    cluster.redis_proxy.swallow()
    assert_all_goes_on(traffic, "out of reach")
    cluster.redis_proxy.restore()
    wait_for_workers(cluster)
    traffic.prove()


@pytest.mark.cluster(workers=1)
def test_work_whose_tasks_were_flushed_from_redis_resumes(cluster, traffic):
    (worker,) = cluster.workers
    worker.freeze()
    traffic.send_more()
    traffic.hush()
    with cluster.redis.client() as redis:
        wait_until(lambda: queues(redis), "tasks to wait in Redis")
        redis.flushall()
    worker.thaw()
    assert_within(RESUME_SECONDS, traffic.settle(), "resuming after Redis was flushed")
    traffic.prove()


def test_a_task_delivered_twice_is_applied_once(cluster, traffic):
    with cluster.redis.client() as redis:

        def deliver_again():
            for name, messages in waiting.items():
                redis.lpush(name, *messages)

        for worker in cluster.workers:
            worker.freeze()
        traffic.send_more()
        waiting = wait_until(lambda: queues(redis), "tasks to wait in Redis")
        deliver_again()  # side by side, to two workers
        for worker in cluster.workers:
            worker.thaw()
        traffic.settle()
        deliver_again()  # long after the work was done
        wait_until(lambda: not queues(redis), "the repeats to be taken")
    traffic.prove()


@pytest.mark.cluster(workers=1)
def test_an_event_is_applied_though_the_api_died_between_its_commit_and_its_nudge(cluster, traffic):
    """The doomed server reaches Redis through a proxy that passes nothing on, so no nudge of its own arrives."""
    with Proxy(LOOPBACK, cluster.redis.port) as proxy:
        proxy.withhold()
        doomed = cluster.add_server(broker_url=f"redis://{LOOPBACK}:{proxy.port}/0").wait_ready()
        traffic.settle()
        cluster.workers[0].freeze()
        with doomed.client() as client:
            receipt = traffic.send_one(client)
        doomed.kill()
        proxy.refuse()
    assert get(traffic.client, f"/v1/networks/{receipt.network}")["pending"] == 1
    cluster.workers[0].thaw()
    assert_within(RESUME_SECONDS, traffic.settle(), "resuming after a lost nudge")
    traffic.prove()
