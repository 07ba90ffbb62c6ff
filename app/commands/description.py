"""A dataset in the terminal: how it was read, and what it holds."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from app.commands.terminal import Line, Terminal
from epifill.base.errors import counted, quoted
from epifill.base.units import spoken
from epifill.contacts.days import UNIX_TIMES
from epifill.contacts.likely_outages import LikelyOutage
from epifill.contacts.roster import Roster
from epifill.contacts.statistics import Statistics
from epifill.files.reading.assemble import Reading
from epifill.files.reading.sources.upload import PARTS
from epifill.files.summary import Summary

_MOST_LISTED = 20
_PARTS = PARTS[1:]  # those beside the contacts
_ROLES = {
    "t": "time",
    "i": "first person",
    "j": "second person",
    "w": "weight",
    "id": "person",
    "group_i": "first person's group",
    "group_j": "second person's group",
    "_": "not used",
}


def print_description(reading: Reading, summary: Summary, statistics: Statistics) -> None:
    console, read_as = Terminal(), reading.read_as
    zone = read_as.get("timezone")
    console.section("The contacts were read as", _notes(read_as))
    for part in _PARTS:
        console.section(f"The {part} were read as", _notes(read_as.get(part, {})))
    console.section("The record", _record(summary, zone))
    console.section("Groups", _first(list(_groups(reading.data.roster))))
    console.section("Statistics of the observed", _statistics(statistics, summary))
    silences = [_silence(one, zone) for one in statistics.likely_outages or ()]
    console.section("Sensors may have been off (if so, give --outages)", _first(silences))
    for warning in reading.warnings:
        console.warn(warning)


def _first(lines: Sequence[Line]) -> list[Line]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], *[("...", f"and {more:,} more; see --json")] * (more > 0)]


def _notes(read_as: Mapping[str, Any]) -> Iterator[Line]:
    roles, header = read_as.get("columns") or [], read_as.get("header") or []
    is_named = len(header) == len(roles)
    for k, role in enumerate(roles):
        yield f"column {quoted(header[k], 30) if is_named else k + 1}", _ROLES.get(role, role)
    shown = {"columns", "unused", *_PARTS, *["header"] * is_named}
    for name, value in read_as.items():
        if name not in shown and value is not None:
            yield name.replace("_", " "), quoted(value) if name == "delimiter" else _in_words(value)
    yield from _first(
        [("not used", f"{one['what']}: {one['why']}") for one in read_as.get("unused", ())]
    )


def _in_words(value: object) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_in_words(part)}" for name, part in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_in_words, value))
    return f"{value:,}" if type(value) is int else str(value)


def _record(summary: Summary, zone: str | None) -> Iterator[Line]:
    yield "people", f"{summary.people:,} observed, {summary.unobserved:,} listed with no record"
    yield "links", f"{counted(summary.links, 'pair')} ever met"
    if summary.contacts is None or summary.resolution_seconds is None:
        yield "times", "none: this is a static list"
    else:
        yield "contacts", f"{summary.contacts:,}, each of {spoken(summary.resolution_seconds)}"
    if summary.duration_seconds:
        yield "length", spoken(summary.duration_seconds)
    if periods := summary.activity:
        yield "span", _span(periods[0][0], periods[-1][1], zone)
        yield "active periods", f"{len(periods):,}, between breaks such as nights"
    if summary.people_with_outages:
        yield "outages", f"of {counted(summary.people_with_outages, 'person', 'people')}"
    if summary.places:
        yield "places", f"{summary.places:,}"
    if backbone := summary.backbone:
        yield "backbone", f"{backbone.filter}, of {counted(backbone.original_contacts, 'contact')}"


def _span(start: float, end: float, zone: str | None) -> str:
    if not UNIX_TIMES[0] < start <= end < UNIX_TIMES[1]:
        return f"from second {start:,.15g} to {end:,.15g}"
    first, last = (datetime.fromtimestamp(t, ZoneInfo(zone) if zone else UTC) for t in (start, end))
    return f"{first:%a %Y-%m-%d %H:%M} to {last:%a %Y-%m-%d %H:%M} {zone or 'UTC'}"


def _groups(roster: Roster) -> Iterator[Line]:
    if roster.has_groups:
        sizes = roster.group_sizes(roster.present).tolist(), roster.group_sizes().tolist()
        for name, observed, everyone in zip(roster.group_names, *sizes, strict=True):
            yield name, f"{observed:,} observed of {everyone:,} listed"


def _statistics(statistics: Statistics, summary: Summary) -> Iterator[Line]:
    if (degrees := statistics.degrees).mean is not None:
        yield "people met by each", f"mean {degrees.mean:,.1f}, median {degrees.median:,g}"
    yield "density", f"{statistics.density:.3g} of all pairs met"
    yield "clustering", f"{statistics.clustering:.3g}"
    if summary.groups and statistics.modularity is not None:
        yield "modularity", f"{statistics.modularity:.3g}"
    # The weights of a list with no duration have no known unit.
    amount = spoken if summary.duration_seconds else "{:.3g}".format
    for label, by_kind in (
        (
            "time in contact of a link" if amount is spoken else "weight of a link",
            statistics.weights,
        ),
        ("length of an episode", statistics.contact_durations),
        ("gap between episodes", statistics.inter_contact_durations),
    ):
        if by_kind and (mean := by_kind.all.mean) is not None:
            yield label, f"mean {amount(mean)}, median {amount(by_kind.all.median or 0)}"


def _silence(outage: LikelyOutage, zone: str | None) -> Line:
    who = "everyone" if outage.kind == "system" else f"{outage.kind} {outage.person}"
    return who, _span(outage.start, outage.end, zone)
