"""`flowmend solve`: the flow and the bottleneck of a file, with no server."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import massbalance
from flowmend.commands.files import NetworkFile, plain_errors, progress, takes_network_file
from flowmend.commands.part_flags import Fail, FailNode, part_events
from flowmend.commands.terminal import harmless
from massbalance import Flow, formats
from massbalance.model import exact_json
from massbalance.model.amounts import UNLIMITED, from_units, limit_from_units
from massbalance.model.parts import CUT_CAPACITY, CUT_DEMAND, CUT_SUPPLY, EDGE, NODE, PRO_RATA

commands = typer.Typer()

_ROWS_SHOWN = 15
_NODE_LIMITS = {"nodes": (CUT_CAPACITY, "capacity"), "sources": (CUT_SUPPLY, "supply"), "sinks": (CUT_DEMAND, "demand")}

Report = dict[str, Any]


@commands.command()
@takes_network_file
def solve(
    file: NetworkFile,
    fail: Fail = None,
    fail_node: FailNode = None,
    out: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write the network with its flows and cut to this file.")
    ] = None,
    out_format: Annotated[
        str | None, typer.Option(help=f"One of {', '.join(formats.WRITERS)}. By default, the ending of --out decides.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON, with the whole cut.")] = False,
) -> None:
    """Find the maximum flow and the bottleneck of a network file, with no server."""
    from massbalance.analyses.first_start import without_waiting  # It imports Numba, which other commands can spare.

    format = _output_format(out, out_format, file)
    with plain_errors():
        network = file.read()
        failures = part_events(network, "fail", fail, fail_node)
        doing = f"Solving {len(network.edges):,} edges (the first large network also compiles the engine)"
        with progress(doing), without_waiting(len(network.edges)):
            flow = massbalance.solve(network)
            before = flow.apply(failures).previous_max_flow if failures else None
            report = _report(flow, before)
        if out is not None:
            with progress(f"Writing {out.name}"):
                _save(formats.write(flow.snapshot(), format), out)
    if as_json:
        typer.echo(exact_json.dumps(report | {"warnings": network.warnings}))
    else:
        typer.echo("\n".join(_summary(report, flow.network.sharing)))


def _output_format(out: Path | None, chosen: str | None, file: NetworkFile) -> str:
    if out is None:
        if chosen is not None:
            raise typer.BadParameter("it needs --out", param_hint="--out-format")
        return ""
    if not out.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {out.parent}", param_hint="--out")
    if out.exists() and any(out.samefile(path) for path in (file.path, file.nodes) if path):
        raise typer.BadParameter("it would overwrite the input", param_hint="--out")
    fitting = {suffix: format for format, (_, suffix) in formats.WRITERS.items() if out.name.lower().endswith(suffix)}
    format = chosen or fitting.get(max(fitting, key=len, default=""))
    if format not in formats.WRITERS:
        raise typer.BadParameter(f"give --out-format as one of {', '.join(formats.WRITERS)}", param_hint="--out")
    return format


def _save(chunks: Iterator[bytes], path: Path) -> None:
    """A file is replaced only once the new one is whole. A pipe or device is written as it is."""
    if path.exists() and not path.is_file():
        with path.open("wb") as stream:
            stream.writelines(chunks)
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.partial")
    try:
        with draft.open("wb") as stream:
            stream.writelines(chunks)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _report(flow: Flow, before: Decimal | None) -> Report:
    network = flow.network
    return {
        "name": network.name,
        "unit": network.unit,
        "node_count": len(network.nodes),
        "edge_count": len(network.edges),
        "max_flow": flow.max_flow,
        "previous_max_flow": before,
        "demand": flow.demand,
        "unserved": flow.unserved,
        "prime_flow": flow.prime_flow,
        "min_cut": {"capacity": flow.max_flow} | _cut(flow),
        "short_sinks": _short_sinks(flow),
    }


def _cut(flow: Flow) -> Report:
    decimals, results = flow.network.decimals, flow.results

    def row(part: Any, limit: int) -> Report:
        return {"id": part.id, "capacity": limit_from_units(limit, decimals), "failed": part.failed}

    edges = flow.network.records(EDGE, np.flatnonzero(results.edge_cut).astype(np.int32), *results.of(EDGE))
    nodes = list(flow.network.records(NODE, np.flatnonzero(results.node_cut).astype(np.int32), *results.of(NODE)))
    return {"edges": [row(edge, edge.limit(edge.cut)) | {"from": edge.tail, "to": edge.head} for edge in edges]} | {
        kind: [row(node, getattr(node, limit)) for node in nodes if node.cut & bit]
        for kind, (bit, limit) in _NODE_LIMITS.items()
    }


def _short_sinks(flow: Flow) -> list[Report]:
    """The sinks that get less than their demand in this flow, the shortest first."""
    decimals, demand = flow.network.decimals, flow.network.nodes.demand
    short = np.flatnonzero((demand != UNLIMITED) & (flow.results.delivered < demand)).astype(np.int32)
    return [
        {"id": sink.id, "demand": from_units(sink.demand, decimals), "delivered": from_units(sink.delivered, decimals)}
        for sink in sorted(
            flow.network.records(NODE, short, *flow.results.of(NODE)), key=lambda sink: sink.delivered - sink.demand
        )
    ]


def _summary(report: Report, sharing: str) -> Iterator[str]:
    def amount(value: Decimal | None) -> str:
        return "unlimited" if value is None else f"{value:f} {harmless(report['unit'] or '')}".rstrip()

    yield f"{harmless(report['name'] or 'Network')}: {report['node_count']:,} nodes, {report['edge_count']:,} edges"
    before = report["previous_max_flow"]
    yield f"Maximum flow: {amount(report['max_flow'])}" + (
        "" if before is None else f" ({before:f} before the failures)"
    )
    if report["prime_flow"] is not None:
        yield f"Prime flow: {amount(report['prime_flow'])}"
    if report["unserved"] is not None:
        yield f"Unserved demand: {amount(report['unserved'])} of {amount(report['demand'])}"

    cut, rows = report["min_cut"], []
    for kind, label in (("edges", "edge"), ("nodes", "node"), ("sources", "supply at")):
        for part in sorted(cut[kind], key=lambda part: (not part["failed"], -(part["capacity"] or 0))):
            ends = f"{part['from']} -> {part['to']}" if kind == "edges" else ""
            limit = amount(part["capacity"])
            rows.append((f"{label} {part['id']}", ends, f"failed (capacity {limit})" if part["failed"] else limit))
    if report["unserved"] == 0:
        yield "\nNo bottleneck: every demand is met."
    elif rows:
        yield "\nBottleneck (the minimum cut):"
        yield from _table(rows)
        if cut["sinks"]:
            yield f"  and the sinks before it, which get all they ask for: {len(cut['sinks']):,}"
    else:
        yield "\nNo bottleneck: no route leads to the sinks that go short."
    if short := report["short_sinks"]:
        caveat = "" if sharing == PRO_RATA else " (another flow of the same size may share it out differently)"
        yield f"\nSinks that go short{caveat}:"
        yield from _table([(sink["id"], f"gets {sink['delivered']:f} of {amount(sink['demand'])}") for sink in short])


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    shown = [list(map(harmless, row)) for row in rows[:_ROWS_SHOWN]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    for row in shown:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width).rstrip()
    if len(rows) > _ROWS_SHOWN:
        yield f"  and {len(rows) - _ROWS_SHOWN:,} more (--json lists them all)"
