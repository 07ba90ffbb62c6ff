"""A result in the terminal."""

from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from epifill.report.wording import headline, summary_table


def print_result(result: dict[str, Any]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(headline(result), style="bold")
    if "dataset" in result:
        console.print(f"Its ID is {result['dataset']}.")
    header, rows = summary_table(result)
    if rows:
        table = Table(*header, box=box.SIMPLE_HEAD)
        for row in rows:
            table.add_row(*row)
        console.print(table)
    for assumption in result.get("assumptions", ()):
        console.print(assumption)
    for warning in result["warnings"]:
        console.print(f"Warning: {warning}", style="yellow")
