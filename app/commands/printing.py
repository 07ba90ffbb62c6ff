"""A result in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

from epifill.report.views.base import view_of
from epifill.studies.results import BaseResult


def print_result(result: BaseResult) -> None:
    console, view = Console(markup=False, highlight=False, emoji=False), view_of(result)
    console.print(view.headline(), style="bold")
    for sentence in view.lead():
        console.print(sentence)
    console.print(" ".join(view.introduction()))
    header, rows = view.table()
    if rows:
        table = Table(*header, box=box.SIMPLE_HEAD)
        for row in rows:
            table.add_row(*row)
        console.print(table)
    for assumption in view.caveats():
        console.print(assumption)
    for warning in result.warnings:
        console.print(f"Warning: {warning}", style="yellow")
