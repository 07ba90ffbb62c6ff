"""Running the API under uvicorn."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import uvicorn

from app.api.access import is_loopback
from app.api.application import create_api
from epifill.base.errors import EpifillError
from epifill.store import keys
from worker.service import Service
from worker.settings import Settings

_GRACE_SECONDS = 5


@contextmanager
def serving(settings: Settings, host: str, port: int) -> Iterator[str]:
    """Serve from another thread while the block runs, and give the URL. Port 0 picks a free one."""
    with ExitStack() as stack:
        service = Service(settings)
        service.start()
        stack.callback(service.stop)
        if not is_loopback(host):
            _require_a_key(service, host)
        listener = stack.enter_context(_listener(host, port))
        api = create_api(service, keyless_allowed=is_loopback(host))
        quiet: Any = {"log_config": None, "access_log": False, "proxy_headers": False}
        server = uvicorn.Server(
            uvicorn.Config(api, timeout_graceful_shutdown=_GRACE_SECONDS, **quiet)
        )
        thread = threading.Thread(target=server.run, args=[[listener]], name="http")
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        stack.callback(api.state.stopping.set)
        while thread.is_alive() and not server.started:
            time.sleep(0.01)
        yield f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"


def _require_a_key(service: Service, host: str) -> None:
    with service.database.reading() as connection:
        if all(key.revoked_at for key in keys.every(connection)):
            raise EpifillError(
                f"Listening on {host} would let anyone in; run `epifill keys create NAME` first."
            )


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
