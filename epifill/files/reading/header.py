"""Where a table begins: past any title, and past its header if it has one."""

from collections import Counter
from dataclasses import dataclass

from epifill.files.reading.cells import is_quantity
from epifill.files.reading.dialect import Dialect
from epifill.files.reading.names import is_known

Row = tuple[int, list[str]]

_MOST_TITLE_ROWS = 30
# The headers of epifill's own exports, which hold even if a person is called "i" or "id".
_EXPORTED = (["t", "i", "j"], ["i", "j", "w"], ["id", "group", "observed"])


@dataclass(frozen=True)
class Top:
    """`header` is empty if there is none. `written` is the header as it stands in the file."""

    width: int
    header: tuple[str, ...]
    written: list[str]
    first_line: int
    titles: list[str]


def top_of(rows: list[Row], lines: list[str], dialect: Dialect) -> Top:
    widths = Counter(len(cells) for _, cells in rows[::-1])
    width = widths.most_common(1)[0][0]
    named = _named_header(rows, width)
    start = _first_data_row(rows, width) if named is None else named + 1
    written: list[str] = []
    if start and (named is not None or _could_be_header(rows[start - 1][1], width, rows[start:])):
        written = rows[start - 1][1]
    first_line = rows[start][0] if start < len(rows) else len(lines) + 1
    header = written or _commented_header(lines[: first_line - 1], width, dialect)
    if dialect.delimiter != " ":  # rows may leave out empty cells at their end
        fullest = max((len(_trimmed(cells)) for _, cells in rows[start:]), default=0)
        width = max(width, len(header)) if header and fullest <= len(header) else width
    titles = [" ".join(filter(None, cells)) for _, cells in rows[: start - bool(written)]]
    return Top(width, _fitted(header, width), written, first_line, titles)


def _named_header(rows: list[Row], width: int) -> int | None:
    """The first row with known names, provided that neither it nor any before it is data."""
    if rows[0][1][:3] in _EXPORTED and (rows[0][1][0] != "i" or is_quantity(rows[-1][1][-1])):
        return 0
    for k, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        names = [cell for cell in cells if cell]
        known = sum(map(is_known, names))
        if any(map(is_quantity, names)) or len(cells) < width - 1:
            continue
        if known >= min(2, width) and known >= len(names) / 4:
            others = {cell for _, row in rows if row != cells for cell in row}
            if others.isdisjoint(names) and not any(_is_data(row, rows[k:]) for _, row in rows[:k]):
                return k
    return None


def _is_data(cells: list[str], from_header: list[Row]) -> bool:
    later = {cell for _, row in from_header[1:] for cell in row if cell}
    is_full = len(cells) == len(from_header[-1][1]) and sum(map(bool, cells)) > 1
    return is_full and (is_quantity(cells[0]) or not later.isdisjoint(cells))


def _first_data_row(rows: list[Row], width: int) -> int:
    """Without known names, only a row that resembles nothing below it is passed over."""
    for k, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        below = [row for _, row in rows[k + 1 :] if len(row) == width and row != cells]
        if cells == ["", *map(str, range(width - 1))] and below:  # as pandas writes it
            continue
        values = {cell for row in below for cell in row if cell}
        if not below or is_quantity(cells[0]) or cells[0] in values:
            return k
        is_full = len(cells) == width and sum(map(bool, cells)) > min(1, width - 1)
        if is_full and (any(map(is_quantity, cells)) or values.intersection(cells)):
            return k
        if is_full and not any(_is_numeric(column) for column in zip(*below, strict=True)):
            return k + ((is_known(cells[0]) and len(cells[0]) > 1) or _names_labels(cells, below))
    return 0


def _names_labels(cells: list[str], below: list[list[str]]) -> bool:
    """A row that is alone in three columns of few labels is their header, not a rare case."""
    columns = zip(*below, strict=True)
    return sum(0 < len(set(column)) <= len(column) / 4 for column in columns) >= 3 and all(cells)


def _is_numeric(column: tuple[str, ...]) -> bool:
    return sum(map(is_quantity, column)) >= min(0.8 * len(column), max(len(column) - 1, 1))


def _could_be_header(cells: list[str], width: int, below: list[Row]) -> bool:
    named = sum(map(bool, cells))
    return len(cells) == width and named >= min(2, width) and bool(below)


def _commented_header(lines: list[str], width: int, dialect: Dialect) -> list[str]:
    for line in reversed(lines):
        if line.lstrip().startswith(dialect.comments):
            bare = line.lstrip("#% \t").replace('"', "")
            for cells in (bare.split(dialect.delimiter), bare.split()):
                if len(cells) == width and sum(map(is_known, cells)) >= min(2, width):
                    return [cell.strip() for cell in cells]
    return []


def _fitted(header: list[str], width: int) -> tuple[str, ...]:
    if not header:
        return ()
    lowered = [name.lower() for name in header]
    if len(header) == width + 1 and "date time" in " ".join(lowered):  # read as one cell
        return tuple(name for name in header if name.lower() != "date")
    if len(header) == width - 1:  # R leaves its row names unnamed
        return ("", *header)
    return tuple((header + [""] * width)[:width])


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(k + 1 for k, cell in enumerate(cells) if cell)]
