"""Results as flat rows, for CSV and data frames."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from epifill.epidemics.outcome import AnyOutcome, Outcome
from epifill.epidemics.outcome_measures import MEASURES, Intervals

Row = dict[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class LabelledOutcome(NamedTuple):
    """`labels` say which outcome of a result this is, and `extra` cells follow its own."""

    labels: Row
    outcome: AnyOutcome | None
    extra: Mapping[str, Any] = MappingProxyType({})

    @property
    def cells(self) -> Row:
        """The labels as cells. An outcome has an `r0` of its own, so that asked for is renamed."""
        return {"asked_r0" if name == "r0" else name: value for name, value in self.labels.items()}


def outcome_rows(outcomes: Iterable[LabelledOutcome]) -> list[Row]:
    rows, last = [], []
    for one in outcomes:
        rows.append(row := {**one.cells, **_outcome_cells(one.outcome), **one.extra})
        spread = one.outcome and {"beta": one.outcome.beta, "basic_r0": one.outcome.basic_r0}
        last.append({name: value for name, value in (spread or {}).items() if value is not None})
        last[-1] |= {name: row.pop(name) for name in list(row) if name.startswith("basic_r0_")}
    # These go last, since scripts may count on the places of the other columns.
    blank = dict.fromkeys(name for row in rows for name in row)
    return [blank | row | more for row, more in zip(rows, last, strict=True)]


def interval_cells(intervals: Intervals | None) -> Row:
    found = {name: ends for name, ends in intervals or () if isinstance(ends, tuple)}
    return {
        f"{name}_{side}": value
        for name, ends in found.items()
        for side, value in zip(("low", "high"), ends, strict=True)
    }


def csv_of(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _outcome_cells(outcome: AnyOutcome | None) -> Row:
    if outcome is None:
        return {}
    cells: Row = {"people": outcome.people, "runs": outcome.runs}
    for name, error in outcome.standard_errors.items():
        cells |= {name: MEASURES[name].of(outcome), f"{name}_se": error}
    return cells


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running users' text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _curve_rows(outcome: AnyOutcome | None) -> Iterator[Row]:
    if isinstance(outcome, Outcome) and (curve := outcome.curve):
        both = {"infectious": curve.infectious, "cumulative": curve.cumulative}
        columns = {f"{name}_{part}": values for name in both for part, values in both[name]}
        for k, seconds in enumerate(curve.seconds):
            yield {"seconds": seconds} | {name: values[k] for name, values in columns.items()}


def _group_rows(outcome: AnyOutcome | None) -> Iterator[Row]:
    if isinstance(outcome, Outcome):
        for group, rate in (outcome.attack_rates or {}).items():
            yield {"group": group, "attack_rate": rate}


def _person_rows(outcome: AnyOutcome | None) -> Iterator[Row]:
    if isinstance(outcome, Outcome):
        for person, chance in (outcome.infection_chances or {}).items():
            yield {"person": person, "infection_chance": chance}


DETAIL_TABLES: dict[str, tuple[str, Callable[[AnyOutcome | None], Iterator[Row]]]] = {
    "curves": ("curve", _curve_rows),
    "groups": ("groups", _group_rows),
    "people": ("people", _person_rows),
}
"""For each table, the entry of an epidemic's `details` that it needs, and its rows."""
