"""What the commands that take a network file share: its flags, and the display of progress, warnings and errors."""

import dataclasses
import functools
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from flowmend.commands.signatures import parameter, parameters_of, with_parameters
from massbalance import formats
from massbalance.model.errors import MassBalanceError
from massbalance.model.network import Network

_QUIET_SECONDS = 2


@dataclass(frozen=True)
class NetworkFile:
    """A file as the command line names it."""

    path: Path
    nodes: Path | None
    options: dict[str, str]
    """The file options that were given, as text, under their names in the API."""

    def read(self) -> Network:
        """Read it, with progress and warnings on standard error."""
        with progress(f"Reading {self.path.name}"):
            options: dict[str, Any] = self.options
            network = formats.read(self.path, nodes=self.nodes, **options)
        for warning in network.warnings:
            typer.echo(f"warning: {warning}", err=True)
        return network


def takes_network_file(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's first parameter, a NetworkFile, into the argument FILE, --nodes and a flag for each file option.

    An option for which the command has a parameter of its own, such as `name`, is left to it.
    """
    own = parameters_of(command)[1:]
    options = [field for field in dataclasses.fields(formats.ReadOptions) if field.name not in (p.name for p in own)]

    @functools.wraps(command)
    def run(file: Path, nodes: Path | None, **arguments: Any) -> None:
        values = {field.name: arguments.pop(field.name) for field in options}
        given = {name: _as_text(value) for name, value in values.items() if value}
        command(NetworkFile(file, nodes, given), **arguments)

    file = typer.Argument(exists=True, dir_okay=False, help="The network, in any format that can be read.")
    nodes = typer.Option(exists=True, dir_okay=False, help="A second file, such as a node table or a layer of points.")
    parameters = [
        parameter("file", Annotated[Path, file]),
        parameter("nodes", Annotated[Path | None, nodes], None),
        *own,
        *map(_flag, options),
    ]
    return with_parameters(run, parameters)


def _flag(option: dataclasses.Field[Any]) -> inspect.Parameter:
    flag = typer.Option(
        f"--{option.name.replace('_', '-')}", help=option.metadata["help"], rich_help_panel="File options"
    )
    if option.type == bool | None:
        return parameter(option.name, Annotated[bool, flag], False)
    if option.name in ("sources", "sinks"):
        return parameter(option.name, Annotated[list[str] | None, flag], None)
    return parameter(option.name, Annotated[str | None, flag], None)


def _as_text(value: str | list[str] | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else ",".join(value)


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the command with status 1, and the faults on standard error, if the library or the file system refuses."""
    try:
        yield
    except (MassBalanceError, OSError) as error:
        for line in str(error).splitlines():
            typer.echo(f"error: {line}", err=True)
        raise typer.Exit(1) from None


@contextmanager
def progress(activity: str) -> Iterator[Callable[[float], None]]:
    """Show on standard error that work goes on: a live bar on a terminal, otherwise one line once it has taken long.

    Yields a function that takes the share done, from 0 to 1, for work that knows it.
    """
    console = Console(stderr=True)
    if console.is_terminal:
        columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=console, transient=True) as display:
            task = display.add_task(activity, total=None)
            yield lambda share: display.update(task, total=1, completed=share)
    else:
        notice = threading.Timer(_QUIET_SECONDS, typer.echo, [f"{activity}..."], {"err": True})
        notice.start()
        try:
            yield lambda share: None
        finally:
            notice.cancel()
