"""One whole cycle of contacts, written out in seconds, with a calendar laid out day by day."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count, cycle, pairwise

DAY = 86_400
WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
NAMED_WEEKS = {"weekdays": WEEK[:5], "daily": WEEK}


@dataclass
class Timetable:
    """`slots` maps the second at which a step begins to its (person, person, share of the step)."""

    slots: dict
    step: float
    length: float

    def from_time(self, start, loop=True):
        """Each slot that ends after `start`, in order, as (beginning, contacts)."""
        for lap in count(int(start // self.length)) if loop else [0]:
            for begin, contacts in self.slots.items():
                if lap * self.length + begin + self.step > start:
                    yield lap * self.length + begin, contacts


def timetable_of(data, calendar="record"):
    if not hasattr(data, "clock"):
        shares = (data.weights / data.duration).tolist()
        links = zip(data.links.first.tolist(), data.links.second.tolist(), shares, strict=True)
        return Timetable({0: list(links)}, data.duration, data.duration)
    step, slots = data.clock.resolution, defaultdict(list)
    for number, i, j in sorted(zip(*(column.tolist() for column in data.records()), strict=True)):
        slots[number * step].append((i, j, 1))
    if calendar == "record":
        return Timetable(dict(slots), step, data.duration)
    calendar = {"open": NAMED_WEEKS[calendar]} if isinstance(calendar, str) else calendar
    days = recorded_days(slots)
    if "days" in calendar:
        days = [days[number - 1] for number in calendar["days"]]
    return dealt(days, calendar["open"], step)


def recorded_days(slots):
    """Cut in the middle of the longest stretch of the day in which nobody ever meets."""
    used = sorted({begin % DAY for begin in slots})
    before, after = max(pairwise([*used, used[0] + DAY]), key=lambda gap: gap[1] - gap[0])
    days = defaultdict(dict)
    for begin, contacts in slots.items():
        day, time_of_day = divmod(begin - (before + after) / 2, DAY)
        days[day][time_of_day] = contacts
    first_contact = min(min(day) for day in days.values())
    return [{time - first_contact: met for time, met in day.items()} for day in days.values()]


def dealt(days, open_days, step):
    """Deal the days onto the open ones, until a week ends just as the days run out."""
    slots, deck, used, date = {}, cycle(days), 0, 0
    while date == 0 or date % 7 or used % len(days):
        if WEEK[date % 7] in open_days:
            slots |= {date * DAY + time: contacts for time, contacts in next(deck).items()}
            used += 1
        date += 1
    return Timetable(slots, step, date * DAY)
