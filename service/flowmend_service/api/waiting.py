"""Waiting for the store's announcements, holding neither a thread nor a connection."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fastapi.concurrency import run_in_threadpool

from flowmend_service.errors import Unavailable
from flowmend_service.store import jobs
from flowmend_service.store.database import Database
from flowmend_service.store.jobs import Job
from flowmend_service.store.listener import EVERYTHING

LOOK_ANYWAY_SECONDS = 5.0
"""In case an announcement was lost with the listener's connection."""


class Alarm(asyncio.Event):
    news = ""
    """That of the last announcement."""


class Waker:
    """For the event loop's thread only."""

    def __init__(self) -> None:
        self._alarms: defaultdict[str, set[Alarm]] = defaultdict(set)
        self.heard = 0
        """How many announcements there have been."""
        self.closing = False
        """Whether the server is shutting down, so that waits and streams have to end."""

    @contextmanager
    def alarm(self, topic: str) -> Iterator[Alarm]:
        """An event that is set at each announcement of the topic."""
        alarm = Alarm()
        self._alarms[topic].add(alarm)
        try:
            yield alarm
        finally:
            self._alarms[topic].remove(alarm)
            if not self._alarms[topic]:
                del self._alarms[topic]

    def wake(self, notice: str) -> None:
        topic, _, news = notice.partition(" ")
        self.heard += 1
        for alarms in self._alarms.values() if topic == EVERYTHING else [self._alarms.get(topic, set())]:
            for alarm in alarms:
                alarm.news = news
                alarm.set()

    def close(self) -> None:
        self.closing = True
        self.wake(EVERYTHING)


async def sleep_until(alarm: asyncio.Event, at_most_seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(at_most_seconds):
            await alarm.wait()


def read_job(database: Database, job_id: str) -> Job:
    with database.look() as connection:
        return jobs.get(connection, job_id)


async def wait_for_end(database: Database, waker: Waker, job: Job, seconds: float, heard: int) -> Job:
    """The job once it has ended, or as it stands when time is up. `heard` dates from before `job` was read."""
    clock = asyncio.get_running_loop().time
    deadline = clock() + seconds
    with waker.alarm(job.topic) as alarm:
        if waker.heard != heard:
            alarm.set()
        while not job.ended and not waker.closing and (left := deadline - clock()) > 0:
            await sleep_until(alarm, min(left, LOOK_ANYWAY_SECONDS))
            alarm.clear()
            with suppress(Unavailable):  # The job is stored, and a 503 would suggest otherwise.
                job = jobs.from_news(job, alarm.news) or await run_in_threadpool(read_job, database, job.id)
    return job
