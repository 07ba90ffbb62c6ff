"""The `epifill` command."""

import sys

import typer

from app.commands import jobs, keys, running
from epifill.base.errors import EpifillError, InputError, ServiceError

cli = typer.Typer(
    help="Epidemic risk from incomplete contact data.",
    epilog="Exit codes: 1 the job failed, 2 bad input, 3 the server is away or refuses the key.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (jobs.estimate, jobs.submit, running.demo, running.serve, running.worker):
    cli.command()(command)
cli.add_typer(keys.commands, name="keys")


def main() -> None:
    try:
        cli()
    except EpifillError as error:
        print(f"epifill: {error}", file=sys.stderr)
        sys.exit(
            2 if isinstance(error, InputError) else 3 if isinstance(error, ServiceError) else 1
        )
