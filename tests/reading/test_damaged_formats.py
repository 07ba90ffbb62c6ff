"""Fuzzing of graphs, matrices, event logs and bundles. EPIFILL_TEST_ROUNDS makes it longer."""

import os
import random
import re

import pytest

import epifill
from epifill import InputError
from epifill.files.graph_writers import graph_text
from tests.reading.forms import read
from tests.reading.packing import CASES, zipped
from tests.support.records import assert_well_formed

ROUNDS = int(os.environ.get("EPIFILL_TEST_ROUNDS", "0"))
NOISE = [
    *(b"", b"\0", b"\xff", b'"', b"\n", b",", b" ", b"-1", b"9" * 25, b"1e999", b"nan", b"inf"),
    *(b"a", b"0", b"<node id='z'/>", b"<spell/>", b"<graph>", b"<data key='id'>1</data>", b"&a;"),
    *(b"source", b"weight", b"start", b"end", b"timestamp", b"edge", b"node", b"label", b"id"),
]
_ROWS = [(20, "a", "b"), (40, "a", "b"), (100, "a", "b"), (40, "b", "c"), (60, "c", "d")]
_DATA = epifill.read(_ROWS, {"a": "1A", "b": "1A", "c": "1B", "d": "1B", "e": "1B"})
_STATIC = epifill.transform(_DATA, steps=[{"op": "aggregate"}])
FILES = {
    "gexf": b"".join(graph_text(_DATA, "gexf")),
    "static gexf": b"".join(graph_text(_STATIC, "gexf")),
    "graphml": b"".join(graph_text(_DATA, "graphml")),
    "matrix": (CASES / "matrix.txt").read_bytes(),
    "labelled": b"Week 1\n,a,b,c,Total\na,0,1,2,3\nb,1,0,3,4\nc,2,3,0,5\nTotal,3,4,5,12\n",
    "market": (CASES / "size_line.mtx").read_bytes(),
    "dense": b"%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n2\n0\n3\n0\n",
    "events": b"t,i,j,state\n"
    + b"".join(
        b"%d,a,%c,up\n%d,a,%c,down\n" % (60 * k, p, 60 * k + 40, p) for k, p in enumerate(b"bcdbcd")
    ),
    "people": b"id,class\na,1A\nb,1A\nc,1B\nd,1B\n",
}


def damaged(content, rng):
    """Whole words are swapped, since most changes of a byte would only break the XML."""
    words = re.split(rb"(\W)", content)
    for _ in range(rng.randint(1, 3)):
        at = rng.choice(
            [k for k, word in enumerate(words) if word.isalnum() or rng.random() < 0.2] or [0]
        )
        words[at] = rng.choice([rng.choice(NOISE), rng.choice(words)])
    lines = b"".join(words).split(b"\n")
    if rng.random() < 0.3:
        del lines[rng.randrange(len(lines))]
    return b"\n".join(lines)


@pytest.mark.parametrize("form", FILES)
def test_damaged_formats_are_read_or_refused_but_never_crash(form):
    rng = random.Random(form)
    for _ in range(25 + ROUNDS):
        content = damaged(FILES[form], rng)
        if form == "people" or rng.random() < 0.2:
            content = zipped({"one": content, "other": rng.choice(list(FILES.values()))})
        try:
            data = read(content, content if rng.random() < 0.1 else None).data
        except InputError as error:
            assert str(error)
            continue
        if hasattr(data, "clock"):
            assert_well_formed(data)
        else:
            assert (data.weights > 0).all() and (data.links.first < data.links.second).all()
