"""Sending events and questions, and following the jobs that they become."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Request, Response
from fastapi.concurrency import run_in_threadpool

from flowmend_service import errors
from flowmend_service.api import bodies, examples, inputs, lists, schemas, views
from flowmend_service.api.context import Shared
from flowmend_service.api.job_replies import Submission, Submitted, makes_a_job
from flowmend_service.api.replies import Json
from flowmend_service.api.route_options import json_reply, route
from flowmend_service.api.waiting import read_job, wait_for_end
from flowmend_service.store import intake, questions
from flowmend_service.store.jobs import Job, JobKind
from flowmend_service.store.keys import Role

router = APIRouter(prefix="/v1", tags=["Events and jobs"])

JobId = Annotated[str, Path(description="The job's id.")]

_OF_EVENTS = errors.BodyTooLarge, errors.BadEvent, errors.OverLimit
_TAKES_EVENTS: dict[str, Any] = {"requestBody": bodies.EVENTS, "parameters": bodies.options(*lists.TABLE_OPTIONS)}


@router.post(
    "/networks/{name}/events", **makes_a_job("Report events", Role.OPERATE, examples.JOB, *_OF_EVENTS, **_TAKES_EVENTS)
)
async def send_events(submission: Submitted) -> Response:
    """The request becomes the next revision. Its events apply together or not at all, exactly once and in order."""
    return await _submit(submission, JobKind.REBALANCE)


@router.post(
    "/networks/{name}/what-if",
    **makes_a_job("Ask what events would do", Role.READ, examples.WHAT_IF_JOB, *_OF_EVENTS, **_TAKES_EVENTS),
)
async def ask_what_if(submission: Submitted) -> Response:
    """The network is not changed. The answer takes in every revision that was accepted before the question."""
    return await _submit(submission, JobKind.WHAT_IF)


@router.post(
    "/networks/{name}/analyses",
    **makes_a_job(
        "Start an analysis",
        Role.READ,
        examples.ANALYSIS_JOB,
        errors.BodyTooLarge,
        errors.BadAnalysis,
        errors.OverLimit,
        requestBody=bodies.ANALYSIS,
    ),
)
async def start_analysis(submission: Submitted) -> Response:
    """It is computed on the one revision that the result names. An outlook takes in the outages stored by now."""
    return await _submit(submission, JobKind.ANALYSIS)


async def _submit(submission: Submission, kind: JobKind) -> Response:
    database, settings = submission.context.database, submission.context.settings
    body = await lists.small_body(submission.request, settings)

    def accept() -> Job:
        content = (
            inputs.json_object(body.data, settings)
            if kind == JobKind.ANALYSIS
            else body.events(settings, body.unit(submission.context, submission.name))
        )
        return intake.accept(database, settings, submission.name, kind, content, submission.origin([kind, content]))

    return await submission.reply(await submission.store(accept))


@router.get(
    "/jobs/{id}",
    **route("Get a job", Role.READ, {200: json_reply("The job.", schemas.Job, examples.JOB)}, [errors.NotFound]),
)
async def get_job(context: Shared, id: JobId, prefer: inputs.Prefer = None) -> Response:
    heard = context.waker.heard
    job = await run_in_threadpool(read_job, context.database, id)
    job = await wait_for_end(context.database, context.waker, job, inputs.wait_seconds(prefer), heard)
    return Json(views.job(job))


@router.delete(
    "/jobs/{id}",
    **route(
        "Cancel a what-if or an analysis",
        Role.READ,
        {200: json_reply("The job: cancelled, or as it had ended.", schemas.Job, examples.CANCELLED_JOB)},
        [errors.NotFound, errors.NotCancellable],
    ),
)
def cancel_job(request: Request, context: Shared, id: JobId) -> Response:
    """A key with the role `read` may cancel only its own."""
    job, caller = read_job(context.database, id), request.state.caller
    if job.sender != caller["name"] and not caller["role"].covers(Role.OPERATE):
        raise errors.Forbidden("cancelling another key's job needs the role operate")
    return Json(views.job(questions.cancel(context.database, job)))
