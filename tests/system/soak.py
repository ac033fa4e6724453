"""`make soak`: many events through many kills, then the proof of every revision. `make test` leaves it out."""

import random
import time
from collections import Counter
from contextlib import suppress

import psutil
import pytest

from tests.system.faults import alive
from tests.system.traffic import Traffic

KILLS = 60
REQUESTS_BETWEEN_KILLS = 170
SEED = 1


class Saboteur:
    """Each method does one kind of harm, then starts again whatever a supervisor would."""

    def __init__(self, site, dice):
        self.site = site
        self.dice = dice

    def worker(self):
        self.dice.choice(self.site.workers).start()

    def child(self):
        def kill_one():
            with suppress(psutil.NoSuchProcess):  # the last victim may be reaped while we look
                family = [child for worker in self.site.workers for child in worker.children()]
                if leaves := [child for child in family if alive(child) and not child.children()]:
                    self.dice.choice(leaves).kill()
                    return True
            return False

        self.site.redis.wait_for(kill_one, "a worker to have a child")

    def api(self):
        self.dice.choice(self.site.servers).start().wait_ready()

    def redis(self):
        self.site.redis.start().wait_ready()


@pytest.mark.timeout(3600)
@pytest.mark.cluster(servers=2, workers=2, proxied=True)
def test_no_event_is_lost_repeated_or_reordered(cluster):
    dice, start = random.Random(SEED), time.monotonic()
    saboteur = Saboteur(cluster, dice)
    kills = [saboteur.worker, saboteur.child, saboteur.api, saboteur.redis] * (KILLS // 4)
    dice.shuffle(kills)
    with Traffic(cluster, networks=4, seed=SEED, pause_seconds=0.05) as traffic:
        for number, kill in enumerate(kills, 1):
            traffic.send_more(REQUESTS_BETWEEN_KILLS)
            kill()
            if number % 5 == 0:
                cluster.proxy.drop()
            print(f"kill {number}: {kill.__name__}, after {len(traffic.receipts)} requests")
        traffic.prove()
    for name in traffic.documents:
        cluster.run("verify", name)

    print(f"""
requests accepted  {len(traffic.receipts)}
events in them     {sum(len(receipt.events) for receipt in traffic.receipts)}
attempts repeated  {traffic.repeats}
replies proved     {len(traffic.readings)}
kills              {dict(Counter(kill.__name__ for kill in kills))}
connection drops   {KILLS // 5}
seconds            {time.monotonic() - start:.0f}""")
