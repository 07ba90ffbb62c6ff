"""A dataset as polars tables, with people's IDs and times in seconds."""

import numpy as np
import polars as pl

from epifill.base.arrays import Floats, Ints
from epifill.contacts.clock import Clock
from epifill.contacts.dataset import Dataset
from epifill.contacts.outages import Locations, Outages
from epifill.contacts.roster import NO_GROUP, Roster
from epifill.contacts.static import Network


def contacts_table(data: Dataset) -> pl.DataFrame:
    ids = _ids(data.roster)
    if isinstance(data, Network):
        ends = {"i": ids.gather(data.links.first), "j": ids.gather(data.links.second)}
        return pl.DataFrame(ends | {"w": plain_numbers(data.weights)})
    steps, first, second = data.records()
    order = np.argsort(steps, kind="stable")
    ends = {"i": ids.gather(first[order]), "j": ids.gather(second[order])}
    return pl.DataFrame({"t": times_of(steps[order], data.clock)} | ends)


def people_table(roster: Roster) -> pl.DataFrame:
    groups = pl.Series(roster.labels, dtype=pl.String).replace(NO_GROUP, None)
    flags = {"observed": roster.observed, "surrogate": roster.is_surrogate}
    return pl.DataFrame({"id": _ids(roster), "group": groups, **flags})


def further_tables(data: Dataset) -> dict[str, pl.DataFrame]:
    """The outages that are still to fill and the locations, if any, by their part of an upload."""
    found = {}
    if not isinstance(data, Network):
        if data.outages and not data.outages.filled and len(data.outages.people):
            found["outages"] = outages_table(data.outages, data.roster, data.clock)
        if data.locations and len(data.locations.visits):
            found["locations"] = locations_table(data.locations, data.roster, data.clock)
    return found


def outages_table(outages: Outages, roster: Roster, clock: Clock) -> pl.DataFrame:
    """The known spans with their first and last step, and then the suspects, with no times."""
    suspects = pl.DataFrame({"id": _ids(roster).gather(outages.suspects)})
    if len(outages.spans) == 0:
        return suspects
    person, start, end = outages.spans.T
    times = {"start": times_of(start, clock), "end": times_of(end - 1, clock)}
    known = pl.DataFrame({"id": _ids(roster).gather(person)} | times)
    return pl.concat([known, suspects], how="diagonal")


def locations_table(locations: Locations, roster: Roster, clock: Clock) -> pl.DataFrame:
    steps, person, place = locations.visits.T
    places = pl.Series(locations.places, dtype=pl.String).gather(place)
    return pl.DataFrame(
        {"t": times_of(steps, clock), "id": _ids(roster).gather(person), "place": places}
    )


def times_of(steps: Ints, clock: Clock) -> pl.Series:
    """In seconds, to the millisecond at which times are read."""
    return plain_numbers(clock.times(steps.astype(np.int64)).round(3))


def plain_numbers(numbers: Floats) -> pl.Series:
    """As integers if they are all whole."""
    return pl.Series(numbers).cast(pl.Int64 if (numbers % 1 == 0).all() else pl.Float64)


def _ids(roster: Roster) -> pl.Series:
    return pl.Series(roster.ids, dtype=pl.String)
