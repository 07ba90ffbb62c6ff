"""The report: one HTML file that needs nothing else."""

import base64
import json
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from epifill.base.units import spoken
from epifill.client.models import DatasetInfo, JobInfo
from epifill.report import charts, wording
from epifill.report.figures import Figure

_MOST_ROWS = 200
_TEMPLATES = Environment(
    loader=PackageLoader("epifill.report", "."), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters |= {"share": wording.share, "spoken": spoken, "setting": wording.setting}


def report_html(
    job: JobInfo, result: wording.Json, datasets: dict[str, DatasetInfo], figures: Sequence[Figure]
) -> str:
    """`datasets` has the "input" and, of a transform, the "output", unless they were deleted."""
    header, rows = wording.summary_table(result)
    images = [(one, base64.b64encode(charts.rendered(one.draw, "svg")).decode()) for one in figures]
    point = wording.shown_point(result) if "points" in result else {}
    noted = (
        [f"On reading the files: {text}" for text in datasets["input"].warnings]
        if "input" in datasets
        else []
    )
    return _TEMPLATES.get_template("report.html").render(
        job=job,
        result=result,
        spec=result["provenance"]["spec"],
        point=point,
        fixed=wording.fixed_parameters(result) if point else {},
        datasets=datasets,
        headline=wording.headline(result),
        header=header,
        rows=rows[:_MOST_ROWS],
        rows_left_out=max(len(rows) - _MOST_ROWS, 0),
        images=images,
        warnings=result["warnings"] + noted,
        papers=wording.papers(result),
        request=json.dumps(_without_nulls(result["provenance"]["spec"]), ensure_ascii=False),
    )


def _without_nulls(value: object) -> object:
    """In a spec, null means the same as leaving the field out."""
    if isinstance(value, dict):
        return {name: _without_nulls(each) for name, each in value.items() if each is not None}
    return [_without_nulls(each) for each in value] if isinstance(value, list) else value
