"""`flowmend analyze`: a what-if or an analysis of a file, with no server."""

from pathlib import Path
from typing import Annotated, Any

import typer

import massbalance
from flowmend.commands import analyze_display
from flowmend.commands.analysis_flags import WHAT_IF, Question, given_parameters, takes_analysis_parameters
from flowmend.commands.files import NetworkFile, plain_errors, progress, takes_network_file
from flowmend.commands.outlook_flags import DateOrder, DemandFactors, OutageFile, Timezone, outlook_parameters
from flowmend.commands.part_flags import Fail, FailNode, Repair, RepairNode, part_events
from flowmend.commands.terminal import harmless
from massbalance.flow.change import WhatIf
from massbalance.model import exact_json
from massbalance.model.errors import InvalidEvent

commands = typer.Typer()

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


@commands.command()
@takes_network_file
@takes_analysis_parameters
def analyze(
    file: NetworkFile,
    type: Annotated[
        Question | None, typer.Option(help="By default what_if when events are given, and otherwise criticality.")
    ] = None,
    fail: Fail = None,
    fail_node: FailNode = None,
    repair: Repair = None,
    repair_node: RepairNode = None,
    events: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="Events: JSON, CSV or a workbook.")
    ] = None,
    outages: OutageFile = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    demand_factors: DemandFactors = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")] = False,
    **flags: Any,
) -> None:
    """Ask a question of a network file: what if, what is critical, what to repair first, and so on. See --type.

    Failures, repairs and other events are the question of a what_if. Any other analysis starts from where they lead.
    """
    has_events = any((fail, fail_node, repair, repair_node, events))
    question = str(type or (WHAT_IF if has_events else "criticality"))
    if question == WHAT_IF and not has_events:
        raise typer.BadParameter("what_if needs --fail, --repair or --events", param_hint="--type")
    parameters = given_parameters(question, flags | {"outages": outages, "demand_factors": demand_factors})
    with plain_errors():
        network = file.read()
        parameters |= outlook_parameters(parameters, timezone, date_order, network.unit)
        changes = _read_events(events, network.unit) if events else []
        changes += part_events(network, "fail", fail, fail_node) + part_events(network, "repair", repair, repair_node)
        with progress(f"Analysing {len(network.edges):,} edges (the first run also compiles the engine)") as done:
            flow = massbalance.solve(network)
            if question == WHAT_IF:
                result = _describe(flow.what_if(changes))
            else:
                flow.apply(changes)
                result = massbalance.analyze(flow, question, progress=done, **parameters)
    if as_json:
        typer.echo(exact_json.dumps(result))
    else:
        analyze_display.show(question, result, network.unit, parameters.get("top"))


def _read_events(path: Path, unit: str | None) -> list[Any]:
    """A table, a list, or a body for the REST API."""
    if path.suffix.lower() in _TABLE_SUFFIXES:
        table = massbalance.read_events(path, unit=unit)
        for warning in table.warnings:
            typer.echo(f"warning: {harmless(warning)}", err=True)
        return table
    content = exact_json.loads(path.read_bytes())
    if isinstance(content, dict):
        content = content["events"] if content.keys() == {"events"} else [content]
    if not isinstance(content, list):
        raise InvalidEvent(f"{path.name} holds neither an event nor a list of events")
    return content


def _describe(answer: WhatIf) -> dict[str, Any]:
    change, lost = answer.change, answer.lost_delivery.items()
    return {
        "max_flow": change.max_flow,
        "previous_max_flow": change.previous_max_flow,
        "prime_flow": answer.prime_flow,
        "unserved": answer.unserved,
        "short_sinks": answer.short_sinks,
        "min_cut": vars(answer.cut),
        "changed_edges": len(change.changed_edges),
        "flows": [{"id": id, "flow": amount} for id, amount in change.changed_edges.items()],
        "lost_delivery": [{"id": id, "before": before, "after": after} for id, (before, after) in lost],
    }
