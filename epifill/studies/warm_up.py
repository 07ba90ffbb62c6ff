"""Compiling the kernels, or loading them from the cache, before a job needs them."""

from collections.abc import Iterator
from typing import Any

from epifill.base.slow_imports import import_them_now
from epifill.contacts.synthetic import synthetic_school
from epifill.studies.jobs.compare import compare
from epifill.studies.jobs.estimate import estimate
from epifill.studies.jobs.simulate import simulate


def warm_up() -> Iterator[object]:
    """Most used first, pausing after each, so that the caller can stop early."""
    school = synthetic_school(groups=2, group_size=12, days=1)
    epidemic: dict[str, Any] = {"beta": 1e-3, "mu": 1e-5}
    small: dict[str, Any] = {
        "population": {"total": 30},
        "runs": 2,
        "intervals": False,
        "backtest": False,
    }
    named = {"disease": "covid", "r0": 1.5}
    yield simulate(school, epidemic=named, runs=1)
    yield estimate(school, epidemic=named, **small)
    yield compare(school, epidemic=named, **small)
    yield simulate(school, epidemic=epidemic, runs=1)
    for method in ("wst", "w"):
        yield estimate(school, epidemic=epidemic, method=method, **small)
    yield simulate(school, epidemic=epidemic | {"model": "sis"}, runs=1)
    yield simulate(school, epidemic={"model": "si", "timing": "discrete", "beta": 1}, runs=1000)
    weeks_long = synthetic_school(groups=1, group_size=5, days=20)
    yield simulate(weeks_long, epidemic=epidemic, runs=1)
    import_them_now()
