"""What a task does, whoever delivers it: claim work from the database, do it under a lease, and look again."""

import gc
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from massbalance.analyses import warm_up
from service import tasks
from service.errors import NotFound, Unavailable
from service.logs import log, log_context
from service.settings import Settings
from service.store import backlog, questions, revisions
from service.store.database import Database
from service.store.jobs import Job
from service.store.leases import LeaseLost
from service.store.tables import UNSOLVED
from service.tasks import Task
from worker import rebalance
from worker.answers import Answerer
from worker.journal import identify
from worker.warm import WarmFlows

SWEEP_SECONDS = 1.0
_TURN_SECONDS = 1.0
"""After this long a task goes to the back of its queue, so that one busy network cannot keep a worker to itself."""

logger = logging.getLogger(__name__)


class Runner:
    """Runs the tasks of one queue. Those of the events queue may run in several threads at once."""

    def __init__(self, database: Database, settings: Settings, ring: tasks.Ring) -> None:
        self._database, self._settings, self._ring = database, settings, ring
        self._warm = WarmFlows(database, settings.warm_bytes)
        self._answerer = Answerer(self._warm, settings, ring)

    def __call__(self, task: Task) -> None:
        """Never raises: the sweep rings again for whatever is left undone."""
        turn_ends = time.monotonic() + _TURN_SECONDS
        with _errors_logged():
            while self._work_once(task):
                if time.monotonic() > turn_ends:
                    self._ring(task)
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
            self._ring(tasks.answer(kind))
        return more

    def _attempt(self, work: revisions.Claim | questions.Step, job: Job, do: Callable[[], None]) -> None:
        with log_context(**identify(job)):
            try:
                with work.renewed():
                    do()
            except (LeaseLost, NotFound):
                log(logger, logging.INFO, "job dropped: it was deleted, or has passed to another worker")
            except Unavailable:
                with suppress(LeaseLost):
                    work.release(count_attempt=False)  # An outage is not the job's fault.
                raise
            except Exception:
                logger.exception("job crashed")
                with suppress(LeaseLost):
                    work.release(count_attempt=True)


def load_kernels() -> None:
    """Before any job, and before any fork, so that no event waits for the compiler."""
    log(logger, logging.INFO, "loading the solver; the first start compiles it, which takes about a minute")
    warm_up()
    gc.freeze()  # Spares the collector all that lives for good, and keeps those pages shared with forked children.
    gc.set_threshold(50_000)  # Loading a network makes millions of tuples, none of them in a cycle.


def sweep(database: Database, ring: tasks.Ring) -> None:
    """Ring for all work that nobody is doing. Never raises."""
    with _errors_logged():
        network_ids, kinds = backlog.of_all(database)
        for task in (*map(tasks.rebalance, network_ids), *map(tasks.answer, kinds)):
            ring(task)


@contextmanager
def _errors_logged() -> Iterator[None]:
    try:
        yield
    except Unavailable as outage:
        log(logger, logging.WARNING, "the database is away", cause=outage.__cause__)
    except Exception:
        logger.exception("task failed")
