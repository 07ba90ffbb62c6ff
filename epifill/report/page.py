"""A result as HTML: the report, which is one file that needs nothing else, and a short summary."""

import base64
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from epifill.report import charts
from epifill.report.again import recipe_for
from epifill.report.charts import Figure
from epifill.report.sections import Section
from epifill.report.views.base import Paragraph, ResultView, Table, view_of
from epifill.studies.results import Background, BaseResult

_MOST_ROWS, _MOST_SUMMARY_ROWS = 200, 20
_TEMPLATES = Environment(
    loader=PackageLoader("epifill.report", "."), autoescape=True, undefined=StrictUndefined
)


class Picture(NamedTuple):
    """A figure, with its image and its data in base 64."""

    figure: Figure
    svg: str
    csv: str

    @classmethod
    def of(cls, figure: Figure) -> "Picture":
        both = charts.rendered(figure.draw, "svg"), figure.csv().encode()
        return cls(figure, *(base64.b64encode(one).decode() for one in both))


class Part(NamedTuple):
    section: Section
    paragraphs: list[Paragraph]
    pictures: list[Picture]
    bullets: list[str]
    table: Table | None


def _parts(view: ResultView[Any, Any]) -> list[Part]:
    """The sections that have something to show."""
    introduction = Paragraph(" ".join(view.introduction()), section=Section.SIMULATED)
    paragraphs = [introduction, *view.what_ifs(), *view.findings()]
    figures, table = [one for one in view.figures() if one.is_telling], view.table()
    parts = [
        Part(
            section,
            [one for one in paragraphs if one.section is section and one.text],
            [Picture.of(one) for one in figures if one.section is section],
            list(view.assumptions()) if section is Section.ASSUMPTIONS else [],
            table if section is Section.NUMBERS and table.rows else None,
        )
        for section in Section
    ]
    return [one for one in parts if one.paragraphs or one.pictures or one.bullets or one.table]


def report_html(result: BaseResult, background: Background) -> str:
    view = view_of(result, background)
    # A result stored by 0.1.0 does not repeat these.
    noted = [text for text in background.reading_warnings if text not in result.warnings]
    return _TEMPLATES.get_template("report.html").render(
        view=view,
        result=result,
        background=background,
        most_rows=_MOST_ROWS,
        parts=_parts(view),
        warnings=list(dict.fromkeys(result.warnings + noted)),
        sources=list(dict.fromkeys(filter(None, view.sources()))),
        again=recipe_for(result, background),
    )


def summary_html(result: BaseResult) -> str:
    """For a notebook's cell: the headline, the table and the warnings."""
    view = view_of(result)
    return _TEMPLATES.get_template("summary.html").render(
        view=view, result=result, table=view.table(), most_rows=_MOST_SUMMARY_ROWS
    )
