"""Revisions that are not lists of events: undoing one, and replacing a network or its valves."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Response

from flowmend_service import errors
from flowmend_service.api import bodies, examples, inputs, lists
from flowmend_service.api.context import Context
from flowmend_service.api.job_replies import Submission, Submitted, makes_a_job
from flowmend_service.api.upload import Received, receive
from flowmend_service.store import intake, jobs, networks, precheck, replacements
from flowmend_service.store.intake import Replacement
from flowmend_service.store.jobs import Job, JobKind, Replaced
from flowmend_service.store.keys import Role
from flowmend_service.store.networks import Description, Head
from massbalance.model import exact_json
from massbalance.model.errors import quote
from massbalance.model.network import Network
from massbalance.model.parts import Header
from massbalance.model.replacing import check_header

router = APIRouter(prefix="/v1/networks/{name}", tags=["Correcting and replacing"])

Reader = Callable[[Context, Head, Received], Replacement]

_OF_UPLOADS = errors.BodyTooLarge, errors.BadNetwork, errors.OverLimit


@router.post(
    "/revisions/{revision}/undo",
    **makes_a_job("Undo a revision", Role.OPERATE, examples.UNDO_JOB, errors.NotUndoable, errors.Pruned),
)
async def undo_revision(
    submission: Submitted, revision: Annotated[int, Path(ge=0, le=inputs.LAST_REVISION, description="The one to undo.")]
) -> Response:
    """A new revision puts back what that one changed, and nothing else.

    If other revisions are waiting, what stands in the way is found only when its turn comes, and fails the job.
    """
    context, origin = submission.context, submission.origin(["undo", revision])
    accept = partial(intake.accept_undo, context.database, context.settings, submission.name, revision, origin)
    return await submission.reply(await submission.store(accept))


@router.put(
    "",
    **makes_a_job(
        "Bring a network to a document or a file",
        Role.ADMIN,
        examples.REPLACE_JOB,
        *_OF_UPLOADS,
        requestBody=bodies.UPLOAD,
        parameters=bodies.UPLOAD_OPTIONS,
    ),
)
async def replace_network(submission: Submitted) -> Response:
    """In one revision, from the existing flow. With `dry_run` it is a what-if.

    Parts that remain keep `failed`, `priority`, `stock`, `mttf_hours`, `mttr_hours` and their valves, and the network
    its `sharing`, unless the upload has a key or a filled cell for them.
    """
    return await _replace(submission, _read_network)


@router.put(
    "/valves",
    **makes_a_job(
        "Replace all the valves",
        Role.ADMIN,
        examples.VALVES_JOB,
        *_OF_UPLOADS,
        requestBody=bodies.VALVES,
        parameters=bodies.options(*lists.TABLE_OPTIONS, "dry_run"),
    ),
)
async def replace_valves(submission: Submitted) -> Response:
    """In one revision. A valve that has `x` and `y`, and no `edge` or `node`, goes to the nearest end of an edge."""
    return await _replace(submission, _read_valves)


async def _replace(submission: Submission, read: Reader) -> Response:
    context = submission.context
    async with receive(submission.request, context.settings) as received, context.reading_uploads:
        job = await submission.store(partial(_accept, submission, received, read))
    return await submission.reply(job)


def _accept(submission: Submission, received: Received, read: Reader) -> Job:
    context, kind = submission.context, JobKind.WHAT_IF if received.is_dry_run else JobKind.REBALANCE
    origin = submission.origin(
        submission.key and [kind, submission.request.scope["route"].path, received.fingerprint()]
    )
    with context.database.read() as connection:
        head = networks.find(connection, submission.name)
        if earlier := jobs.repeated(connection, origin):
            return earlier
    replacement = read(context, head, received)
    return intake.accept_replacement(context.database, context.settings, head.name, kind, replacement, origin)


def _read_network(context: Context, head: Head, received: Received) -> Replacement:
    with context.database.look() as connection:
        about = networks.describe(connection, head)
    options = received.options | {"decimals": received.options.get("decimals") or str(head.decimals)}
    network = received._replace(options=options).network(context.settings.limits)
    check_header(Header(unit=about.unit, decimals=head.decimals), network.header)
    warnings = [*network.warnings, *_what_stays(head, about, network)]
    return Replacement(Replaced.NETWORK, replacements.pack_network(network), warnings)


def _what_stays(head: Head, about: Description, upload: Network) -> Iterator[str]:
    """A warning for each thing that the upload would have otherwise, and that is settled when a network is created."""
    if upload.name not in (None, head.name):
        yield f"the upload is named {quote(upload.name)}, but was put in place of {quote(head.name)}"
    if upload.unit and not about.unit:
        yield f"the upload is in {quote(upload.unit)}; the network has no unit, and nothing was converted"
    if upload.stated and upload.stated.header["decimals"] > head.decimals:
        yield f"the upload's amounts were rounded to the network's {head.decimals} decimals"
    if upload.attributes and not exact_json.is_same(upload.attributes, about.attributes):
        yield "the attributes of the network as a whole differ in the upload, and were left as they are"


def _read_valves(context: Context, head: Head, received: Received) -> Replacement:
    listed = lists.Body.of(received).valves(context.settings)
    with context.database.read() as connection:
        precheck.check_valves(connection, networks.get(connection, head.id), listed.valves, context.settings.limits)
    return Replacement(Replaced.VALVES, replacements.pack_valves(listed.valves), list(listed.warnings))
