"""A dataset comes back out with its IDs, its times and its surrogates."""

import io
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import epifill
from epifill import InputError
from epifill.contacts.population import Population, observed_part, with_population
from epifill.contacts.synthetic import with_locations
from epifill.files import stored_form, writers
from epifill.files.stored_form import content_hash
from epifill.store import datasets
from epifill.store.database import Database
from epifill.surrogates.registry import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AGGREGATE, BACKBONE = {"op": "aggregate"}, {"op": "backbone", "filter": "st", "fraction": 0.4}


def after(data, *steps):
    return epifill.transform(data, steps=list(steps), seed=1)


def surrogates(data):
    return set(data.people_frame().filter("surrogate")["id"])


def unobserved(data):
    return {data.roster.ids[k] for k in data.roster.missing}


@pytest.fixture(scope="module")
def sample(sample):
    """As read from files: a made-up school has an integer resolution, which hashes differently."""
    return epifill.read(sample.frame(), sample.people_frame())


@pytest.fixture(scope="module")
def filled(sample):
    return after(sample, {"op": "reconstruct"})


def test_frames_and_graphs_have_real_ids_and_times():
    text = "2019-06-13T05:28:40Z,007,b\n2019-06-13T05:28:20Z,b,007\n2019-06-13T05:29:00Z,b,c\n"
    data, t = (
        epifill.read(io.StringIO(text), {"007": "A", "b": "A", "c": "B", "d": "B"}),
        1560403700,
    )
    assert data.frame().to_pandas().values.tolist() == [
        [t, "007", "b"],
        [t + 20, "007", "b"],
        [t + 40, "b", "c"],
    ]
    graph = data.to_networkx()
    assert graph.edges["b", "007"] == {"weight": 40, "times": [t, t + 20]}
    assert graph.nodes["d"] == {"group": "B", "observed": False, "surrogate": False}
    assert "007" in "".join(nx.generate_graphml(data.to_networkx(times=False)))
    assert data.statistics().density == pytest.approx(2 / 3)


def test_graphs_and_frames_read_back(sample, filled):
    for data in (sample, filled, after(filled, AGGREGATE)):
        duration = None if hasattr(data, "clock") else data.duration
        tables = epifill.read(data.frame(), data.people_frame(), duration=duration)
        for again in (epifill.read(data.to_networkx()), tables):
            assert again.frame().equals(data.frame())
            assert again.people_frame().equals(data.people_frame())
            assert duration is None or again.duration == duration


@pytest.mark.parametrize("suffix", [".tsv", ".csv", ".csv.gz", ".TSV.GZ", ".gz", ".parquet"])
def test_written_files_read_back(suffix, tmp_path, sample, filled):
    odd = ["#1", "#2", "=1+1", '"q', "a b,c;d", "%x", "007", "é|", "i", "id"]
    awkward = epifill.read([(a, b) for a in odd for b in odd if a < b], dict.fromkeys(odd, "-x"))
    sparse = epifill.read([(20, "a", "b"), (620, "a", "b")], resolution=20, activity=[[0, 900]])
    gappy = epifill.read(
        sample.frame(),
        sample.people_frame(),
        outages=[(sample.frame()["i"][0], *sample.clock.activity()[0])],
    )
    gappy = with_locations(gappy, np.random.default_rng(0))
    for k, data in enumerate((sample, filled, after(sample, AGGREGATE), awkward, sparse, gappy)):
        again = epifill.read(**data.write(tmp_path / f"{k}{suffix}"))
        assert content_hash(again) == content_hash(data), k
        assert surrogates(again) == surrogates(data)


def test_write_says_what_the_files_cannot_hold(tmp_path, school, recwarn):
    assert set(school.write(tmp_path / "whole.csv")) == {"contacts", "people"}
    assert not recwarn.list
    with pytest.warns(UserWarning, match="duration="):
        after(school, AGGREGATE).write(tmp_path / "static.csv")
    with pytest.warns(UserWarning, match="side information"):
        after(school, BACKBONE).write(tmp_path / "backbone.csv")
    for path, cause in (("a.xlsx", "format"), ("no/a.csv", "folder"), ("a.json", "not a backbone")):
        with pytest.raises(InputError, match=cause):
            school.write(tmp_path / path)


