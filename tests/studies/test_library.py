"""The library as a notebook user meets it."""

import inspect
import pickle
import pydoc
import subprocess
import sys
from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import epifill
from epifill.base.errors import suggestion
from epifill.epidemics.outcome_measures import MEASURES, WITH_INTERVALS
from epifill.studies.specs import RESULT, STUDIES

RATES = {"beta": 4e-4, "mu": 4e-6}
SMALL = {"runs": 60, "seed": 1}
BARE = {"intervals": False, "backtest": False, **SMALL}


def test_dir_and_help_show_the_public_names_and_importing_loads_none():
    expected = {"read", "estimate", "Epidemic", "Population", "WST", "RemovePeople", "Contacts"}
    assert expected <= set(epifill.__all__) <= set(dir(epifill))
    assert all(getattr(epifill, name).__doc__ for name in epifill.__all__)
    assert "surrogates: How many" in pydoc.render_doc(epifill, renderer=pydoc.plaintext)
    script = "import sys, epifill; epifill.InputError; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("kind", STUDIES)
def test_a_verb_names_and_documents_every_field_of_its_spec(kind):
    verb, fields = getattr(epifill, kind), STUDIES[kind].spec_type.model_fields
    arguments = inspect.signature(verb).parameters
    assert set(arguments) == set(fields) - {"kind", "dataset"} | {"data"}
    assert all(f"{name}: " in verb.__doc__ for name in arguments)
    for name, argument in arguments.items():
        if isinstance(argument.default, int | float):
            assert argument.default == fields[name].default


def test_objects_numpy_values_and_capitals_mean_the_same_as_plain_dicts(sample):
    gamma = {"distribution": "gamma", "mean": "2d", "shape": 2}
    seir = {"model": "seir", "infectious_period": gamma, "latent_period": "1d"}
    plain = epifill.estimate(
        sample,
        epidemic=seir | {"beta": [1e-4, 1e-3], "details": ["groups"]},
        population={"total": [90, 100]},
        method={"name": "wst", "overflow": "compress"},
        **BARE,
    )
    period = epifill.Period(distribution="Gamma", mean=timedelta(days=2), shape=np.int64(2))
    for betas, latent in (
        (np.array([1e-4, 1e-3]), np.timedelta64(86_400 * 10**9, "ns")),
        (pd.Series([1e-4, 1e-3]), pd.Timedelta("1D")),
        (pl.Series([1e-4, 1e-3]), "1D"),
    ):
        epidemic = epifill.Epidemic(
            model="SEIR",
            beta=betas,
            infectious_period=period,
            latent_period=latent,
            details=np.array(["Groups"]),
        )
        assert plain == epifill.estimate(
            sample,
            epidemic=epidemic,
            population=np.array([90, 100]),
            method=epifill.WST(overflow="COMPRESS"),
            intervals=np.False_,
            backtest=False,
            runs=np.int32(60),
            seed=np.uint64(1),
        )
    assert plain == RESULT.validate_json(plain.model_dump_json())
    assert plain == pickle.loads(pickle.dumps(plain))
    assert plain == epifill.estimate(sample, **plain.provenance.spec)


def test_names_of_methods_and_steps_in_any_case_over_http(api, sample):
    steps = [{"op": "Remove_People", "fraction": 0.1}, {"op": "RECONSTRUCT", "method": "WST"}]
    job = api.submit(kind="transform", dataset=api.upload(sample)["id"], steps=steps)
    assert job["spec"]["steps"][1]["method"]["name"] == "wst"


