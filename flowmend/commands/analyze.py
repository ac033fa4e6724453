"""`flowmend analyze`: a what-if or an analysis of a file, with no server."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import massbalance
from flowmend.commands import analyze_display
from flowmend.commands.files import NetworkFile, plain_errors, progress, takes_network_file
from flowmend.commands.part_flags import Fail, FailNode, Repair, RepairNode, part_events
from massbalance import analyses
from massbalance.flow.change import WhatIf
from massbalance.model import exact_json
from massbalance.model.errors import InvalidEvent

commands = typer.Typer()


class Question(StrEnum):
    WHAT_IF = "what_if"
    CRITICALITY = "criticality"
    UPGRADES = "upgrades"
    REPAIR_PLAN = "repair_plan"
    AVAILABILITY = "availability"


def _parameter(help: str, metavar: str) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Parameters of the analyses")


@commands.command()
@takes_network_file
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
        Path | None, typer.Option(exists=True, dir_okay=False, help="A JSON file with an event or a list of events.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")] = False,
    top: Annotated[int | None, _parameter("List only this many parts. Not for what_if or repair_plan.", "N")] = None,
    parts: Annotated[str | None, _parameter("criticality: edges, the default, or nodes.", "KIND")] = None,
    crews: Annotated[int | None, _parameter("repair_plan: how many work at once (1).", "N")] = None,
    horizon_hours: Annotated[float | None, _parameter("availability: the length of a run (8760).", "HOURS")] = None,
    runs: Annotated[int | None, _parameter("availability: how many runs (100).", "N")] = None,
    seed: Annotated[int | None, _parameter("availability: names the random numbers (0).", "N")] = None,
    mttf_hours: Annotated[float | None, _parameter("availability: for edges with none (never fail).", "HOURS")] = None,
    mttr_hours: Annotated[float | None, _parameter("availability: for parts with none (1).", "HOURS")] = None,
) -> None:
    """Ask what if, what is critical, what to enlarge, what to repair first, or how available a network file is.

    Failures, repairs and other events are the question of a what_if. Any other analysis starts from where they lead.
    """
    has_events = any((fail, fail_node, repair, repair_node, events))
    question = type or (Question.WHAT_IF if has_events else Question.CRITICALITY)
    if question is Question.WHAT_IF and not has_events:
        raise typer.BadParameter("what_if needs --fail, --repair or --events", param_hint="--type")
    flags = {"top": top, "parts": parts, "crews": crews, "horizon_hours": horizon_hours, "runs": runs, "seed": seed}
    parameters = _given(question, flags | {"mttf_hours": mttf_hours, "mttr_hours": mttr_hours})
    with plain_errors():
        network = file.read()
        changes = _read_events(events) if events else []
        changes += part_events(network, "fail", fail, fail_node) + part_events(network, "repair", repair, repair_node)
        with progress(f"Analysing {len(network.edges):,} edges (the first run also compiles the engine)") as done:
            flow = massbalance.solve(network)
            if question is Question.WHAT_IF:
                result = _describe(flow.what_if(changes))
            else:
                flow.apply(changes)
                result = massbalance.analyze(flow, question, progress=done, **parameters)
    if as_json:
        typer.echo(exact_json.dumps(result))
    else:
        analyze_display.show(question, result, network.unit, top)


def _given(question: Question, flags: dict[str, Any]) -> dict[str, Any]:
    """The parameters that were given. One that the question has no use for is a mistake."""
    given = {name: value for name, value in flags.items() if value is not None}
    for name in given:
        takers = [type for type, analysis in analyses.TYPES.items() if name in analysis.shape.checks]
        if question not in takers:
            raise typer.BadParameter(f"it needs --type {' or '.join(takers)}", param_hint=f"--{name.replace('_', '-')}")
    return given


def _read_events(path: Path) -> list[Any]:
    """A list, or a body for the REST API."""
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
        "min_cut": vars(answer.cut),
        "changed_edges": len(change.changed_edges),
        "flows": [{"id": id, "flow": amount} for id, amount in change.changed_edges.items()],
        "lost_delivery": [{"id": id, "before": before, "after": after} for id, (before, after) in lost],
    }
