"""`flowmend worker`: one Celery worker for each queue, under a parent that restarts them and runs the sweep.

Celery gives all the queues of a worker one pool, in which long analyses could take every process. Hence three workers.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Sequence
from functools import cache
from multiprocessing.process import BaseProcess

from celery import signals

from flowmend_service import tasks
from flowmend_service.logs import log
from flowmend_service.settings import Settings
from flowmend_service.store.database import Database
from flowmend_worker.runner import SWEEP_SECONDS, Runner, load_kernels, sweep

_GRACE_SECONDS = 2.0
"""For jobs to end at shutdown. Those that do not are taken over when their leases run out."""
_ANALYSIS_NICENESS = 10

logger = logging.getLogger(__name__)


def supervise(settings: Settings, broker_url: str, concurrency: int) -> None:
    """Run until SystemExit or KeyboardInterrupt."""
    load_kernels()
    sizes = {tasks.EVENTS: concurrency, tasks.WHAT_IFS: 1, tasks.ANALYSES: concurrency}
    database, enqueue = Database(settings.database_url), tasks.Publisher(broker_url)
    workers: dict[str, BaseProcess] = {}
    try:
        while True:
            for queue, size in sizes.items():
                if queue in workers and workers[queue].is_alive():
                    continue
                if queue in workers:
                    log(logger, logging.WARNING, "worker exited", queue=queue, exit_code=workers[queue].exitcode)
                database.close()  # A child must not share its connections.
                arguments = (settings, broker_url, queue, size, os.getpid())
                workers[queue] = multiprocessing.get_context("fork").Process(target=_work, args=arguments, name=queue)
                workers[queue].start()
            sweep(database, enqueue)
            time.sleep(SWEEP_SECONDS)
    finally:
        _stop([worker for worker in workers.values() if worker.pid])


def _stop(workers: Sequence[BaseProcess]) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    for worker in workers:
        worker.terminate()
    for worker in workers:
        worker.join(max(deadline - time.monotonic(), 0))
        worker.kill()


def _work(settings: Settings, broker_url: str, queue: str, size: int, parent: int) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()

    @cache
    def runner() -> Runner:
        """One for each process of the pool, made after the fork."""
        if queue == tasks.ANALYSES:
            os.nice(_ANALYSIS_NICENESS)
        return Runner(Database(settings.database_url), settings, tasks.Publisher(broker_url))

    def rebalance(network_id: int) -> None:
        runner()(tasks.rebalance(network_id))

    def answer(kind: str) -> None:
        runner()(tasks.answer(kind))

    app = tasks.celery_app(broker_url)
    app.task(rebalance, name=tasks.REBALANCE)
    app.task(answer, name=tasks.ANSWER)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # Keeps ours.
    signals.worker_ready.connect(lambda **_: log(logger, logging.INFO, "worker ready", queue=queue), weak=False)
    app.Worker(
        hostname=f"{queue}-{os.getpid()}@flowmend",
        queues=[queue],
        pool_cls="prefork",
        concurrency=size,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGKILL)
