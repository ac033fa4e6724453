"""The flags of an outlook that are not plain values: times, a file of outages, and demand factors."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from flowmend.commands.terminal import harmless
from massbalance.formats.outages import TIME_OPTIONS, Clock, read_outages
from massbalance.model.errors import Fault, InvalidAnalysis, quote
from massbalance.model.outages import time_text

_PANEL = "Outlook"
OutageFile = Annotated[
    Path | None,
    typer.Option(exists=True, dir_okay=False, help="A table or a JSON file of outages to try.", rich_help_panel=_PANEL),
]
Timezone = Annotated[str | None, typer.Option(help=TIME_OPTIONS["timezone"], rich_help_panel=_PANEL)]
DateOrder = Annotated[str | None, typer.Option(help=TIME_OPTIONS["date_order"], rich_help_panel=_PANEL)]
DemandFactors = Annotated[
    list[str] | None,
    typer.Option(
        metavar="START=FACTOR", help="From that time, multiply all demands. May be repeated.", rich_help_panel=_PANEL
    ),
]


def outlook_parameters(
    flags: Mapping[str, Any], timezone: str | None, date_order: str | None, unit: str | None
) -> dict[str, Any]:
    """Those of these flags that were given, as a request has them. Raises InvalidInput."""
    clock = Clock.parse(timezone, date_order)

    def time(text: str, field: str) -> str:
        try:
            return time_text(clock.read(text))
        except ValueError as error:
            raise InvalidAnalysis(Fault(str(error), field)) from None

    def demand_factor(text: str) -> dict[str, str]:
        start, _, factor = text.rpartition("=")
        if not start:
            raise InvalidAnalysis(Fault(f"has {quote(text)}, not START=FACTOR", "demand_factors"))
        return {"start": time(start, "demand_factors"), "factor": factor}

    parameters: dict[str, Any] = {name: time(flags[name], name) for name in ("start", "end") if flags.get(name)}
    if flags.get("demand_factors"):
        parameters["demand_factors"] = list(map(demand_factor, flags["demand_factors"]))
    if flags.get("outages"):
        plan = read_outages(flags["outages"].read_bytes(), timezone=timezone, date_order=date_order, unit=unit)
        parameters["outages"] = [outage.to_dict() for outage in plan.outages]
        for warning in plan.warnings:
            typer.echo(f"warning: {harmless(warning)}", err=True)
    return parameters
