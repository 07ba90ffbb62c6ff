"""Workbooks as tab-separated text, so that one reader understands every layout."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import fastexcel
import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.files.reading.context import TOO_MANY_BYTES, Context
from epifill.files.reading.members import Member

# A sheet is held as a full rectangle, however few of its cells are used.
_BYTES_A_CELL = 32


def sheets_of(name: str, content: bytes, context: Context) -> Iterator[Member]:
    _check_extent(content, context)
    with explained(name, "a workbook"):
        workbook = fastexcel.read_excel(content)
        for sheet in workbook.sheet_names:
            context.spend("max_files", 1, "The workbook has too many sheets")
            cells = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            context.spend("max_rows", cells.height, "The files have too many rows")
            text = _as_text(cells.to_polars(), context) if cells.height and cells.width else b""
            yield Member(f"{name}: {sheet}", text, sheet)


def _check_extent(content: bytes, context: Context) -> None:
    """One stray cell in the far corner would make the library ask for hundreds of gigabytes."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            if member.endswith(".xml") and "sheets/" in member:
                xml = archive.read(member)
                letters = set(re.findall(rb"""\sr=["']([A-Za-z]+)\d""", xml))
                rows = max(
                    map(int, set(re.findall(rb"""\sr=["'][A-Za-z]*(\d{1,12})""", xml))), default=0
                )
                columns = max(map(_column_number, letters), default=0)
                context.limits.enforce("max_columns", columns, "A sheet has too many columns")
                context.limits.enforce(
                    "max_unpacked_bytes", rows * columns * _BYTES_A_CELL, TOO_MANY_BYTES
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(letters[:8].upper()[::-1]))


def _as_text(cells: pl.DataFrame, context: Context) -> bytes:
    size = sum(cells.select(pl.all().str.len_bytes().cast(pl.Int64).sum()).row(0))
    context.spend("max_unpacked_bytes", size, TOO_MANY_BYTES)
    text = io.BytesIO()
    cells.write_csv(text, separator="\t", include_header=False)
    return text.getvalue()


@contextmanager
def explained(name: str, kind: str) -> Iterator[None]:
    """Turn a library's complaint about a damaged file into an `InputError`."""
    try:
        yield
    except (
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
        fastexcel.FastExcelError,
    ) as error:
        cause = quoted(str(error).partition("\n")[0], 100)
        raise InputError(f"{quoted(name)} cannot be read as {kind} ({cause}).") from error
