"""One text as a table of strings."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice

import numpy as np
import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.files.reading.context import Context
from epifill.files.reading.decoding import line_feeds
from epifill.files.reading.dialect import MARKS, NAMES, dialect_of
from epifill.files.reading.header import top_of
from epifill.files.reading.skipped_lines import SkippedLines

_HEAD_BYTES, _BLOCK_BYTES = 2**18, 2**24
_SAMPLE_SLICES = 16
_CACHED_BYTES = 2**16
_ALL_BLANK = pl.all_horizontal(pl.all().str.contains(r"^\s*$"))


class Sheet:
    """Finds a text's delimiter and header, then gives a sample of its rows or whole columns."""

    in_seconds = frozenset[int]()  # text has no columns typed as durations

    def __init__(self, name: str, text: bytes, context: Context) -> None:
        self.name, self._text, self._context = name, text, context
        head_end = self._line_end(_HEAD_BYTES + self._leading_comment_bytes())
        lines = text[:head_end].decode(errors="replace").split("\n")
        stated = context.options.columns
        self.dialect = dialect_of(
            lines, context.options.delimiter, len(stated.split(",")) if stated else 0
        )
        with self._blamed():
            rows = list(islice(self.dialect.rows(lines), 300))
        self.is_empty = not rows
        if self.is_empty:
            return
        self.top = top_of(rows, lines, self.dialect)
        self.width, self.header = self.top.width, self.top.header
        context.limits.enforce(
            "max_columns", self.top.width, f"{quoted(name)} has too many columns"
        )
        below = [cells for line, cells in rows if line >= self.top.first_line]
        self._skipped = SkippedLines(name, self.top, self.dialect, below, context)
        self._first_line = self._skipped.first_line(lines)
        self._start = 0
        for _ in range(self._first_line - 1):
            self._start = self._line_end(self._start)
        self._text = self._skipped.without_footer(text, self._start)
        self.is_empty = self._start >= len(self._text) or self._first_line > len(lines)
        context.read_as.setdefault("delimiter", NAMES[self.dialect.delimiter])
        context.read_as.setdefault("header", list(self.top.header) or None)
        if self.top.titles:
            context.read_as.setdefault("skipped_lines", [title[:200] for title in self.top.titles])

    def sample(self, size: int) -> list[list[str]]:
        """Full rows from about `size` bytes spread over the text, in their order."""
        spans = [(self._start, len(self._text))]
        if (length := len(self._text) - self._start) > size:
            starts = [self._start + length * k // _SAMPLE_SLICES for k in range(_SAMPLE_SLICES)]
            starts[1:] = map(self._line_end, starts[1:])
            spans = [(start, self._line_end(start + size // _SAMPLE_SLICES)) for start in starts]
        rows = []
        for start, end in dict.fromkeys(spans):
            try:
                rows += [cells for _, cells in self.dialect.rows(self._lines(start, end))]
            except InputError:
                continue  # a slice may cut a quoted cell; the full reading finds real faults
        width = self.top.width
        if self.dialect.delimiter != " ":
            rows = [
                (cells + [""] * width)[:width] for cells in rows if len(cells) > min(1, width - 1)
            ]
        return [cells for cells in rows if len(cells) == width and cells != self.top.written]

    def columns(self, wanted: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        """The wanted columns under their roles' names, with each row's `line`, block by block."""
        start, line = self._start, self._first_line
        while start < len(self._text):
            end = self._line_end(start + _BLOCK_BYTES)
            if self._text.find(b'"', start, end) >= 0 and self._text.count(b'"', start, end) % 2:
                end = self._line_end(max(self._text.find(b'"', end, end + 2**16), end - 1))
            lines = line_feeds(memoryview(self._text)[start:end]) + (
                self._text[end - 1] != ord("\n")
            )
            block = self._regular_block(self._text[start:end], lines, wanted)
            if block is None:
                with self._blamed():
                    yield self._any_block(self._lines(start, end), line, wanted)
            else:
                yield block.with_row_index("line", line)
            start, line = end, line + lines
        self._skipped.report()

    def _regular_block(
        self, block: bytes, lines: int, wanted: Mapping[str, int]
    ) -> pl.DataFrame | None:
        """The quick way, for a block in which every line is a plain row."""
        marks = [
            '"',
            *(mark for mark in MARKS if mark not in self.dialect.id_marks),
            *"`~",
            *([":", "\t"] if self.dialect.delimiter == " " else []),
        ]
        marks += [name for name in self.top.written if name][:1]
        if any(mark.encode() in block for mark in marks):
            return None
        if self.dialect.id_marks and re.search(rb"[#%]\W", block):
            return None
        if any(rule[:1] in block and rule in block for rule in (b"---", b"===")):
            return None
        kind = self._integer_type(block) if self._holds_only_integers(block) else pl.String
        schema = {str(column): kind for column in range(self.top.width)}
        try:
            table = pl.read_csv(
                block,
                separator=self.dialect.delimiter,
                has_header=False,
                schema=schema,
                quote_char=None,
            )
        except pl.exceptions.PolarsError:
            return None
        if kind == pl.String and table.select(_ALL_BLANK.any()).item():
            return None
        chosen = table.select(**{role: pl.col(str(column)) for role, column in wanted.items()})
        whole = table if self.dialect.delimiter == " " else chosen
        return chosen if len(table) == lines and not any(whole.null_count().row(0)) else None

    @staticmethod
    def _integer_type(block: bytes) -> type[pl.DataType]:
        """The narrow one, unless the first or the last numbers are near its end."""
        ends = re.findall(rb"\d+", block[:200] + b" " + block[-200:])
        return pl.UInt32 if max(map(int, ends), default=0) < 4e9 else pl.Int64

    def _holds_only_integers(self, block: bytes) -> bool:
        """Then reading them as numbers is far quicker, and loses nothing such as a leading zero."""
        text = np.frombuffer(block, np.uint8)
        for start in range(0, len(text), _CACHED_BYTES):
            piece = text[start : start + _CACHED_BYTES + 2]
            is_digit = piece - ord("0") < 10
            is_plain = is_digit | (piece == ord("\n")) | (piece == ord(self.dialect.delimiter))
            padded = ~is_digit[:-2] & (piece[1:-1] == ord("0")) & is_digit[2:]
            if not is_plain.all() or padded.any():
                return False
        return not re.match(rb"0\d", block)

    def _any_block(
        self, lines: list[str], first_line: int, wanted: Mapping[str, int]
    ) -> pl.DataFrame:
        numbers, rows, width = [], [], self.top.width
        for number, cells in self.dialect.rows(lines, first_line):
            if cells == self.top.written:  # files joined end to end repeat their header
                self._skipped.add_repeated_header(number)
                continue
            if len(cells) != width:
                self._check_width(number, cells)
                cells += [""] * width
            numbers.append(number)
            rows.append(cells)
        if marked := self._skipped.marked_rows(lines, first_line, rows, wanted):
            in_order = sorted([*zip(numbers, rows, strict=True), *marked])
            numbers, rows = [number for number, _ in in_order], [cells for _, cells in in_order]
        table = {
            role: pl.Series([row[k] for row in rows], dtype=pl.String) for role, k in wanted.items()
        }
        return pl.DataFrame({"line": pl.Series(numbers, dtype=pl.get_index_type()), **table})

    def _check_width(self, number: int, cells: list[str]) -> None:
        extra = "".join(cells[self.top.width :])
        too_many = extra and not extra.startswith(("#", "%"))
        if too_many or (self.dialect.delimiter == " " and len(cells) < self.top.width):
            raise InputError(
                f"line {number}: {quoted(self.dialect.delimiter.join(cells))} has {len(cells)} "
                f"columns, but the other rows have {self.top.width}."
            )

    def _leading_comment_bytes(self) -> int:
        position = 0
        while position < 2**24 and self._text[position : position + 1] in (b"#", b"%", b"\n"):
            position = self._line_end(position)
        return position

    def _line_end(self, position: int) -> int:
        return self._text.find(b"\n", position) + 1 or len(self._text)

    def _lines(self, start: int, end: int) -> list[str]:
        return self._text[start:end].decode(errors="replace").split("\n")

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise type(error)(f"{quoted(self.name)}, {error}") from None
