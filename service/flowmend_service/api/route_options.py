"""Declaring a route once: its role is both enforced and described, and its errors come from their classes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from flowmend_service import errors
from flowmend_service.api.context import context_of
from flowmend_service.api.replies import PROBLEM_JSON, problem_body
from flowmend_service.errors import Refusal
from flowmend_service.store.keys import Role

Bearer = Annotated[
    HTTPAuthorizationCredentials | None,
    Depends(HTTPBearer(auto_error=False, scheme_name="key", description="Needed once any key has been made.")),
]

_OF_ANY_ROUTE = (errors.BadRequest, errors.Forbidden)
_OF_GUARDED_ROUTES = (errors.KeyNeeded, errors.InvalidRequest, errors.Busy, errors.Unavailable)

NOT_MODIFIED = {304: {"description": "The ETag in If-None-Match still holds."}}


def route(
    summary: str,
    role: Role | None,
    replies: Mapping[int, Any],
    refusals: Iterable[type[Refusal]] = (),
    **openapi: Any,
) -> dict[str, Any]:
    """The arguments of a route's decorator. The first reply is the usual one; a `role` of None is open to all."""
    every_refusal = (*_OF_ANY_ROUTE, *(_OF_GUARDED_ROUTES if role else ()), *refusals)
    return {
        "summary": summary,
        "status_code": next(iter(replies)),
        "responses": {**replies, **_problems(every_refusal)},
        "dependencies": [_needs(role)] if role else [],
        "openapi_extra": {"x-role": role and role.value, **openapi},
    }


def json_reply(description: str, schema: type, example: object) -> dict[str, Any]:
    return {"description": description, "model": schema, "content": {"application/json": {"example": example}}}


def text_reply(description: str, examples: Mapping[str, str]) -> dict[str, Any]:
    """With an example for each media type."""
    return {"description": description, "content": {kind: {"example": text} for kind, text in examples.items()}}


def _needs(role: Role) -> Any:
    async def admit(request: Request, bearer: Bearer) -> None:
        context = await context_of(request)
        request.state.caller = await context.gate.admit(bearer.credentials if bearer else None, role)

    return Depends(admit)


def _problems(refusals: Iterable[type[Refusal]]) -> dict[int, Any]:
    by_status: defaultdict[int, list[type[Refusal]]] = defaultdict(list)
    for refusal in refusals:
        by_status[refusal.status].append(refusal)
    return {
        status: {
            "description": " ".join(refusal.__doc__ or "" for refusal in alike),
            "content": {
                PROBLEM_JSON: {
                    "schema": {"$ref": "#/components/schemas/Problem"},
                    "examples": {kind.name: {"value": problem_body(kind(kind.__doc__ or ""))} for kind in alike},
                }
            },
        }
        for status, alike in sorted(by_status.items())
    }
