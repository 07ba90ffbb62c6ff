"""How a text is cut into cells: its delimiter and its comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import filterfalse, islice

from epifill.base.errors import InputError
from epifill.files.reading.cells import DATE, NUMBER, is_quantity
from epifill.files.reading.time_words import HOURS_AHEAD

NAMES = {"\t": "tab", ";": ";", ",": ",", "|": "|", " ": "space"}
MARKS = ("#", "%")
ORNAMENT = re.compile(r"(```|~~~)[`~]*\w*[\s,;]*|(?=.*(---|===))[-=+|:\s]+")
_ORNAMENT_STARTS = tuple("`~-=+|:")
_MARKED = re.compile(r"\s*[#%]\w")
_SAMPLE_LINES = 300
_HALF = r"(?:\s[AaPp]\.?[Mm]\b\.?)"
_ZONE = (
    rf"(?: (?:{'|'.join(name.upper() for name in HOURS_AHEAD if len(name) > 2)}|\+\d\d:?\d\d)(?= ))"
)
_WORD = re.compile(
    rf'"((?:[^"]|"")*)"(?!\S)|({DATE} \d\d?:\d\d\S*{_HALF}?{_ZONE}?|\d\d?:\d\d\S*{_HALF}|\S+)'
)
_WORD_OF_SPLIT_TIMES = re.compile(rf'"((?:[^"]|"")*)"(?!\S)|(\d\d?:\d\d\S*{_HALF}|\S+)')
_DATE_AND_TIME = re.compile(rf"{DATE} \d\d?:\d\d|:\d\d\S*{_HALF}")
_NUMBERS_SIDE_BY_SIDE = re.compile(r"-?[\d.,]+(\s+-?[\d.,]+)+")
_THOUSANDS = re.compile(r"\d{1,3}(\s\d{3})+([.,]\d+)?")


@dataclass(frozen=True)
class Dialect:
    """A space as the delimiter means any run of white space.

    Where IDs begin with a comment's mark, one of `id_marks`, a line of `width` cells is a row.
    """

    delimiter: str
    comments: tuple[str, ...]
    id_marks: tuple[str, ...] = ()
    width: int = 0
    joins_dates: bool = True  # to the times of day after them, where spaces part the cells

    def skips(self, line: str) -> bool:
        """Whether the line is a comment, or a fence or a rule as in Markdown."""
        bare = line.lstrip()
        if bare.startswith(self.comments):
            is_id = bare.startswith(self.id_marks) and _MARKED.match(bare)
            return not (is_id and len(self.cells(bare)) == self.width)
        return bare.startswith(_ORNAMENT_STARTS) and bool(ORNAMENT.fullmatch(bare))

    def cells(self, line: str) -> list[str]:
        """Of one line, even if it is a comment."""
        if self.delimiter == " ":
            return self.words(line)
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        rows = _tolerant(Dialect(self.delimiter, ()), [line])
        return rows[0][1] if rows else []

    def rows(self, lines: list[str], first_line: int = 1) -> Iterator[tuple[int, list[str]]]:
        """The line number and the trimmed cells of each row that is not blank or a comment."""
        kept = ("" if self.skips(line) else line for line in lines)
        if self.delimiter == " ":
            numbered = enumerate(map(self.words, kept), first_line)
            yield from ((number, cells) for number, cells in numbered if any(cells))
            return
        reader = csv.reader(
            (f"{line}\n" for line in kept), delimiter=self.delimiter, skipinitialspace=True
        )
        number = first_line
        try:
            for row in reader:
                if reader.line_num - (number - first_line) > 1:
                    self._check_quoted_break(row, number)
                if any(cells := [cell.strip() for cell in row]):
                    yield number, cells
                number = first_line + reader.line_num
        except csv.Error:
            raise InputError(f"line {number}: a quotation mark is never closed.") from None

    def words(self, line: str) -> list[str]:
        if '"' not in line and not (":" in line and _DATE_AND_TIME.search(line)):
            words = line.split()
        else:
            found = (_WORD if self.joins_dates else _WORD_OF_SPLIT_TIMES).findall(line)
            words = [bare or inner.replace('""', '"').strip() for inner, bare in found]
        return words[: words.index("#")] if "#" in words else words

    def _check_quoted_break(self, row: list[str], number: int) -> None:
        """A cell may hold line breaks, but one that holds whole rows has swallowed them."""
        for cell in row:
            inner = cell.split("\n")[1:]
            if any(line.count(self.delimiter) >= max(len(row) - 1, 1) for line in inner):
                raise InputError(f"line {number}: a quotation mark is never closed.")


def dialect_of(lines: list[str], asked: str | None, stated_width: int = 0) -> Dialect:
    """The delimiter that cuts the most lines alike; the less common character wins a tie."""
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0]) if lines else None
    named = [d for d, name in NAMES.items() if name == asked or (declared and d == declared[1])]
    strict = Dialect(" ", MARKS)
    filled = list(filter(str.strip, lines))
    plain = list(islice(filterfalse(strict.skips, filled), _SAMPLE_LINES))
    body = filled[filled.index(plain[0]) if plain else 0 :][:_SAMPLE_LINES]
    marked = list(filter(_MARKED.match, body))
    is_mostly_marked = len(marked) > max(len(body) - len(marked), 1) and not any(
        line[0].isdigit() for line in plain
    )
    sample = plain + marked if is_mostly_marked or not plain else plain
    dialects = [Dialect(delimiter, ()) for delimiter in named or NAMES]
    scores = [_regularity(dialect, sample) for dialect in dialects]
    best = next(d for d, score in zip(dialects, scores, strict=True) if score >= 0.7 * max(scores))
    if best.delimiter == " " and _has_dates_apart(sample, stated_width):
        best = replace(best, joins_dates=False)
    rows = [cells for _, cells in _tolerant(best, sample)]
    width = Counter(map(len, rows[::-1])).most_common(1)[0][0] if rows else 0
    # A mark that begins IDs elsewhere in the rows, or begins most lines, starts no comment there.
    in_ids = {c[0] for cells in rows if len(cells) == width for c in cells[1:3] if _is_marked_id(c)}
    in_ids |= {line.lstrip()[0] for line in marked if is_mostly_marked}

    return replace(best, comments=MARKS, id_marks=tuple(in_ids), width=width)


def _has_dates_apart(lines: list[str], stated_width: int) -> bool:
    """Whether the stated columns, or else the header, count a date and its time as two."""
    joined, apart = Dialect(" ", ()), Dialect(" ", (), joins_dates=False)
    middle = len(lines) // 2
    row = lines[middle] if lines else ""
    narrow, wide = len(joined.words(row)), len(apart.words(row))
    if narrow == wide or stated_width:
        return narrow < min(stated_width, wide)
    names = (
        words for words in map(apart.words, lines[:middle]) if not any(map(is_quantity, words))
    )
    return any(len(words) == wide for words in names)


def _is_marked_id(cell: str) -> bool:
    return bool(re.fullmatch(r"[#%]\w+", cell))


def _regularity(dialect: Dialect, lines: list[str]) -> float:
    rows = [cells for _, cells in _tolerant(dialect, lines)]
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        return 0.0
    width, alike = widths.most_common(1)[0]
    if dialect.delimiter == " ":
        return alike / len(rows) if alike > len(rows) / 3 else 0.0
    if any(
        all(_is_numbers(cell) for cell in column[1:] or column)
        for column in zip(*(r for r in rows if len(r) == width), strict=True)
    ):
        return 0.01  # "20<tab>1 2" has three columns
    return (alike + widths.total()) / 2 / len(rows) if widths.total() > len(rows) / 3 else 0.0


def _is_numbers(cell: str) -> bool:
    return bool(_NUMBERS_SIDE_BY_SIDE.fullmatch(cell)) and not (
        _THOUSANDS.fullmatch(cell) and NUMBER.fullmatch(cell)
    )


def _tolerant(dialect: Dialect, lines: list[str]) -> list[tuple[int, list[str]]]:
    try:
        return list(dialect.rows(lines))
    except InputError:
        return list(dialect.rows([line.replace('"', "") for line in lines]))
