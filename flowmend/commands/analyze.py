"""The `analyze` command."""

import typer

commands = typer.Typer()
