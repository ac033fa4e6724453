"""Commands that talk to a running service."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Annotated, Any, NoReturn

import typer

from flowmend.client import Client, DryRun, JobFailed, Network, Refused, StillWaiting, Unreachable
from flowmend.client.client import DEFAULT_URL, part_event
from flowmend.commands import remote_display as display
from flowmend.commands.files import NetworkFile, plain_errors, progress, takes_network_file

commands = typer.Typer()

_PANEL = "Service"
Url = Annotated[str, typer.Option(envvar="FLOWMEND_URL", help="The service's address.", rich_help_panel=_PANEL)]
Key = Annotated[str | None, typer.Option(envvar="FLOWMEND_KEY", help="An API key.", rich_help_panel=_PANEL)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead.")]
Name = Annotated[str, typer.Argument(metavar="NETWORK", help="The network's name.")]
EdgeId = Annotated[str | None, typer.Option(help="The edge's id.")]
NodeId = Annotated[str | None, typer.Option(help="The node's id.")]
Note = Annotated[str | None, typer.Option(help="A remark for the log.")]
OccurredAt = Annotated[str | None, typer.Option(help="When it happened, such as 2026-03-01T14:30:00Z.")]
Wait = Annotated[float, typer.Option(min=0, help="Seconds to wait for the new flow. With 0, stop once it is stored.")]
Token = Annotated[
    str | None, typer.Option(help="Any text of your choice. A repeat with the same one is applied only once.")
]


class Exit(IntEnum):
    REFUSED = 1
    USAGE = 2
    UNREACHABLE = 3
    NOT_ALLOWED = 4
    JOB_FAILED = 5
    STILL_WAITING = 6


@commands.command()
@takes_network_file
def upload(
    file: NetworkFile,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Store nothing, and show how the file is read.")] = False,
) -> None:
    """Store a network file in the service. Without --name it is named after the file, or by a JSON document."""
    with plain_errors(), connected(url, key) as client:
        with progress(f"Uploading {file.path.name}"):
            reply: Network | DryRun = client.upload(file.path, nodes=file.nodes, dry_run=dry_run, **file.options)
        for warning in reply.warnings:
            display.remark("warning", warning)
        if json:
            display.as_json(reply)
        else:
            display.dry_run(reply) if isinstance(reply, DryRun) else display.networks([reply])


@commands.command()
def status(
    name: Annotated[str | None, typer.Argument(metavar="[NETWORK]", help="Default: list them all.")] = None,
    at: Annotated[str | None, typer.Option(help="Show it as it was then, such as 2026-03-01T06:00:00Z.")] = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Show a network's flow, bottleneck and failed parts, or list the networks."""
    with connected(url, key) as client:
        if name is None:
            networks = client.networks()
            display.as_json(networks) if json else display.networks(networks)
            return
        network, flow = client.network(name), client.max_flow(name, at=at)
        report = display.Status(
            flow=flow,
            min_cut=client.min_cut(name, revision=flow.revision),
            failed_edges=[edge.id for edge in client.edges(name, failed=True, revision=flow.revision)],
            failed_nodes=[node.id for node in client.nodes(name, failed=True, revision=flow.revision)],
        )
        display.status_as_json(network, report) if json else display.status(network, report)


def _add_state_command(type: str, summary: str) -> None:
    @commands.command(type, help=summary)
    def _(
        name: Name,
        edge: EdgeId = None,
        node: NodeId = None,
        note: Note = None,
        occurred_at: OccurredAt = None,
        wait: Wait = 60,
        idempotency_key: Token = None,
        json: AsJson = False,
        url: Url = DEFAULT_URL,
        key: Key = None,
    ) -> None:
        with connected(url, key, wait_seconds=wait) as client:
            _send(client, name, part_event(type, edge, node, note, occurred_at), idempotency_key, wait, json)


_add_state_command("fail", "Report that an edge or a node has failed, and show the new flow.")
_add_state_command("repair", "Report that an edge or a node is repaired, and show the new flow.")


@commands.command()
def set_capacity(
    name: Name,
    capacity: Annotated[str, typer.Option(help="The new capacity: a number, or unlimited.")],
    edge: EdgeId = None,
    node: NodeId = None,
    reverse_capacity: Annotated[str | None, typer.Option(help="An edge's capacity on the way back.")] = None,
    note: Note = None,
    occurred_at: OccurredAt = None,
    wait: Wait = 60,
    idempotency_key: Token = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Change the capacity of an edge or a node, and show the new flow."""
    with connected(url, key, wait_seconds=wait) as client:
        event = part_event("set_capacity", edge, node, note, occurred_at)
        event["capacity"] = None if capacity.lower() == "unlimited" else capacity
        if reverse_capacity is not None:
            event["reverse_capacity"] = reverse_capacity
        _send(client, name, event, idempotency_key, wait, json)


@commands.command()
def watch(
    name: Name,
    after: Annotated[int | None, typer.Option(min=0, help="Start after this revision. Default: from now on.")] = None,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many revisions.")] = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Print a line for each revision as it is applied. Reconnects by itself, and misses none."""
    with connected(url, key) as client:
        for number, job in enumerate(client.watch(name, after=after), 1):
            display.as_json(job) if json else display.revision(job)
            if number == count:
                return


def _send(client: Client, name: str, event: dict[str, Any], token: str | None, wait: float, json: bool) -> None:
    show = display.as_json if json else display.revision
    with repeatable():
        job = client.submit(name, event, idempotency_key=token)
    for warning in job.warnings:
        display.remark("warning", warning)
    try:
        show(client.wait(job) if wait or job.ended else job)
    except (JobFailed, StillWaiting) as error:
        if json:
            show(error.job)
        raise


@contextmanager
def repeatable() -> Iterator[None]:
    """Around a request of a command that has --idempotency-key."""
    try:
        yield
    except Unreachable as error:
        if error.idempotency_key is None:
            raise
        advice = f"The event may have been stored. It is safe to repeat with --idempotency-key {error.idempotency_key}"
        _stop(Exit.UNREACHABLE, f"{error}\n{advice}")


@contextmanager
def connected(url: str, key: str | None, **options: Any) -> Iterator[Client]:
    """A client whose errors end the command, each with its own exit status."""
    try:
        with Client(url, key, **options) as client:
            yield client
    except ValueError as error:
        _stop(Exit.USAGE, error)
    except Refused as error:
        if error.status == 401:
            _stop(Exit.NOT_ALLOWED, f"{error}\nGive a key with --key or FLOWMEND_KEY.")
        _stop(Exit.NOT_ALLOWED if error.status == 403 else Exit.REFUSED, error)
    except Unreachable as error:
        _stop(Exit.UNREACHABLE, error)
    except JobFailed as error:
        _stop(Exit.JOB_FAILED, error)
    except StillWaiting as error:
        _stop(Exit.STILL_WAITING, error)


def _stop(status: Exit, reason: object) -> NoReturn:
    for line in str(reason).split("\n"):
        display.remark("error", line)
    raise typer.Exit(status) from None
