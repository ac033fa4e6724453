"""Telling the workers that there is work.

A task only says where to look in the database. It may be lost, late or repeated, and then costs time and nothing
else, because the workers also sweep the database for whatever is left waiting.
"""

import logging
import os
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from flowmend_service.logs import log
from flowmend_service.store.jobs import Job, JobKind
from flowmend_service.urls import read_broker_url

EVENTS, WHAT_IFS, ANALYSES = QUEUES = ("events", "what-ifs", "analyses")
"""Each queue has workers of its own, so that no kind of work waits for a slower kind."""

REBALANCE, ANSWER = "flowmend.rebalance", "flowmend.answer"

_TRANSPORT_OPTIONS = {
    "global_keyprefix": "flowmend:",
    "ack_emulation": False,
    # Without these, a connection that has gone silent is waited on for ever.
    "socket_timeout": 2,
    "socket_connect_timeout": 2,
    "health_check_interval": 2,
}

logger = logging.getLogger(__name__)


class Task(NamedTuple):
    name: str
    argument: int | str
    queue: str


Enqueue = Callable[[Task], None]


def rebalance(network_id: int) -> Task:
    """Apply this network's waiting revisions."""
    return Task(REBALANCE, network_id, EVENTS)


def answer(kind: str) -> Task:
    """Work on the most urgent questions of this kind."""
    return Task(ANSWER, str(kind), WHAT_IFS if kind == JobKind.WHAT_IF else ANALYSES)


def for_job(job: Job) -> Task:
    return answer(job.kind) if job.revision is None else rebalance(job.network_id)


def celery_app(broker_url: str) -> Any:
    from celery import Celery  # The embedded service does without it.

    # These would override our configuration, and can only be meant for another application on the same host.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    broker = read_broker_url(broker_url)
    app = Celery("flowmend", broker=broker.url, fixups=[], set_as_current=False)
    app.conf.update(
        # Results go to the database. A result backend would also block publishers while Redis is away.
        task_ignore_result=True,
        task_publish_retry=False,
        broker_pool_acquire_timeout=0.1,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        # With late acknowledgement a worker takes no task while it is busy with another.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        # With remote control or emulated acknowledgements, a worker that holds a task dies when Redis restarts.
        worker_enable_remote_control=False,
        broker_transport_options=_TRANSPORT_OPTIONS | broker.transport_options,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    return app


class Publisher:
    """Sends tasks through Redis. It never raises, but it may block, so it belongs behind a Mailbox."""

    def __init__(self, broker_url: str) -> None:
        self._app = celery_app(broker_url)
        self._app.conf.broker_transport_options |= {"max_retries": 0}
        self._working = True

    def __call__(self, task: Task) -> None:
        try:
            self._app.send_task(task.name, [task.argument], queue=task.queue, ignore_result=True)
        except Exception as error:  # kombu lets several libraries' own errors through.
            if self._working:
                log(logger, logging.WARNING, "the broker is away; the workers' sweep finds the work", cause=error)
            self._working = False
        else:
            if not self._working:
                log(logger, logging.INFO, "the broker is back")
            self._working = True


class Mailbox:
    """Hands tasks to threads of its own. Enqueuing never blocks, and no more than `copies` of one task wait."""

    def __init__(self, handle: Enqueue, name: str, thread_count: int = 1, copies: int = 1) -> None:
        self._handle, self._copies = handle, copies
        self._waiting: dict[Task, int] = {}
        self._changed = threading.Condition()
        self._closed = False
        self._threads = [threading.Thread(target=self._serve, name=name, daemon=True) for _ in range(thread_count)]
        for thread in self._threads:
            thread.start()

    def __call__(self, task: Task) -> None:
        with self._changed:
            self._waiting[task] = min(self._waiting.get(task, 0) + 1, self._copies)
            self._changed.notify()

    def close(self, wait_seconds: float = 0.5) -> None:
        """Take no more tasks, and give each thread a moment to end the one that it has."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join(wait_seconds)

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                task = next(iter(self._waiting))
                if copies_left := self._waiting.pop(task) - 1:
                    self._waiting[task] = copies_left
            self._handle(task)
