"""Errors whose message is fit to show a user: it names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice


class EpifillError(Exception):
    """A failure with a message for the user."""


class InputError(EpifillError, ValueError):
    """A file or a request that cannot be used as it is."""


class LimitError(InputError):
    """Input past a stated limit."""


class ReconstructionError(InputError):
    """The observed data hold too little for this method."""


class ServiceError(EpifillError):
    """The server cannot be reached, or will not serve this caller now."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


def quoted(text: object, width: int = 60) -> str:
    """Users' text, cut short enough for a message."""
    shown = str(text).encode(errors="backslashreplace").decode()
    return f'"{shown if len(shown) <= width else shown[:width] + "…"}"'


def examples(texts: Iterable[object], most: int = 5) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join(map(quoted, first[:most])) + (", …" if len(first) > most else "")


def suggestion(name: str, valid: Iterable[str]) -> str:
    """Point from a wrong name to the nearest valid one, or else list them."""
    names = list(valid)
    nearest = get_close_matches(name[:100], names, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean {quoted(nearest[0])}?"
    return f"choose from {examples(names, most=25)}."
