"""`flowmend worker`: processes that each serve one queue, under a parent that only restarts them."""

import logging
import multiprocessing
import sys
import time
from collections.abc import Sequence
from multiprocessing.process import BaseProcess
from typing import Any

from flowmend_service import tasks
from flowmend_service.logs import log
from flowmend_service.settings import Settings
from flowmend_worker.consumer import consume
from flowmend_worker.runner import load_kernels

_GRACE_SECONDS = 2.0
"""For jobs to end at shutdown. Those that do not are taken over when their leases run out."""
_RESTART_SECONDS = 1.0

logger = logging.getLogger(__name__)


def supervise(settings: Settings, broker_url: str, concurrency: int) -> None:
    """Run until SystemExit or KeyboardInterrupt."""
    load_kernels()  # Once, for forked children to share, and for spawned ones to find in the cache.
    # Forking is safe on Linux alone, and only because this process has no thread and no connection.
    default = "fork" if sys.platform == "linux" else "spawn"
    context: Any = multiprocessing.get_context(multiprocessing.get_start_method(allow_none=True) or default)
    queues = [*[tasks.EVENTS] * concurrency, tasks.WHAT_IFS, *[tasks.ANALYSES] * concurrency]
    children: dict[int, BaseProcess] = {}
    try:
        while True:
            for place, queue in enumerate(queues):
                if place in children and children[place].is_alive():
                    continue
                if place in children:
                    log(logger, logging.WARNING, "worker exited", queue=queue, exit_code=children[place].exitcode)
                child = context.Process(target=consume, args=(settings, broker_url, queue), name=queue)
                child.start()
                children[place] = child
            time.sleep(_RESTART_SECONDS)
    finally:
        _stop(multiprocessing.active_children())


def _stop(children: Sequence[BaseProcess]) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    for child in children:
        child.terminate()
    for child in children:
        child.join(max(deadline - time.monotonic(), 0))
        child.kill()
