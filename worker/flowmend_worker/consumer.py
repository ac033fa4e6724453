"""One process of `flowmend worker`, which runs the tasks of one queue, one at a time.

A Celery worker in one thread brings tasks from Redis within milliseconds. The main thread sweeps the database every
second, and does the work itself whenever Redis is bringing none. So no fault of Redis, or of the way to it, stops work.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time

from flowmend_service import tasks
from flowmend_service.logs import configure_logging, log
from flowmend_service.settings import Settings
from flowmend_service.store.database import Database
from flowmend_worker.runner import SWEEP_SECONDS, Runner, load_kernels, sweep

_ANALYSIS_NICENESS = 10
_MOST_CALLED_AT_ONCE = 16
"""An analysis calls other processes to its chunks by sending the same task several times."""

logger = logging.getLogger(__name__)


def consume(settings: Settings, broker_url: str, queue: str) -> None:
    """The whole life of the process, whether it was forked or spawned."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the parent too, which stops us.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, name="parent", daemon=True).start()
    configure_logging(settings.log_level)
    if sys.platform != "win32" and queue == tasks.ANALYSES:
        os.nice(_ANALYSIS_NICENESS)
    load_kernels()
    _Consumer(settings, broker_url, queue).serve()


class _Consumer:
    def __init__(self, settings: Settings, broker_url: str, queue: str) -> None:
        self._broker_url, self._queue = broker_url, queue
        self._database = Database(settings.database_url)
        self._publish = tasks.Mailbox(tasks.Publisher(broker_url), "publisher", copies=_MOST_CALLED_AT_ONCE)
        self._runner = Runner(self._database, settings, self._publish)
        self._busy = threading.Lock()
        self._heard = False
        """Whether Redis has brought a task since the last sweep."""
        self._stopping = False

    def serve(self) -> None:
        """Return between two jobs, after SIGTERM or if Celery has given up."""
        signal.signal(signal.SIGTERM, self._stop)
        celery = threading.Thread(target=self._listen, name="celery", daemon=True)
        celery.start()
        while celery.is_alive() and not self._stopping:
            next_sweep = time.monotonic() + SWEEP_SECONDS
            # Through Redis, what the sweep finds goes to whichever process is free.
            heard, self._heard = self._heard, False
            sweep(self._database, self._publish if heard else self._run, self._queue)
            time.sleep(max(next_sweep - time.monotonic(), 0))
        self._busy.acquire()

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _run(self, task: tasks.Task) -> None:
        with self._busy:
            if not self._stopping:
                self._runner(task)

    def _listen(self) -> None:
        def receive(task: tasks.Task) -> None:
            self._heard = True
            self._run(task)

        def rebalance(network_id: int) -> None:
            receive(tasks.rebalance(network_id))

        def answer(kind: str) -> None:
            receive(tasks.answer(kind))

        app = tasks.celery_app(self._broker_url)
        app.task(rebalance, name=tasks.REBALANCE)
        app.task(answer, name=tasks.ANSWER)
        app.set_current()
        # Unlike `app.Worker`, this leaves the signals alone. That one starts the whole program again on SIGHUP.
        app.WorkController(
            hostname=f"{self._queue}-{os.getpid()}@flowmend",
            queues=[self._queue],
            pool_cls="solo",
            concurrency=1,
            ready_callback=lambda _: log(logger, logging.INFO, "worker ready", queue=self._queue),
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
