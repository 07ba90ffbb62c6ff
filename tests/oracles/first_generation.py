"""R0 by its definition: everyone in turn is the only case that spreads. Continuous timing."""

from collections import defaultdict

import numpy as np

from tests.oracles.staged import BY_GROUP, value_for
from tests.oracles.timetable import timetable_of


def basic_r0(data, epidemic, runs_each=300, seed=0):
    """Takes the epidemic as `Staged` does, on a record that loops."""
    rng, labels = np.random.default_rng(seed), data.roster.labels
    timetable = timetable_of(data, epidemic.get("calendar", "record"))
    silent = epidemic.get("silent_infectiousness", 1)

    def trait(name, person):
        return value_for(labels[person], epidemic.get(name, BY_GROUP[name]), BY_GROUP[name])

    def period(name):
        law = epidemic.get(name, {"mean": 0})
        shape = law.get("shape", 1)
        return rng.gamma(shape, law["mean"] / shape, runs_each)

    infections = 0
    for case, partners in meetings(timetable).items():
        infected = (np.arange(runs_each) + rng.random(runs_each)) / runs_each * timetable.length
        stages = map(period, ("latent_period", "presymptomatic_period", "infectious_period"))
        laps, moments = np.divmod(infected + np.cumsum(list(stages), axis=0), timetable.length)
        late = np.where(rng.random(runs_each) < trait("symptomatic_share", case), 1, silent)
        for partner, begins in partners.items():
            before, after = np.diff(time_together(begins, timetable.step, laps, moments), axis=0)
            rate = (
                epidemic["beta"] * trait("infectiousness", case) * trait("susceptibility", partner)
            )
            infections += (
                rng.exponential(size=runs_each) < rate * (silent * before + late * after)
            ).sum()
    return infections / runs_each / len(labels)


def meetings(timetable):
    """For each person and partner, the seconds at which their contacts begin."""
    found = defaultdict(lambda: defaultdict(list))
    for begin, contacts in timetable.slots.items():
        for i, j, _ in contacts:
            found[i][j].append(begin)
            found[j][i].append(begin)
    return found


def time_together(begins, step, laps, moments):
    """A pair's seconds of contact from time zero to these moments of these laps."""
    begins = np.array(begins)
    begun = np.searchsorted(begins, moments, side="right")
    unfinished = np.where(begun > 0, np.maximum(begins[begun - 1] + step - moments, 0), 0)
    return (laps * len(begins) + begun) * step - unfinished
