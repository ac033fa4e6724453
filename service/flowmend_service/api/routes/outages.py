"""Planned outages: storing, listing, changing and removing them. The analysis `outlook` says what they will cost."""

import base64
from datetime import datetime
from typing import Annotated, cast

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from flowmend_service import errors
from flowmend_service.api import bodies, examples, inputs, lists, schemas
from flowmend_service.api.context import Context, Shared
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import json_reply, route
from flowmend_service.api.upload import Received, receive
from flowmend_service.store import networks, outages
from flowmend_service.store.keys import Role
from massbalance.analyses.analysis import some_of
from massbalance.formats.outages import TIME_OPTIONS, read_outages
from massbalance.model import checks
from massbalance.model.errors import Fault, InvalidInput, quote
from massbalance.model.kinds import Rules
from massbalance.model.outages import Outage, instant, parse_outages, time_text

router = APIRouter(prefix="/v1/networks/{name}/outages", tags=["Planned outages"])

OutageId = Annotated[str, Path(description="The outage's id.", examples=["w12"])]

_OF_WRITES = errors.NotFound, errors.NotSolved, errors.BodyTooLarge, errors.OverLimit


@router.post(
    "",
    **route(
        "Plan outages",
        Role.OPERATE,
        {201: json_reply("They are stored.", schemas.StoredOutages, {"items": [examples.OUTAGE_ROW], "warnings": []})},
        (*_OF_WRITES, errors.NameTaken),
        requestBody=bodies.OUTAGES,
        parameters=bodies.options(*TIME_OPTIONS, "replace", *lists.TABLE_OPTIONS),
    ),
)
async def plan_outages(request: Request, context: Shared, name: inputs.Name) -> Response:
    """One, a list, or a table: all are stored or none. Sending the same again changes nothing."""
    async with receive(request, context.settings, is_small=True) as received:
        return Json(await run_in_threadpool(_store, context, name, received), 201)


def _store(context: Context, name: str, received: Received) -> schemas.StoredOutages:
    body, options, settings = lists.Body.of(received), received.options, context.settings
    if received.is_dry_run:
        raise InvalidInput(Fault("does not apply; try outages by giving them to the analysis outlook", "dry_run"))
    if (replace := options.get("replace", "false").lower()) not in ("true", "false"):
        raise InvalidInput(Fault(f"is {quote(replace)}, not true or false", "replace"))
    times = {option: inputs.with_its_plus(options[option]) for option in TIME_OPTIONS if option in options}
    plan = read_outages(body.data, limits=settings.limits, unit=body.unit(context, name), **times, **body.options)
    stored = outages.add(context.database, name, plan.outages, settings.max_outages, replace=replace == "true")
    warnings = list(plan.warnings)
    if gone := [each.outage.id for each in stored if each.part_missing]:
        warnings.append(f"outages whose parts are no longer in the network were kept: {some_of(gone)}")
    return {"items": list(map(_row, stored)), "warnings": warnings}


@router.get(
    "",
    **route(
        "List the planned outages",
        Role.READ,
        {
            200: json_reply(
                "A page of them, in order of `start`.", schemas.OutagePage, examples.page(examples.OUTAGE_ROW)
            )
        },
        [errors.NotFound],
    ),
)
def list_outages(
    context: Shared,
    name: inputs.Name,
    start: Annotated[str | None, Query(description="Only those that end after this time.")] = None,
    end: Annotated[str | None, Query(description="Only those that start before this time.")] = None,
    limit: inputs.PageSize = 1000,
    cursor: Annotated[str | None, Query(description=inputs.CURSOR_HELP)] = None,
) -> Response:
    wanted = _time("start", start), _time("end", end), _after(cursor) if cursor else None
    with context.database.read() as connection:
        head = networks.find(connection, name)
        found = outages.page(connection, head, *wanted, limit + 1)
        items = list(map(_row, outages.flagged(connection, head, found[:limit])))
    return Json(schemas.OutagePage(items=items, next=_cursor(found[limit - 1]) if found[limit:] else None))


@router.put(
    "/{id:path}",
    **route(
        "Change a planned outage",
        Role.OPERATE,
        {200: json_reply("The outage as it is now.", schemas.Outage, examples.OUTAGE_ROW)},
        _OF_WRITES,
        requestBody=bodies.OUTAGE,
    ),
)
async def change_outage(request: Request, context: Shared, name: inputs.Name, id: OutageId) -> Response:
    """The body takes the place of the whole outage. It may be a row as it was listed."""
    fields = inputs.json_object(await inputs.small_body(request, context.settings), context.settings)
    fields.pop("part_missing", None)
    (outage,) = parse_outages([(fields | {"id": fields.get("id") or id}, None)], Rules(limits=context.settings.limits))
    if outage.id != id:
        raise InvalidInput(Fault(f"is {quote(outage.id)}, but the address has {quote(id)}; an id cannot change", "id"))
    return Json(_row(await run_in_threadpool(outages.change, context.database, name, outage)))


@router.delete(
    "/{id:path}",
    **route("Remove a planned outage", Role.OPERATE, {204: {"description": "It is removed."}}, [errors.NotFound]),
)
def remove_outage(context: Shared, name: inputs.Name, id: OutageId) -> Response:
    outages.remove(context.database, name, id)
    return Response(status_code=204)


def _row(stored: outages.Flagged) -> schemas.Outage:
    return cast(schemas.Outage, stored.outage.to_dict() | {"part_missing": stored.part_missing})


def _time(name: str, text: str | None) -> datetime | None:
    try:
        return instant(inputs.with_its_plus(text)) if text else None
    except ValueError as error:
        raise InvalidInput(Fault(str(error), name)) from None


def _cursor(last: Outage) -> str:
    return base64.urlsafe_b64encode(f"{time_text(last.start)} {last.id}".encode()).decode()


def _after(cursor: str) -> tuple[datetime, str]:
    try:
        start, id = base64.urlsafe_b64decode(cursor).decode().split(" ", 1)
        return instant(start), checks.text(id)
    except ValueError:
        raise InvalidInput(Fault("is not the `next` of a page of outages", "cursor")) from None
