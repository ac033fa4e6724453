"""What the routes of one process share."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request

from flowmend_service.api.access import Gate
from flowmend_service.api.streams import Streams
from flowmend_service.api.waiting import Waker
from flowmend_service.settings import Settings
from flowmend_service.store.database import Database
from flowmend_service.tasks import Enqueue

_UPLOADS_READ_AT_ONCE = 2


@dataclass
class Context:
    settings: Settings
    database: Database
    enqueue: Enqueue
    """Must not block."""
    notice: Callable[[], str | None] = lambda: None
    """Why jobs may take longer than usual just now."""
    waker: Waker = field(default_factory=Waker)
    reading_uploads: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_UPLOADS_READ_AT_ONCE))

    def __post_init__(self) -> None:
        self.gate = Gate(self.database, self.settings)
        self.streams = Streams(self.database, self.waker)


async def context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Shared = Annotated[Context, Depends(context_of)]
