"""Commands that run and maintain the service. Each imports what it needs, so that the other commands start quickly."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NoReturn

import typer

if TYPE_CHECKING:
    from flowmend_service.settings import Settings
    from flowmend_service.store.database import Database

commands = typer.Typer()
key_commands = typer.Typer(no_args_is_help=True, help="Make, list and revoke the keys that callers need.")
commands.add_typer(key_commands, name="keys")


@commands.command()
def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback, a key must exist.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    demo: Annotated[bool, typer.Option("--demo", help='Add a gas network named "demo", if there is none.')] = False,
) -> None:
    """Serve the API and the dashboard. Without FLOWMEND_BROKER_URL, run the jobs too."""
    _exit_on_signals()
    from flowmend_service import tasks
    from flowmend_service.api.access import HOW_TO_MAKE_A_KEY, is_loopback
    from flowmend_service.api.app import Server
    from flowmend_service.api.context import Context
    from flowmend_service.store import keys

    with _installation(daemon=True) as (settings, database), ExitStack() as stack:
        if settings.admin_key:
            keys.seed(database, settings.admin_key.get_secret_value())
        with database.look() as connection:
            if not is_loopback(host) and not keys.any_made(connection):
                _fail(f"without a key, anyone who can reach {host} could change the networks; {HOW_TO_MAKE_A_KEY}")
        if demo:
            _add_demo(database)
        if settings.broker_url:
            publisher = tasks.Mailbox(tasks.Publisher(settings.broker_url), "publisher")
            context = Context(settings, database, stack.enter_context(closing(publisher)))
        else:
            from flowmend_worker.embedded import embedded_workers, notice

            context = Context(settings, database, stack.enter_context(embedded_workers(database, settings)), notice)
        Server(context, host, port).run()


@commands.command()
def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(min=1, help="Processes for events, and as many for analyses. Default: the cores, from 2 to 4."),
    ] = None,
) -> None:
    """Run the jobs of a service that has FLOWMEND_BROKER_URL, as Celery workers."""
    _exit_on_signals()
    from flowmend_worker.celery_workers import supervise

    with _installation(daemon=True) as (settings, _):
        if not settings.broker_url:
            _fail("set FLOWMEND_BROKER_URL to a Redis URL; without a broker, `flowmend serve` runs the jobs itself")
    supervise(settings, settings.broker_url, concurrency or min(max(os.cpu_count() or 2, 2), 4))


@commands.command()
def migrate() -> None:
    """Bring the database to the current schema. The other commands do so too, except `backup` and `restore`."""
    with _installation() as (_, database):
        typer.echo(f"{database} is up to date")


@commands.command()
def verify(
    name: Annotated[str, typer.Argument(help="The network's name.")],
    revision: Annotated[int | None, typer.Option(min=0, help="A past revision. Default: the last applied.")] = None,
) -> None:
    """Prove a network's stored flow and cut from the database alone. Exits with 1 if they are wrong."""
    from flowmend_service.store import maintenance

    with _installation() as (_, database):
        proved = maintenance.verify(database, name, revision)
    typer.echo(f"revision {proved.revision} is proved: the flow of {proved.totals['max_flow']:,f} equals its cut")


@commands.command()
def prune(
    keep_days: Annotated[float, typer.Option(min=0, max=36500, help="Keep the history of this many days.")] = 90,
    network: Annotated[str | None, typer.Option(help="Only this network. Default: all.")] = None,
) -> None:
    """Delete old history and finished jobs. The current state and waiting work always stay."""
    from flowmend_service.store import maintenance

    with _installation() as (_, database):
        trimmed = maintenance.prune(database, datetime.now(UTC) - timedelta(days=keep_days), network)
    typer.echo(f"deleted {trimmed.jobs:,} jobs and {trimmed.versions:,} old versions of edges and nodes")


