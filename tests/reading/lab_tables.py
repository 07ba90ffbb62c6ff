"""The clean record as labs lay it out: any columns, under any names."""

import csv
import random
import re
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

CASES = Path(__file__).parent / "cases"
STEP = timedelta(seconds=20)
_ROWS = list(csv.reader((CASES / "clean_contacts.csv").read_text().splitlines()))[1:]
CONTACTS = [(datetime.fromisoformat(t), *sorted((i, j))) for t, i, j in _ROWS]
_FIRST = min(CONTACTS)[0]
_MIDNIGHT = _FIRST.replace(hour=0, minute=0, second=0)


def clean_timelines():
    steps = defaultdict(list)
    for t, i, j in sorted(CONTACTS):
        steps[i, j].append((t - _FIRST) // STEP)
    return {pair: tuple(found) for pair, found in steps.items()}


def _episodes():
    known = set(CONTACTS)
    for t, i, j in CONTACTS:
        if (t - STEP, i, j) not in known:
            end = t
            while (end, i, j) in known:
                end += STEP
            yield t, end, i, j


def _fields(number, t, end, i, j, state, rng):
    seconds = int((end - t).total_seconds())
    return {
        "i": i,
        "j": j,
        "moment": t,
        "date": t.date(),
        "clock": t.time(),
        "padded_date": f"{t.date()} 00:00:00",
        "padded_clock": f"1900-01-01 {t.time()}",
        "compact_date": f"{t:%Y%m%d}",
        "serial_date": (t - datetime(1899, 12, 30)).days,
        "twelve": f"{t:%I:%M:%S}",
        "half": f"{t:%p}",
        "weekday": f"{t:%A}",
        "day_number": (t - _MIDNIGHT).days + 1,
        "into_day": (t - _MIDNIGHT).seconds,
        "elapsed": int((t - _MIDNIGHT).total_seconds()),
        "unix": int((t - datetime(1970, 1, 1)).total_seconds()),
        **{part: getattr(t, part) for part in ("year", "month", "day", "hour", "minute", "second")},
        "end": end,
        "end_date": end.date(),
        "end_clock": end.time(),
        "end_elapsed": int((end - _MIDNIGHT).total_seconds()),
        **{f"end_{part}": getattr(end, part) for part in ("hour", "minute", "second")},
        "length": seconds,
        "length_ms": seconds * 1000,
        "length_min": round(seconds / 60, 5),
        "length_clock": f"00:{seconds // 60:02}:{seconds % 60:02}",
        "state": "up" if state else "down",
        "state_bit": int(state),
        "row": number + 1,
        "key": 5000 + 3 * number,
        "study": "pilot",
        "zero": 0,
        "room": rng.choice(["hall", "lab", "yard"]),
        "battery": rng.randint(60, 110),
        "heat": round(rng.uniform(18, 24), 1),
        "rssi": -rng.randint(50, 90),
        "flag": rng.choice("01"),
        "uploaded": t.replace(hour=23, minute=5, second=0),
        "group_i": "AB"[int(i) % 2],
        "group_j": "AB"[int(j) % 2],
        "age_i": 20 + int(i) * 7 % 13,
        "age_j": 20 + int(j) * 7 % 13,
    }


def table(layout):
    """`layout` is like "Wer=i,Wen=j,Wann=moment", or "i,j,moment" for no header."""
    names, fields = zip(*(column.rpartition("=")[::2] for column in layout.split(",")), strict=True)
    if any(re.match("end|length", field) for field in fields):
        rows = [(*episode, True) for episode in _episodes()]
    elif any(field.startswith("state") for field in fields):
        events = [(t, end, i, j, True) for t, end, i, j in _episodes()]
        rows = sorted(events + [(end, end, i, j, False) for _, end, i, j, _ in events])
    else:
        rows = [(t, t, i, j, True) for t, i, j in CONTACTS]
    rng, lines = random.Random(0), [names] * any(names)
    for number, row in enumerate(rows):
        known = _fields(number, *row, rng)
        lines.append([known[field] for field in fields])
    return "".join(",".join(map(str, line)) + "\n" for line in lines)
