"""Commands that keep a stored network up to date: events from a file, undo, importing again, valves and history."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from flowmend.client.client import DEFAULT_URL
from flowmend.commands import remote_display as display
from flowmend.commands.files import NetworkFile, plain_errors, progress, takes_network_file
from flowmend.commands.remote import AsJson, EdgeId, Key, Name, NodeId, Token, Url, connected, repeatable
from flowmend.commands.table_flags import DecimalMark, Encoding, Sheet
from flowmend.commands.terminal import print_table

commands = typer.Typer()

DryRun = Annotated[bool, typer.Option("--dry-run", help="Change nothing, and show what would happen.")]


@commands.command()
def send(
    name: Name,
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The events: JSON, CSV or a workbook.")],
    dry_run: DryRun = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    idempotency_key: Token = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Apply the events in a file as one revision, and show the new flow."""
    with plain_errors(), connected(url, key) as client, repeatable():
        submit = client.what_if if dry_run else partial(client.apply, idempotency_key=idempotency_key)
        display.change(submit(name, file, sheet=sheet, encoding=encoding, decimal_mark=decimal_mark), json)


@commands.command()
def undo(
    name: Name,
    revision: Annotated[int, typer.Argument(min=0, help="The revision to undo.")],
    idempotency_key: Token = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Put back what a revision changed, in a new revision."""
    with connected(url, key) as client, repeatable():
        display.change(client.undo(name, revision, idempotency_key=idempotency_key), json)


@commands.command()
@takes_network_file
def replace(
    file: NetworkFile,
    name: Annotated[str, typer.Option(help="The stored network.")],
    dry_run: DryRun = False,
    idempotency_key: Token = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Bring a stored network to a file in one revision. It keeps its history, failures, priorities and valves."""
    with plain_errors(), connected(url, key) as client, repeatable():
        with progress(f"Uploading {file.path.name}"):
            change = client.replace(
                name, file.path, nodes=file.nodes, dry_run=dry_run, idempotency_key=idempotency_key, **file.options
            )
        display.change(change, json)


@commands.command()
def valves(
    name: Name,
    load: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A table, a layer of points or JSON.")
    ] = None,
    dry_run: DryRun = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """List a network's valves, or with --load, replace them all."""
    with plain_errors(), connected(url, key) as client:
        if load is not None:
            options: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "decimal_mark": decimal_mark}
            display.change(client.replace_valves(name, load, dry_run=dry_run, **options), json)
        elif json:
            display.as_json(list(client.valves(name)))
        else:
            print_table(["Valve", "Edge", "Node"], [], ((one.id, one.edge, one.node) for one in client.valves(name)))


@commands.command()
def history(
    name: Name, edge: EdgeId = None, node: NodeId = None, json: AsJson = False, url: Url = DEFAULT_URL, key: Key = None
) -> None:
    """List a network's revisions, or those that changed one edge or node."""
    with connected(url, key) as client:
        for revision in client.revisions(name, edge=edge, node=node):
            display.as_json(revision) if json else display.past_revision(revision)
