"""The usual names of columns, and the roles that they stand for."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import product

from epifill.base.units import SECONDS_IN

_PERSON = (
    "id person personid user userid node nodeid participant participantid subject subjectid "
    "individual ind name tag tagid badge badgeid sensor device student pupil actor vertex uid pid"
)
_GROUP = (
    "group groups class classe classroom department dept service team household community "
    "category unit ward status role cohort groupe gruppe grupo groupid"
)
_ENDS = (("1", "2"), ("a", "b"), ("i", "j"), ("from", "to"), ("source", "target"), ("x", "y"))
_PAIRS = (
    "source/target src/dst src/dest src/tgt source/destination tail/head ego/alter egoid/alterid "
    "sender/receiver sender/recipient respondent/friend respondent/contact reporter/reported "
    "participant/contact observer/observed scanner/scanned p1/p2 n1/n2 first/second i/j u/v "
    "from/to"
)


def _pairs_of(stems: str) -> list[tuple[str, str]]:
    found = []
    for stem, (one, other) in product(stems.split(), _ENDS):
        found += [(stem + one, stem + other), (one + stem, other + stem)]
        found.append((f"{stem}{one}id", f"{stem}{other}id"))
    return found


PERSON_PAIRS = _pairs_of(_PERSON) + [(p.split("/")[0], p.split("/")[1]) for p in _PAIRS.split()]
GROUP_PAIRS = _pairs_of(_GROUP + " c g")
SINGLES = {
    "t": "t time timestamp ts datetime contacttime unixtime epoch step timestep frame seconds",
    "date": "date datum",
    "day": "day",
    "start": "start onset begin starttime tstart timestart begintime startedat starttimestamp",
    "end": "end terminus stop finish endtime tend timeend stoptime endedat endtimestamp",
    "duration": "duration dur length contactduration totalduration totaltime",
    "w": "w weight weights strength count value",
    "signal": "distance dist distancem rssi signal proximity attenuation",
    "id": _PERSON + " i",
    "group": _GROUP,
    "observed": "observed participated participating tookpart sensed",
    "surrogate": "surrogate",
    "place": "place location room site zone area",
}
_ROLE_OF = {name: role for role, names in SINGLES.items() for name in names.split()}
_KNOWN = set(_ROLE_OF) | {name for pair in PERSON_PAIRS + GROUP_PAIRS for name in pair}
_UNITS = {name for name in SECONDS_IN if len(name) > 1} | {"s", "h", "us", "ns", "utc", "m", "dbm"}
# These name a unit wherever they stand, unlike "min" or "second".
_SPELT_UNITS = {
    word: unit
    for unit, words in {
        "ms": "ms msec msecs millis millisec milliseconds millisekunden millisecondes",
        "s": "secs seconds sek sekunden secondes segundos secondi seconden sekunder",
        "min": "mins minutes minuten minutos minuti minuter minutter",
        "h": "hrs hours stunden heures horas uren",
    }.items()
    for word in words.split()
}


def stem_and_unit(name: str) -> tuple[str, str | None]:
    """`Time (ms)`, `time_ms` and `timeMs` are all ("time", "ms")."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name[:100]))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z]+$)", " ", plain.replace("\u03bcs", "us"))
    words = re.findall(r"[a-z0-9]+", spaced.lower())
    has_stem = len(words) > 1 or not plain.isascii()
    if words and has_stem and (words[-1] in _UNITS or words[-1] in _SPELT_UNITS):
        stem = "".join(word for word in words[:-1] if word not in ("in", "en"))
        return stem, _SPELT_UNITS.get(words[-1], words[-1])
    return "".join(words), next((_SPELT_UNITS[w] for w in words if w in _SPELT_UNITS), None)


def is_known(name: str) -> bool:
    return stem_and_unit(name)[0] in _KNOWN


def roles_by_name(header: Sequence[str]) -> dict[str, list[int]]:
    """For each role, the columns whose name suggests it."""
    stems = [stem_and_unit(name)[0] for name in header]
    found: dict[str, list[int]] = {}
    paired = (
        (PERSON_PAIRS, "i", "j"),
        (GROUP_PAIRS, "group_i", "group_j"),
        ([("from", "to"), ("t1", "t2"), ("t0", "t1")], "start", "end"),
    )
    for pairs, *roles in paired:
        for pair in pairs:
            if pair[0] in stems and pair[1] in stems:
                for role, stem in zip(roles, pair, strict=True):
                    found[role] = [stems.index(stem)]
                    stems[stems.index(stem)] = ""
                break
    for column, stem in enumerate(stems):
        if stem in _ROLE_OF:
            found.setdefault(_ROLE_OF[stem], []).append(column)
    return found
