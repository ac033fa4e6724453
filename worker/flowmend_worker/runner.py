"""What a task does, whoever delivers it: claim work from the database, do it under a lease, and look again."""

import gc
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

from flowmend_service import tasks
from flowmend_service.errors import NotFound, Unavailable
from flowmend_service.logs import log, log_context
from flowmend_service.settings import Settings
from flowmend_service.store import backlog, questions, revisions
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import Job
from flowmend_service.store.leases import LeaseLost
from flowmend_service.store.tables import UNSOLVED
from flowmend_service.tasks import Task
from flowmend_worker import rebalance
from flowmend_worker.answers import Answerer
from flowmend_worker.job_log import identify
from flowmend_worker.warm import WarmFlows
from massbalance.analyses import warm_up

SWEEP_SECONDS = 1.0
_TURN_SECONDS = 1.0
"""After this long a task goes to the back of its queue, so that one busy network cannot keep a worker to itself."""

Work = revisions.Claim | questions.Step

logger = logging.getLogger(__name__)


class Runner:
    """Runs the tasks of one queue. Those of the events queue may run in several threads at once."""

    def __init__(self, database: Database, settings: Settings, enqueue: tasks.Enqueue) -> None:
        self._database, self._settings, self._enqueue = database, settings, enqueue
        self._warm = WarmFlows(database, settings.warm_bytes)
        self._answerer = Answerer(self._warm, settings, enqueue)
        self._interrupted: list[Work] = []
        """By an outage, which is not the job's fault. Until it is released, its attempt counts like a crash."""

    def __call__(self, task: Task) -> None:
        """Never raises: the sweep sends another for whatever is left undone."""
        turn_ends = time.monotonic() + _TURN_SECONDS
        with _errors_logged():
            self._release_interrupted()
            while self._work_once(task):
                if time.monotonic() > turn_ends:
                    self._enqueue(task)
                    return

    def _work_once(self, task: Task) -> bool:
        """Returns whether there may be more to do."""
        if task.name == tasks.REBALANCE:
            return self._rebalance(int(task.argument))
        step = questions.claim(self._database, str(task.argument))
        if step is None:
            self._answerer.rest()
            return False
        self._attempt(step, step.job, lambda: self._answerer.take(step))
        return True

    def _rebalance(self, network_id: int) -> bool:
        claim = revisions.claim(self._database, network_id)
        if claim is None:
            return False
        if claim.revision == UNSOLVED:
            self._attempt(claim, claim.jobs[0], lambda: rebalance.solve_first(claim, self._warm))
        else:
            self._attempt(
                claim, claim.jobs[0], lambda: rebalance.apply_events(claim, self._warm, self._settings.limits)
            )
        # Tasks that came meanwhile found the network leased, or their question not yet ready, and left.
        more, kinds = backlog.of_network(self._database, network_id)
        for kind in kinds:
            self._enqueue(tasks.answer(kind))
        return more

    def _attempt(self, work: Work, job: Job, do: Callable[[], None]) -> None:
        with log_context(**identify(job)):
            try:
                with work.renewed():
                    do()
            except (LeaseLost, NotFound):
                log(logger, logging.INFO, "job dropped: it was deleted, or has passed to another worker")
            except Unavailable:
                self._interrupted.append(work)
                self._release_interrupted()
                raise
            except Exception:
                logger.exception("job crashed")
                with suppress(LeaseLost):
                    work.release(count_attempt=True)

    def _release_interrupted(self) -> None:
        for work in self._interrupted.copy():
            with suppress(LeaseLost):
                work.release(count_attempt=False)
            with suppress(ValueError):  # Another thread was quicker.
                self._interrupted.remove(work)


@cache
def load_kernels() -> None:
    """Before any job, and before any fork, so that no event waits for the compiler."""
    log(logger, logging.INFO, "loading the solver; unless it is in the cache, that takes a minute or two")
    warm_up()
    gc.freeze()  # Spares the collector all that lives for good, and keeps those pages shared with forked children.
    gc.set_threshold(50_000)  # Loading a network makes millions of tuples, none of them in a cycle.


def sweep(database: Database, enqueue: tasks.Enqueue, queue: str | None = None) -> None:
    """Enqueue a task for all work that nobody is doing, or all that of one queue. Never raises."""
    with _errors_logged():
        network_ids, kinds = backlog.of_all(database)
        for task in (*map(tasks.rebalance, network_ids), *map(tasks.answer, kinds)):
            if queue in (None, task.queue):
                enqueue(task)


@contextmanager
def _errors_logged() -> Iterator[None]:
    try:
        yield
    except Unavailable as outage:
        log(logger, logging.WARNING, "the database is away", cause=outage.__cause__)
    except Exception:
        logger.exception("task failed")
