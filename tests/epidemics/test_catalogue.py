from dataclasses import replace
from itertools import product

import pytest

import epifill
from epifill.contacts.dataset import aggregated
from epifill.epidemics.checks import check
from epifill.epidemics.kernels import catalogue
from epifill.epidemics.simulator import Simulator
from epifill.epidemics.spec import Epidemic

EXTRAS = [{}, {"horizon": "2d"}, {"details": ["curve"]}, {"first_cases": 2}, {"start_time": 40}]
EXTRAS += [{"immune": 0.5}, {"calendar": "daily"}, {"calendar": "record", "susceptibility": 2}]


def possible_epidemics(data):
    models = ({}, {"model": "seir", "latent_period": "1h"}, {"model": "sis"})
    timings = ("continuous", "per_contact", "discrete")
    for model, timing, loop, extra in product(models, timings, (True, False), EXTRAS):
        try:
            epidemic = Epidemic(beta=0.5, mu=1e-5, timing=timing, loop=loop, **model, **extra)
            check(epidemic.points(), data)
        except epifill.InputError:
            continue
        yield epidemic


def test_a_kernel_is_chosen_only_for_features_that_it_declares(school, monkeypatch):
    monkeypatch.setattr(Simulator, "bit_parallel_pays", lambda *_: True)
    chosen = set()
    for data in (school, aggregated(school)):
        for epidemic in possible_epidemics(data):
            kernel = Simulator(data).kernel_for(epidemic.points()[0])
            chosen.add(kernel)
            assert catalogue.features_of(epidemic, data) <= kernel.supports
            if kernel is catalogue.BIT_PARALLEL:
                assert (epidemic.loop, epidemic.latent_period) == (False, None)
                assert epidemic.timing != "continuous"
    assert chosen == set(catalogue.KERNELS) - {catalogue.WITH_MEASURES}


class WithWaning(Epidemic):
    waning: float = 0.0


def test_a_new_field_is_refused_until_a_kernel_declares_it(school, monkeypatch):
    likely = {"timing": "per_contact", "beta": 0.5, "mu": 1e-5}
    (unused,), (used,) = WithWaning(**likely).points(), WithWaning(waning=1, **likely).points()
    assert Simulator(school).kernel_for(unused) is catalogue.BIT_PARALLEL
    with pytest.raises(epifill.InputError, match="waning"):
        check([used], school)
    taught = catalogue.EVENT_DRIVEN._replace(supports=catalogue.EVENT_DRIVEN.supports | {"waning"})
    monkeypatch.setattr(catalogue, "KERNELS", (catalogue.BIT_PARALLEL, taught))
    assert Simulator(school).kernel_for(used) is taught


def test_only_a_point_with_measures_gets_the_kernel_for_them(school):
    (point,) = Epidemic(disease="covid", beta=1e-4).points()
    assert Simulator(school).kernel_for(point) is catalogue.STAGED
    assert Simulator(school).kernel_for(replace(point, measures=())) is catalogue.WITH_MEASURES
