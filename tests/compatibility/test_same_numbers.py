"""A seed gives the numbers that it gave in every recorded release."""

import gzip
import json
import math
import re

import pytest

from epifill.epidemics import simulator
from tests.compatibility import record_numbers
from tests.compatibility.record_numbers import JOBS, NUMBERS

RECORDED = {
    file.name.removesuffix(".json.gz"): json.loads(gzip.decompress(file.read_bytes()))
    for file in sorted(NUMBERS.iterdir())
}
LISTS_THAT_MAY_GROW = ("/warnings", "/assumptions")
# Results of a release that were wrong: for jobs whose name matches, the paths that may differ.
CORRECTED = {
    "0.1.0": [
        # Resamples and the back-test hid people uniformly, not by group.
        (".*", r"/points/\d+/(intervals/(?!level)|backtest/(?!repeats))"),
        (".*", r".*/methods/[^/]+/(coverage|interval_width)/"),
        # With few surrogates, these left out most of the scatter between surrogates.
        (".*", r"/points/\d+/corrected/standard_errors/"),
        # This ignored the groups too.
        (".*", r"/points/\d+/reconstruction/implied_contact_seconds"),
        # SIS that died out went on from a short memory of its own, at any time of day, and its
        # variance left out the slow fluctuations.
        (r"sis\b.*|experiment, sis", r"/points/.*/(prevalence|susceptibility|p_restarted):"),
        ("experiment, sis", r"/points/.*/(error_pooled|error_each):"),
        # Outages had no interval, and a backbone did not say why it has none.
        ("stand-ins", r"/points/\d+/intervals: None|/warnings/0:"),
        ("backbone(, tb)?", r"/warnings/0:"),
        # Nothing held down the unobserved parts of a fit, or bounded what it added to a group.
        ("j?ntf", r"/points/\d+/(corrected|reconstruction)/"),
        ("ntf", r"/factorisation/(fit|core_consistency|components)"),
    ],
}


def differences(old, new, where=""):
    """What the release gave and is now missing or changed. Floats may differ by rounding."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                yield from differences(value, new[name], f"{where}/{name}")
            else:
                yield f"{where}/{name} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        if len(new) < len(old) or (len(new) > len(old) and where not in LISTS_THAT_MAY_GROW):
            yield f"{where} had {len(old)} items, and has {len(new)}"
        for place, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, f"{where}/{place}")
    elif not _same(old, new):
        yield f"{where}: {old!r} became {new!r}"


def _same(old, new):
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)
    return type(old) is type(new) and old == new


@pytest.mark.parametrize(
    ("release", "job"), [(release, job) for release, jobs in RECORDED.items() for job in jobs]
)
def test_a_job_gives_what_it_gave(release, job, monkeypatch):
    if release == "0.1.0":  # its surveys leaked the true weights, which is now a stated choice
        monkeypatch.setitem(record_numbers.EGOREF, "weights", "own")
    allowed = [path for jobs, path in CORRECTED.get(release, ()) if re.fullmatch(jobs, job)]
    found = differences(RECORDED[release][job], JOBS[job]())
    assert [one for one in found if not any(re.match(path, one) for path in allowed)] == []


def test_every_job_is_recorded():
    assert set(JOBS) == {job for jobs in RECORDED.values() for job in jobs}


@pytest.mark.parametrize("job", ["bit-parallel, discrete", "bit-parallel, per contact"])
def test_the_bit_parallel_jobs_reach_that_kernel(job, monkeypatch):
    class Reached(Exception):
        pass

    def kernel(*_):
        raise Reached

    monkeypatch.setattr(simulator, "run_in_lanes", kernel)
    with pytest.raises(Reached):
        JOBS[job]()


@pytest.mark.parametrize(
    ("change", "is_seen"),
    [
        ({"added": 1}, False),
        ({"warnings": ["old", "new"]}, False),
        ({"mean": 0.5 + 1e-12}, False),
        ({"mean": 0.5 + 1e-8}, True),
        ({"mean": None}, True),
        ({"counts": [10**12 + 1]}, True),
        ({"counts": [10**12, 0]}, True),
        ({"warnings": ["new", "old"]}, True),
        ({"warnings": []}, True),
        ({"spec": {}}, True),
    ],
)
def test_the_comparison_allows_additions_and_rounding_alone(change, is_seen):
    old = {"mean": 0.5, "counts": [10**12], "warnings": ["old"], "spec": {"seed": 1}}
    assert bool(list(differences(old, old | change))) == is_seen
