"""The jobs in threads of the API's own process, for when there is no broker."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flowmend_service import tasks
from flowmend_service.logs import log
from flowmend_service.settings import Settings
from flowmend_service.store.database import Database
from flowmend_worker.runner import SWEEP_SECONDS, Runner, load_kernels, sweep
from massbalance.analyses import first_start

logger = logging.getLogger(__name__)

MEANWHILE = "for a minute or two, small networks are served more slowly, and large ones and analyses wait"

# Two for events, so that a large network's first solve does not hold up the others.
_THREADS = {tasks.EVENTS: 2, tasks.WHAT_IFS: 1, tasks.ANALYSES: 1}


@contextmanager
def embedded_workers(database: Database, settings: Settings) -> Iterator[tasks.Enqueue]:
    """Run jobs for as long as the block does, and give the function that enqueues their tasks."""
    if first_start.can_compile_apart():
        log(logger, logging.INFO, f"compiling the solver, once; {MEANWHILE}")
        first_start.compile_apart(then=_note_compiled)
    else:
        load_kernels()
    mailboxes: dict[str, tasks.Mailbox] = {}
    ended = threading.Event()

    def enqueue(task: tasks.Task) -> None:
        mailboxes[task.queue](task)

    def keep_sweeping() -> None:
        while not ended.is_set():
            sweep(database, enqueue)
            ended.wait(SWEEP_SECONDS)

    for queue, count in _THREADS.items():
        mailboxes[queue] = tasks.Mailbox(Runner(database, settings, enqueue), queue, count)
    threading.Thread(target=keep_sweeping, name="sweep", daemon=True).start()
    try:
        yield enqueue
    finally:
        ended.set()
        for mailbox in mailboxes.values():
            mailbox.close()


def notice() -> str | None:
    """What the service's users should know of these workers."""
    return f"The solver is being compiled: {MEANWHILE}." if first_start.is_compiling() else None


def _note_compiled(has_worked: bool) -> None:
    if not has_worked:
        log(logger, logging.WARNING, "the process that compiled the solver has failed; compiling it here instead")
    load_kernels()
    log(logger, logging.INFO, "the solver is compiled")
