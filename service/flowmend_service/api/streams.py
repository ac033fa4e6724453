"""Following a network's revisions for its open streams: one read and one encoding, however many streams there are."""

import asyncio
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fastapi.concurrency import run_in_threadpool

from flowmend_service.api import views
from flowmend_service.api.waiting import LOOK_ANYWAY_SECONDS, Waker, sleep_until
from flowmend_service.errors import Refusal, Unavailable
from flowmend_service.store import jobs, networks
from flowmend_service.store.database import Database
from massbalance.model import exact_json

KEEP_ALIVE = b": keep-alive\n\n"
KEEP_ALIVE_SECONDS = 10.0

_REVISIONS_AT_ONCE = 200
_GATHER_SECONDS = 0.1
"""Streams hear of a revision this much later, so that its sender is answered first and a burst takes few writes."""


class Batch(NamedTuple):
    """The Server-Sent Events of the revisions after one, up to and including another."""

    after: int
    last: int
    text: bytes = b""


class _Feed:
    def __init__(self, revision: int) -> None:
        self.latest = Batch(revision, revision)
        self.alarms: set[asyncio.Event] = set()
        self.pump: asyncio.Task[None]

    def wake(self, _: object = None) -> None:
        for alarm in self.alarms:
            alarm.set()


class Streams:
    def __init__(self, database: Database, waker: Waker) -> None:
        self._database, self._waker = database, waker
        self._feeds: dict[int, _Feed] = {}
        self.stream_count = 0

    async def follow(self, head: networks.Head, after: int) -> AsyncGenerator[bytes]:
        """Each revision after `after`, once and in order, until the network is deleted or the server stops."""
        with self._join(head) as (feed, alarm):
            yield KEEP_ALIVE
            while not feed.pump.done():
                alarm.clear()
                if after < feed.latest.last:
                    batch = feed.latest if after == feed.latest.after else await self._read(head.id, after)
                    after = batch.last
                    yield batch.text
                else:
                    await sleep_until(alarm, KEEP_ALIVE_SECONDS)
                    if not alarm.is_set():
                        yield KEEP_ALIVE

    @contextmanager
    def _join(self, head: networks.Head) -> Iterator[tuple[_Feed, asyncio.Event]]:
        feed, alarm = self._feeds.get(head.id), asyncio.Event()
        if feed is None:
            feed = self._feeds[head.id] = _Feed(head.revision)
            feed.pump = asyncio.create_task(self._pump(head.id, feed))
            feed.pump.add_done_callback(feed.wake)
        feed.alarms.add(alarm)
        self.stream_count += 1
        try:
            yield feed, alarm
        finally:
            self.stream_count -= 1
            feed.alarms.remove(alarm)
            if not feed.alarms:
                feed.pump.cancel()
                del self._feeds[head.id]

    async def _pump(self, network_id: int, feed: _Feed) -> None:
        with self._waker.alarm(str(network_id)) as alarm:
            while not self._waker.closing:
                alarm.clear()
                try:
                    batch = await self._read(network_id, feed.latest.last)
                except Unavailable:
                    batch = Batch(0, 0)
                except Refusal:
                    return
                if batch.text:
                    feed.latest = batch
                    feed.wake()
                if batch.last - batch.after < _REVISIONS_AT_ONCE:
                    await sleep_until(alarm, LOOK_ANYWAY_SECONDS)
                    await asyncio.sleep(_GATHER_SECONDS)

    async def _read(self, network_id: int, after: int) -> Batch:
        return await run_in_threadpool(_read_batch, self._database, network_id, after)


def _read_batch(database: Database, network_id: int, after: int) -> Batch:
    with database.read() as connection:
        head = networks.get(connection, network_id)
        last = min(head.revision, after + _REVISIONS_AT_ONCE)
        if last <= after:
            return Batch(after, after)
        head.readable(after + 1)
        ended = jobs.revisions(connection, network_id, after + 1, last)
    events = (b"id: %d\ndata: %b\n\n" % (job.revision or 0, exact_json.dumps(views.job(job))) for job in ended)
    return Batch(after, last, b"".join(events))
