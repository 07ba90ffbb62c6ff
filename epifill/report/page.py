"""A result as HTML: the report, which is one file that needs nothing else, and a short summary."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from epifill.report import charts
from epifill.report.again import recipe_for
from epifill.report.views.base import view_of
from epifill.studies.results import Background, BaseResult

_MOST_ROWS, _MOST_SUMMARY_ROWS = 200, 20
_TEMPLATES = Environment(
    loader=PackageLoader("epifill.report", "."), autoescape=True, undefined=StrictUndefined
)


def report_html(result: BaseResult, background: Background) -> str:
    view = view_of(result, background)
    images = [
        (figure, base64.b64encode(charts.rendered(figure.draw, "svg")).decode())
        for figure in view.figures()
    ]
    leading = len(list(view.lead_figures()))
    # A result stored by 0.1.0 does not repeat these.
    noted = [text for text in background.reading_warnings if text not in result.warnings]
    return _TEMPLATES.get_template("report.html").render(
        view=view,
        result=result,
        background=background,
        table=view.table(),
        most_rows=_MOST_ROWS,
        leading=images[:leading],
        images=images[leading:],
        warnings=list(dict.fromkeys(result.warnings + noted)),
        assumptions=list(view.assumptions()),
        sources=list(dict.fromkeys(filter(None, view.sources()))),
        again=recipe_for(result, background),
    )


def summary_html(result: BaseResult) -> str:
    """For a notebook's cell: the headline, the table and the warnings."""
    view = view_of(result)
    return _TEMPLATES.get_template("summary.html").render(
        view=view, result=result, table=view.table(), most_rows=_MOST_SUMMARY_ROWS
    )
