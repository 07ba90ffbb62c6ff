"""Outbreaks under the rules of docs/policies.md, morning by morning and contact by contact."""

import math
from collections import Counter, defaultdict

from tests.oracles.staged import Staged, value_for
from tests.oracles.timetable import DAY, NAMED_WEEKS, WEEK

JUST_BEFORE = 1e-3
SENSITIVITY = {"latent": 0, "presymptomatic": 0.5, "symptomatic": 0.8, "silent": 0.7}
VACCINE = {"susceptibility": 0.15, "infectiousness": 0.5, "symptoms": 0.07}
DEFAULTS = {
    "isolate": {"share": 1},
    "screen": {"every_weeks": 1, "adherence": 1, "sensitivity": {}},
    "test_group": {"delays": [1, 4], "adherence": 1, "sensitivity": {}},
    "close": {"after": 1, "scope": "group"},
    "trace": {"lookback": 2 * DAY, "min_time": 900, "share": 1},
    "vaccinate": {"who": "random", **VACCINE},
}


class WithMeasures(Staged):
    """Takes measures as dicts with durations in seconds. Each run gains its `costs`, in all."""

    def __init__(self, data, epidemic, measures, seed=0):
        super().__init__(data, epidemic, seed)
        self.measures = [{"duration": 7 * DAY} | DEFAULTS.get(m["op"], {}) | m for m in measures]
        self.static, self.untouched = not hasattr(data, "clock"), self.traits
        calendar = epidemic.get("calendar", "daily")
        names = NAMED_WEEKS[calendar] if isinstance(calendar, str) else calendar["open"]
        self.open = sorted(WEEK.index(name) for name in names)
        self.tells_symptoms = bool({"symptomatic_share", "presymptomatic_period"} & set(epidemic))
        self.members = defaultdict(list)
        for person, group in enumerate(self.labels):
            self.members[group].append(person)
        self.met_on = defaultdict(list)
        for begin, contacts in self.timetable.slots.items():
            self.met_on[begin // DAY] += contacts

    def each(self, *ops):
        return [(k, measure) for k, measure in enumerate(self.measures) if measure["op"] in ops]

    def drawn(self, chances, person):
        return self.rng.random() < value_for(self.labels[person], chances, 0)

    # Before the run

    def begin(self):
        self.traits = {name: list(values) for name, values in self.untouched.items()}
        for _, measure in self.each("reduce"):
            for person, group in enumerate(self.labels):
                self.traits["infectiousness"][person] *= value_for(group, measure["factor"], 1)
        for _, measure in self.each("vaccinate"):
            for person in self.vaccinated(measure):
                self.traits["susceptibility"][person] *= measure["susceptibility"]
                self.traits["infectiousness"][person] *= measure["infectiousness"]
                self.traits["symptomatic_share"][person] *= measure["symptoms"]
        run = super().begin()
        run.first_morning = self.rng.uniform(0, 7 * DAY) if self.static else -JUST_BEFORE
        run.day = math.floor((run.start - run.first_morning) / DAY)
        run.costs, run.closed_books = Counter(), False
        run.home, run.found, run.seen = set(), set(), set()
        run.since_closing, run.group_tests = Counter(), set()
        run.adhere = {
            k: {person for person in self.people if self.drawn(measure["adherence"], person)}
            for k, measure in self.each("screen", "test_group")
        }
        run.test_week = {k: self.rng.randrange(m["every_weeks"]) for k, m in self.each("screen")}
        run.rotas = [self.rota(measure) for _, measure in self.each("remote")]
        return run

    def vaccinated(self, measure):
        coverage = measure["coverage"]
        if measure["who"] == "random":
            return [person for person in self.people if self.drawn(coverage, person)]
        time = Counter()
        for contacts in self.timetable.slots.values():
            for i, j, share in contacts:
                time.update({i: share, j: share})
        pools, chosen = self.members if isinstance(coverage, dict) else {"*": self.people}, []
        for group, pool in pools.items():
            doses = round(value_for(group, coverage, 0) * len(pool))
            chosen += sorted(pool, key=time.__getitem__, reverse=True)[:doses]
        return chosen

    def rota(self, measure):
        """Says whether a person is away on an open day."""
        if "rotate" not in measure:
            counts = [value_for(group, measure["days_a_week"], 0) for group in self.labels]
            away = [self.rng.sample(self.open, count) for count in counts]
            return lambda person, day: day % 7 in away[person]
        half = {}
        for pool in self.members.values():
            shuffled = self.rng.sample(pool, len(pool))
            half |= {person: k % 2 for k, person in enumerate(shuffled, self.rng.randrange(2))}

        def turn(day):
            if measure["rotate"] == "week":
                return day // 7
            return day // 7 * len(self.open) + self.open.index(day % 7)

        return lambda person, day: turn(day) % 2 == half[person]

    # During the day

    def is_remote(self, run, person, day):
        return day % 7 in self.open and any(rota(person, day) for rota in run.rotas)

    def on_site(self, run, person, day):
        return (person, day) not in run.home and not self.is_remote(run, person, day)

    def judge(self, run, time, source, target, luck):
        if self.on_site(run, source, run.day) and self.on_site(run, target, run.day):
            super().judge(run, time, source, target, luck)

    def introduce_until(self, run, time):
        """Also passes each morning before that time."""
        while not run.closed_books:
            morning = run.first_morning + (run.day + 1) * DAY
            if morning > min(time, run.end):
                break
            super().introduce_until(run, morning)
            run.day += 1
            self.morning(run, morning)
            run.closed_books = run.end == math.inf and self.is_over(run, morning)
        super().introduce_until(run, time)

    def run(self):
        run = super().run()
        days_in_all = (run.end - run.first_morning) / DAY
        run.costs["days_at_home"] = sum(min(max(days_in_all - day, 0), 1) for _, day in run.home)
        return run

    # Each morning

    def morning(self, run, time):
        run.costs["remote_days"] += sum(self.is_remote(run, p, run.day) for p in self.people)
        by_symptoms = self.see_symptoms(run, time) - run.found
        new = (by_symptoms | self.take_tests(run, time)) - run.found
        run.found |= new
        for k, measure in self.each("close"):
            self.close(run, k, measure, new)
        for _, measure in self.each("trace"):
            for case in sorted(new):
                self.trace(run, measure, case)
        for k, measure in self.each("test_group"):
            for group in {self.labels[case] for case in by_symptoms} - {None, ""}:
                run.group_tests |= {(k, group, run.day + delay) for delay in measure["delays"]}

    def send_home(self, run, person, measure):
        days = math.ceil(measure["duration"] / DAY)
        run.home |= {(person, run.day + day) for day in range(days)}

    def see_symptoms(self, run, time):
        found = set()
        for person, case in run.cases.items():
            if case.symptomatic and case.infectious < time and person not in run.seen:
                run.seen.add(person)
                for _, measure in self.each("isolate"):
                    if self.drawn(measure["share"], person):
                        found.add(person)
                        self.send_home(run, person, measure)
        return found

    def take_tests(self, run, time):
        found = set()
        for k, measure in self.each("screen", "test_group"):
            for person in sorted(run.adhere[k]):
                if self.is_tested(run, k, measure, person):
                    run.costs["tests"] += 1
                    if self.rng.random() < self.sensitivity(measure, run.cases.get(person), time):
                        found.add(person)
                        self.send_home(run, person, measure)
        return found

    def is_tested(self, run, k, measure, person):
        if measure["op"] == "test_group":
            due = (k, self.labels[person], run.day) in run.group_tests
            return due and (person, run.day) not in run.home
        week, weekday = divmod(run.day, 7)
        return (
            WEEK[weekday] in measure.get("days", [WEEK[self.open[0]]])
            and week % measure["every_weeks"] == run.test_week[k]
            and self.on_site(run, person, run.day)
        )

    def sensitivity(self, measure, case, time):
        given = measure["sensitivity"]
        if not isinstance(given, dict):
            given = dict.fromkeys(["presymptomatic", "symptomatic", "silent"], given)
        by_stage = SENSITIVITY | given
        if case is None or time > case.recovered:
            return 0
        if time < case.infectious:
            return by_stage["latent" if time < case.presymptomatic else "presymptomatic"]
        return by_stage["symptomatic" if case.symptomatic and self.tells_symptoms else "silent"]

    def close(self, run, k, measure, new):
        named = measure.get("groups", self.members)
        units = [self.members[group] for group in named if group]
        if measure["scope"] == "all":
            units = [[person for group in named for person in self.members[group]]]
        for number, unit in enumerate(units):
            run.since_closing[k, number] += len(new.intersection(unit))
            if run.since_closing[k, number] >= measure["after"]:
                run.since_closing[k, number] = 0
                for person in unit:
                    self.send_home(run, person, measure)

    def trace(self, run, measure, case):
        together = Counter()
        for day in range(run.day - math.ceil(measure["lookback"] / DAY), run.day):
            for i, j, seconds in self.meetings(day):
                if case in (i, j) and self.on_site(run, i, day) and self.on_site(run, j, day):
                    together[i + j - case] += seconds
        for person, seconds in together.items():
            if seconds >= measure["min_time"] and self.drawn(measure["share"], person):
                self.send_home(run, person, measure)

    def meetings(self, day):
        if self.static:
            return [(i, j, share * DAY) for i, j, share in self.met_on[0]]
        contacts = self.met_on[day % (self.timetable.length // DAY)]
        return [(i, j, self.timetable.step) for i, j, _ in contacts]
