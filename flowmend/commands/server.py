"""Commands that run and maintain the service."""

import typer

commands = typer.Typer()
