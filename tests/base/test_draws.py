import numba
import numpy as np
import pytest
from scipy import stats

from epifill.base.arrays import pack, unpack
from epifill.base.draws import exponential, key_for, start_run, uniform
from epifill.base.seeds import Seed
from epifill.epidemics.kernels.seir_with_measures.preparation import coins_for
from tests.support.statistics import SIGNIFICANCE, assert_share


@numba.njit
def first_draws_of_runs(key, runs):
    stream, drawn = np.zeros(1, np.uint64), np.empty((runs, 2))
    for run in range(runs):
        start_run(stream, key, run)
        drawn[run, 0], drawn[run, 1] = uniform(stream), exponential(stream)
    return drawn


def test_draws_follow_their_laws_and_neighbouring_runs_are_independent():
    uniforms, waits = first_draws_of_runs(Seed(1).key(), 2_000_000).T
    assert stats.kstest(uniforms, "uniform").pvalue > SIGNIFICANCE
    assert stats.kstest(waits, "expon").pvalue > SIGNIFICANCE
    for bound in (0.01, 7.0, 9.0):
        assert_share((waits > bound).sum(), len(waits), np.exp(-bound))
    assert stats.pearsonr(uniforms[1:], uniforms[:-1]).pvalue > SIGNIFICANCE
    assert stats.pearsonr(uniforms, waits).pvalue > SIGNIFICANCE


def test_seeds_do_not_collide_by_addition():
    seeds = [Seed(1).at("a", 2), Seed(2).at("a", 1), Seed(1).at("b", 2), Seed(1).at("a", 2, 0)]
    assert len({seed.key() for seed in seeds}) == len(seeds)


def test_trees_of_arrays_come_back():
    tree = unpack(pack({"a": [{"b": np.arange(3)}, np.int64(4)], "c": "é"}))
    assert tree["a"][0]["b"].tolist() == [0, 1, 2]
    assert (tree["a"][1], tree["c"]) == (4, "é")


@pytest.mark.parametrize("chance", [0.0, 1e-3, 0.3, 0.75, 1.0])
def test_coins_come_up_with_their_chance_and_independently(chance):
    toss = numba.njit(lambda k: coins_for(key_for(np.uint64(1), k), chance))
    heads = np.array([int(toss(k)).bit_count() for k in range(3000)])
    assert_share(heads.sum(), 64 * 3000, chance)
    assert heads.var() == pytest.approx(64 * chance * (1 - chance), rel=0.25)
