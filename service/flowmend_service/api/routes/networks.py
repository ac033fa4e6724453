"""Creating, listing and deleting networks."""

from typing import Annotated
from urllib.parse import quote as percent_encode

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from flowmend_service import errors, tasks
from flowmend_service.api import bodies, examples, inputs, schemas, views
from flowmend_service.api.context import Context, Shared
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import json_reply, route
from flowmend_service.api.upload import Received, receive
from flowmend_service.api.waiting import wait_for_end
from flowmend_service.store import jobs, networks
from flowmend_service.store.jobs import Job, Status
from flowmend_service.store.keys import Role

router = APIRouter(prefix="/v1/networks", tags=["Networks"])


@router.post(
    "",
    **route(
        "Create a network from a document or a file",
        Role.ADMIN,
        {
            201: json_reply("The network, with the job of its first solve.", schemas.Created, examples.CREATED),
            200: json_reply("With `dry_run`: how the file was read.", schemas.DryRun, examples.DRY_RUN),
        },
        [errors.NotFound, errors.NameTaken, errors.BodyTooLarge, errors.BadNetwork, errors.OverLimit, errors.KeyReused],
        requestBody=bodies.UPLOAD,
        parameters=bodies.UPLOAD_OPTIONS,
    ),
)
async def create_network(
    request: Request, context: Shared, prefer: inputs.Prefer = None, key: inputs.IdempotencyKey = None
) -> Response:
    """The body is the file itself, or a form with `file` and an optional `nodes`. Options go in the query or the form.

    If the first solve finds the flow unbounded, the network is removed again. The job says why, and a request that
    waited for it gets 422.
    """
    heard = context.waker.heard
    async with receive(request, context.settings) as received, context.reading_uploads:
        if received.is_dry_run:
            return await run_in_threadpool(_dry_run, context, received)
        job = await run_in_threadpool(_create, request, context, received, key)
    request.state.job_id = job.id
    context.enqueue(tasks.for_job(job))
    job = await wait_for_end(context.database, context.waker, job, inputs.wait_seconds(prefer), heard)
    created = await run_in_threadpool(_created, context, job)
    return Json(created, 201, {"Location": f"{router.prefix}/{percent_encode(job.network, safe='')}"})


def _dry_run(context: Context, received: Received) -> Response:
    return Json(views.dry_run(received.preview(context.settings.limits)))


def _create(request: Request, context: Context, received: Received, key: str | None) -> Job:
    origin = inputs.origin(request, key, None, key and received.fingerprint())
    with context.database.read() as connection:
        if earlier := jobs.repeated(connection, origin):
            return earlier
        networks.check_free(connection, received.options.get("name", ""))
    return networks.create(context.database, received.read(context.settings.limits), origin)


def _created(context: Context, job: Job) -> schemas.Created:
    with context.database.read() as connection:
        job = jobs.get(connection, job.id)
        if job.status == Status.FAILED:
            raise errors.BadNetwork(job.error or "")
        head = networks.get(connection, job.network_id)
        return {**views.summary(head, networks.describe(connection, head)), "job": views.job(job)}


@router.get(
    "",
    **route(
        "List the networks",
        Role.READ,
        {200: json_reply("A page of summaries, by name.", schemas.SummaryPage, examples.page(examples.SUMMARY))},
    ),
)
def list_networks(
    context: Shared, limit: inputs.PageSize = 1000, cursor: Annotated[str, Query(description=inputs.CURSOR_HELP)] = ""
) -> Response:
    with context.database.look() as connection:
        found = [views.summary(*network) for network in networks.page(connection, cursor, limit + 1)]
    return Json(schemas.SummaryPage(items=found[:limit], next=found[-2]["name"] if len(found) > limit else None))


@router.get(
    "/{name}",
    **route(
        "Get a network's summary",
        Role.READ,
        {200: json_reply("The summary.", schemas.Summary, examples.SUMMARY)},
        [errors.NotFound],
    ),
)
def get_network(context: Shared, name: inputs.Name) -> Response:
    with context.database.read() as connection:
        head = networks.find(connection, name)
        return Json(views.summary(head, networks.describe(connection, head)))


@router.delete(
    "/{name}",
    **route(
        "Delete a network, with its history and jobs",
        Role.ADMIN,
        {204: {"description": "It is gone."}},
        [errors.NotFound],
    ),
)
def delete_network(context: Shared, name: inputs.Name) -> Response:
    networks.remove(context.database, name)
    return Response(status_code=204)
