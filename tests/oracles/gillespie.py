"""The temporal Gillespie algorithm (Vestergaard and Génois, PLoS Comput. Biol. 11, 2015)."""

import random

import numpy as np


def contacts_by_step(data):
    pairs = [[] for _ in range(data.clock.steps)]
    for step, i, j in zip(*(column.tolist() for column in data.records()), strict=True):
        pairs[step] += [(i, j), (j, i)]
    return pairs


def sir_histograms(data, beta, mu, loop, runs, seed=0):
    """Final sizes, and the numbers infected by the first case."""
    rng, pairs = random.Random(seed), contacts_by_step(data)
    rates = beta * data.clock.resolution, mu * data.clock.resolution
    found = [sir(pairs, len(data.roster), *rates, loop, rng) for _ in range(runs)]
    return [np.bincount(column) for column in zip(*found, strict=True)]


def sir(pairs, people, beta, mu, loop, rng):
    first_case = rng.randrange(people)
    infectious, reached, offspring = [first_case], {first_case}, 0
    now = rng.uniform(0, len(pairs))
    hazard_left = rng.expovariate(1)
    while infectious and (loop or now < len(pairs)):
        step = int(now)
        at_risk = [
            (i, j) for i, j in pairs[step % len(pairs)] if i in infectious and j not in reached
        ]
        rate = beta * len(at_risk) + mu * len(infectious)
        if hazard_left >= rate * (step + 1 - now):
            hazard_left -= rate * (step + 1 - now)
            now = step + 1
            continue
        now += hazard_left / rate
        hazard_left = rng.expovariate(1)
        if rng.random() * rate < beta * len(at_risk):
            source, target = rng.choice(at_risk)
            infectious.append(target)
            reached.add(target)
            offspring += source == first_case
        else:
            infectious.remove(rng.choice(infectious))
    return len(reached), offspring


def sis_prevalence(pairs, people, beta, mu, steps, rng):
    """From everyone ill, the mean share ill over the last four fifths of the steps."""
    ill, seen = list(range(people)), []
    for step in range(steps):
        now = 0.0
        while ill:
            at_risk = [j for i, j in pairs[step % len(pairs)] if i in ill and j not in ill]
            rate = beta * len(at_risk) + mu * len(ill)
            now += rng.expovariate(rate)
            if now > 1:
                break
            if rng.random() * rate < beta * len(at_risk):
                ill.append(rng.choice(at_risk))
            else:
                ill.remove(rng.choice(ill))
        seen.append(len(ill) / people)
    return np.mean(seen[steps // 5 :])


def static_run(network, beta, mu, rng, sis_until=None):
    """The number reached, and for SIS (from everyone ill) the mean share ill after settling."""
    people, rates = len(network.roster), (beta * network.weights / network.duration).tolist()
    links = list(
        zip(network.links.first.tolist(), network.links.second.tolist(), rates, strict=True)
    )
    links += [(j, i, rate) for i, j, rate in links]
    ill = set(range(people)) if sis_until else {rng.randrange(people)}
    reached, now, illness = set(ill), 0.0, 0.0
    while ill and now < (sis_until or np.inf):
        immune = ill if sis_until else reached
        events = [(j, rate) for i, j, rate in links if i in ill and j not in immune]
        events += [(i, mu) for i in ill]
        wait = rng.expovariate(sum(rate for _, rate in events))
        illness += len(ill) * max(min(now + wait, sis_until or 0) - max(now, 5), 0)
        now += wait
        (person,) = rng.choices(*zip(*events, strict=True))
        ill ^= {person}
        reached.add(person)
    return len(reached), sis_until and illness / (sis_until - 5) / people
