"""Errors whose message is fit to show a user: it names the cause and the remedy."""

import math
import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import islice

_LETTERS_FOR_TWO_SLIPS = 7
_LETTERS_OF_A_PREFIX = 4
# Control characters but the tab, marks that reverse the text after them, and halves of characters.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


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


def printable(text: str) -> str:
    """With the characters spelt out that would steer a terminal, or cannot be encoded."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def quoted(text: object, width: int = 60) -> str:
    """Users' text, cut short enough for a message."""
    shown = str(text)
    return f'"{printable(shown if len(shown) <= width else shown[:width] + "…")}"'


def examples(texts: Iterable[object], most: int = 5) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join(map(quoted, first[:most])) + (", …" if len(first) > most else "")


def counted(count: float, thing: str, plural: str = "") -> str:
    number = f"{count:,.0f}" if count % 1 == 0 else f"{count:,g}"
    return f"{number} {thing if count == 1 else plural or thing + 's'}"


def listed(words: Iterable[object]) -> str:
    """As in a sentence: "a, b and c"."""
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def suggestion(name: str, valid: Iterable[str]) -> str:
    """Point from a wrong name to the one valid name that it is a slip for, or else list them."""
    names, given = list(valid), name[:100].casefold()
    slips = {other: _slips(given, other[:100].casefold()) for other in names}
    fewest = min(slips.values(), default=0)
    allowed = 1 if len(given) < _LETTERS_FOR_TWO_SLIPS else 2
    near = [other for other in names if slips[other] == fewest <= allowed]
    if not near and len(given) >= _LETTERS_OF_A_PREFIX:
        near = [other for other in names if other.casefold().startswith(given)]
    if len(near) == 1:
        return f"did you mean {quoted(near[0])}?"
    return f"choose from {examples(names, most=40)}."


def _slips(one: str, other: str) -> float:
    """How many letters of the longer word the other lacks; infinite if they share none."""
    shared = sum(block.size for block in SequenceMatcher(None, one, other).get_matching_blocks())
    return max(len(one), len(other)) - shared if shared else math.inf


def kind_of(value: object) -> str:
    """What a user passed, for a message about a wrong type."""
    if value is None:
        return "None"
    return f"the text {quoted(value)}" if isinstance(value, str) else f"a {type(value).__name__}"
