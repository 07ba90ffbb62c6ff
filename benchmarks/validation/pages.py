"""Putting measured tables and plots into the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from benchmarks.measure import markdown

DOCS = Path(__file__).parents[2] / "docs"


def put_table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, and put it between `<!-- name -->` and `<!-- end -->` in the docs."""
    table = markdown(header, rows)
    print(name, table, sep="\n", flush=True)
    slot = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.S)
    (page,) = (page for page in DOCS.glob("*.md") if slot.search(page.read_text()))
    # Without the count, an empty slot matches again, as far as the end of the next one.
    page.write_text(slot.sub(lambda _: table, page.read_text(), count=1))


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(3.3 * columns, 2.5 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def put_figure(name: str, figure: Figure) -> None:
    (DOCS / "figures").mkdir(exist_ok=True)
    figure.savefig(DOCS / "figures" / f"{name}.png", dpi=80, metadata={"Software": None})


def verdict(holds: object) -> str:
    return "yes" if holds else "**no**"
