"""Commands for a service's planned outages, and for what they will cost."""

from pathlib import Path
from typing import Annotated

import typer

from flowmend.client import Outage
from flowmend.client.client import DEFAULT_URL
from flowmend.commands import analyze_display
from flowmend.commands import remote_display as display
from flowmend.commands.files import plain_errors, progress
from flowmend.commands.outlook_flags import DateOrder, DemandFactors, OutageFile, Timezone, outlook_parameters
from flowmend.commands.remote import AsJson, EdgeId, Key, Name, NodeId, Url, connected
from flowmend.commands.table_flags import DecimalMark, Encoding, Sheet
from flowmend.commands.terminal import print_table
from massbalance.model.outages import time_text

commands = typer.Typer()
_outages = typer.Typer(no_args_is_help=True, help="Plan outages, and see what they will cost.")
commands.add_typer(_outages, name="outages")

Start = Annotated[str, typer.Option(metavar="TIME", help="When it begins, such as 2027-03-01T06:00Z.")]
End = Annotated[str, typer.Option(metavar="TIME", help="When it is over.")]


@_outages.command("list")
def list_outages(name: Name, json: AsJson = False, url: Url = DEFAULT_URL, key: Key = None) -> None:
    """List a network's planned outages, in order of their starts."""
    with connected(url, key) as client:
        _show(list(client.outages(name)), json)


@_outages.command()
def add(
    name: Name,
    start: Start,
    end: End,
    edge: EdgeId = None,
    node: NodeId = None,
    capacity: Annotated[str | None, typer.Option(help="What is left meanwhile. Default: 0.")] = None,
    id: Annotated[str | None, typer.Option(help="The outage's id. Default: PART@START.")] = None,
    note: Annotated[str | None, typer.Option(help="A remark.")] = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Plan one outage of an edge or a node."""
    outage = {"id": id, "edge": edge, "node": node, "start": start, "end": end, "capacity": capacity, "note": note}
    with connected(url, key) as client:
        _show(client.plan_outages(name, outage, timezone=timezone, date_order=date_order).items, json)


@_outages.command()
def load(
    name: Name,
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="CSV, Excel or JSON.")],
    replace: Annotated[bool, typer.Option("--replace", help="Remove all other outages of the network.")] = False,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal_mark: DecimalMark = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Plan all the outages in a file, or none if one is at fault."""
    options = {"timezone": timezone, "date_order": date_order, "sheet": sheet, "encoding": encoding}
    with plain_errors(), connected(url, key) as client:
        stored = client.plan_outages(name, file, replace=replace, decimal_mark=decimal_mark, **options)
    for warning in stored.warnings:
        display.remark("warning", warning)
    _show(stored.items, json)


@_outages.command()
def remove(
    name: Name, id: Annotated[str, typer.Argument(help="The outage's id.")], url: Url = DEFAULT_URL, key: Key = None
) -> None:
    """Remove a planned outage."""
    with connected(url, key) as client:
        client.remove_outage(name, id)


@_outages.command()
def outlook(
    name: Name,
    start: Start,
    end: End,
    outages: OutageFile = None,
    demand_factors: DemandFactors = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Show the flow over a period with the planned outages, and those that cost more together than apart."""
    flags = {"start": start, "end": end, "outages": outages, "demand_factors": demand_factors}
    with plain_errors(), connected(url, key) as client:
        unit = client.network(name).unit
        parameters = outlook_parameters(flags, timezone, date_order, unit)
        with progress("Working out the outlook"):
            result = client.analyze(name, "outlook", **parameters)
    display.as_json(result) if json else analyze_display.show("outlook", result, unit, None)


def _show(outages: list[Outage], json: bool) -> None:
    if json:
        display.as_json(outages)
    elif not outages:
        typer.echo("No outage is planned.")
    else:
        rows = (
            (each.id, _part(each), time_text(each.start), time_text(each.end), each.note, f"{each.capacity:f}")
            for each in outages
        )
        print_table(["Outage", "Of", "From", "To", "Note"], ["Leaves"], rows)


def _part(outage: Outage) -> str:
    return (outage.edge or f"node {outage.node}") + (" (no longer in the network)" if outage.part_missing else "")
