"""The library's way from files, tables and graphs to a dataset."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

from epifill.contacts.dataset import Dataset
from epifill.files.limits import Limits
from epifill.files.origins import PYTHON_CALLS, call_of
from epifill.files.reading.assemble import read_dataset
from epifill.files.reading.options import TimeUnit
from epifill.files.reading.sources.arguments import Listed, Span, refusing_unknown_options
from epifill.files.reading.sources.upload import Source, Upload, upload_of


@refusing_unknown_options
def read(
    contacts: Source,
    people: Source | None = None,
    *,
    outages: Source | None = None,
    locations: Source | None = None,
    type: Literal["temporal", "static"] | None = None,
    columns: Listed | None = None,
    people_columns: Listed | None = None,
    outages_columns: Listed | None = None,
    locations_columns: Listed | None = None,
    resolution: Span | None = None,
    time_unit: TimeUnit | Span | None = None,
    timezone: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal[".", ","] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    keep: Listed | None = None,
    ignore: Listed | None = None,
    bad_rows: Literal["refuse", "drop"] | None = None,
    min_break: Span | None = None,
    activity: str | Iterable[Iterable[float]] | None = None,
    duration: Span | None = None,
    weight_map: str | Mapping[Any, Span] | None = None,
) -> Dataset:
    """Make a dataset from files, frames, arrays or graphs.

    The layout is found from the column names and the values, so an option is needed only where
    an error or a warning asks for it. A length of time is a number of seconds, text such as
    "20s" or "3d", or a timedelta.

    Args:
        contacts: Who met whom: rows of a time and two people, of intervals, or of two people and
            perhaps a weight. A path, an open file, a pandas or polars frame, a numpy array, a
            list of rows, a networkx graph, or a list of these, which make one dataset.
        people: Everyone's ID and group, in any of those forms or as a mapping from ID to group.
            Whoever is listed but has no contact is unobserved, unless a column `observed` says
            otherwise. By default, the nodes of a graph are the people.
        outages: When sensors were off: rows of a person (or a group, or "*" for everyone), a
            start and an end. A date covers its whole day, and no end means until the end. People
            alone are suspects, who were off at unknown times.
        locations: Where people were: rows of a time, a person and a place.
        type: Whether the contacts have times ("temporal") or not ("static").
        columns: The role of each column of the contacts in order, such as "i,j,_,t". The roles
            are t, i, j, w, start, end, duration, state, date, year, month, day, hour, minute,
            second, group_i and group_j; _ skips one. An ID or a time in several columns has its
            role in each, as in "t,i,i,j,j".
        people_columns: The same for the people: id, group, observed, unobserved, surrogate. Or
            some of these with the name or number of a column, such as "group=class".
        outages_columns: The same for the outages: id, group, start, end, duration, date, day,
            end_date.
        locations_columns: The same for the locations: t, id, place.
        resolution: The length of a time step. By default it is found from the times.
        time_unit: The unit of times and weights that are plain numbers. It may be a length, such
            as "5min".
        timezone: The zone of dates that name none, such as "Europe/Paris". It matters if the
            clocks changed during the record. By default UTC.
        date_order: Whether 01/02/2024 has the day first ("dmy") or the month ("mdy").
        decimal: The decimal mark of numbers written as text.
        delimiter: What separates the cells of the contact file: ",", ";", "|", "tab" or "space".
        encoding: The encoding of files that are not Unicode, such as "cp1250".
        sheet: The name of the workbook's sheet that has the contacts.
        keep: Conditions that a row must meet to count, such as "rssi>=-80".
        ignore: IDs that stand for nobody, whose rows are dropped, such as [-1, "empty"].
            "none" keeps every row.
        bad_rows: "drop" leaves out contacts whose time cannot be read, that end before they
            start, or that have no end. By default the first two are refused.
        min_break: A silence longer than this is a break, such as a night. By default 3 hours.
        activity: The first and last time of each active period, in seconds, in place of
            `min_break`.
        duration: The length of the record behind a static list. Its weights are then seconds
            in contact.
        weight_map: The time in contact that each category of a diary stands for, such as
            {1: "2min", 2: "10min"}.

    Returns:
        `Contacts` if the rows have times, and otherwise a `Network`. What was assumed or dropped
        is raised as a warning, and kept in the dataset's `warnings`.

    Raises:
        InputError: The data cannot be read, or could be read in two ways. For a missing file it
            is a `FileNotFoundError` too.

    Example:
        >>> import epifill, polars as pl
        >>> table = pl.DataFrame({"t": [20, 40, 40], "i": ["a", "a", "b"], "j": ["b", "b", "c"]})
        >>> epifill.read(table, people={"a": "1A", "b": "1A", "c": "1B", "d": "1B"})
        <Contacts: 3 observed, 1 unobserved, 3 contacts>
        >>> epifill.read([("a", "b", 5), ("b", "c", 2)], time_unit="min", duration="1d",
        ...              columns="i,j,w").frame().rows()
        [('a', 'b', 300), ('b', 'c', 120)]
    """
    arguments = dict(locals())
    with ExitStack() as stack:
        upload = upload_of(arguments, stack)
        reading = read_dataset(upload.files, upload.options, Limits())
    noted = (*upload.warnings, *reading.warnings)
    for warning in noted:
        warnings.warn(warning, stacklevel=3)  # past the decorator, to the caller's line
    data = replace(reading.data, warnings=noted)
    if call := _as_a_call(upload):
        PYTHON_CALLS[data] = call
    return data


def _as_a_call(upload: Upload) -> str | None:
    """None unless everything was read from a path."""
    paths = {
        part: [getattr(file.content, "name", None) for file in files]
        for part, files in upload.files.items()
        if files
    }
    if not all(isinstance(path, str) for given in paths.values() for path in given):
        return None
    files = {part: given if len(given) > 1 else given[0] for part, given in paths.items()}
    return call_of("read", **files, **upload.options.model_dump(mode="json", exclude_unset=True))
