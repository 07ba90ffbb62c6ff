"""The `epifill` command."""

import os
import sys
from typing import Annotated

import typer

from app.commands import datasets, jobs, keys, running, stored_jobs
from app.commands.garbage import collected_seldom
from app.commands.terminal import spell_out_what_cannot_be_encoded
from epifill.base.errors import EpifillError, InputError, ServiceError, printable
from epifill.base.version import VERSION

cli = typer.Typer(
    help="Epidemic risk from incomplete contact data.",
    epilog="Exit codes: 1 the job failed, 2 bad input, 3 the server is away or refuses the key.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    datasets.describe,
    jobs.estimate,
    jobs.compare,
    datasets.fill,
    datasets.export,
    jobs.submit,
    running.demo,
    running.serve,
    running.worker,
):
    cli.command()(command)
cli.add_typer(stored_jobs.commands, name="jobs")
cli.add_typer(keys.commands, name="keys")


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"epifill {VERSION}")
        raise typer.Exit


@cli.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    if context.invoked_subcommand not in ("serve", "worker", "demo"):
        context.with_resource(collected_seldom())


def main() -> None:
    # Or numpy's idle threads spin, on the core that loads the report's libraries.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    spell_out_what_cannot_be_encoded()
    try:
        cli()
    except EpifillError as error:
        print("epifill:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(
            2 if isinstance(error, InputError) else 3 if isinstance(error, ServiceError) else 1
        )
