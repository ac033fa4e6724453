"""The analyses' types and parameters, as flags."""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from flowmend.commands.signatures import parameter, parameters_of, with_parameters
from massbalance import analyses
from massbalance.model.fields import Field, declared

WHAT_IF = "what_if"
Question = StrEnum("Question", [WHAT_IF, *analyses.TYPES])  # type: ignore[misc]

_TAKERS: dict[str, dict[str, Field]] = {}
"""By parameter: the analyses that take it, each with its declaration."""
for _type, _analysis in analyses.TYPES.items():
    for _name, _field in declared(_analysis).items():
        _TAKERS.setdefault(_name, {})[_type] = _field

del _TAKERS["stored_outages"]  # The service's to fill in.

_METAVARS = {int: "N", float: "NUMBER", bool: None}


def takes_analysis_parameters(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each parameter of any analysis, unless it has one of that name."""
    own = parameters_of(command)
    names = [name for name in _TAKERS if name not in (each.name for each in own)]
    return with_parameters(command, [*own, *(parameter(name, _flag(name, _TAKERS[name]), None) for name in names)])


def given_parameters(question: str, flags: dict[str, Any]) -> dict[str, Any]:
    """The parameters that were given. One that the question has no use for is a mistake."""
    given = {name: value for name, value in flags.items() if value is not None and value is not False}
    for name in given:
        if question not in _TAKERS[name]:
            hint = f"--{name.replace('_', '-')}"
            raise typer.BadParameter(f"it needs --type {' or '.join(_TAKERS[name])}", param_hint=hint)
    return given


def _flag(name: str, takers: dict[str, Field]) -> object:
    by_meaning: dict[str, list[str]] = {}
    for type, field in takers.items():
        choices = f" One of {', '.join(field.kind.schema['enum'])}." if "enum" in field.kind.schema else ""
        default = "" if field.default is None or field.default is False else f" Default: {field.default}."
        by_meaning.setdefault(field.description + choices + default, []).append(type)
    help = " ".join(
        meaning if len(types) == len(analyses.TYPES) else f"{', '.join(types)}: {meaning}"
        for meaning, types in by_meaning.items()
    )
    plain: Any = field.kind.type
    if plain is list:
        plain, help = list[str], f"{help} May be repeated."
    return Annotated[
        plain | None,
        typer.Option(
            f"--{name.replace('_', '-')}",
            help=help,
            metavar="ID" if field.kind.refers_to else _METAVARS.get(plain, "TEXT"),
            rich_help_panel="Parameters of the analyses",
        ),
    ]
