"""The `flowmend` command."""

from importlib.metadata import version
from typing import Annotated

import typer

from flowmend.commands import analyze, outages, remote, remote_upkeep, server, solve

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for module in (server, solve, analyze, remote, remote_upkeep, outages):
    app.add_typer(module.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"flowmend {version('flowmend')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Exact maximum flow and minimum cut for pipeline and road networks, as parts fail and are repaired."""


def main() -> None:
    app(prog_name="flowmend")
