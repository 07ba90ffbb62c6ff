"""Frames, arrays, graphs and open files give the dataset that the same rows give as a file."""

import doctest
import gzip
import importlib
import inspect
import io
import subprocess
import sys
from collections import Counter
from datetime import timedelta

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import epifill
from epifill import InputError
from epifill.files.reading.options import ReadOptions
from epifill.files.stored_form import content_hash

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

START = 1_560_396_500
_RNG = np.random.default_rng(0)
ROWS = sorted(
    {
        (START + 20 * int(_RNG.integers(60)), *sorted((1230 + _RNG.choice(8, 2, False)).tolist()))
        for _ in range(400)
    }
)
GROUPS = {person: "AB"[person % 2] for person in range(1230, 1240)}
TEXT = "".join(f"{t} {i} {j}\n" for t, i, j in ROWS)
PEOPLE_TEXT = "".join(f"{person} {group}\n" for person, group in GROUPS.items())


def frame():
    return pd.DataFrame(ROWS, columns=["t", "i", "j"])


def dated(zone=None):
    times = pd.to_datetime(frame().t, unit="s", utc=zone is not None)
    return frame().assign(t=times.dt.tz_convert(zone) if zone else times)


def multigraph():
    return nx.MultiGraph([(i, j, {"time": t}) for t, i, j in ROWS])


def graph_with_lists():
    graph = nx.Graph()
    for (i, j), rows in frame().groupby(["i", "j"]):
        graph.add_edge(j, i, times=rows.t.to_numpy(), weight=len(rows))
    return graph


def people():
    return pd.DataFrame(GROUPS.items(), columns=["id", "group"])


CONTACTS = {
    "pandas": frame,
    "shuffled": lambda: frame().sample(frac=1, random_state=0)[["j", "t", "i"]],
    "integer labels": lambda: pd.DataFrame(ROWS),
    "some integer labels": lambda: pd.DataFrame(ROWS, columns=[0, 2, 5]),
    "unknown labels": lambda: frame().set_axis(["quand", "qui", "avec"], axis=1),
    "first row as labels": lambda: pd.read_csv(io.StringIO(TEXT), sep=" "),
    "saved index": lambda: pd.read_csv(io.StringIO(frame().to_csv())),
    "floats": lambda: frame().astype(float),
    "nullable": lambda: frame().convert_dtypes(),
    "arrow": lambda: dated("Asia/Tokyo").convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda: dated("Europe/Paris").astype(object),
    "categories": lambda: dated().astype("category"),
    "empty row": lambda: frame().reindex(range(-1, len(ROWS))),
    "datetimes": dated,
    "zoned": lambda: dated("America/New_York"),
    "date and timedelta": lambda: frame().assign(
        date=dated().t.dt.normalize(), t=dated().t - dated().t.dt.normalize()
    ),
    "named index": lambda: frame().set_index("t"),
    "unnamed DatetimeIndex": lambda: dated("Europe/Paris").set_index("t").rename_axis(None),
    "MultiIndex": lambda: dated().set_index(["i", "j"]),
    "series": lambda: frame().set_index(["i", "j"]).rename_axis([None, None]).t,
    "only an index": lambda: pd.MultiIndex.from_frame(frame()),
    "concatenated": lambda: pd.concat({"mon": frame()[:99], "tue": frame()[99:]}),
    "itertuples": lambda: frame().itertuples(),
    "polars": lambda: pl.from_pandas(dated("Europe/Paris")),
    "lazy": lambda: pl.from_pandas(frame()).lazy().cast({"i": pl.String}),
    "struct series": lambda: pl.from_pandas(frame()).to_struct(),
    "array": lambda: np.array(ROWS),
    "float array": lambda: np.array(ROWS, float),
    "text array": lambda: np.array(ROWS).astype("S"),
    "structured": lambda: dated().to_records(index=False),
    "tuples": lambda: ROWS,
    "rows of an array": lambda: list(np.array(ROWS)),
    "records": lambda: frame().to_dict("records"),
    "columns": lambda: frame().to_dict("list"),
    "multigraph": multigraph,
    "edge view": lambda: multigraph().edges(data=True),
    "lists of times": graph_with_lists,
    "StringIO": lambda: io.StringIO(TEXT),
    "gzip stream": lambda: gzip.open(io.BytesIO(gzip.compress(TEXT.encode()))),  # noqa: SIM115
    "a mixture": lambda: [frame()[:50].astype(float), np.array(ROWS[50:99]), ROWS[99:]],
}
PEOPLE = {
    "mapping": lambda: GROUPS,
    "two mappings": lambda: [dict(list(GROUPS.items())[:4]), dict(list(GROUPS.items())[4:])],
    "pairs": lambda: list(GROUPS.items()),
    "frame": people,
    "reversed": lambda: people()[::-1],
    "float IDs": lambda: people().astype({"id": float, "group": "category"}),
    "named index": lambda: people().set_index("id"),
    "unnamed index": lambda: people().set_index("id").rename_axis(None).assign(age=range(10)),
    "series": lambda: pd.Series(GROUPS),
    "first row as labels": lambda: pd.read_csv(io.StringIO(PEOPLE_TEXT), sep=" "),
    "polars": lambda: pl.from_pandas(people()),
    "array": lambda: people().to_numpy(),
    "node view": lambda: _with_groups(nx.Graph()).nodes,
}