@commands.command()
def backup(file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")]) -> None:
    """Copy the database to a file, as it is at one moment, and check the copy. The service may go on running."""
    from flowmend_service.store import backups

    with _installation(migrate=False) as (_, database):
        copied = backups.back_up(database, file)
        typer.echo(f"backed up {copied} from {database} to {file}, and checked them")


@commands.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A backup, of either kind of database.")],
    replace: Annotated[bool, typer.Option("--replace", help="Delete what the database holds now.")] = False,
) -> None:
    """Put a backup into the database, whole or not at all, and check it. Stop the service first."""
    from flowmend_service.store import backups

    with _installation(migrate=False) as (_, database):
        copied = backups.restore(database, file, replace=replace)
        typer.echo(f"restored {copied} from {file} to {database}, and checked them")


@key_commands.command("create")
def create_key(
    name: Annotated[str, typer.Argument(help="Who will use it. It is recorded on the revisions that they send.")],
    role: Annotated[
        Literal["read", "operate", "admin"],
        typer.Option(help="read asks, operate also sends events, admin also creates and deletes."),
    ],
) -> None:
    """Print a new key. It cannot be shown again, and from now on every caller needs a key."""
    from flowmend_service.store import keys

    with _installation() as (_, database):
        typer.echo(keys.create(database, name, keys.Role(role)))


@key_commands.command("list")
def list_keys() -> None:
    """List the keys' names and roles."""
    from flowmend_service.store import keys

    with _installation() as (_, database), database.look() as connection:
        found = keys.every(connection)
    width = max((len(key.name) for key in found), default=0)
    for key in found:
        revoked = f"  revoked {key.revoked_at:%Y-%m-%d %H:%M} UTC" if key.revoked_at else ""
        typer.echo(f"{key.name:{width}}  {key.role:7}  created {key.created_at:%Y-%m-%d %H:%M} UTC{revoked}")


@key_commands.command("revoke")
def revoke_key(name: Annotated[str, typer.Argument(help="The key's name.")]) -> None:
    """End a key at once. Revoking the last one does not open the service again."""
    from flowmend_service.store import keys

    with _installation() as (_, database):
        keys.revoke(database, name)
    typer.echo(f"revoked {name}")


@contextmanager
def _installation(*, daemon: bool = False, migrate: bool = True) -> Iterator[tuple["Settings", "Database"]]:
    """The settings and the database. What a user can put right ends the command with a plain message."""
    from pydantic import ValidationError
    from sqlalchemy.exc import DatabaseError

    from flowmend_migrations import UnknownSchema
    from flowmend_service.errors import Refusal, Unavailable
    from flowmend_service.logs import configure_logging
    from flowmend_service.settings import Settings, explain
    from flowmend_service.store.backups import BackupError
    from flowmend_service.store.database import Database, Unsuitable
    from massbalance.model.errors import MassBalanceError

    try:
        settings = Settings()
    except ValidationError as error:
        _fail(explain(error))
    if daemon:
        configure_logging(settings.log_level)
    with closing(Database(settings.database_url)) as database:
        try:
            if migrate:
                database.migrate()
            yield settings, database
        except (Unavailable, Unsuitable, DatabaseError) as error:
            cause = (error.__cause__ if isinstance(error, Unavailable) else None) or error
            _fail(f"cannot use {database} (FLOWMEND_DATABASE_URL): {getattr(cause, 'orig', cause)}")
        except (Refusal, MassBalanceError, UnknownSchema, BackupError) as error:
            _fail(str(error))


def _add_demo(database: "Database") -> None:
    from flowmend.demo import demo_document
    from flowmend_service.errors import NameTaken
    from flowmend_service.store import jobs, networks, uploads
    from massbalance.model.network import Network

    with suppress(NameTaken):
        networks.create(database, uploads.pack(Network.from_dict(demo_document())), jobs.Origin())


def _exit_on_signals() -> None:
    """Being told to stop is no failure, at any moment. The server shuts down first, and then passes the signal on."""
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(0))


def _fail(message: str) -> NoReturn:
    typer.echo(f"error: {message}", err=True)
    raise typer.Exit(1)
