"""`epifill keys`."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.commands.options import DataDir
from app.commands.stored import service_database

if TYPE_CHECKING:
    from sqlalchemy import Connection

commands = typer.Typer(help="Create, list and revoke API keys.", no_args_is_help=True)


@commands.command()
def create(
    owner: Annotated[str, typer.Argument(help="Keys of one owner see the same data.")] = "local",
    data_dir: DataDir = None,
) -> None:
    """Print a new key. From then on the service needs a key on this machine too."""
    from epifill.store import keys

    with _connection(data_dir) as connection:
        key_id, key = keys.create(connection, owner)
    typer.echo(f"Key {key_id} for {owner}; it cannot be shown again:", err=True)
    typer.echo(key)


@commands.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """Print each key's ID, owner, date and state."""
    from epifill.store import keys

    with _connection(data_dir) as connection:
        for key in keys.every(connection):
            made = f"{datetime.fromtimestamp(key.created_at, UTC):%Y-%m-%d}"
            typer.echo(
                "\t".join([key.id, key.owner, made, "revoked" if key.revoked_at else "valid"])
            )


@commands.command()
def revoke(key_id: str, data_dir: DataDir = None) -> None:
    """Stop a key from working, at once. Its owner's data stay."""
    from epifill.store import keys

    with _connection(data_dir) as connection:
        keys.revoke(connection, key_id)


@contextmanager
def _connection(data_dir: Path | None) -> Iterator["Connection"]:
    with service_database(data_dir, create=True) as database, database.writing() as connection:
        yield connection
