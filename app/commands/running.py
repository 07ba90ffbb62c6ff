"""`epifill serve`, `worker` and `demo`."""

import gc
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from app.commands.options import DataDir, settings_with
from epifill.base.errors import EpifillError

Concurrency = Annotated[int | None, typer.Option(min=1, help="Chunks at once; default one a core.")]


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    data_dir: DataDir = None,
    host: Annotated[str, typer.Option(help="Any other address needs an API key.")] = "127.0.0.1",
    concurrency: Concurrency = None,
) -> None:
    """Run the service."""
    from app.server import serving
    from worker.logs import log_as_json

    log_as_json()
    sys.setswitchinterval(0.0005)  # a request should not wait 5 ms for each turn at the GIL
    settings = settings_with(data_dir=data_dir, concurrency=concurrency)
    with _stop_signal() as stopped, serving(settings, host, port) as url:
        gc.freeze()  # or each full collection stalls requests while it walks the libraries
        _serve_until(stopped, url)


def worker(concurrency: Concurrency = None) -> None:
    """Run a Celery worker, for cluster mode."""
    from worker.cluster import run_worker
    from worker.logs import log_as_json

    settings = settings_with(concurrency=concurrency)
    if not settings.broker_url:
        raise EpifillError(
            "A worker needs EPIFILL_DATABASE_URL and EPIFILL_BROKER_URL. "
            "Without them, `epifill serve` runs jobs itself."
        )
    log_as_json()
    run_worker(settings)


def demo(
    port: Annotated[int | None, typer.Option(help="Default 8000, or any with --exit.")] = None,
    exit_: Annotated[bool, typer.Option("--exit", help="Stop after printing the result.")] = False,
) -> None:
    """Estimate the risk in a synthetic school, then keep serving. Nothing is kept."""
    from app.demo import run_demo

    with private_server((0 if exit_ else 8000) if port is None else port) as url:
        run_demo(url)
        if not exit_:
            with _stop_signal() as stopped:
                _serve_until(stopped, url)


@contextmanager
def private_server(port: int = 0) -> Iterator[str]:
    """An embedded service whose data vanish with it."""
    from app.server import serving

    with tempfile.TemporaryDirectory(prefix="epifill-") as folder:
        settings = settings_with(data_dir=folder, database_url="", broker_url="", warm_up=False)
        with serving(settings, "127.0.0.1", port) as url:
            yield url


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    stopped = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopped.set())
    yield stopped


def _serve_until(stopped: threading.Event, url: str) -> None:
    print(f"Serving on {url} (Ctrl-C stops)", flush=True)
    while not stopped.wait(0.2):
        pass
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C does not wait for chunks
