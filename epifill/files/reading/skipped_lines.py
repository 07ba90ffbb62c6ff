"""The lines of a text that are no rows: titles, comments, fences and footers."""

from collections import defaultdict
from collections.abc import Mapping, Set

from epifill.base.errors import listed, quoted
from epifill.files.reading.cells import ERROR_CELL, has_digit, is_quantity
from epifill.files.reading.context import Context
from epifill.files.reading.decoding import line_feeds
from epifill.files.reading.dialect import MARKS, Dialect
from epifill.files.reading.header import Top
from epifill.files.reading.people_words import TOTAL, folded

_TAIL_BYTES, _MOST_FOOTER_LINES = 2**12, 8
_MOST_NAMED_LINES = 10
_PEOPLE = ("i", "j", "id")


class SkippedLines:
    """Tells them from the rows, of which `rows` are the first, and lists them as unused."""

    def __init__(
        self, name: str, top: Top, dialect: Dialect, rows: list[list[str]], context: Context
    ) -> None:
        self._name, self._top, self._dialect, self._context = name, top, dialect, context
        self._shape = _RowShape(rows, top.width, dialect, context.known_ids)
        self._lines = defaultdict[str, list[int]](list)
        self._doubts: dict[str, str] = {}

    def first_line(self, lines: list[str]) -> int:
        """List the lines above the table, and give the number of its first."""
        top = self._top
        above = list(enumerate(lines[: top.first_line - 1], 1))
        plain = [n for n, line in above if line.strip() and not self._dialect.skips(line)]
        for number, line in above:
            cells = self._dialect.cells(line.lstrip("#% \t"))
            if not self._dialect.skips(line):
                if any(cells) and self._dialect.cells(line) != top.written:
                    self._lines["it is a title"].append(number)
            elif number > max(plain[-1:], default=0) and self._shape.could_be_row(line):
                return number
            elif top.written or tuple(cells) != top.header:
                self._add_marked(number, line)
        return top.first_line

    def without_footer(self, text: bytes, start: int) -> bytes:
        """Take notes and totals off the end, where they are unlike the rows."""
        tail = text[max(start, len(text) - _TAIL_BYTES) :]
        lines, notes = tail.split(b"\n")[1:], {}
        if b'"' in tail and any(line.count(b'"') % 2 for line in lines):
            return text  # the last lines may be those of a quoted cell
        for back, line in enumerate(reversed(lines)):
            written = line.decode(errors="replace")
            if self._dialect.skips(written) and not self._shape.could_be_row(written):
                continue
            if any(cells := self._dialect.cells(written)):
                if not self._shape.is_note(cells) or cells == self._top.written:
                    break
                notes[back] = written
        if 0 < len(notes) <= _MOST_FOOTER_LINES:
            last = line_feeds(text) + 1
            for back in sorted(notes, reverse=True):
                self._add_footer(last - back, notes[back])
            cut = lines[-1 - max(notes) :]
            return text[: -len(b"\n".join(cut))]
        return text

    def marked_rows(
        self, lines: list[str], first_line: int, rows: list[list[str]], wanted: Mapping[str, int]
    ) -> list[tuple[int, list[str]]]:
        """Lines that begin as comments do, but with a person's ID. The others are listed."""
        skipped = [
            (n, line) for n, line in enumerate(lines, first_line) if self._dialect.skips(line)
        ]
        people = [k for role, k in wanted.items() if role.split()[0] in _PEOPLE]
        alike = {
            n: self._dialect.cells(line) for n, line in skipped if self._shape.could_be_row(line)
        }
        ids = {row[k] for row in rows for k in people} if alike else set()
        ids |= {cells[k] for cells in alike.values() for k in people if k} | self._context.known_ids
        found = []
        for number, line in skipped:
            first = alike[number][0] if number in alike else ""
            is_struck_out = first[1:].strip() in ids or not first[1:2].isalnum()
            is_sure = bool(ERROR_CELL.fullmatch(first)) or (first and 0 in people and first in ids)
            if is_sure or (first and 0 in people and not is_struck_out):
                found.append((number, alike[number] + [""] * self._top.width))
                if not is_sure:
                    self._doubt_row(number, first)
            else:
                self._add_marked(number, line)
                if line[1:2].isalnum() and len(self._dialect.cells(line)) == self._top.width:
                    self._doubt_comment(number)
        return found

    def add_repeated_header(self, number: int) -> None:
        self._lines["it repeats the header"].append(number)

    def report(self) -> None:
        for why, numbers in self._lines.items():
            named: list[object] = [*sorted(numbers)[:_MOST_NAMED_LINES]]
            if more := len(numbers) - len(named):
                named.append(f"{more:,} more")
            lines = f"line{'s' * (len(numbers) > 1)} {listed(named)}"
            self._context.leave_unused(f"{quoted(self._name)}, {lines}", why)
        for doubt in self._doubts.values():
            self._context.warn(f"{quoted(self._name)}, {doubt}")

    def _add_marked(self, number: int, line: str) -> None:
        is_comment = line.lstrip().startswith(MARKS)
        self._lines["it is a comment" if is_comment else "it is a fence or a rule"].append(number)

    def _add_footer(self, number: int, line: str) -> None:
        self._lines["it is a footer"].append(number)
        shown = quoted(" ".join(filter(None, self._dialect.cells(line))))
        self._doubts.setdefault("footer", f"line {number}: {shown} was skipped as a footer.")

    def _doubt_row(self, number: int, person: str) -> None:
        self._doubts.setdefault(
            "row",
            f"line {number} was read as a row with the ID {quoted(person)}. To make it a comment, "
            f"put a space after the {person[0]}.",
        )

    def _doubt_comment(self, number: int) -> None:
        self._doubts.setdefault(
            "comment",
            f"line {number} looks like a row but was skipped as a comment. If it is a row, put "
            "its first cell in quotation marks.",
        )


