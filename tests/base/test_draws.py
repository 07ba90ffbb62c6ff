import numba
import numpy as np
from scipy import stats

from epifill.base.arrays import pack, unpack
from epifill.base.draws import exponential, start_run, uniform
from epifill.base.seeds import Seed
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