def _with_groups(graph):
    graph.add_nodes_from((p, {"class": group, "pos": (p, 0)}) for p, group in GROUPS.items())
    return graph


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    (folder / "tij").write_text(TEXT)
    (folder / "people").write_text(PEOPLE_TEXT)
    data = epifill.read(folder / "tij", folder / "people")
    assert sorted(data.frame().rows()) == [(t, str(i), str(j)) for t, i, j in ROWS]
    return content_hash(data)


@pytest.mark.parametrize("form", CONTACTS)
def test_every_form_of_contacts_gives_the_files_dataset(form, expected):
    assert content_hash(epifill.read(CONTACTS[form](), GROUPS)) == expected


@pytest.mark.parametrize("form", PEOPLE)
def test_every_form_of_people_gives_the_files_dataset(form, expected):
    assert content_hash(epifill.read(ROWS, PEOPLE[form]())) == expected


def test_the_client_reads_as_the_library_does(api, expected):
    with epifill.Client(str(api.base_url)) as client:
        for form, make in CONTACTS.items():
            assert client.upload(make(), GROUPS).hash == expected, form
        options = {"resolution": np.int64(40), "ignore": [1230], "min_break": timedelta(hours=1)}
        stored = client.upload(frame(), name="ward", **options)
        assert stored.name == "ward"
        assert stored.hash == content_hash(epifill.read(frame(), **options)) != expected
        with pytest.raises(FileNotFoundError):
            client.upload("nowhere.csv")
        with pytest.raises(InputError, match='did you mean "resolution"'):
            client.upload(frame(), resolutoin=20)


def test_published_files_give_one_dataset_through_pandas(data_folder):
    contacts = data_folder / "InVS13/workplace_InVS_tij.dat.zip"
    listed = data_folder / "InVS13/workplace_InVS_metadata.txt"
    frames = (pd.read_csv(file, sep=r"\s+", header=None) for file in (contacts, listed))
    assert content_hash(epifill.read(*frames)) == content_hash(epifill.read(contacts, listed))


def test_a_graphs_nodes_are_its_people(expected):
    assert content_hash(epifill.read(_with_groups(multigraph()))) == expected
    graph = nx.path_graph(3)
    graph.add_node("alone")
    assert epifill.read(graph).roster.ids == ("0", "1", "2", "alone")
    assert "1 node with no edge" in epifill.read(graph, {0: "A", 1: "A", 2: "B"}).warnings[0]


