"""Adjacency matrices and Matrix Market files, as people and their tools write them."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from epifill import InputError
from epifill.base.errors import LimitError
from tests.reading.forms import read
from tests.reading.packing import CASES, unused, weights, workbook


def square(size, seed=0, most=900):
    """Symmetric, and with a ring so that everyone has a link."""
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.integers(1, most, (size, size)) * (rng.random((size, size)) < 0.6), 1)
    upper[range(size - 1), range(1, size)] = rng.integers(1, most, size - 1)
    return upper + upper.T


def expected(matrix, ids=None):
    ids = ids or [str(k + 1) for k in range(len(matrix))]
    both = np.triu(np.maximum(matrix, matrix.T), 1)
    return {frozenset((ids[i], ids[j])): both[i, j] for i, j in np.argwhere(both)}


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def blanked(frame, keep):
    return frame.astype(str).where(keep(np.ones(frame.shape, bool)), "")


def test_the_lab_files():
    matrix = read((CASES / "matrix.txt").read_bytes()).data
    assert (len(matrix.roster), len(matrix.links), matrix.weights.sum()) == (9, 31, 183)
    market = read((CASES / "size_line.mtx").read_bytes())
    assert (len(market.data.roster), len(market.data.links), market.warnings) == (5, 5, [])


LABELLED = {
    "pandas": lambda frame: frame.to_csv(),
    "corner": lambda frame: frame.to_csv(sep="\t", index_label="id"),
    "R": lambda frame: frame.to_csv(sep=" ", index_label=False, quoting=2),
    "R's names": lambda f: f.rename(columns=lambda c: "X" * c.isdigit() + c).to_csv(),
    "French": lambda frame: frame.astype(float).to_csv(sep=";", decimal=","),
    "header only": lambda frame: frame.to_csv(index=False),
    "rows only": lambda frame: frame.to_csv(header=False),
    "shuffled": lambda frame: frame.iloc[::-1].to_csv(),
    "upper": lambda frame: blanked(frame, lambda ones: np.triu(ones, 1)).to_csv(),
    "lower": lambda frame: blanked(frame, np.tril).to_csv(),
    "no zeros": lambda frame: frame.replace(0, "").to_csv(),
    "title": lambda frame: "Seconds in contact, week 2\n\n" + frame.to_csv() + "Source: the lab\n",
    "totals": lambda f: pd.concat(
        [g := f.assign(Suma=f.sum()), g.sum().to_frame("Suma").T]
    ).to_csv(),
    "parquet": lambda frame: frame.to_parquet(),
    "numpy": lambda frame: "# " + frame.to_csv(index=False),
    "workbook": lambda frame: workbook({"Sheet1": "Week 2\n" + frame.to_csv()}),
}


@pytest.mark.parametrize("form", LABELLED)
@pytest.mark.parametrize("name", [lambda k: str(101 + 3 * k), lambda k: f"Ann {'bcdefgh'[k]}"])
def test_a_labelled_matrix(form, name):
    matrix, ids = square(7), [name(k) for k in range(7)]
    reading = read(LABELLED[form](pd.DataFrame(matrix, ids, ids)), duration="1d")
    assert weights(reading.data) == expected(matrix, ids)
    assert reading.warnings == []


@pytest.mark.parametrize("size", [3, 4, 5, 6, 40])
@pytest.mark.parametrize("most", [2, 9, 900])
def test_a_matrix_without_labels(size, most):
    matrix = square(size, size, most)
    texts = [lines(matrix), lines(np.triu(matrix), ","), lines(np.tril(matrix) * 1.0, "\t")]
    if size > 3:
        texts += [lines(row[: k + 1] for k, row in enumerate(matrix))]
        texts += [lines(row[k:] for k, row in enumerate(matrix))]
        texts += [f"{size}\n" + lines(matrix)]
    if size > 4 and most > 2:
        texts += [lines(np.where(np.tri(size, dtype=bool), "", matrix.astype(str)), ",")]
    for text in texts:
        reading = read(text, duration="1d")
        assert weights(reading.data) == expected(matrix), text
        assert any("`columns`" in warning for warning in reading.warnings) == (size <= 5)


def test_a_few_rows_are_no_matrix():
    for rows in ("20 1 2\n40 2 3\n60 1 3\n", "0 1 2\n20 0 1\n40 1 0\n", "1 2 3\n2 3 5\n3 4 6\n"):
        assert "format" not in read(rows).read_as
    assert len(read("0 1 2\n1 0 3\n2 3 0\n", columns="t,i,j").data) == 3


def test_a_matrix_of_the_wrong_shape_is_not_read_as_rows():
    matrix = square(8, most=9)
    by_room = pd.DataFrame(matrix[::-1, :6], list("abcdefgh"), [f"room {k}" for k in range(6)])
    for text in (lines(matrix[:7]), lines(matrix) * 4, by_room.to_csv()):
        with pytest.raises(InputError, match="a matrix, but"):
            read(text)


def test_what_a_matrix_leaves_in_doubt_is_said():
    matrix = square(8)
    matrix[0, 1] += 5
    matrix[2, 2] = 7
    matrix[7], matrix[:, 7] = 0, 0
    ids = list("abcdefgh")
    reading = read(pd.DataFrame(matrix, ids, ids).assign(room="A").to_csv(), duration="1d")
    assert weights(reading.data) == expected(matrix, ids)
    assert reading.data.roster.missing.tolist() == [7]
    assert "diagonal" in unused(reading)
    for words in ("For 1 pair, the larger", 'counted as unobserved: "h"', '"room" beside'):
        assert words in " ".join(reading.warnings)


@pytest.mark.parametrize(
    ("cell", "cause"), [("-3", "from 0 up"), ("lots", '"lots" in the row "b"')]
)
def test_a_bad_cell_is_named(cell, cause):
    with pytest.raises(InputError, match=cause):
        read(f",a,b,c\na,0,1,2\nb,1,0,{cell}\nc,2,3,0\n")


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("stored", [np.asarray, scipy.sparse.coo_array])
def test_matrix_market_as_scipy_writes_it(stored, symmetry):
    out, matrix = io.BytesIO(), square(9) / 4
    scipy.io.mmwrite(out, stored(matrix), comment="seconds", symmetry=symmetry)
    reading = read(out.getvalue(), duration="1d")
    assert (weights(reading.data), reading.warnings) == (expected(matrix), [])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("3 3 3\n2 1\n3 1\n", "cut short"),
        ("3 4 1\n2 1\n", "3 by 4"),
        ("3 3 1\n0 1\n", "entry 1 lies outside"),
        ("3 3 1\n2 x\n", "bad Matrix Market entry"),
        ("99999999999 99999999999 1\n2 1\n", "EPIFILL_MAX_PEOPLE"),
    ],
)
def test_a_bad_matrix_market_file(body, cause):
    with pytest.raises(InputError, match=cause):
        read("%%MatrixMarket matrix coordinate pattern general\n" + body)


def test_the_cells_of_a_matrix_count_as_rows():
    with pytest.raises(LimitError, match="EPIFILL_MAX_ROWS"):
        read(lines(square(20)), limits={"max_rows": 300})
