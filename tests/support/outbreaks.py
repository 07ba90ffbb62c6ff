"""Small workplaces with nights, and comparing the library with the staged oracle."""

import numpy as np

import epifill
from tests.oracles.staged import Staged
from tests.oracles.timetable import DAY
from tests.support.statistics import assert_same_distribution

HOUR = 3600
GROUPS = {str(person): group for person, group in enumerate("AAABBBCC")}
MONDAY = 1_709_510_400  # 4 March 2024, at midnight UTC


def gamma(days, shape):
    return {"distribution": "gamma", "mean": days * DAY, "shape": shape}


def fixed(days):
    return {"distribution": "fixed", "mean": days * DAY}


def exponential(days):
    return {"mean": days * DAY}


def shift(seed, hours=range(9, 17), contacts=14, step=HOUR):
    """One day's (second at which the step ends, person, person). Each seed has its busy people."""
    rng = np.random.default_rng(seed)
    ends = range(hours.start * HOUR + step, hours.stop * HOUR + 1, step)
    ends = [ends[k] for k in np.linspace(0, len(ends) - 1, contacts).round().astype(int)]
    weights = rng.dirichlet(np.ones(len(GROUPS)))
    pairs = [rng.choice(list(GROUPS), 2, replace=False, p=weights).tolist() for _ in ends]
    return sorted({(end, *sorted(pair)) for end, pair in zip(ends, pairs, strict=True)})


def rows_on(dates, origin=0):
    """From {day number: shift}."""
    return [(origin + date * DAY + t, i, j) for date, day in dates.items() for t, i, j in day]


def dataset(rows, step=HOUR, groups=GROUPS):
    people = {"id": list(groups), "group": list(groups.values()), "observed": [1] * len(groups)}
    contacts = dict(zip("tij", map(list, zip(*rows, strict=True)), strict=True))
    return epifill.read(contacts, people, resolution=step, time_unit="s")


def simulated(data, epidemic, runs=20_000, seed=0):
    return epifill.simulate(data, epidemic=epidemic, runs=runs, seed=seed)


def outcome(data, epidemic, runs=20_000, seed=0):
    return simulated(data, epidemic, runs, seed).points[0].outcome


def assert_same_mean(ours, runs, samples):
    """Within 4.5 standard errors. The floor covers a value so rare that no sample shows it."""
    samples = np.asarray(samples, float)
    variance = samples.var(axis=0) + 2 / len(samples)
    error = np.sqrt(variance * (1 / len(samples) + 1 / runs))
    assert (abs(ours - samples.mean(axis=0)) < 4.5 * error).all(), (ours, samples.mean(axis=0))


def assert_agrees_with_the_oracle(data, epidemic, runs=1500, asked=None):
    """In sizes, offspring, and who is infected. `asked` is another wording for the library."""
    oracle = Staged(data, epidemic)
    plain = [oracle.run() for _ in range(runs)]
    ours = outcome(data, (asked or epidemic) | {"details": ["people"]})
    assert_same_distribution(ours.size_counts, np.bincount([len(run.cases) for run in plain]))
    assert_same_mean(ours.r0, ours.runs, [len(run.offspring) / len(run.first) for run in plain])
    assert_same_mean(
        np.array([ours.infection_chances[name] for name in oracle.ids]),
        ours.runs,
        [[person in run.cases for person in oracle.people] for run in plain],
    )
