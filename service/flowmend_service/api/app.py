"""The application, and the server that runs it."""

import asyncio
import gc
import logging
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import uvicorn
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.openapi.utils import get_openapi
from fastapi_offline import FastAPIOffline
from pydantic import TypeAdapter

from flowmend_service import dashboard
from flowmend_service.api import bodies, schemas
from flowmend_service.api.context import Context
from flowmend_service.api.middleware import HeadMiddleware, IgnoredMiddleware, RequestMiddleware, SubPathMiddleware
from flowmend_service.api.replies import handle_errors
from flowmend_service.api.routes import corrections, history, jobs, networks, operations, outages, state
from flowmend_service.logs import log
from flowmend_service.store.listener import listening

_DESCRIPTION = """
Exact maximum flow and minimum cut of stored networks, kept current as parts fail and are repaired.

Amounts are exact decimals: JSON numbers or numeric strings in, JSON numbers with every digit out. Once any key has been
made, each route needs a key with the role in its `x-role`, or a higher one: `read`, `operate`, `admin`.
"""

_EXPOSED_HEADERS = ("Content-Disposition", "ETag", "Flowmend-Ignored", "Location", "Retry-After", "X-Request-ID")

ROUTERS = (
    networks.router,
    jobs.router,
    corrections.router,
    state.router,
    history.router,
    outages.router,
    operations.router,
)

logger = logging.getLogger(__name__)


def create_app(context: Context) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        context.gate.has_keys()  # Known from the start, so that probes under another Host need no database.
        loop = asyncio.get_running_loop()
        with listening(context.database, lambda notice: loop.call_soon_threadsafe(context.waker.wake, notice)):
            yield

    app: FastAPI = FastAPIOffline(
        redoc_url=None,
        lifespan=lifespan,
        title="Flowmend",
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.context = context
    for router in ROUTERS:
        app.include_router(router)
    dashboard.mount(app, context.settings)
    handle_errors(app)
    app.add_middleware(IgnoredMiddleware)
    app.add_middleware(GZipMiddleware, minimum_size=16_000, compresslevel=1)
    app.add_middleware(HeadMiddleware)
    app.add_middleware(SubPathMiddleware)
    app.add_middleware(RequestMiddleware, gate=context.gate)
    if context.settings.allowed_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=context.settings.allowed_origins,
            allow_methods=["GET", "HEAD", "POST", "PUT", "DELETE"],
            allow_headers=["*"],
            expose_headers=_EXPOSED_HEADERS,
        )
    app.openapi = cache(partial(_describe, app))  # type: ignore[method-assign]
    return app


def _describe(app: FastAPI) -> dict[str, Any]:
    description = get_openapi(title=app.title, version=version("flowmend"), description=_DESCRIPTION, routes=app.routes)
    problem = TypeAdapter(schemas.Problem).json_schema(ref_template="#/components/schemas/{model}")
    description["components"]["schemas"] |= {**problem.pop("$defs"), "Problem": problem, **bodies.COMPONENTS}
    # FastAPI drops the nulls from examples, which leaves them short of required fields.
    for router in ROUTERS:
        for route in router.routes:
            _restore_examples(description, route)
    return description


def _restore_examples(description: dict[str, Any], route: Any) -> None:
    for method in route.methods:
        described = description["paths"][route.path_format][method.lower()]["responses"]
        for status, reply in route.responses.items():
            if "model" in reply:
                described[str(status)]["content"]["application/json"] |= reply["content"]["application/json"]


class Server(uvicorn.Server):
    """Ends waits and streams when it is told to stop, which uvicorn would wait for."""

    def __init__(self, context: Context, host: str, port: int) -> None:
        config = uvicorn.Config(
            create_app(context),
            host,
            port,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            lifespan="on",
            timeout_graceful_shutdown=2,
            timeout_keep_alive=75,  # Longer than proxies keep theirs.
        )
        super().__init__(config)
        self._context = context

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        # A request gives up the GIL at each query, and by default waits 5 ms to get it back from a busy thread.
        sys.setswitchinterval(0.0005)
        gc.freeze()  # Or each full collection during an export or an upload would go through all that was imported.
        await super().startup(sockets)
        host, port = self.servers[0].sockets[0].getsockname()[:2]
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log(logger, logging.INFO, "serving", url=url, database=self._context.database.version)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._context.waker.close()
        await super().shutdown(sockets)
