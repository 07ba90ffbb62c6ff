"""Splitting a Google-style docstring into its sections."""

import inspect
import re
from textwrap import dedent

_HEADING = re.compile(r"^(Args|Attributes|Returns|Raises|Example):\n", re.M)
_ENTRY = re.compile(r"^\**(\w+): ", re.M)


def sections_of(docstring: str | None) -> dict[str, str]:
    """The text under each heading. What comes before the first is under "Summary"."""
    summary, *rest = _HEADING.split(inspect.cleandoc(docstring or ""))
    bodies = (dedent(body).strip() for body in rest[1::2])
    return {"Summary": summary.strip()} | dict(zip(rest[::2], bodies, strict=True))


def entries_of(section: str) -> dict[str, str]:
    """The `name: meaning` entries of a section, each on one line."""
    _, *rest = _ENTRY.split(section)
    return dict(zip(rest[::2], (" ".join(text.split()) for text in rest[1::2]), strict=True))
