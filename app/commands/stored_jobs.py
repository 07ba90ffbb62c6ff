"""`epifill jobs`: every owner's jobs, straight from the database."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, get_args

import typer
from rich.table import Table

from app.commands.options import DataDir
from app.commands.stored import service_database
from app.commands.terminal import Terminal
from epifill.base.errors import InputError, counted, quoted, suggestion

if TYPE_CHECKING:
    from epifill.store.rows import AnyRow

commands = typer.Typer(
    help="List and cancel the jobs of all owners, on the server's host.", no_args_is_help=True
)

_HEADER = ("ID", "Owner", "Kind", "Status", "Done", "Submitted (UTC)", "Name")
_BY_THE_OPERATOR = "It was cancelled by the operator of the service."
_UNWRAPPED_WIDTH = 1000  # a job keeps to one line, for grep and for copying its ID


@commands.command("list")
def list_jobs(
    owner: Annotated[str | None, typer.Option(help="Only this owner's.")] = None,
    status: Annotated[
        str, typer.Option(help="active, all, queued, running, succeeded, failed or cancelled.")
    ] = "active",
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="At most so many.")] = 100,
    data_dir: DataDir = None,
) -> None:
    """Print jobs, newest first: by default those that wait or run."""
    from epifill.store import all_owners, jobs

    every = get_args(jobs.Status)
    choices = {"active": jobs.ACTIVE, "all": every} | {one: (one,) for one in every}
    if status not in choices:
        raise InputError(f"There is no status {quoted(status)}; {suggestion(status, choices)}")
    with service_database(data_dir) as database, database.reading() as connection:
        found, total = all_owners.newest_jobs(connection, choices[status], owner=owner, limit=limit)
    table, console = Table(*_HEADER, box=None, pad_edge=False), Terminal()
    for job in found:
        table.add_row(*_cells(job))
    console.width = _UNWRAPPED_WIDTH
    with console.capture() as laid_out:
        console.print(table)
    for line in laid_out.get().splitlines():
        typer.echo(line.rstrip())
    if total > len(found):
        Terminal(stderr=True).print(f"{len(found):,} of {total:,} are shown; raise --limit.")


@commands.command()
def cancel(
    job_ids: Annotated[list[str] | None, typer.Argument(metavar="ID...")] = None,
    owner: Annotated[str | None, typer.Option(help="All that this owner has active.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Cancel jobs. One that has already ended stays as it is."""
    from epifill.store import all_owners, jobs

    if bool(job_ids) == (owner is not None):
        raise InputError("Give either the IDs of jobs or --owner; see `epifill jobs list`.")
    console = Terminal()
    with service_database(data_dir) as database:
        with database.reading() as connection:
            if job_ids:
                chosen = [all_owners.one_job(connection, one) for one in dict.fromkeys(job_ids)]
            else:
                chosen, _ = all_owners.newest_jobs(
                    connection, jobs.ACTIVE, owner=owner, limit=10**9
                )
        cancelled = 0
        for job in chosen:
            with database.writing() as connection:
                was_active = jobs.end(connection, job.id, "cancelled", _BY_THE_OPERATOR)
            cancelled += was_active
            console.print(job.id, "is cancelled" if was_active else "had already ended")
    console.print(f"{counted(cancelled, 'job')} cancelled.")


def _cells(job: "AnyRow") -> tuple[str, ...]:
    done = 1 if job.status == "succeeded" else job.progress
    submitted = f"{datetime.fromtimestamp(job.created_at, UTC):%Y-%m-%d %H:%M}"
    kind, name = job.spec["kind"], job.name or ""
    return job.id, job.owner, kind, job.status, f"{int(100 * done)}%", submitted, name
