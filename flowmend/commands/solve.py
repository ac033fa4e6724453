"""Commands that work on a file, with no server."""

import typer

commands = typer.Typer()
