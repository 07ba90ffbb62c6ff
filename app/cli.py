"""The `epifill` command. Commands import what they need, so that `--help` is instant."""

import logging
import signal
import sys
import tempfile
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from epifill.base.errors import EpifillError

if TYPE_CHECKING:
    from worker.settings import Settings

cli = typer.Typer(
    help="Epidemic risk from incomplete contact data.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Port = Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")]
DataDir = Annotated[Path | None, typer.Option(help="Where embedded mode keeps its database.")]
Concurrency = Annotated[int | None, typer.Option(min=1, help="Chunks at once; default one a core.")]


@cli.command()
def serve(
    port: Port = 8000,
    data_dir: DataDir = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    concurrency: Concurrency = None,
) -> None:
    """Run the service."""
    from app.server import serving

    logging.basicConfig(level=logging.INFO)
    with serving(_settings(data_dir=data_dir, concurrency=concurrency), host, port) as url:
        _serve_until_stopped(url)


@cli.command()
def worker(concurrency: Concurrency = None) -> None:
    """Run a Celery worker, for cluster mode."""
    from worker.cluster import run_worker

    settings = _settings(concurrency=concurrency)
    if not settings.broker_url:
        raise EpifillError(
            "A worker needs EPIFILL_DATABASE_URL and EPIFILL_BROKER_URL. "
            "Without them, `epifill serve` runs jobs itself."
        )
    logging.basicConfig(level=logging.INFO)
    run_worker(settings)


@cli.command()
def demo(
    port: Annotated[int | None, typer.Option(help="Default 8000, or any with --exit.")] = None,
    exit_: Annotated[bool, typer.Option("--exit", help="Stop after printing the result.")] = False,
) -> None:
    """Estimate the risk in a synthetic school, then keep serving. Nothing is kept."""
    from app.demo import run_demo
    from app.server import serving

    with tempfile.TemporaryDirectory(prefix="epifill-demo-") as folder:
        settings = _settings(data_dir=folder, database_url="", broker_url="", warm_up=False)
        usual_port = 0 if exit_ else 8000
        with serving(settings, "127.0.0.1", usual_port if port is None else port) as url:
            run_demo(url)
            if not exit_:
                _serve_until_stopped(url)


def _settings(**flags: Any) -> "Settings":
    from pydantic import ValidationError

    from epifill.base.spec import explain
    from worker.settings import Settings

    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        raise EpifillError(f"Bad configuration: {explain(error.errors())}") from None


def _serve_until_stopped(url: str) -> None:
    stopped = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopped.set())
    print(f"Serving on {url} (Ctrl-C stops)", flush=True)
    while not stopped.wait(0.2):
        pass
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C does not wait for chunks


def main() -> None:
    try:
        cli()
    except EpifillError as error:
        print(f"epifill: {error}", file=sys.stderr)
        sys.exit(1)
