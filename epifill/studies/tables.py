"""Results as flat rows, for CSV and data frames."""

import csv
import io
from collections.abc import Iterator, Mapping
from typing import Any

Row = dict[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def rows_of(result: Mapping[str, Any]) -> list[Row]:
    """One row for each outcome in a result's JSON."""
    if "points" not in result:
        return [{"dataset": result["dataset"]}]
    return [point["parameters"] | row for point in result["points"] for row in _rows(point)]


def csv_of(result: Mapping[str, Any]) -> str:
    rows = rows_of(result)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _rows(point: Mapping[str, Any]) -> Iterator[Row]:
    if "outcome" in point:
        yield _outcome_cells(point["outcome"])
    else:
        yield {"series": "observed"} | _outcome_cells(point["observed"])
        yield {"series": "corrected"} | _outcome_cells(point["corrected"])


def _outcome_cells(outcome: Mapping[str, Any]) -> Row:
    cells = {"people": outcome["people"], "runs": outcome["runs"]}
    for name, error in outcome["standard_errors"].items():
        cells |= {name: outcome[name], f"{name}_se": error}
    return cells


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running users' text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
