"""The results of `flowmend analyze` as the terminal shows them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import typer

from flowmend.commands.terminal import harmless, print_table

Result = Mapping[str, Any]

_ROWS_SHOWN = 20


class _View(NamedTuple):
    facts: dict[str, str]
    words: Sequence[str]
    figures: Sequence[str]
    """The headings, as `print_table` takes them."""
    rows: Sequence[Sequence[object]]
    if_empty: str


def show(question: str, result: Result, unit: str | None, top: int | None) -> None:
    """A ranking is cut short, unless `top` has set its length. A plan is always shown whole."""
    for warning in result.get("warnings", ()):
        typer.echo(f"warning: {harmless(warning)}", err=True)
    view = _VIEWS.get(question, _any_result)(_with_decimals(result), f" {unit}" if unit else "")
    width = max(map(len, view.facts), default=0) + 2
    for name, fact in view.facts.items():
        typer.echo(f"{name:<{width}}{harmless(fact)}")
    typer.echo()
    rows = view.rows if top or question in ("repair_plan", "isolation", "outlook") else view.rows[:_ROWS_SHOWN]
    if not rows:
        typer.echo(view.if_empty)
        return
    print_table(view.words, view.figures, rows)
    if more := result.get("count", len(view.rows)) - len(rows):
        typer.echo(f"and {more:,} more" + ("" if top else " (--json lists them all)"))


def _with_decimals(value: Any) -> Any:
    """An amount that has come through JSON may be an int, which would be shown with six decimals."""
    if isinstance(value, dict):
        return {key: _with_decimals(member) for key, member in value.items()}
    if isinstance(value, list):
        return list(map(_with_decimals, value))
    return Decimal(value) if type(value) is int else value


def _what_if(result: Result, unit: str) -> _View:
    cut = result["min_cut"]
    limits = [*cut["edges"], *(f"node {id}" for id in cut["nodes"]), *(f"supply at {id}" for id in cut["sources"])]
    if len(limits) > _ROWS_SHOWN:
        limits[_ROWS_SHOWN:] = [f"{len(limits) - _ROWS_SHOWN:,} more"]
    if cut["sinks"]:
        limits.append(f"sinks served in full: {len(cut['sinks']):,}")
    facts = {"Flow": f"{result['previous_max_flow']:f} -> {result['max_flow']:f}{unit}"}
    for name, field in (("Prime flow", "prime_flow"), ("Unserved", "unserved")):
        if result[field] is not None:
            facts[name] = f"{result[field]:f}{unit}"
    facts |= {"Edges changed": f"{result['changed_edges']:,}", "Minimum cut": ", ".join(limits) or "empty"}
    losers = sorted(result["lost_delivery"], key=lambda sink: sink["after"] - sink["before"])
    rows = [(sink["id"], *_amounts(sink, "before", "after")) for sink in losers]
    return _View(facts, ["Sink"], ["Gets now", "Would get"], rows, "No sink would get less.")


def _criticality(result: Result, unit: str) -> _View:
    rows = [(_failing(item), *_amounts(item, "loss", "max_flow")) for item in result["items"]]
    facts = {"Flow": f"{result['max_flow']:f}{unit}"}
    return _View(facts, ["Failure of"], ["Loses", "Leaves"], rows, "No single failure loses any flow.")


def _upgrades(result: Result, unit: str) -> _View:
    rows = [
        (
            item["id"] + ("" if item["field"] == "capacity" else " (way back)"),
            *_amounts(item, "gain", "useful_increase"),
        )
        for item in result["items"]
    ]
    facts = {"Flow": f"{result['max_flow']:f}{unit}"}
    return _View(facts, ["Enlarging"], ["Gains", "Useful increase"], rows, "No edge gains any flow on its own.")


def _repair_plan(result: Result, unit: str) -> _View:
    facts = {
        "Flow": f"{result['max_flow']:f} -> {result['repaired_max_flow']:f}{unit}",
        "Lost volume": f"{result['lost_volume']:f}{unit} x hours",
        "This order": "is the best" if result["optimal"] else "is good, but not proven to be the best",
    }
    fields = "start_hours", "end_hours", "max_flow"
    rows = [(_name(item), item["crew"], *_amounts(item, *fields)) for item in result["items"]]
    return _View(facts, ["Repair"], ["Crew", "From hour", "To hour", "Flow then"], rows, "Nothing has failed.")


def _availability(result: Result, unit: str) -> _View:
    low, high = result["confidence_interval"]
    facts = {
        "Availability": f"{result['production_availability']:.4%} (95% interval: {low:.4%} to {high:.4%})",
        "Percentiles": ", ".join(f"{name} {result['percentiles'][name]:.4%}" for name in ("p10", "p50", "p90")),
        **({} if result["time_in_full"] is None else {"All demand met": f"{result['time_in_full']:.4%} of the time"}),
        "Full flow": f"{result['repaired_max_flow']:f}{unit}",
        "Lost in a run": f"{_roughly(result['lost_volume'])}{unit} x hours",
        "Runs": f"{result['runs']:,} of {result['horizon_hours']:f} hours, "
        f"with {result['state_changes']:,} failures and repairs",
    }
    rows = [(_name(item), f"{item['share']:.1%}", _roughly(item["lost_volume"])) for item in result["items"]]
    hint = "" if result["state_changes"] else " A part with no mttf_hours never fails; see --mttf-hours."
    return _View(facts, ["Loss due to"], ["Share", "Volume"], rows, f"Nothing was lost.{hint}")


def _shortage(result: Result, unit: str) -> _View:
    asked = "" if result["demand"] is None else f" of {result['demand']:f}"
    facts = {"Sink": result["sink"], "Gets": f"{result['delivered']:f}{asked}{unit}"}
    if result["isolated"]:
        facts["Cut off"] = "no working route leads to it from any source"
    if result["shares_with"]:
        facts["Shares"] = f"{result['capacity']:f}{unit} with {_plain(result['shares_with'])}"
    rows = [
        (label + part["id"], "failed" if part["failed"] else "full", f"{part['capacity']:f}")
        for kind, label in (("edges", ""), ("nodes", "node "), ("sources", "supply at "))
        for part in result[kind]
    ]
    return _View(facts, ["Held back by", "State"], ["Passes"], rows, "No part holds it back.")


def _worst_case(result: Result, unit: str) -> _View:
    facts = {
        "Flow": f"{result['max_flow']:f}{unit}",
        "The first set": "is proved to be the worst" if result["optimal"] else "is the worst that was found in time",
    }
    rows = [(" + ".join(item["ids"]), *_amounts(item, "loss", "max_flow")) for item in result["items"]]
    return _View(facts, ["Failure of"], ["Loses", "Leaves"], rows, "No such set was found to lose any flow.")


def _isolation(result: Result, unit: str) -> _View:
    facts = {
        "Edges out": _plain(result["edges"]),
        "Nodes out": _plain(result["nodes"]),
        "Cut off": _plain(result["cut_off"]),
        "Flow": f"{result['previous_max_flow']:f} -> {result['max_flow']:f}{unit}",
    }
    return _View(facts, ["Valves to close"], [], [[id] for id in result["valves"]], "There is no valve to close.")


def _endurance(result: Result, unit: str) -> _View:
    facts = {
        "Flow": f"{result['max_flow']:f}{unit}",
        "Without stocks": f"{result['flow_without_stocks']:f}{unit}",
        "Can be held": "with no stock" if result["hours"] is None else f"for {_roughly(result['hours'])} hours at best",
    }
    rows = [(item["id"], f"{item['stock']:f}", _roughly(item["rate"])) for item in result["items"]]
    return _View(facts, ["Runs dry"], ["Stock", "Drawn at"], rows, "Nothing runs dry.")


def _outlook(result: Result, unit: str) -> _View:
    facts = {"Flow now": f"{result['max_flow']:f}{unit}", "Lost volume": f"{result['lost_volume']:f}{unit} x hours"}
    for number, clash in enumerate(result["clashes"][:_ROWS_SHOWN], 1):
        facts[f"Clash {number}"] = (
            f"{' + '.join(clash['outages'])} lose {clash['loss']:f} together and {clash['loss_apart']:f} apart, "
            f"from {clash['start']} to {clash['end']}"
        )
    if (more := len(result["clashes"]) - _ROWS_SHOWN) > 0:
        facts["More clashes"] = f"{more:,} (--json lists them all)"
    rows = [
        (item["start"], _plain(item["outages"]), *_amounts(item, "max_flow", "loss"), item["short_sinks"])
        for item in result["items"]
    ]
    return _View(facts, ["From", "Outages"], ["Flow", "Loses", "Short sinks"], rows, "")


def _any_result(result: Result, unit: str) -> _View:
    """For an analysis that has no view of its own: its fields, and its items as a table."""
    items = result.get("items", [])
    facts = {
        _title(name): _plain(value) for name, value in result.items() if name not in ("items", "count", "warnings")
    }
    columns = list(items[0]) if items else []
    return _View(
        facts, list(map(_title, columns)), [], [[_plain(item[name]) for name in columns] for item in items], ""
    )


def _title(field: str) -> str:
    return field.replace("_", " ").capitalize()


def _plain(value: object) -> str:
    if isinstance(value, list):
        more = f" and {len(value) - _ROWS_SHOWN:,} more" if len(value) > _ROWS_SHOWN else ""
        return (", ".join(map(_plain, value[:_ROWS_SHOWN])) or "none") + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)


_VIEWS = {
    "what_if": _what_if,
    "criticality": _criticality,
    "upgrades": _upgrades,
    "repair_plan": _repair_plan,
    "availability": _availability,
    "shortage": _shortage,
    "worst_case": _worst_case,
    "isolation": _isolation,
    "endurance": _endurance,
    "outlook": _outlook,
}


def _name(item: Result) -> str:
    return f"{'node ' if item['kind'] == 'node' else ''}{item['id']}"


def _failing(item: Result) -> str:
    """A part, or a segment by its first part."""
    others = len(item["edges"]) + len(item["nodes"]) - 1 if "edges" in item else 0
    return _name(item) + (f" with {others:,} more" if others else "")


def _amounts(item: Result, *fields: str) -> list[str]:
    return ["no bound" if item[field] is None else f"{item[field]:f}" for field in fields]


def _roughly(estimate: Decimal) -> str:
    return f"{Decimal(f'{estimate:.4g}'):f}"
