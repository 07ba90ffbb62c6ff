"""Putting measured tables and plots into the docs."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from benchmarks.measure import markdown

DOCS = Path(__file__).parents[2] / "docs"


def _slot(name: str) -> tuple[Path, re.Pattern[str]]:
    slot = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.S)
    (page,) = (page for page in DOCS.glob("*.md") if slot.search(page.read_text()))
    return page, slot


def put_table(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, and put it between `<!-- name -->` and `<!-- end -->` in the docs."""
    table = markdown(header, rows)
    print(name, table, sep="\n", flush=True)
    page, slot = _slot(name)
    # Without the count, an empty slot matches again, as far as the end of the next one.
    page.write_text(slot.sub(lambda _: table, page.read_text(), count=1))


def put_columns(name: str, header: Sequence[str], columns: Mapping[str, Sequence[str]]) -> None:
    """Like `put_table`, but a column that is not given keeps the cells that the docs have."""
    page, slot = _slot(name)
    lines = slot.findall(page.read_text())[0].splitlines()
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    known = {column[0]: column[2:] for column in zip(*cells, strict=True)} | dict(columns)
    put_table(name, header, zip_longest(*(known.get(title, ()) for title in header), fillvalue=""))


def panels(rows: int, columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(3.3 * columns, 2.5 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def put_figure(name: str, figure: Figure) -> None:
    (DOCS / "figures").mkdir(exist_ok=True)
    figure.savefig(DOCS / "figures" / f"{name}.png", dpi=80, metadata={"Software": None})


def verdict(holds: object) -> str:
    return "yes" if holds else "**no**"
