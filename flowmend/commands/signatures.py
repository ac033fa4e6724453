"""Commands whose flags are made from declarations elsewhere. Typer reads them from a function's signature."""

import inspect
from collections.abc import Callable, Iterable


def parameter(name: str, annotation: object, default: object = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def parameters_of(command: Callable[..., None]) -> list[inspect.Parameter]:
    """Those that have a name of their own, unlike `**others`."""
    named = inspect.signature(command, eval_str=True).parameters.values()
    return [each.replace(kind=each.KEYWORD_ONLY) for each in named if each.kind != each.VAR_KEYWORD]


def with_parameters(command: Callable[..., None], parameters: Iterable[inspect.Parameter]) -> Callable[..., None]:
    signature = command.__signature__ = inspect.Signature(list(parameters))  # type: ignore[attr-defined]
    command.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return command
