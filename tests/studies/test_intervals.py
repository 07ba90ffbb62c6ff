import pytest

import epifill

EPIDEMIC = {"beta": 4e-4, "infectious_period": "2d"}


def estimate(data, **spec):
    return epifill.estimate(data, **{"epidemic": EPIDEMIC, "runs": 3000, "seed": 0} | spec)


def width(point, measure="mean_size"):
    low, high = getattr(point.intervals, measure)
    return high - low


def test_a_default_estimate_says_what_it_chose_and_how_sure_it_is(sample):
    result = estimate(sample)
    (point,) = result.points
    assert (result.method, point.intervals.level) == ("transplant", 0.9)
    assert "transplant" in result.method_reason
    assert "random within each group" in result.assumptions[0]
    for measure in ("mean_size", "p_large", "mean_large_size"):
        low, high = getattr(point.intervals, measure)
        assert 0 <= low < getattr(point.corrected, measure) < high <= 1
    assert width(point) > 6 * point.corrected.standard_errors["mean_size"]
    assert point.backtest.passed
    assert point.backtest.method.error_pooled < point.backtest.observed.error_pooled / 2
    assert result.rows()[1]["p_large_low"] == point.intervals.p_large[0]


def test_intervals_widen_with_the_level_and_with_the_number_missing(sample):
    few, many = estimate(sample, population={"total": [52, 80]}, backtest=False).points
    assert width(few) < width(many) < width(estimate(sample, level=0.99).points[0])
    assert few.backtest is None


def test_switching_the_extras_off_changes_no_estimate(sample):
    (bare,) = estimate(sample, intervals=False, backtest=False).points
    assert bare.intervals is None
    assert bare.corrected == estimate(sample).points[0].corrected


def test_a_poor_method_fails_the_backtest_and_gets_no_false_confidence(sample):
    result = estimate(sample, method="0", population={"total": 100})
    assert not result.points[0].backtest.passed
    assert "back-test failed" in " ".join(result.warnings)
    good = estimate(sample, population={"total": 100}).points[0].corrected.mean_size
    low, high = result.points[0].intervals.mean_size
    assert low < good < result.points[0].corrected.mean_size <= high


def test_sis_gets_an_interval_for_its_prevalence(sample):
    (point,) = estimate(sample, epidemic=EPIDEMIC | {"model": "sis"}, runs=50).points
    assert (
        point.intervals.prevalence[0] < point.corrected.prevalence < point.intervals.prevalence[1]
    )


def test_intervals_cover_the_truth_about_as_often_as_they_claim(school):
    losses = [{"op": "remove_people", "fraction": 0.3}]
    result = epifill.experiment(school, epidemic=EPIDEMIC, losses=losses, repeats=60, seed=0)
    score = result.points[0].scenarios[0].methods["auto"]
    for measure in ("mean_size", "p_large"):
        assert score.coverage[measure] == pytest.approx(0.88, abs=0.11)
        assert score.interval_width[measure] / 2 < 3 * score.absolute_error[measure]
