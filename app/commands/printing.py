"""A result in the terminal."""

from collections.abc import Collection

from rich import box
from rich.table import Table

from app.commands.terminal import Terminal
from epifill.report.views.base import view_of
from epifill.studies.results import Background, BaseResult


def print_result(
    result: BaseResult, already_said: Collection[str] = (), background: Background | None = None
) -> None:
    console, view = Terminal(), view_of(result, background)
    console.print(view.headline(), style="bold")
    for sentence in view.lead():
        console.print(sentence)
    if introduction := " ".join(view.introduction()):
        console.print(introduction)
    header, rows = view.table()
    if rows:
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False, show_edge=False)
        for cells in zip(header, *rows, strict=True):
            # A narrow terminal may wrap a cell, but must not cut a number short.
            longest_word = max(map(len, " ".join(cells).split()), default=0)
            table.add_column(cells[0], min_width=longest_word, overflow="fold")
        for row in rows:
            table.add_row(*row)
        console.print(table, crop=False)
    for one in view.what_ifs():
        console.print(one.lead, one.text)
    for assumption in view.caveats():
        console.print(assumption)
    for warning in result.warnings:
        if warning not in already_said:
            console.warn(warning)
