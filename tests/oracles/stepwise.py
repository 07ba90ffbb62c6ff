"""Every model and timing, by visiting each contact of each step in turn."""

import math
import random
from itertools import count

from tests.oracles.gillespie import contacts_by_step


class Plain:
    """Takes the epidemic as a dict, and a record whose steps last one second."""

    def __init__(self, data, epidemic, seed=0):
        self.pairs, self.spec, self.rng = contacts_by_step(data), epidemic, random.Random(seed)
        self.timing, self.model = epidemic.get("timing", "continuous"), epidemic.get("model", "sir")
        self.loop = epidemic.get("loop", self.timing == "continuous" or self.model == "sis")
        self.ids, self.labels = data.roster.ids, data.roster.labels

    def run(self, most_steps=300):
        """The start, each person's latest (infection, onset, recovery), and the offspring."""
        default_start = 0 if self.timing == "discrete" else self.rng.uniform(0, len(self.pairs))
        start = self.spec.get("start_time", default_start)
        end = min(
            start + self.spec.get("horizon", most_steps), math.inf if self.loop else len(self.pairs)
        )
        first = self.first_cases()
        course, offspring = {case: self.course_from(start) for case in first}, set()
        self.prevalences = []
        for step in count(int(start)):
            if step >= min(end, max(recovery for _, _, recovery in course.values())):
                break
            for time, source, target in self.attempts(step):
                if (
                    time > end
                    or source not in course
                    or not course[source][1] < time <= course[source][2]
                ):
                    continue
                if target not in course or (self.model == "sis" and course[target][2] < time):
                    course[target] = self.course_from(time)
                if source in first and course[target][0] == time:
                    offspring.add(target)
            # Stepped infections come all at once, so look at any moment before the next ones.
            look = step + 1 + self.rng.random() * (self.timing != "continuous")
            self.prevalences.append(sum(c[2] > look for c in course.values()) / len(self.ids))
        return start, course, len(offspring)

    def first_cases(self):
        if "first_case" in self.spec:
            return [self.ids.index(person) for person in self.spec["first_case"]]
        wanted = self.spec.get("first_group")
        pool = [person for person, label in enumerate(self.labels) if wanted in (None, label)]
        return self.rng.sample(pool, self.spec.get("first_cases", 1))

    def attempts(self, step):
        found, beta = [], self.spec["beta"]
        for source, target in self.pairs[step % len(self.pairs)]:
            if self.timing != "continuous":
                found += [(step + 1, source, target)] * (self.rng.random() < beta)
                continue
            time = step
            while beta and (time := time + self.rng.expovariate(beta)) < step + 1:
                found.append((time, source, target))
        return sorted(found)

    def course_from(self, time):
        onset = time + (self.period(self.spec["latent_period"]) if self.model == "seir" else 0)
        if "infectious_period" in self.spec:
            return time, onset, onset + self.period(self.spec["infectious_period"])
        mu = self.spec.get("mu")
        return time, onset, onset + (self.period({"mean": 1 / mu}) if mu else math.inf)

    def period(self, law):
        mean, kind = law["mean"], law.get("distribution", "exponential")
        if kind == "exponential" and self.timing == "discrete":
            return next(steps for steps in count(1) if self.rng.random() < 1 / mean)
        if kind == "exponential":
            return self.rng.expovariate(1 / mean)
        drawn = mean
        if kind == "gamma":
            drawn = self.rng.gammavariate((mean / law["sd"]) ** 2, law["sd"] ** 2 / mean)
        if kind == "lognormal":
            variance = math.log(1 + (law["sd"] / mean) ** 2)
            drawn = self.rng.lognormvariate(math.log(mean) - variance / 2, math.sqrt(variance))
        return max(round(drawn), 1) if self.timing == "discrete" else drawn