def test_a_method_object_holds_the_dataset_that_it_draws_from(school):
    survey = epifill.transform(school, steps=[epifill.EgoRef(egos=40, p=10)], seed=1)
    methods = epifill.Survey(weights_from=school), {"name": "survey", "weights_from": school}
    as_object, as_dict = (
        epifill.estimate(survey, epidemic=RATES, method=method, **SMALL) for method in methods
    )
    assert as_object == as_dict
    assert len(as_object.provenance.other_datasets) == 1


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda d: epifill.simulate("contacts.csv", epidemic=RATES), r"epifill\.read"),
        (lambda d: epifill.simulate(pd.DataFrame(), epidemic=RATES), "not a DataFrame"),
        (lambda d: epifill.simulate(d, RATES), r"simulate\(data, epidemic="),
        (lambda d: epifill.simulate(d), "epidemic"),
        (lambda d: epifill.simulate(d, epidemic="flu"), r"dict or epifill\.Epidemic"),
        (lambda d: epifill.simulate(d, beta=1e-4), r"epidemic=Epidemic\(beta="),
        (lambda d: epifill.estimate(d, epidemic=RATES, surogates=3), '"surrogates"'),
        (lambda d: epifill.estimate(d, epidemic=RATES, method=epifill.WST), r"WST\(\)"),
        (lambda d: epifill.transform(d, steps=epifill.Aggregate()), "list"),
        (lambda d: epifill.Epidemic(beta=np.ones((2, 2)), mu=1), "number, not a list"),
        (lambda d: epifill.Epidemic(beta=np.array([np.nan]), mu=1), "finite"),
        (lambda d: epifill.Population(300), "by name: total="),
        (lambda d: epifill.Survey(weights_from=3.5), "weights_from"),
    ],
)
def test_a_wrong_argument_says_what_to_pass(school, call, advice):
    with pytest.raises(epifill.InputError, match=advice):
        call(school)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *((far, None) for far in ("immune", "incubation_period", "gamma", "1C")),
        ("Timing", "timing"),
        ("horizn", "horizon"),
        ("infectoius_period", "infectious_period"),
        ("latent", "latent_period"),
    ],
)
def test_only_a_near_name_is_suggested(given, meant):
    valid = ["timing", "horizon", "beta", "infectious_period", "latent_period", "1A", "1B"]
    assert suggestion(given, valid).startswith(f'did you mean "{meant}"' if meant else "choose")


def test_frames_of_curves_groups_and_people_hold_the_outcomes_values(sample):
    epidemic = RATES | {"beta": [4e-4, 8e-4], "details": ["curve", "groups", "people"]}
    result = epifill.estimate(sample, epidemic=epidemic, **BARE)
    outcome, which = result.points[1].corrected, {"beta": 8e-4, "series": "corrected"}
    curves, groups, people = (
        result.frame(part).filter(**which) for part in ("curves", "groups", "people")
    )
    assert curves["seconds"].to_list() == outcome.curve.seconds
    assert curves["cumulative_q95"].to_list() == outcome.curve.cumulative.q95
    assert dict(groups.select("group", "attack_rate").rows()) == outcome.attack_rates
    assert dict(people.select("person", "infection_chance").rows()) == outcome.infection_chances
    with pytest.raises(epifill.InputError, match=r'details=\["curve"\]'):
        epifill.simulate(sample, epidemic=RATES, **SMALL).frame("curves")


def test_a_result_reports_and_shows_itself_with_no_server(sample, tmp_path):
    result = epifill.estimate(sample, epidemic=RATES, **SMALL)
    result.warnings.append("<script>")
    html = result.report(tmp_path / "out.html")
    assert html == (tmp_path / "out.html").read_text(encoding="utf-8")
    assert 'id="matrix-input"' in html
    for page in (html, result._repr_html_()):
        assert "people being infected" in page
        assert f"{result.points[0].corrected.mean_size:.0%}" in page
        assert "&lt;script&gt;" in page


def test_every_declared_measure_is_a_field_of_an_outcome_and_of_the_intervals():
    assert set(MEASURES) <= {*epifill.Outcome.model_fields, *epifill.Endemic.model_fields}
    assert {one.name for one in WITH_INTERVALS} == set(epifill.Intervals.model_fields) - {"level"}


def test_the_client_submits_objects_and_numpy_values(api, sample):
    with epifill.Client(str(api.base_url)) as client:
        dataset = client.upload(sample.frame(), sample.people_frame())
        epidemic = epifill.Epidemic(beta=np.logspace(-4, -3, 2), mu=4e-6)
        job = client.submit(kind="simulate", dataset=dataset, epidemic=epidemic, runs=np.int64(9))
        assert client.result(job).frame().to_pandas()["runs"].tolist() == [9, 9]
        with pytest.raises(epifill.InputError, match="Upload a dataset first"):
            client.submit(kind="simulate", dataset=sample, epidemic=epidemic)
