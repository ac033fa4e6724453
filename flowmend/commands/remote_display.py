"""The service's replies as the terminal shows them."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
import typer

from flowmend.client import Change, Cut, DryRun, Job, MaxFlow, Network, Revision, WhatIf
from flowmend.commands.terminal import harmless, print_table
from massbalance.model import exact_json

_MOST_LISTED = 20
_VERBS = {"fail": "failed", "repair": "repaired", "add": "added", "remove": "removed", "update": "updated"}


class Status(NamedTuple):
    flow: MaxFlow
    min_cut: Cut
    failed_edges: list[str]
    failed_nodes: list[str]


def as_json(reply: object) -> None:
    typer.echo(exact_json.dumps(reply))


def remark(label: str, text: str) -> None:
    typer.echo(f"{label}: {harmless(text)}", err=True)


def networks(summaries: Iterable[Network]) -> None:
    rows = (
        (one.name, one.node_count, one.edge_count, one.revision, one.pending, _amount(one.max_flow, one.unit))
        for one in summaries
    )
    print_table(["Network"], ["Nodes", "Edges", "Revision", "Waiting", "Flow"], rows)


def dry_run(read: DryRun) -> None:
    counts = read.node_count, read.edge_count, read.source_count, read.sink_count
    print_table(["Format", "Unit"], ["Nodes", "Edges", "Sources", "Sinks"], [(read.format, read.unit, *counts)])
    if read.columns:
        typer.echo()
        print_table(["Table", "Column", "Read as"], [], map(msgspec.structs.astuple, read.columns))
    typer.echo("\nNothing was stored.")


def status_as_json(network: Network, report: Status) -> None:
    fields = report._asdict()
    as_json(msgspec.structs.asdict(network) | msgspec.structs.asdict(fields.pop("flow")) | fields)


def status(network: Network, report: Status) -> None:
    flow, cut, unit = report.flow, report.min_cut, network.unit
    waiting = f", {flow.pending} more waiting" if flow.pending else ""
    facts = {
        "Network": f"{network.name}: {network.node_count} nodes, {network.edge_count} edges",
        "Revision": f"{flow.revision}{waiting}",
        "Flow": _amount(flow.max_flow, unit),
        "Prime flow": _amount(flow.prime_flow, unit),
        "Unserved": flow.demand is not None and f"{_amount(flow.unserved)} of {_amount(flow.demand, unit)}",
        "Failed edges": _some(report.failed_edges),
        "Failed nodes": _some(report.failed_nodes),
    }
    for name, value in facts.items():
        if value:
            typer.echo(f"{name:<14}{harmless(str(value))}")
    typer.echo()

    limits = [("edge", part) for part in cut.edges] + [("node", part) for part in cut.nodes]
    limits += [("supply", part) for part in cut.sources]
    limits.sort(key=lambda limit: -limit[1].capacity)
    rows = [(part.id, f"failed {kind}" if part.failed else kind, _amount(part.capacity)) for kind, part in limits]
    if len(rows) > _MOST_LISTED:
        rest = sum(part.capacity for _, part in limits[_MOST_LISTED:])
        rows[_MOST_LISTED:] = [(f"{len(rows) - _MOST_LISTED} more", "", _amount(rest))]
    if cut.sinks:
        rows.append((f"sinks served in full: {len(cut.sinks)}", "demand", _amount(sum(s.capacity for s in cut.sinks))))
    print_table(["Minimum cut", "Limit"], ["Capacity"], rows)


def revision(job: Job) -> None:
    time = (job.finished_at or job.created_at).astimezone()
    typer.echo(harmless(f"{time:%H:%M:%S}  revision {job.revision}  {_request(job)}: {_outcome(job)}"))


def past_revision(past: Revision) -> None:
    outcome = (
        f"rejected, {past.error}"
        if past.error
        else "waiting"
        if past.max_flow is None
        else f"flow {_amount(past.max_flow)}"
    )
    time = f"{past.created_at.astimezone():%Y-%m-%d %H:%M:%S}"
    typer.echo(harmless(f"{time}  revision {past.revision}  {_request(past)}: {outcome}"))
    for name in past.after if past.before and past.after else ():
        before, after = (exact_json.dumps((fields or {})[name]).decode() for fields in (past.before, past.after))
        if before != after:
            typer.echo(harmless(f"    {name}: {before} -> {after}"))


def change(done: Change, json: bool) -> None:
    for warning in done.warnings:
        remark("warning", warning)
    if json:
        as_json(done)
        return
    heading = f"{'would change ' * isinstance(done, WhatIf)}revision {done.revision}"
    typer.echo(f"{heading}: {_flows(done.previous_max_flow, done.max_flow, done.changed_edges)}")
    for how in ("added", "removed", "changed") if done.valves else ():
        parts = msgspec.structs.asdict(getattr(done, how)) | {"valves": getattr(done.valves, how)}
        for plural, ids in parts.items():
            if ids:
                typer.echo(harmless(f"{plural} {how}: {_some(ids)}"))
    if isinstance(done, WhatIf):
        typer.echo("Nothing was changed.")


def _request(job: Job | Revision) -> str:
    if job.undoes is not None:
        return f"revision {job.undoes} undone"
    if job.replaces:
        return f"{job.replaces} replaced"
    return _some([_event(event) for event in job.events or ()], 3) or "first solve"


def _outcome(job: Job) -> str:
    if job.result is None:
        return f"rejected, {job.error}" if job.ended else "stored, waiting to be applied"
    return _flows(job.result["previous_max_flow"], job.result["max_flow"], job.result["changed_edges"])


def _flows(before: Decimal, after: Decimal, changed_edges: int) -> str:
    flow = f"stays {_amount(after)}" if before == after else f"{_amount(before)} -> {_amount(after)}"
    return f"flow {flow}, edges changed: {changed_edges}"


def _event(event: Mapping[str, Any]) -> str:
    verb, _, noun = event["type"].partition("_")
    named = (event[name] for name in ("id", "valve", "edge", "node") if event.get(name) is not None)
    part = next(named, "the network's" if noun == "sharing" else "an edge")
    if verb == "set":
        what = f"{noun} set to {'unlimited' if event.get(noun) is None else event[noun]}"
    elif noun == "valve" and verb == "add" and event.get("id") is None:
        what = "given a valve"
    else:
        what = _VERBS.get(verb, event["type"]) + f" as a {noun}" * (noun in ("source", "sink"))
    return f"{part} {what}" + (f" ({event['note']})" if event.get("note") else "")


def _amount(value: Decimal | int | None, unit: str | None = None) -> str:
    return "" if value is None else f"{Decimal(value).normalize():f} {unit or ''}".rstrip()


def _some(names: list[str], most: int = _MOST_LISTED) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
