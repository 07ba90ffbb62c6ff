"""The summary of a dataset that a notebook shows."""

from html import escape

from epifill.base.units import spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts

_MOST_GROUPS_SHOWN = 12


def html_of(data: Dataset) -> str:
    rows = "".join(
        f'<tr><th style="text-align:left">{name}</th>'
        f'<td style="text-align:left">{escape(value)}</td></tr>'
        for name, value in _facts(data)
    )
    kind = "Temporal contacts" if isinstance(data, Contacts) else "Static network"
    return f"<table><caption>{kind}{' (backbone)' if data.side else ''}</caption>{rows}</table>"


def _facts(data: Dataset) -> list[tuple[str, str]]:
    roster = data.roster
    surrogates = int(roster.observed[roster.surrogates].sum())
    people = f"{len(roster.present) - surrogates:,} observed, {len(roster.missing):,} unobserved"
    facts = [("People", people + (f", {surrogates:,} surrogates" if surrogates else ""))]
    if roster.has_groups:
        sizes = zip(roster.group_names, roster.group_sizes(), strict=True)
        groups = [f"{name or 'no group'} ({size:,})" for name, size in sizes]
        if (more := len(groups) - _MOST_GROUPS_SHOWN) > 0:
            groups[_MOST_GROUPS_SHOWN:] = [f"and {more:,} more"]
        facts.append(("Groups", ", ".join(groups)))
    facts.append(("Links", f"{len(data.links):,}"))
    if isinstance(data, Contacts):
        facts.append(("Contacts", f"{len(data):,}, in steps of {spoken(data.clock.resolution)}"))
        facts.append(("Active periods", f"{len(data.clock.periods):,}"))
        if data.outages and not data.outages.filled:
            facts.append(("People with outages", f"{len(data.outages.people):,}"))
        if data.locations:
            facts.append(("Places", f"{len(data.locations.places):,}"))
    facts.append(("Duration", spoken(data.duration) if data.duration else "not known"))
    return facts + [("Warning", warning) for warning in data.warnings]
