"""The service itself: who is calling, whether it is well, and its metrics."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from flowmend_service import errors
from flowmend_service.api import examples, schemas
from flowmend_service.api.context import Shared
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import json_reply, route, text_reply
from flowmend_service.store.keys import Role
from flowmend_service.store.metrics import StoredMetrics

router = APIRouter(tags=["Service"])

_OK = schemas.Health(status="ok")


@router.get(
    "/v1/whoami",
    **route("Learn your role", Role.READ, {200: json_reply("The caller.", schemas.Caller, examples.CALLER)}),
)
async def who_am_i(request: Request) -> Response:
    """401 means that a key is needed. While the service has no keys, every caller is `admin`."""
    return Json(request.state.caller)


@router.get("/healthz", **route("Liveness", None, {200: json_reply("The process runs.", schemas.Health, _OK)}))
async def check_liveness() -> Response:
    return Json(_OK)


@router.get(
    "/readyz",
    **route("Readiness", None, {200: json_reply("Events can be stored.", schemas.Health, _OK)}, [errors.Unavailable]),
)
def check_readiness(context: Shared) -> Response:
    """The database answers and takes writes. Redis does not count, as everything goes on without it."""
    context.database.check_takes_writes()
    return Json(_OK if (notice := context.notice()) is None else _OK | {"notice": notice})


@router.get(
    "/metrics",
    response_class=PlainTextResponse,
    **route("Metrics for Prometheus", Role.READ, {200: text_reply("The metrics.", {"text/plain": examples.METRICS})}),
)
def get_metrics(context: Shared) -> Response:
    """They come from the database, so every API process reports the same."""
    return Response(generate_latest(StoredMetrics(context.database)), media_type=CONTENT_TYPE_PLAIN_0_0_4)
