"""Running the API under uvicorn."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from app.api.application import create_api
from epifill.base.errors import EpifillError
from worker.service import Service
from worker.settings import Settings


@contextmanager
def serving(settings: Settings, host: str, port: int) -> Iterator[str]:
    """Serve from another thread while the block runs, and give the URL. Port 0 picks a free one."""
    with _listener(host, port) as listener:
        service = Service(settings)
        service.start()
        try:
            api = create_api(service)
            config = uvicorn.Config(api, log_config=None, timeout_graceful_shutdown=5)
            server = uvicorn.Server(config)
            thread = threading.Thread(target=server.run, args=[[listener]], name="http")
            thread.start()
            try:
                while thread.is_alive() and not server.started:
                    time.sleep(0.01)
                yield f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
            finally:
                server.should_exit = True
                thread.join()
        finally:
            service.stop()


def _listener(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise EpifillError(
            f"Cannot listen on {host}:{port} ({error.strerror}); choose another --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
