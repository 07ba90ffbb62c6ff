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
    elif "truth" in point:
        yield {"loss": None, "series": "truth"} | _outcome_cells(point["truth"])
        for scenario in point["scenarios"]:
            for series, score in {"observed": scenario["observed"], **scenario["methods"]}.items():
                yield {"loss": loss_label(scenario["loss"]), "series": series} | _score_cells(score)
    else:
        yield {"series": "observed"} | _outcome_cells(point["observed"])
        ends = {
            f"{measure}_{side}": value
            for measure, interval in (point["intervals"] or {}).items()
            if measure != "level" and interval
            for side, value in zip(("low", "high"), interval, strict=True)
        }
        yield {"series": "corrected"} | _outcome_cells(point["corrected"]) | ends


def loss_label(loss: Mapping[str, Any]) -> str:
    options = (
        f"{name}={value}" for name, value in loss.items() if name != "op" and value is not None
    )
    return " ".join([loss["op"], *options])


def _score_cells(score: Mapping[str, Any]) -> Row:
    cells = _outcome_cells(score["outcome"]) if score["outcome"] else {}
    cells |= {name: value for name, value in score.items() if isinstance(value, float)}
    for part in ("coverage", "interval_width", "relative_errors"):
        cells |= {
            f"{measure}_{part.removesuffix('s')}": value
            for measure, value in (score[part] or {}).items()
        }
    return cells | {f"{name}_similarity": s["median"] for name, s in score["similarity"].items()}


def _outcome_cells(outcome: Mapping[str, Any]) -> Row:
    cells = {"people": outcome["people"], "runs": outcome["runs"]}
    for name, error in outcome["standard_errors"].items():
        cells |= {name: outcome[name], f"{name}_se": error}
    return cells


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running users' text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