@pytest.mark.parametrize(
    ("kind", "weight"), [(nx.Graph, 30), (nx.DiGraph, 60), (nx.MultiGraph, 90)]
)
def test_parallel_edges_add_up_and_opposite_ones_count_once(kind, weight):
    graph = kind()
    graph.add_weighted_edges_from([("a", "b", 60), ("b", "a", 30), ("b", "c", 0.5)])
    rows = epifill.read(graph, duration="1d").frame().rows()
    assert rows == [("a", "b", weight), ("b", "c", 0.5)]


def test_counted_pairs_are_weights():
    counts = Counter([("a", "b"), ("a", "b"), ("b", "c")])
    for given in (counts, pd.Series(counts, name="count")):
        assert epifill.read(given).frame().rows() == [("a", "b", 2), ("b", "c", 1)]


def test_text_under_unknown_labels_gains_no_people():
    table = pl.DataFrame({"who": ["ann", "bo"], "whom": ["bo", "cy"]})
    assert epifill.read(table).roster.ids == ("ann", "bo", "cy")


def test_ids_are_never_taken_for_syntax():
    ids = ["#1", "% 2", 'say "hi"', "a,b;c|d", "tab\tbed", "007"]
    rows = [(person, "z") for person in ids]
    assert set(epifill.read(rows).roster.ids) == {"z", *(p.replace("\t", " ") for p in ids)}


@pytest.mark.parametrize(
    ("starts", "options"),
    [
        ([0, 100], {}),
        ([0, 100_000], {"time_unit": "ms"}),
        ([0, 5], {"time_unit": "step"}),
        (pd.to_timedelta([0, 100], unit="s"), {"time_unit": "min"}),
    ],
)
def test_a_timedelta_needs_no_unit(starts, options):
    lengths = pd.to_timedelta([40, 20], unit="s")
    table = pd.DataFrame({"start": starts, "duration": lengths, "i": "a", "j": ["b", "c"]})
    rows = epifill.read(table, resolution=20, **options).frame().rows()
    assert rows == [(20, "a", "b"), (40, "a", "b"), (120, "a", "c")]


def test_outages_and_locations_come_as_frames():
    moments = pd.to_datetime([START + 100, START + 200], unit="s", utc=True).tz_convert("Asia/Baku")
    outages = pd.DataFrame({"start": moments[:1], "end": moments[1:]}, index=[1231])
    locations = pd.DataFrame({"id": [1230.0, 1232.0], "room": "hall"}, index=moments)
    data = epifill.read(dated(), outages=outages.rename_axis("id"), locations=locations)
    assert data.outages.spans.tolist() == [[1, 5, 11]]
    assert data.locations.visits.tolist() == [[5, 0, 0], [10, 2, 0]]
    for suspects in ([1231, 1233], pd.Series([1231, 1233]), pl.Series(["1231", "1233"])):
        assert epifill.read(ROWS, outages=suspects).outages.suspects.tolist() == [1, 3]


def test_floats_that_lost_digits_are_warned_of():
    assert "rounded its times" in epifill.read(frame().astype("float32")).warnings[0]


@pytest.mark.parametrize("size", [2, 3, 4, 12])
@pytest.mark.parametrize(
    "wrap",
    [
        np.asarray,
        np.triu,
        np.ndarray.tolist,
        pd.DataFrame,
        pl.DataFrame,
        sparse.csr_array,
        lambda a: pl.DataFrame(a, list("abcdefghijkl")[: len(a)], orient="row"),
        lambda a: list(map(tuple, a)),
        lambda a: pd.DataFrame(a, *[list("abcdefghijkl")[: len(a)]] * 2),
        lambda a: pd.DataFrame(a, *[pd.Index(range(7, 7 + len(a)), name="id")] * 2),
    ],
)
def test_an_adjacency_matrix_is_never_read_as_rows(size, wrap):
    matrix = np.random.default_rng(size).integers(1, 9, (size, size)) * (
        1 - np.eye(size, dtype=int)
    )
    with pytest.raises(InputError, match="from_numpy_array"):
        epifill.read(wrap(matrix))


