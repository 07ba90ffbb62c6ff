"""The cells of a text that has about as many lines as columns, and so could be a matrix."""

import csv
import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from epifill.base.arrays import Floats
from epifill.files.reading.context import Context
from epifill.files.reading.decoding import line_feeds

Grid = list[list[str]]

_DELIMITERS = {"tab": "\t", ";": ";", ",": ",", "|": "|", "space": " "}
_MOST_LINES = 2**15  # a wider matrix would not fit the limit on a line
_BYTES_TO_COUNT = 2**21
_MOST_TITLES, _SPARE_LINES = 10, 200
_NARROWEST_STACK = 6  # columns, from which several matrices in one text are recognised
_NO_ROW = re.compile(r"[\s,;|]*$|sep=.$|(```|~~~)\w*\s*$")
_COMMENT = re.compile(r"[#%]+( |$)")
_HOURS = re.compile(r"(?:1899-12-3\d )?(\d{1,4}):(\d\d):(\d\d)")
_WORDS = {
    **dict.fromkeys(("", "na", "n/a", "#n/a", "nan", "null", "--", *"-\u2013\u2014.\\"), np.nan),
    **dict.fromkeys(("x", "true", "yes"), 1.0),
    **dict.fromkeys(("false", "no"), 0.0),
}


def grids_in(text: bytes, context: Context) -> Iterator[tuple[list[str], Grid]]:
    """For each delimiter that makes the text roughly square: its title lines, and its cells."""
    if not _is_short(text):
        return
    lines = text.decode(errors="replace").split("\n")
    lines = lines[: _SPARE_LINES + 3 * max(map(len, lines))]  # the rest would only cost time
    comments = [line.lstrip("#% ") for line in takewhile(_COMMENT.match, lines)]
    lines = [line for line in lines if not (_COMMENT.match(line) or _NO_ROW.match(line))]
    ends = lines[: _MOST_TITLES + 2] + lines[-_MOST_TITLES:]
    asked = context.options.delimiter
    for delimiter in [_DELIMITERS[asked]] if asked else _DELIMITERS.values():
        try:
            width = max(map(len, _cut(ends, delimiter)), default=0)
            if width < 3 or (len(lines) > 2 * width + _MOST_TITLES and width < _NARROWEST_STACK):
                continue
            enough = lines[: 3 * width + _MOST_TITLES]  # to show that it is no single matrix
            context.limits.enforce("max_rows", len(enough) * width, "A matrix has too many cells")
            rows, labels = _cut(enough, delimiter), _cut(comments[-1:], delimiter)
        except csv.Error:
            continue
        if labels and len(set(labels[0])) == width == len(rows) and _could_be_ids(labels[0]):
            yield [], _trimmed(labels + rows)  # as numpy writes a header
        yield from _past_titles(rows)


def _could_be_ids(words: list[str]) -> bool:
    """As opposed to a sentence that happens to have a word for each column."""
    return all(not word.islower() or len(word) == 1 or not word.isalpha() for word in words)


def _is_short(text: bytes) -> bool:
    """Looks no further than it must, since every upload passes here."""
    return text.count(b"\n", 0, _BYTES_TO_COUNT) < _MOST_LINES and line_feeds(text) < _MOST_LINES


def _cut(lines: list[str], delimiter: str) -> Grid:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


def _past_titles(rows: Grid) -> Iterator[tuple[list[str], Grid]]:
    """The whole, and then without each further line of words at its top, or notes at its foot."""
    notes: list[str] = []
    while len(rows) > 3 and " " in rows[-1][0] and not any(rows[-1][1:]) and _is_words(rows[-1]):
        if rows[-1][0] in (cell for row in rows[:-1][:_MOST_TITLES] for cell in row):
            break
        notes.append(rows.pop()[0])
    for top in range(min(_MOST_TITLES, len(rows) - 2)):
        yield [" ".join(filter(None, row)) for row in rows[:top]] + notes, _trimmed(rows[top:])
        if not _is_title(rows[top], rows[top + 1 :]):
            return


def _is_title(row: list[str], below: Grid) -> bool:
    """A few words, or the matrix's size; never a row of labels or of weights."""
    filled = list(filter(None, row))
    if 0 < len(filled) <= 2 and set(filled) == {str(len(below))}:
        return True
    if not _is_words(row) or sum(np.isfinite(number_in(cell)) for cell in filled) > 2:
        return False
    return len(filled) == 1 or len(filled) not in (len(below[-1]), len(below[-1]) - 1)


def _is_label(cell: str) -> bool:
    return bool(np.isinf(number_in(cell)))


def _is_words(row: list[str]) -> bool:
    return _is_label(next(filter(None, row), ""))


def _trimmed(rows: Grid) -> Grid:
    """Without the columns at either side that are empty throughout."""
    filled = [[k for k, cell in enumerate(row) if cell] or [0] for row in rows]
    first, last = min(places[0] for places in filled), max(places[-1] for places in filled)
    return [row[first : last + 1] or [""] for row in rows]


def number_in(cell: str) -> float:
    """NaN if the cell is empty, and infinite if it holds other text."""
    if (known := _WORDS.get(cell.lower())) is not None:
        return known
    if time := _HOURS.fullmatch(cell):
        return int(time[1]) * 3600 + int(time[2]) * 60 + int(time[3])
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.inf


def numbers_of(cells: Grid) -> Floats:
    distinct = {cell for row in cells for cell in row}
    numbers = {cell: number_in(cell) for cell in distinct}
    with_comma = [cell for cell in distinct if "," in cell]
    if all(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", cell) for cell in with_comma):
        numbers |= {cell: float(cell.replace(",", "")) for cell in with_comma}
    return np.array([[numbers[cell] for cell in row] for row in cells])
