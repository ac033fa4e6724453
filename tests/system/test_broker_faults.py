"""Redis only says where to look: losing it, or hearing it twice, costs time and nothing else."""

import pytest

from tests.harness import Proxy, wait_until
from tests.harness.processes import LOOPBACK
from tests.system.faults import ACCEPT_SECONDS, RESUME_SECONDS, assert_within
from tests.system.traffic import get


def queues(redis):
    """The messages that wait in Redis, by queue."""
    return {name: redis.lrange(name, 0, -1) for name in redis.scan_iter(_type="list")}


@pytest.mark.cluster(workers=1)
@pytest.mark.parametrize("fault", ["stopped", "frozen"])
def test_while_redis_is_away_events_are_accepted_and_reads_go_on(cluster, traffic, fault):
    redis = cluster.redis
    leave, come_back = (redis.kill, redis.start) if fault == "stopped" else (redis.freeze, redis.thaw)
    leave()
    readings = len(traffic.readings)
    receipts = traffic.send_more(60)
    traffic.wait_for(lambda: len(traffic.readings) > readings + 10, "reads to go on")
    assert traffic.repeats == 0
    assert_within(ACCEPT_SECONDS, max(receipt.seconds for receipt in receipts), f"accepting with Redis {fault}")
    traffic.hush()
    assert traffic.pending() > 0
    come_back()
    assert_within(RESUME_SECONDS, traffic.settle(), f"resuming after Redis was {fault}")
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
