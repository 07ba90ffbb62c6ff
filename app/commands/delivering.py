"""Running a job for a command, here or on a server, and handing over its result."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from app.commands.drawing import Begin, drawing
from app.commands.garbage import collected_as_usual
from app.commands.job_options import Delivery, Fields
from app.commands.outputs import check_outputs, save_dataset, write_text
from app.commands.progress import progress
from app.commands.terminal import Terminal, print_json
from epifill.base.errors import InputError, counted

if TYPE_CHECKING:
    from epifill.files.summary import Summary
    from epifill.studies.results import Background, BaseResult
    from epifill.studies.specs import JobSpec

_UNCHANGED = (
    "The new dataset is the same as the one that was read. To fill gaps, say what is missing: "
    "give --population, a people file that lists everyone, or --outages."
)


def run_job(spec: Fields, upload: Fields, delivery: Delivery, out: Path | None = None) -> None:
    """`out` is where a transform saves its dataset."""
    if out and (delivery.server or spec.get("kind") != "transform"):
        raise InputError(
            "--out saves the dataset of a transform that runs here. A server keeps that dataset "
            "itself, and other jobs have --report and --csv."
        )
    check_outputs(upload, {"--report": delivery.report, "--csv": delivery.csv, "--out": out})
    if not delivery.server:
        checked = _checked(spec)
        with drawing(expected=bool(delivery.report)) as begin_report:
            _run_here(checked, upload, delivery, out, begin_report)
        return
    if upload:
        _checked(spec)
    _run_on(delivery.server, spec, upload, delivery)


def _checked(spec: Fields) -> "JobSpec":
    """A slip in the spec should not cost the wait for a large file."""
    from pydantic import ValidationError

    from epifill.base.spec import explain
    from epifill.studies.specs import JOB_SPEC

    try:
        return JOB_SPEC.validate_python(spec | {"dataset": "local"})
    except ValidationError as error:
        # Each path begins with the kind of job, which is no field.
        errors = [{**one, "loc": one["loc"][1:]} for one in error.errors()]
        raise InputError(explain(errors)) from None


def _run_here(
    spec: "JobSpec", upload: Fields, delivery: Delivery, out: Path | None, begin_report: Begin
) -> None:
    from app.commands import local
    from epifill.files.stored_form import content_hash
    from epifill.files.summary import summary_of

    reading = local.read_files(upload)
    _say_what_was_read(summary_of(reading.data), reading.warnings)
    _echo(spec, slips := local.unit_slips(spec, reading.data))
    with progress(_doing(spec.kind), here=True) as show, collected_as_usual():
        finished = local.run(spec, reading.data, show)
    result = finished.result
    if finished.dataset is not None:
        result.warnings += [_UNCHANGED] * (
            content_hash(finished.dataset) == content_hash(reading.data)
        )
        save_dataset(finished.dataset, out, notes=delivery.as_json)
    background = local.background_of(finished, reading, upload, delivery.name)
    html = begin_report(result, background)
    _hand_over(result, delivery, [*reading.warnings, *slips], background)
    if delivery.report:
        write_text(delivery.report, html(), "The report")


def _run_on(server: str, spec: Fields, upload: Fields, delivery: Delivery) -> None:
    from epifill.client.http import Client
    from epifill.studies.specs import JOB_SPEC

    with Client(server, delivery.key) as client:
        already_said = []
        if upload:
            dataset = client.upload(**upload)
            _say_what_was_read(dataset, already_said := dataset.warnings)
            spec = spec | {"dataset": dataset.id}
        job = client.submit(**{"name": delivery.name} | spec)
        Terminal(stderr=True).print(f"The server has it as job {job.id}.")
        with suppress(ValueError):  # a newer server has fields that this version lacks
            _echo(JOB_SPEC.validate_python(job.spec))
        with progress(_doing(job.kind), here=False) as show:
            try:
                client.wait(job, show)
            except KeyboardInterrupt:
                client.cancel(job)
                raise
        _hand_over(client.result(job), delivery, already_said)
        if delivery.report:
            client.report(job, delivery.report)
            Terminal(stderr=True).print(f"The report is in {delivery.report}", soft_wrap=True)


def _say_what_was_read(summary: "Summary", warnings: list[str]) -> None:
    notes, people = Terminal(stderr=True), counted(summary.people, "person", "people")
    notes.print(f"Read {people} and {counted(summary.links, 'link')}.")
    for warning in warnings:
        notes.warn(warning)


def _echo(spec: "JobSpec", warnings: Iterable[str] = ()) -> None:
    """Before the wait, so that a slip can be stopped with Ctrl-C."""
    from app.commands.echo import understood

    notes = Terminal(stderr=True)
    notes.section("Understood as", understood(spec))
    for warning in warnings:
        notes.warn(warning)


def _doing(kind: str) -> str:
    return "Building" if kind == "transform" else "Simulating"


def _hand_over(
    result: "BaseResult",
    delivery: Delivery,
    already_said: list[str],
    background: "Background | None" = None,
) -> None:
    from app.commands.printing import print_result
    from epifill.studies.tables import csv_of

    if delivery.as_json:
        print_json(result.model_dump_json())
    else:
        print_result(result, already_said, background)
    if delivery.csv:
        write_text(delivery.csv, csv_of(result.rows()), "The table")
