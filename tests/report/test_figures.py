"""What a report shows, read back from its page and checked against the result."""

import base64
import csv
import io
import re
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest

import epifill
from epifill.report import charts
from epifill.report.views.base import view_of

RATES = {"beta": 1e-3, "mu": 4e-6}
DETAILS = {"details": ["curve", "groups", "people"]}


def data_of(html):
    found = re.findall(r'<figure id="([^"]*).*?utf-8;base64,([^"]*)', html, re.DOTALL)
    return {
        name: list(csv.DictReader(io.StringIO(base64.b64decode(data).decode())))
        for name, data in found
    }


def figures_of(result):
    return {one.name: one for one in view_of(result).figures()}


def words_in(figure):
    return " ".join(ElementTree.fromstring(charts.rendered(figure.draw, "svg")).itertext())


def test_an_estimate_shows_its_warnings_first_and_figures_true_to_the_result(sample):
    options = {"runs": 1000, "surrogates": 10, "intervals": False, "backtest": False, "seed": 1}
    result = epifill.estimate(sample, epidemic=RATES | DETAILS, sensitivity=False, **options)
    html, outcome = result.report(), result.points[0].corrected
    assert result.warnings
    top = re.sub("</?code>", "`", unescape(html[: html.index("<figure")]))
    assert all(warning in top for warning in result.warnings)

    data = data_of(html)
    people, links, hours = ((float(r["measured"]), float(r["filled_in"])) for r in data["filled"])
    assert (people, links[0]) == ((48, 32), len(sample.links))
    assert hours[0] == pytest.approx(len(sample) * 20 / 3600)

    sizes = np.repeat(np.arange(81), outcome.size_counts)
    for row in (row for row in data["sizes"] if row["series"] == "corrected"):
        assert float(row["chance_of_more"]) == pytest.approx(np.mean(sizes > int(row["infected"])))
    end = [row for row in data["curve-cumulative"] if row["series"] == "corrected"][-1]
    assert float(end["people_mean"]) == pytest.approx(sizes[sizes > 16].mean(), rel=0.01)
    assert float(end["people_q05"]) > 16 > np.quantile(sizes, 0.05)

    assert f"highest in {max(outcome.attack_rates, key=outcome.attack_rates.get)} (" in html
    assert {row["person"] for row in data["people"]} == set(
        result.points[0].observed.infection_chances
    )


def test_figures_that_say_nothing_are_left_out_but_can_be_drawn(school):
    result = epifill.simulate(school, epidemic=RATES | DETAILS | {"beta": 0}, runs=4000, seed=1)
    html = result.report()
    assert set(data_of(html)) == {"matrix-input"}
    assert all(text in html for text in ("None of 4,000", "No curve", "No group", "No person"))
    assert "People infected" in words_in(figures_of(result)["sizes"])


def gamma(days):
    return {"distribution": "gamma", "mean": f"{days}d", "shape": 4}


@pytest.mark.parametrize(
    ("swept", "days"),
    [
        ({"mu": ["1/2d", "1/8d"]}, [2, 8]),
        ({"mu": ["1/2d", 0]}, [2, np.inf]),
        ({"infectious_period": [gamma(2), gamma(8)]}, [2, 8]),
        ({"infectious_period": ["2d", gamma(8)]}, [2, 8]),
    ],
)
def test_a_sweep_over_recovery_is_one_line_against_days(school, swept, days):
    result = epifill.simulate(school, epidemic={"beta": 3e-4} | swept, runs=100, seed=1)
    figures = figures_of(result)
    assert not any(name.startswith("map") for name in figures)
    rows = list(figures["sweep-p_large"].rows())
    assert [row["Infectious period (days)"] for row in rows] == pytest.approx(days)
    assert [row["p_large"] for row in rows] == [one.outcome.p_large for one in result.points]
    assert "Infectious period (days)" in words_in(figures["sweep-p_large"])


def test_a_sweep_over_beta_is_drawn_against_r0(school):
    result = epifill.simulate(school, epidemic=RATES | {"beta": [1e-4, 1e-3]}, runs=100, seed=1)
    rows = figures_of(result)["sweep-p_large"].rows()
    assert [row["R0"] for row in rows] == [one.outcome.basic_r0 for one in result.points]
