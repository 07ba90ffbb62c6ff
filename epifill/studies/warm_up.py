"""Compiling the kernels, or loading them from the cache, before a job needs them."""

from epifill.contacts.synthetic import synthetic_school
from epifill.studies.local import estimate


def warm_up() -> None:
    school = synthetic_school(groups=2, group_size=12, days=1)
    epidemic = {"beta": 1e-3, "mu": 1e-5}
    estimate(school, epidemic=epidemic, population={"total": 30}, runs=2, surrogates=1, seed=0)
