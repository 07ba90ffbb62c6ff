"""Adjacency matrices in text and sheets, told apart from short tables of rows."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.errors import InputError, counted, examples, quoted
from epifill.files.reading.context import Context
from epifill.files.reading.names import is_known
from epifill.files.reading.networks.matrix_cells import Grid, grids_in, number_in, numbers_of
from epifill.files.reading.networks.network_tables import NetworkTables, numbered, tables_of_entries

_WIDEST_USUAL_ROW = 5
_TOO_WIDE_FOR_ROWS = 8
_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum)|all|summe|gesamt|somme|totale", re.I)
_IF_ROWS = "If its rows are contacts, give `columns`."


@dataclass(frozen=True)
class _Matrix:
    """`values` is NaN where a cell is empty. Both lists of labels are empty if it has none."""

    rows: list[str]
    columns: list[str]
    values: Floats
    is_certain: bool = False
    other_columns: tuple[str, ...] = ()


def matrix_in(name: str, text: bytes, context: Context) -> NetworkTables | None:
    grids = list(grids_in(text, context))
    for titles, grid in grids:
        if matrix := _labelled_twice(name, grid) or _labelled_once_or_not(grid):
            for title in titles:
                context.leave_unused(f"the line {quoted(title)}", "it is no part of the matrix")
            return _tables(name, _without_totals(matrix, context), context)
    for _, grid in grids:
        _refuse_misshapen(name, grid)
    return None


def _refuse_misshapen(name: str, grid: Grid) -> None:
    """Read as rows, its weights would become people."""
    size = min(len(grid) - 1, *map(len, grid[1:]), _TOO_WIDE_FOR_ROWS + 1)
    if size <= _WIDEST_USUAL_ROW or sum(map(is_known, grid[0])) >= max(2, len(grid[0]) / 3):
        return
    corners = (
        [(row + [""] * size)[k : k + size - 1] for row in grid[top : top + size - 1]]
        for top, k in ((0, 0), (1, 0), (1, 1))
    )
    for corner in map(numbers_of, corners):
        square = np.nan_to_num(corner, posinf=-1)
        if (square == square.T).all() and square.min() == 0 < square.max():
            raise InputError(
                f"{quoted(name)} starts as a matrix, but does not have one row for each column. "
                f"It may be cut short, or hold several: put each in a file or sheet. {_IF_ROWS}"
            )
    rows, columns = [row[0] for row in grid[1:]], grid[0][1:]
    are_names = np.isinf(numbers_of([rows + columns])).all() and len(set(rows)) == len(rows)
    is_table = not grid[0][0] and not np.isinf(numbers_of([row[1:size] for row in grid[1:]])).any()
    if are_names and is_table and set(rows).isdisjoint(columns):
        raise InputError(
            f"{quoted(name)} looks like a matrix, but its rows ({examples(rows, 2)}) are not its "
            f"columns ({examples(columns, 2)}). Label both by the same people. {_IF_ROWS}"
        )


def _labelled_twice(name: str, grid: Grid) -> _Matrix | None:
    """The same people head the columns and the rows, in any order."""
    header, *body = grid
    rows = [row[0] for row in body]
    spelling = {_loosely(label): label for label in rows}
    is_number = bool(np.isfinite(number_in(header[0])))
    is_label = _loosely(header[0]) in spelling and header[0] not in header[1:]
    has_corner = not is_label or (is_number and len(header) >= max(map(len, body)))
    columns = [spelling.get(_loosely(label), label) for label in header[has_corner:]]
    # With a number in the corner, the labels could be the first person's weights.
    is_doubtful = has_corner and is_number
    if is_doubtful and not (columns == rows and len(rows) > 3 and _are_rising(rows)):
        return None
    shared = len(set(columns) & set(rows) - {""})
    is_alike = shared >= 3 and shared >= 0.6 * max(len(rows), len(columns))
    if not (is_alike or (shared == 2 and columns == rows)):
        return None
    cells = [row[1:] for row in body]
    if columns == rows and _is_pushed_left(cells):
        cells = [[""] * (len(columns) - len(row)) + row for row in cells]
    cells = [(row + [""] * len(columns))[: len(columns)] for row in cells]
    values = numbers_of(cells)
    is_text = np.isinf(values)
    is_person = [
        label in rows or (label and not is_text[:, k].any()) for k, label in enumerate(columns)
    ]
    kept = np.flatnonzero(is_person)
    if is_text[:, kept].mean() > 0.2 and (columns != rows or len(rows) < 3):
        return None
    could_be_chance = all(map(str.isdecimal, rows)) and len(columns) <= _WIDEST_USUAL_ROW
    if could_be_chance and (columns != rows or not _has_empty_diagonal(values)):
        return None
    for row, column in np.argwhere(is_text[:, kept])[:1]:
        raise InputError(
            f"{quoted(name)} is a matrix, but {quoted(cells[row][kept[column]])} in the row "
            f"{quoted(rows[row])} and the column {quoted(columns[kept[column]])} is no number."
        )
    if any(any(row[len(columns) + 1 :]) for row in body):
        raise InputError(f"{quoted(name)} is a matrix, but its last column has no label.")
    others = tuple(label for label, is_kept in zip(columns, is_person, strict=True) if not is_kept)
    return _Matrix(rows, [columns[k] for k in kept], values[:, kept], not is_doubtful, others)


def _are_rising(labels: list[str]) -> bool:
    return all(one < other for one, other in pairwise(map(number_in, labels)))


def _loosely(label: str) -> str:
    """R writes the column of the person 101 as X101 or V101, and that of Ann Lee as Ann.Lee."""
    return re.sub(r"^[XV](?=\d)|(?<=\d)\.0$", "", label).replace(".", " ").replace("-", " ").lower()


def _labelled_once_or_not(grid: Grid) -> _Matrix | None:
    first, rest = [row[0] for row in grid], [row[1:] for row in grid]
    for labels, cells in (([], grid), (grid[0], grid[1:]), (first, rest)):
        values = _square(cells, may_be_ragged=not labels or labels is first)
        if values is None or (labels and len(set(labels) - {""}) != len(values)):
            continue
        if labels is grid[0] and sum(map(is_known, labels)) >= max(2, len(labels) / 3):
            return None
        if _looks_like_a_matrix(values):
            return _Matrix(labels, labels, values)
    return None


def _square(cells: Grid, *, may_be_ragged: bool) -> Floats | None:
    if may_be_ragged and _is_pushed_left(cells):
        cells = [[""] * (len(cells[0]) - len(row)) + row for row in cells]
    size, width = len(cells), max(map(len, cells))
    if size < 3 or not size - 1 <= width <= size:
        return None
    values = numbers_of([row + [""] * (size - len(row)) for row in cells])
    if np.isinf(values).any():
        return None
    if width < size:  # the last column of a lower triangle is empty
        return values if np.isnan(values[np.triu_indices(size)]).all() else None
    return _with_lost_diagonal(values) if may_be_ragged else values


def _is_pushed_left(cells: Grid) -> bool:
    """Whether it is an upper triangle that has lost the blanks in front of its rows."""
    lengths = [len(row) for row in cells]
    return (
        len(cells) > 3
        and lengths == list(range(lengths[0], lengths[0] - len(cells), -1))
        and lengths[-1] <= 1
    )


def _with_lost_diagonal(values: Floats) -> Floats:
    """A triangle written without its diagonal has an empty row and column, which go unseen."""
    size, is_empty = len(values), np.isnan(values)
    if size > 3 and len(np.unique(values.diagonal())) > 1:
        if is_empty[np.triu_indices(size, 1)].all():
            return np.pad(values, ((1, 0), (0, 1)), constant_values=np.nan)
        if is_empty[np.tril_indices(size, -1)].all():
            return np.pad(values, ((0, 1), (1, 0)), constant_values=np.nan)
    return values


def _has_empty_diagonal(values: Floats) -> bool:
    return not np.nan_to_num(values.diagonal()).any()


def _looks_like_a_matrix(values: Floats) -> bool:
    """The smaller a square of numbers, the more it must show that it is not a few rows."""
    size, square = len(values), np.nan_to_num(values)
    is_mirrored = (square == square.T).all()
    is_triangular = not (np.triu(square, 1).any() and np.tril(square, -1).any())
    is_binary = np.isin(square, (0, 1)).all()
    if size == 3:
        return _has_empty_diagonal(values) and bool(is_mirrored or is_triangular or is_binary)
    if is_mirrored or is_triangular or is_binary or _has_empty_diagonal(values):
        return True
    return size >= _TOO_WIDE_FOR_ROWS


def _without_totals(matrix: _Matrix, context: Context) -> _Matrix:
    rows, columns, values = matrix.rows, matrix.columns, matrix.values
    if columns and _is_total(columns[-1], rows, np.nan_to_num(values).T):
        context.leave_unused(f"the column {quoted(columns[-1])}", "it holds totals")
        columns, values = columns[:-1], values[:, :-1]
    if rows and _is_total(rows[-1], columns, np.nan_to_num(values)):
        context.leave_unused(f"the row {quoted(rows[-1])}", "it holds totals")
        rows, values = rows[:-1], values[:-1]
    return _Matrix(rows, columns, values, matrix.is_certain, matrix.other_columns)


def _is_total(label: str, across: list[str], lines: Floats) -> bool:
    """Whether the last line adds up the others. A person's own line has nothing in the corner."""
    adds_up = np.allclose(lines[-1], lines[:-1].sum(axis=0), rtol=1e-3) and lines[-1].any()
    is_no_person = label not in across or lines[-1, -1] > 0
    return bool(_TOTAL.fullmatch(label) or (adds_up and is_no_person))


