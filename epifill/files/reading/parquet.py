"""A Parquet file as a table. Frames, arrays and graphs reach the reader in this form too."""

import io
import re
from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl
import polars.selectors as cs

from epifill.base.errors import InputError, examples, quoted
from epifill.files.reading.cells import is_quantity
from epifill.files.reading.context import TOO_MANY_BYTES, Context
from epifill.files.reading.names import is_known
from epifill.files.reading.spreadsheets import explained

_BYTES_A_NUMBER = 8
_SAMPLE_SLICES, _SAMPLE_BYTES_A_ROW = 16, 20
_LARGEST_EXACT_INTEGER: dict[pl.DataType, int] = {pl.Float32(): 2**24, pl.Float64(): 2**53}
_PLACEHOLDER = re.compile(r"column_\d+")
_ROW_NUMBERS = re.compile(r"Unnamed: 0|__index_level_0__|")


class ParquetSheet:
    """Offers what `Sheet` does, but has no delimiter, quotes or comments to guess at.

    `in_seconds` holds the columns that were typed as durations, and so need no unit.
    """

    def __init__(self, name: str, content: bytes, context: Context) -> None:
        self.name, self._context = name, context
        with explained(name, "Parquet"):
            table = _loaded(content, context)
            self.in_seconds = frozenset(
                k for k, kind in enumerate(table.dtypes) if kind == pl.Duration
            )
            self._kinds = table.dtypes
            self._columns = [_cells(column) for column in table]
        self.width, self.is_empty = table.width, table.is_empty()
        if self.is_empty:
            return
        self._check_text()
        self._rows = pl.int_range(table.height, dtype=pl.get_index_type(), eager=True)
        self._drop_blank_rows()
        self.header = self._header(table.columns)
        context.read_as.setdefault("header", list(self.header) or None)

    def sample(self, size: int) -> list[list[str]]:
        """As many rows as `size` bytes of text would hold, in runs spread over the table."""
        height, rows = len(self._rows), np.arange(len(self._rows))
        run = size // _SAMPLE_BYTES_A_ROW // _SAMPLE_SLICES
        if height > run * _SAMPLE_SLICES:
            starts = height * np.arange(_SAMPLE_SLICES) // _SAMPLE_SLICES
            rows = (starts[:, None] + np.arange(run)).ravel()
        texts = (column.gather(rows).cast(pl.String).str.strip_chars() for column in self._columns)
        return [list(cells) for cells in zip(*texts, strict=True)]

    def columns(self, wanted: Mapping[str, int]) -> Iterator[pl.DataFrame]:
        """The wanted columns under their roles' names, with each row's position as `line`."""
        for role, k in wanted.items():
            self._note_rounding(role, k)
        chosen = {role: self._columns[k] for role, k in wanted.items()}
        yield pl.DataFrame({"line": self._rows, **chosen})

    def _check_text(self) -> None:
        for column in self._columns:
            if "\0" in column.name or (
                column.dtype == pl.String and column.str.contains("\0", literal=True).any()
            ):
                raise InputError(f"{quoted(self.name)} has a NUL in {quoted(column.name)}.")
            if column.dtype == pl.String:
                lengths = column.str.len_bytes().to_numpy()
                self._context.spend("max_unpacked_bytes", int(lengths.sum()), TOO_MANY_BYTES)
                self._context.limits.enforce(
                    "max_line_bytes", lengths.max(), f"{quoted(self.name)} has too long a cell"
                )

    def _drop_blank_rows(self) -> None:
        if all(column.dtype == pl.String for column in self._columns):
            filled = np.any([column.str.strip_chars() != "" for column in self._columns], axis=0)
            self._columns = [column.filter(filled) for column in self._columns]
            self._rows, self.is_empty = self._rows.filter(filled), not filled.any()

    def _header(self, labels: list[str]) -> tuple[str, ...]:
        """Empty if the labels only number the columns, or if they are really the first row."""
        given = [label for label in labels if not _ROW_NUMBERS.fullmatch(label)]
        if given == list(map(str, range(len(given)))) or all(map(_PLACEHOLDER.fullmatch, given)):
            return () if given == labels else tuple(labels)
        if not self._is_data(labels):
            return tuple(labels)
        self._context.warn(
            f"The column names of {quoted(self.name)} ({examples(labels)}) look like data and were "
            "read as a row. Name the columns, or load the file as one that has no header."
        )
        self._columns = [
            pl.concat([pl.Series([_without_repeat_mark(label, labels)]), column.cast(pl.String)])
            for label, column in zip(labels, self._columns, strict=True)
        ]
        self._rows = pl.concat([self._rows.head(1), self._rows])
        return ()

    def _is_data(self, labels: list[str]) -> bool:
        over_numbers = [
            label for label, kind in zip(labels, self._kinds, strict=True) if kind.is_numeric()
        ]
        if not all(map(is_quantity, over_numbers)):
            return False
        if sum(map(is_known, labels)) >= min(2, len(labels)):
            return False
        texts = (column for column in self._columns if column.dtype == pl.String)
        return any(map(is_quantity, labels)) or any(text.is_in(labels).any() for text in texts)

    def _note_rounding(self, role: str, k: int) -> None:
        column, exact = self._columns[k], _LARGEST_EXACT_INTEGER.get(self._kinds[k])
        is_id = role in ("i", "j", "id")
        needs_every_digit = is_id or (
            role in ("t", "start", "end") and self._kinds[k] == pl.Float32
        )
        if exact and needs_every_digit and (column.cast(float, strict=False).abs() > exact).any():
            self._context.warn(
                f"The column {quoted(column.name)} is of type {self._kinds[k]}, which has rounded "
                f"its {'IDs' if is_id else 'times'}. Load it again as integers or as text."
            )


def _loaded(content: bytes, context: Context) -> pl.DataFrame:
    table = pl.scan_parquet(io.BytesIO(content)).select(~(cs.nested() | cs.binary()))
    rows, columns = table.select(pl.len()).collect().item(), len(table.collect_schema())
    context.spend("max_rows", rows, "The files have too many rows")
    context.limits.enforce("max_columns", columns, "A table has too many columns")
    context.spend("max_unpacked_bytes", rows * columns * _BYTES_A_NUMBER, TOO_MANY_BYTES)
    return table.collect()


def _cells(column: pl.Series) -> pl.Series:
    """Finite floats and integers from 0 up stay numbers. The rest is text, empty where missing."""
    if column.dtype == pl.Duration:
        column = column.dt.total_microseconds() / 1e6
    if column.dtype.is_float():
        column = column.cast(pl.Float64).fill_nan(None)
        if column.is_finite().fill_null(False).all():
            return column
    elif column.dtype.is_integer():
        whole = column.cast(pl.Int64, strict=False)
        if (whole >= 0).fill_null(False).all():
            return whole
    return column.cast(pl.String).fill_null("")


def _without_repeat_mark(label: str, labels: list[str]) -> str:
    """pandas renames a second column `5A` to `5A.1`, and polars to `5A_duplicated_0`."""
    bare = re.sub(r"(\.\d|_duplicated_\d)$", "", label)
    return bare if bare in labels else label
