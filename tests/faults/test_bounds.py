"""The short form of `benchmarks.bounds`: with a stop asked for in advance, nothing may finish."""

import weakref
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

import epifill
from benchmarks.bounds import try_spec
from benchmarks.costly_specs import DATA_OF_METHOD, LOSSES, MODELS, THEMES, costly_spec
from epifill.base.seeds import Seed
from epifill.base.stopping import Stop, Stopped
from epifill.epidemics.kernels import catalogue
from epifill.epidemics.link_sample import LinkSample
from epifill.epidemics.simulator import Simulator
from epifill.loss.registry import Losses
from epifill.studies.specs import STUDIES
from epifill.surrogates.registry import METHODS

SIR = {"beta": 4e-4, "mu": 4e-6}
EPIDEMICS = {
    catalogue.BIT_PARALLEL: {"timing": "discrete", "beta": 0.5, "mu": 0.01},
    catalogue.EVENT_DRIVEN: SIR,
    catalogue.STAGED: SIR | {"immune": 0.1},
    catalogue.WITH_MEASURES: SIR,
    catalogue.QUASI_STATIONARY: SIR | {"model": "sis"},
}


@pytest.fixture
def stopped():
    stop = Stop()
    stop.request()
    return stop.heeded


def test_the_search_has_every_kind_model_method_and_step():
    assert {kind for kind, _ in THEMES} == set(STUDIES)
    assert set(MODELS) == set(get_args(epifill.Epidemic.model_fields["model"].annotation))
    assert set(DATA_OF_METHOD) == set(METHODS)
    assert set(LOSSES) == {loss.model_fields["op"].default for loss in get_args(Losses)}


def test_costly_specs_are_refused_or_stop():
    specs = (costly_spec(0, number) for number in range(0, len(THEMES), 3))
    ends = [try_spec(spec, lambda *_: True).ended for spec in specs]
    assert set(ends) <= {"refused", "stopped"}
    assert ends.count("stopped") > len(ends) / 2


@pytest.mark.parametrize("kernel", catalogue.KERNELS, ids=lambda kernel: kernel.name)
def test_a_kernel_stops_and_lets_go_of_its_arrays(kernel, school, stopped, monkeypatch):
    monkeypatch.setattr(Simulator, "kernel_for", lambda *_: kernel)
    (point,) = epifill.Epidemic(**EPIDEMICS[kernel], calendar="record").points()
    point = replace(point, measures=())
    simulator = Simulator(school)
    held = [weakref.ref(layout.contacts) for layout in (simulator.index, simulator.meetings)]
    with stopped(), pytest.raises(Stopped):
        simulator.run(point, Seed(0), range(100))
    assert simulator.run(point, Seed(0), range(1)).size_counts.any()
    del simulator
    assert [array() for array in held] == [None, None]


@pytest.mark.parametrize("name", ["transplant", "w", "wst"])
def test_a_stopped_method_gives_no_half_built_surrogate(name, sample, stopped):
    builder = METHODS[name]().fit(sample)
    with stopped(), pytest.raises(Stopped):
        builder.build(np.random.default_rng(0))


@pytest.mark.parametrize("period", [1e4, 1e5, 1e7])
@pytest.mark.parametrize("beta", [1e-5, 1e-3, 1e-1])
def test_the_guess_of_r0_behind_the_estimates_is_near_the_real_one(school, beta, period):
    (point,) = epifill.Epidemic(beta=beta, mu=1 / period).points()
    simulator, sample = Simulator(school, draws=4096), LinkSample(school, len(school.roster), 1)
    timing = simulator.timing(point)
    guess = sample.r0(beta * timing.resolution, period / timing.resolution, timing)
    assert 1 / 2 < guess / simulator.exposures(point).r0(beta) < 2
