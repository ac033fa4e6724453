"""Writing replies: exact JSON, ETags, and every error as problem details."""

import logging
import math
from collections.abc import Mapping

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from flowmend_service import errors
from flowmend_service.api import schemas
from flowmend_service.errors import Refusal
from flowmend_service.logs import log
from massbalance.model import exact_json
from massbalance.model.errors import (
    CannotUndo,
    Fault,
    InvalidAnalysis,
    InvalidEvent,
    InvalidInput,
    InvalidNetwork,
    LimitExceeded,
    quote,
)

PROBLEM_JSON = "application/problem+json"

_FOR_INPUT: dict[type[InvalidInput], type[Refusal]] = {
    InvalidNetwork: errors.BadNetwork,
    InvalidEvent: errors.BadEvent,
    InvalidAnalysis: errors.BadAnalysis,
    CannotUndo: errors.NotUndoable,
    LimitExceeded: errors.OverLimit,
}
_FOR_STATUS = {refusal.status: refusal for refusal in (errors.NotFound, errors.MethodNotAllowed)}

logger = logging.getLogger(__name__)


class Json(Response):
    media_type = "application/json"

    def render(self, content: object) -> bytes:
        return exact_json.dumps(content)


class NotModified(Exception):
    """Carries the headers of a 304."""


def revalidate(request: Request, *version: int) -> dict[str, str]:
    """The caching headers for this version of what was asked for. Raises NotModified if the client has it."""
    tag = f'"{"-".join(f"{number:x}" for number in version)}"'
    headers = {"ETag": f"W/{tag}", "Cache-Control": "private, no-cache"}
    held = {given.strip().removeprefix("W/") for given in request.headers.get("If-None-Match", "").split(",")}
    if held & {tag, "*"}:
        raise NotModified(headers)
    return headers


def problem_body(refusal: Refusal) -> schemas.Problem:
    return {
        "type": f"/problems/{refusal.name}",
        "title": refusal.name.replace("-", " ").capitalize(),
        "status": refusal.status,
        "detail": str(refusal),
        "errors": [fault.as_dict() for fault in refusal.faults or [Fault(str(refusal))]],  # type: ignore[misc]
    }


def problem(refusal: Refusal, headers: Mapping[str, str] | None = None) -> Response:
    headers = dict(headers or {})
    if refusal.retry_seconds:
        headers["Retry-After"] = str(math.ceil(refusal.retry_seconds))
    if isinstance(refusal, errors.KeyNeeded):
        headers["WWW-Authenticate"] = "Bearer"
    if isinstance(refusal, errors.Unavailable):
        log(logger, logging.WARNING, "the database is away", cause=refusal.__cause__ or refusal)
    return Json(problem_body(refusal), refusal.status, headers, PROBLEM_JSON)


def handle_errors(app: FastAPI) -> None:
    for kind in (Refusal, InvalidInput, RequestValidationError, HTTPException, ClientDisconnect, NotModified):
        app.add_exception_handler(kind, _handle)


async def _handle(request: Request, error: Exception) -> Response:
    match error:
        case NotModified():
            return Response(status_code=304, headers=error.args[0])
        case Refusal():
            return problem(error)
        case InvalidInput():
            return problem(_FOR_INPUT.get(type(error), errors.InvalidRequest)(str(error), error.faults))
        case RequestValidationError():
            faults = [Fault(f"is not valid: {fault['msg']}", str(fault["loc"][1])) for fault in error.errors()[:20]]
            return problem(errors.InvalidRequest("\n".join(map(str, faults)), faults))
        case HTTPException():
            detail = f"{error.detail}: {request.method} {quote(request.scope['path'])}"
            return problem(_FOR_STATUS.get(error.status_code, errors.BadRequest)(detail), error.headers)
    return problem(errors.BadRequest("the client left before its request was complete"))