def test_a_few_rows_may_be_square():
    rows = [(20, 1, 2), (40, 1, 2), (60, 2, 3)]
    assert len(epifill.read(rows)) == len(epifill.read(np.array(rows), columns=list("tij"))) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"contacts": 3}, "type int; pass a path"),
        ({"contacts": None}, "is empty"),
        ({"contacts": b"20 a b"}, "io.BytesIO"),
        ({"contacts": "."}, "folder"),
        ({"contacts": TEXT}, "io.StringIO"),
        ({"contacts": frame()[:0]}, "no rows"),
        ({"contacts": np.zeros((4, 4, 9))}, "shape"),
        ({"contacts": [(20, 1, 2), (40, 1)]}, "same length"),
        ({"contacts": nx.empty_graph(3)}, "no edges"),
        ({"contacts": nx.Graph([(1, 2), ("1", 3)])}, "relabel"),
        ({"contacts": [("a\0", "b")]}, "NUL"),
        ({"contacts": frame().replace({"j": {1237: np.nan}})}, r"row \d+ .* is no person"),
        ({"contacts": dated().assign(t=dated().t.shift())}, "row 0 "),
        ({"contacts": ROWS, "people": {"A": [1230, 1231]}}, "each ID to one group"),
        ({"contacts": ROWS, "resolutoin": 20}, 'did you mean "resolution"'),
        ({"contacts": ROWS, "resolution": np.float64(-1)}, "resolution"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_what_to_pass(arguments, cause):
    with pytest.raises(InputError, match=cause):
        epifill.read(**arguments)


def test_a_missing_file_is_both_kinds_of_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="There is no file") as caught:
        epifill.read(tmp_path / "none.csv")
    assert isinstance(caught.value, InputError)


def test_options_take_python_and_numpy_values():
    activity = np.array([[START - 20, START + 2000]])
    data = epifill.read(ROWS, resolution=np.timedelta64(20, "s"), activity=activity)
    assert data.clock.activity() == [(START - 20, START + 2000)]
    diary = epifill.read(
        [("a", "b", 1), ("b", "c", 2)],
        weight_map={np.int64(1): timedelta(minutes=2), 2: "10min"},
        duration=pd.Timedelta(days=1),
    )
    assert (diary.weights.tolist(), diary.duration) == ([120, 600], 86400)


@pytest.mark.parametrize("function", [epifill.read, epifill.Client.upload])
def test_every_option_is_a_documented_argument(function):
    names = set(inspect.signature(function).parameters) - {"self"}
    parts = {"contacts", "people", "outages", "locations"}
    assert names - parts - {"name"} == set(ReadOptions.model_fields)
    assert [name for name in names if f" {name}: " not in function.__doc__] == []


def test_warnings_point_at_the_caller_and_stay_with_the_dataset(expected):
    with pytest.warns(UserWarning, match="1 duplicate was") as caught:
        data = epifill.read(ROWS + ROWS[:1], GROUPS)
    assert caught[0].filename == __file__
    assert data.warnings == tuple(str(warning.message) for warning in caught)
    assert content_hash(data) == expected


def test_pandas_frames_are_read_without_pyarrow_or_networkx():
    script = """
import sys
sys.modules["pyarrow"] = sys.modules["networkx"] = None
import epifill
assert len(epifill.read([("a", "b")])) == 1 and "pandas" not in sys.modules
import pandas as pd
times = pd.to_datetime([20, 40], unit="s", utc=True)
data = epifill.read(pd.DataFrame({"i": ["a", "b"], "j": pd.Categorical("c" * k for k in (1, 2))}, times))
print(data.frame().rows())
data.to_networkx()
"""  # noqa: E501
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[(20, 'a', 'c'), (40, 'b', 'cc')]", done.stderr
    assert "pip install networkx" in done.stderr


@pytest.mark.parametrize("module", ["epifill.files.reading.read", "epifill.contacts.exports"])
def test_the_docstrings_examples_run(module):
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert tried > 0 == failed