def _tables(name: str, matrix: _Matrix, context: Context) -> NetworkTables:
    rows = matrix.rows or numbered(len(matrix.values), context)
    columns = matrix.columns or rows
    for labels in (rows, columns):
        label, count = Counter(labels).most_common(1)[0]
        if count > 1 or "" in labels:
            fault = f"the label {quoted(label)} twice" if count > 1 else "a row with no label"
            raise InputError(f"The matrix in {quoted(name)} has {fault}. {_IF_ROWS}")
    _note_doubts(name, matrix, context)
    ids = list(dict.fromkeys(rows + columns))
    place = {label: k for k, label in enumerate(ids)}
    row, column = np.nonzero(np.nan_to_num(matrix.values))
    entries = row, np.array([place[label] for label in columns])[column], matrix.values[row, column]
    return tables_of_entries(name, "adjacency matrix", ids, entries, context)


def _note_doubts(name: str, matrix: _Matrix, context: Context) -> None:
    values, square = matrix.values, np.nan_to_num(matrix.values)
    if not matrix.is_certain:
        is_plain = _has_empty_diagonal(values) or (square == square.T).all()
        if len(values) <= _WIDEST_USUAL_ROW or not is_plain:
            context.warn(f"{quoted(name)} is square, and was read as a matrix. {_IF_ROWS}")
    if lone := sorted(set(matrix.rows) ^ set(matrix.columns)):
        context.warn(
            f"The matrix in {quoted(name)} has only a row or only a column for {examples(lone)}. "
            "Each was taken for a person; remove any that is not."
        )
    for label in filter(None, matrix.other_columns):
        context.leave_unused(f"the column {quoted(label)}", "it holds text, and heads no row")
        context.warn(
            f"The column {quoted(label)} beside the matrix was not used. If it holds the groups, "
            "send it with the IDs as `people`."
        )
    has_zeros = (
        matrix.rows == matrix.columns and (values == 0).sum() > (values.diagonal() == 0).sum()
    )
    if has_zeros and (unknown := int(np.triu(np.isnan(values) & np.isnan(values.T), 1).sum())):
        context.warn(
            f"The matrix in {quoted(name)} has no value for {counted(unknown, 'pair')}, which "
            "was taken to mean no contact."
        )
