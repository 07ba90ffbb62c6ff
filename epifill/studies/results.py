"""What the results of all kinds of job share."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, Field, PrivateAttr

from epifill.base.errors import InputError, kind_of, quoted, suggestion
from epifill.contacts.dataset import Dataset
from epifill.contacts.statistics import MOST_GROUPS_IN_A_MATRIX, ContactMatrices, matrices_of
from epifill.epidemics.setting import Setting
from epifill.files.origins import Origin
from epifill.files.summary import Summary
from epifill.studies.tables import DETAIL_TABLES, LabelledOutcome, Row, outcome_rows
from epifill.studies.thresholds import Threshold

if TYPE_CHECKING:
    from polars import DataFrame


class Provenance(BaseModel):
    """What is needed to make the result again."""

    spec: dict[str, Any]
    dataset_hash: str
    other_datasets: dict[str, str] = Field(description="The hash of each that the spec names.")
    versions: dict[str, str]


@dataclass
class Background:
    """What a report shows besides the result. It takes no part in comparing two results.

    `summaries` and `matrices` are of the "input" dataset and, for a transform, the "output".
    """

    title: str = field(default="", compare=False)
    job_id: str | None = field(default=None, compare=False)
    finished_at: datetime | None = field(default=None, compare=False)
    summaries: dict[str, Summary] = field(default_factory=dict, compare=False)
    matrices: dict[str, ContactMatrices] = field(default_factory=dict, compare=False)
    reading_warnings: list[str] = field(default_factory=list, compare=False)
    origin: Origin = field(default_factory=Origin, compare=False)

    def add_matrices(self, role: str, data: Dataset) -> None:
        """Only if there are groups to tell apart."""
        if len(data.roster.group_names) > 1 and (matrices := matrices_of(data)):
            self.matrices[role] = matrices


class BaseResult(BaseModel):
    provenance: Provenance = Field(description="The spec, hashes and versions that made it.")
    warnings: list[str] = Field(description="What may make the answer wrong. Read them.")
    kind: str
    _background: Background = PrivateAttr(default_factory=Background)

    @abstractmethod
    def outcomes(self) -> Iterator[LabelledOutcome]:
        """Every outcome, with the cells that say which it is."""

    def rows(self) -> list[Row]:
        """The table of the CSV result."""
        return outcome_rows(self.outcomes())

    def matrix_rows(self) -> Iterator[Row]:
        """The cells of its contact matrices, if it has any."""
        return iter(())

    def frame(
        self, part: Literal["outcomes", "curves", "groups", "people", "matrices"] = "outcomes"
    ) -> "DataFrame":
        """The result as a polars table; `.to_pandas()` converts it.

        Args:
            part: "outcomes" has a row for each outcome, as in the CSV result. "curves", "groups"
                and "people" have one for each time, group or person of each outcome, and need
                the epidemic to have asked for those `details`. "matrices" has one for each cell
                of an experiment's mean contact matrices.

        Example:
            >>> epidemic = epifill.Epidemic(beta=4e-4, mu=4e-6, details=["groups"])
            >>> result = epifill.simulate(epifill.synthetic_school(), epidemic=epidemic, runs=100)
            >>> result.frame("groups").select("group", "attack_rate").shape
            (6, 2)
        """
        from polars import DataFrame  # importing it starts threads, which a worker must not fork

        if part == "outcomes":
            return DataFrame(self.rows(), infer_schema_length=None)
        if part == "matrices":
            if not (cells := list(self.matrix_rows())):
                raise InputError(
                    "This result has no matrices: run an experiment on data with at most "
                    f"{MOST_GROUPS_IN_A_MATRIX} groups."
                )
            return DataFrame(cells, infer_schema_length=None)
        name = "curves" if part == "curve" else str(part)  # type: ignore[comparison-overlap]
        if name not in DETAIL_TABLES:
            hint = suggestion(name, ["outcomes", *DETAIL_TABLES, "matrices"])
            raise InputError(f"A result has no table {quoted(name)}; {hint}")
        detail, rows_of = DETAIL_TABLES[name]
        rows = [one.cells | row for one in self.outcomes() for row in rows_of(one.outcome)]
        if not rows:
            raise InputError(
                f'This result has no {name}: run an outbreak model with details=["{detail}"].'
            )
        return DataFrame(rows, infer_schema_length=None)

    def report(self, path: str | PathLike[str] | None = None) -> str:
        """The report, as one HTML page that needs no server and no other file.

        Args:
            path: Also write it to this file.

        Example:
            >>> epidemic = epifill.Epidemic(beta=4e-4, mu=4e-6)
            >>> result = epifill.simulate(epifill.synthetic_school(), epidemic=epidemic, runs=100)
            >>> result.report("report.html")[:15]
            '<!doctype html>'
        """
        from epifill.report import page

        if not isinstance(path, str | PathLike | None):
            raise InputError(f"The path of a report must be a file name, not {kind_of(path)}.")
        html = page.report_html(self, self._background)
        if path is not None:
            Path(path).write_text(html, encoding="utf-8")
        return html

    def _repr_html_(self) -> str:
        from epifill.report import page

        return page.summary_html(self)


class EpidemicResult(BaseResult):
    thresholds: list[Threshold] = Field(description="For SIS swept over beta.")
    setting: Setting | None = Field(
        default=None, description="The record, calendar and disease as understood."
    )
