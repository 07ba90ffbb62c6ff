"""Logs as JSON lines. They carry IDs, and never names, contents or text that could hold them."""

import json
import logging
import re
import traceback
from collections.abc import Mapping
from contextlib import suppress
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_FIELDS = ("job_id", "chunk", "attempt", "method", "route", "status", "seconds")
# These carry chunk IDs and bytes, and never see a person or a file, so their words are safe.
_CARRIERS = ("celery", "billiard", "kombu", "redis", "multiprocessing", "uvicorn")
_LONGEST_MESSAGE = 500


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        is_ours = record.name.startswith(("app", "worker"))
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage() if is_ours else _library_message(record),
            "request_id": request_id.get(),
            **{name: getattr(record, name, None) for name in _FIELDS},
        }
        if record.exc_info and record.exc_info[0]:
            frames = traceback.extract_tb(record.exc_info[2])
            entry["exception"] = record.exc_info[0].__name__
            entry["trace"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        return json.dumps({name: value for name, value in entry.items() if value is not None})


def _library_message(record: logging.LogRecord) -> str:
    """Another library's line, with each argument that could hold users' data cut to its type."""
    is_carrier = record.name.startswith(_CARRIERS)
    message = record.msg if isinstance(record.msg, str) else str(_safe(record.msg, is_carrier))
    with suppress(TypeError, ValueError, KeyError):
        if isinstance(record.args, Mapping):
            message %= {name: _safe(value, is_carrier) for name, value in record.args.items()}
        elif record.args:
            message %= tuple(_safe(value, is_carrier) for value in record.args)
    return re.sub(r"(://[^/:@\s]*:)\S*@", r"\1**@", message.strip())[:_LONGEST_MESSAGE]


def _safe(value: object, is_carrier: bool) -> object:
    if value is None or isinstance(value, int | float):
        return value
    value = getattr(value, "exc", value)  # billiard wraps an exception with its traceback
    kind = type(value)
    if isinstance(value, OSError) and value.strerror:
        return f"{kind.__name__}: {value.strerror}"
    if isinstance(value, BaseException):
        is_carriers_own = kind.__module__.startswith(_CARRIERS)
        return f"{kind.__name__}: {value}" if is_carriers_own else kind.__name__
    if is_carrier and isinstance(value, str) and "Traceback" not in value:
        return re.sub(r"(?s)^([\w.]+)\(.*\)$", r"\1", value)  # an exception, already made text
    return f"<{kind.__name__}>"


def log_as_json() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for ours in ("app", "worker"):
        logging.getLogger(ours).setLevel(logging.INFO)