def test_a_spreadsheet_gets_no_formula(tmp_path):
    epifill.read([("=1+1", "b")]).write(tmp_path / "a.csv")
    for name in ("a.csv", "a.people.csv"):
        assert "'=1+1" in (tmp_path / name).read_text()


@pytest.mark.parametrize("name", ["kept.json.gz", "kept.json"])
def test_a_backbone_file_keeps_its_surrogates(name, tmp_path, filled):
    backbone = after(filled, BACKBONE)
    again = epifill.read(**backbone.write(tmp_path / name))
    assert content_hash(again) == content_hash(backbone)
    assert surrogates(again) == surrogates(filled) != set()


@pytest.mark.parametrize("name", METHODS)
def test_every_method_marks_whom_it_made_up(name, sample):
    data, method = sample, {"name": name}
    if name.startswith("backbone"):
        data = after(sample, BACKBONE)
    elif name == "survey_rescaled":
        method |= {"known_density": 0.5, "known_group": "class-1"}
    elif name.endswith("ntf"):
        first, last = sample.clock.activity()[0]
        outage = (sample.frame()["i"][0], first, (first + last) / 2)
        data = epifill.read(sample.frame(), sample.people_frame(), outages=[outage])
        data = with_locations(data, np.random.default_rng(0))
        method |= {"rank": 2, "restarts": 1}
    made = after(data, {"op": "reconstruct", "method": method})
    assert surrogates(made) == unobserved(sample) != set()
    assert surrogates(data) == set()


def test_the_marks_outlast_storage_losses_and_a_new_population(sample, filled):
    marked = unobserved(sample)
    assert surrogates(stored_form.from_bytes(stored_form.to_bytes(filled))) == marked
    assert surrogates(after(filled, {"op": "rebin", "resolution": 60}, AGGREGATE)) == marked
    thinned = after(filled, {"op": "remove_people", "fraction": 0.3})
    assert surrogates(observed_part(thinned)) == marked - unobserved(thinned)
    larger, _ = with_population(thinned, Population(total=100))
    assert surrogates(larger) == marked
    assert surrogates(after(larger, {"op": "reconstruct"})) == marked | unobserved(larger)


def test_the_marks_and_the_warnings_are_no_part_of_the_hash(filled):
    bare = replace(filled, roster=replace(filled.roster, surrogates=[]), warnings=("a",))
    assert content_hash(bare) == content_hash(filled)
    assert writers.people_text(bare.roster).startswith(b"id\tgroup\tobserved\n")


def test_the_service_exports_the_marks(api, sample):
    steps = [{"op": "reconstruct"}]
    made = api.run(kind="transform", dataset=api.upload(sample)["id"], steps=steps)["dataset"]
    for _ in range(2):
        files = {p: api.get(f"/v1/datasets/{made}/{p}").content for p in ("contacts", "people")}
        header, *rows = (line.split("\t") for line in files["people"].decode().splitlines())
        assert header == ["id", "group", "observed", "surrogate"]
        assert {row[0] for row in rows if row[3] == "1"} == unobserved(sample)
        made = api.upload(files=files)["id"]


def test_a_stored_dataset_has_its_reading_warnings(serve, tmp_path):
    url = f"sqlite:///{tmp_path / 'epifill.db'}"
    stored = serve(database_url=url).upload(files={"contacts": b"20 a b\n40 a b\n40 a a\n"})
    database = Database(url)
    with database.reading() as connection:
        owner = connection.exec_driver_sql("SELECT owner FROM datasets").scalar()
    loaded = datasets.DatasetCache(database).load(stored["id"], owner)
    database.close()
    assert loaded.warnings == ("1 self-contact was dropped.",)


def test_a_notebook_shows_users_text_as_text(filled):
    data = epifill.read([("a", "<i>"), ("a", "b")], {"a": "<script>", "b": "B"})
    page = data._repr_html_()
    assert "&lt;script&gt;" in page and "&lt;i&gt;" in page
    assert "<script>" not in page and "<i>" not in page
    assert "48 observed, 0 unobserved, 32 surrogates" in filled._repr_html_()