class _RowShape:
    """What the rows of a table have in common."""

    def __init__(self, rows: list[list[str]], width: int, dialect: Dialect, ids: Set[str]) -> None:
        self._width, self._dialect, self._ids = width, dialect, ids
        self._rows = [
            cells
            for cells in rows
            if len(cells) == width and sum(map(bool, cells)) >= min(width, 2)
        ]
        self._values = {cell for cells in self._rows for cell in cells[:4] if cell}
        self._quantities = [
            k
            for k, column in enumerate(zip(*self._rows[:50], strict=True))
            if sum(map(is_quantity, column)) > 0.8 * len(column)
        ]

    def could_be_row(self, line: str) -> bool:
        """Whether a line that begins with a comment's mark has cells like those of the rows."""
        cells = self._dialect.cells(line) if line.lstrip().startswith(MARKS) else []
        if (
            cells
            and (cells[0] in self._ids or ERROR_CELL.fullmatch(cells[0]))
            and len(cells) <= self._width
        ):
            return True
        if len(cells) < self._width or any(cells[self._width :]) or not cells[0][1:].strip("#%"):
            return False
        is_like_id = has_digit(cells[0]) or 0 not in self._quantities
        if not is_like_id and self._dialect.delimiter != "\t" and self._width < 3:
            return False
        later = [cells[k] for k in self._quantities if k and cells[k]]
        if later:
            return all(is_quantity(cell.lstrip("#%")) for cell in later)
        return is_quantity(cells[0][1:]) or not self._values.isdisjoint(cells[1:])

    def is_note(self, cells: list[str]) -> bool:
        """Whether a last line is too unlike the rows to be one that was cut short or mistyped."""
        first, filled = cells[0], sum(map(bool, cells))
        # "Exported 16 May 2023" has the outline of a date with its weekday.
        is_prose = first[:1].isalpha() and any(row[0][:1].isdigit() for row in self._rows[:1])
        if not self._rows or (is_quantity(first) and not is_prose) or first in self._ids:
            return False
        others = [row for row in self._rows if row != cells]
        if any(first in row[:4] for row in others):
            return False
        is_total = bool(TOTAL.match(folded(first)))
        if self._dialect.delimiter == " ":
            is_wordy = filled > 1 and not has_digit(first) and self._values.isdisjoint(cells[1:2])
            return len(cells) != self._width and (is_total or is_wordy)
        most_words = max((len(row[0].split()) for row in others), default=0)
        is_long = len(first.split()) > most_words + 1 or (not self._ids and 0 in self._quantities)
        is_short = filled < min((sum(map(bool, row)) for row in others), default=0)
        return is_short and (is_total or (filled == 1 and is_long))
