"""Outbreaks with stages, groups, immunity and introductions, by visiting each contact in turn."""

import math
import random
from dataclasses import dataclass, field
from itertools import count

from tests.oracles.timetable import timetable_of

BY_GROUP = {"susceptibility": 1, "infectiousness": 1, "symptomatic_share": 1, "immune": 0}


def value_for(group, given, default):
    return given.get(group, given.get("*", default)) if isinstance(given, dict) else given


@dataclass
class Case:
    """The moments at which each stage begins."""

    infected: float
    presymptomatic: float
    infectious: float
    recovered: float
    symptomatic: bool


@dataclass
class Run:
    start: float
    end: float
    immune: set
    first: list = field(default_factory=list)
    cases: dict = field(default_factory=dict)
    introductions: list = field(default_factory=list)
    offspring: set = field(default_factory=set)


class Staged:
    """Takes the epidemic as a dict with durations in seconds, periods as dicts, and no preset."""

    def __init__(self, data, epidemic, seed=0, only_first_spreads=False):
        self.spec, self.rng, self.only_first = epidemic, random.Random(seed), only_first_spreads
        self.timetable = timetable_of(data, epidemic.get("calendar", "record"))
        self.timing, self.loop = epidemic.get("timing", "continuous"), epidemic.get("loop", True)
        self.ids, self.labels = data.roster.ids, data.roster.labels
        self.people = range(len(self.ids))
        self.silent = epidemic.get("silent_infectiousness", 1)
        self.traits = {
            name: [value_for(group, epidemic.get(name, default), default) for group in self.labels]
            for name, default in BY_GROUP.items()
        }

    def run(self):
        run = self.begin()
        for begin, contacts in self.timetable.from_time(run.start, self.loop):
            if begin >= run.end or self.is_over(run, begin):
                break
            if not self.could_spread(run, begin, contacts):
                continue
            for time, source, target, luck in self.attempts(run, begin, contacts):
                self.introduce_until(run, time)
                self.judge(run, time, source, target, luck)
        self.introduce_until(run, run.end)
        return run

    def begin(self):
        start = self.start_time()
        end = start + self.spec.get("horizon", math.inf)
        immune = {p for p in self.people if self.rng.random() < self.traits["immune"][p]}
        run = Run(start, end if self.loop else min(end, self.timetable.length), immune)
        run.first = self.first_cases(immune)
        for person in run.first:
            self.infect(run, person, start)
        if every := self.spec.get("introductions_every"):
            windows = range(math.ceil((end - start) / every))
            run.introductions = [start + (k + self.rng.random()) * every for k in windows]
        return run

    def start_time(self):
        if "start_time" in self.spec:
            return self.spec["start_time"]
        anywhere = self.rng.uniform(0, self.timetable.length)
        if self.timing != "discrete":
            return anywhere
        on_a_calendar = self.spec.get("calendar", "record") != "record"
        return anywhere - anywhere % self.timetable.step if on_a_calendar else 0

    def first_cases(self, immune):
        """The immune are taken only when nobody else is left."""
        if "first_case" in self.spec:
            return [self.ids.index(person) for person in self.spec["first_case"]]
        pool = [p for p in self.people if self.spec.get("first_group") in (None, self.labels[p])]
        self.rng.shuffle(pool)
        return sorted(pool, key=immune.__contains__)[: self.spec.get("first_cases", 1)]

    def is_over(self, run, time):
        return not run.introductions and all(case.recovered < time for case in run.cases.values())

    def could_spread(self, run, begin, contacts):
        """Only saves time: nothing happens in a slot with no case and no introduction due."""
        end = begin + self.timetable.step
        if run.introductions and run.introductions[0] < end:
            return True
        for i, j, _ in contacts:
            for case in (run.cases.get(i), run.cases.get(j)):
                if case and case.presymptomatic < end and case.recovered >= begin:
                    return True
        return False

    def is_susceptible(self, run, person):
        return person not in run.cases and person not in run.immune

    def introduce_until(self, run, time):
        while run.introductions and run.introductions[0] < min(time, run.end):
            moment = run.introductions.pop(0)
            if pool := [person for person in self.people if self.is_susceptible(run, person)]:
                self.infect(run, self.rng.choice(pool), moment)

    def attempts(self, run, begin, contacts):
        """More than can succeed, in order. One does if its luck is below the source's stage."""
        found, end, peak = [], begin + self.timetable.step, max(self.silent, 1)
        for i, j, share in contacts:
            for source, target in ((i, j), (j, i)):
                force = self.spec["beta"] * share * self.pair_factor(source, target)
                if not force or not self.is_susceptible(run, target):
                    continue
                if self.timing != "continuous":
                    found.append((end, source, target, self.rng.random() / force))
                    continue
                time = begin
                while (time := time + self.rng.expovariate(force * peak)) < end:
                    found.append((time, source, target, self.rng.random() * peak))
        return sorted(found)

    def pair_factor(self, source, target):
        return self.traits["infectiousness"][source] * self.traits["susceptibility"][target]

    def stage_factor(self, case, time):
        if case is None or not case.presymptomatic < time <= case.recovered:
            return 0
        return 1 if case.symptomatic and time > case.infectious else self.silent

    def judge(self, run, time, source, target, luck):
        if time > run.end or luck >= self.stage_factor(run.cases.get(source), time):
            return
        if self.only_first and source not in run.first:
            return
        if self.is_susceptible(run, target):
            self.infect(run, target, time)
        if source in run.first and run.cases[target].infected == time:  # a tie goes to the first
            run.offspring.add(target)

    def infect(self, run, person, time):
        presymptomatic = time + self.period("latent_period", 0)
        infectious = presymptomatic + self.period("presymptomatic_period", 0)
        recovered = infectious + self.period("infectious_period", math.inf)
        symptomatic = self.rng.random() < self.traits["symptomatic_share"][person]
        run.cases[person] = Case(time, presymptomatic, infectious, recovered, symptomatic)

    def period(self, name, default):
        if name not in self.spec:
            return default
        law, step = self.spec[name], self.timetable.step
        mean, kind = law["mean"], law.get("distribution", "exponential")
        if kind == "exponential" and self.timing == "discrete":
            return step * next(steps for steps in count(1) if self.rng.random() < step / mean)
        shape = law.get("shape", 1)
        drawn = mean if kind == "fixed" else self.rng.gammavariate(shape, mean / shape)
        return step * max(round(drawn / step), 1) if self.timing == "discrete" else drawn
