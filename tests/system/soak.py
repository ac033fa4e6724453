"""`make soak`: many events through many faults, then the proof of every revision. `make test` leaves it out.

SOAK_KILLS sets a shorter run. It ends by printing the table of docs/durability.md.
"""

import os
import random
import time
from collections import Counter
from contextlib import suppress
from itertools import cycle

import psutil
import pytest

from tests.system.faults import alive
from tests.system.traffic import Traffic

KILLS = int(os.environ.get("SOAK_KILLS", "300"))
EVENTS_BETWEEN_KILLS = 340
KILLS_BETWEEN_LINK_FAULTS = 5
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
                if children := [child for worker in self.site.workers for child in worker.children() if alive(child)]:
                    self.dice.choice(children).kill()
                    return True
            return False

        self.site.redis.wait_for(kill_one, "a worker to have a child")

    def api(self):
        self.dice.choice(self.site.servers).start().wait_ready()

    def redis(self):
        self.site.redis.start().wait_ready()

    def database_dropped(self):
        self.site.proxy.drop()

    def database_silenced(self):
        self.site.proxy.silence()

    def redis_silenced(self):
        """Until the next kill."""
        self.site.redis_proxy.swallow()


def send_events(traffic, count):
    while count > 0:
        count -= sum(len(receipt.events) for receipt in traffic.send_more(20))


@pytest.mark.timeout(3 * 3600)
@pytest.mark.cluster(servers=2, workers=2, proxied=True)
def test_no_event_is_lost_repeated_or_reordered(cluster):
    dice, start, done = random.Random(SEED), time.monotonic(), Counter()
    saboteur = Saboteur(cluster, dice)
    victims = [saboteur.worker, saboteur.child, saboteur.api, saboteur.redis]
    kills = dice.sample(victims, KILLS, counts=[-(-KILLS // len(victims))] * len(victims))
    link_faults = cycle([saboteur.redis_silenced, saboteur.database_silenced, saboteur.database_dropped])
    with Traffic(cluster, networks=4, seed=SEED, pause_seconds=0.05, towns=5) as traffic:
        for number, kill in enumerate(kills, 1):
            send_events(traffic, EVENTS_BETWEEN_KILLS)
            cluster.redis_proxy.restore()
            for harm in [kill] if number % KILLS_BETWEEN_LINK_FAULTS else [kill, next(link_faults)]:
                harm()
                done[harm.__name__] += 1
                print(f"{number}: {harm.__name__}, after {len(traffic.receipts)} requests", flush=True)
        traffic.prove()
    assert traffic.short_revisions > len(traffic.receipts) / 4, "the networks have to be short for much of the time"
    for name in traffic.documents:
        cluster.run("verify", name)
        last = sum(receipt.network == name for receipt in traffic.receipts)
        for revision in dice.sample(range(last), 3):
            cluster.run("verify", name, "--revision", revision)

    print(f"""
| One run, on the machine of [Performance](performance.md) | |
|---|---|
| Requests accepted | {len(traffic.receipts):,} |
| Events in them | {sum(len(receipt.events) for receipt in traffic.receipts):,} |
| Revisions that left a sink short | {traffic.short_revisions:,} |
| Kills of a worker, a child, an API process and Redis | {", ".join(str(done[each.__name__]) for each in victims)} |
| Times that the way to Redis went silent | {done["redis_silenced"]} |
| Times that all database connections went silent | {done["database_silenced"]} |
| Times that all database connections were dropped | {done["database_dropped"]} |
| Attempts that a client had to repeat | {traffic.repeats:,} |
| Replies proved against their revision | {len(traffic.readings):,} |
| Events lost, repeated or out of order | 0 |
| Duration | {time.monotonic() - start:,.0f} s |""")
