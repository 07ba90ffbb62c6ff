"""Output that any terminal can show, and in which users' text stays text."""

import io
import json
import os
import re
import sys
from collections.abc import Iterable
from typing import IO, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from epifill.base.errors import printable

Line = tuple[str, str]
"""A label and its value."""


class Terminal(Console):
    def __init__(self, *, stderr: bool = False) -> None:
        super().__init__(stderr=stderr, markup=False, highlight=False, emoji=False)

    def render_str(self, text: str, **options: Any) -> Text:
        """Every string passes here, be it a line or a cell of a table."""
        return super().render_str(printable(text), **options)

    def section(self, title: str, lines: Iterable[Line]) -> None:
        """Nothing at all if there are no lines."""
        table = Table.grid(padding=(0, 1))
        table.add_column(width=1)
        table.add_column(overflow="fold")
        table.add_column(overflow="fold")
        for label, value in lines:
            table.add_row("", label, value)
        if table.row_count:
            self.print(f"{title}:", style="bold")
            self.print(table)

    def on_broken_pipe(self) -> None:
        _discard_the_rest(self.file)

    def warn(self, warning: object) -> None:
        self.print(f"Warning: {warning}", style="yellow", soft_wrap=not self.is_terminal)


def spell_out_what_cannot_be_encoded() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def print_json(text: str) -> None:
    """In ASCII, which is the same JSON whatever the terminal's encoding."""
    try:
        print(re.sub(r"[^ -~\n]+", lambda found: json.dumps(found[0])[1:-1], text), flush=True)
    except BrokenPipeError:
        _discard_the_rest(sys.stdout)


def _discard_the_rest(stream: IO[str]) -> None:
    """A reader that leaves early, as `head` does, must not cost the files still to be written."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
