"""What the routes of one process share."""

import asyncio
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request

from service.api.access import Gate
from service.api.feeds import Feeds
from service.api.waiting import Waker
from service.settings import Settings
from service.store.database import Database
from service.tasks import Ring

_UPLOADS_READ_AT_ONCE = 2


@dataclass
class Context:
    settings: Settings
    database: Database
    ring: Ring
    """Must not block."""
    waker: Waker = field(default_factory=Waker)
    reading_uploads: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_UPLOADS_READ_AT_ONCE))

    def __post_init__(self) -> None:
        self.gate = Gate(self.database, self.settings)
        self.feeds = Feeds(self.database, self.waker)


async def context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


Shared = Annotated[Context, Depends(context_of)]
