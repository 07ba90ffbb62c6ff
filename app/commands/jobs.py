"""`epifill estimate`, `compare` and `submit`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.job_options import (
    READABLE,
    AsJson,
    Delivery,
    Key,
    People,
    Reading,
    Report,
    correction_fields,
    epidemic_fields,
    upload_fields,
)
from app.commands.option_groups import with_options
from app.commands.running import private_server
from app.commands.terminal import Terminal, print_json
from app.commands.values import json_object
from epifill.base.errors import InputError, quoted

Fields = dict[str, Any]

_A_TERM = {"horizon": "60d", "introductions_every": "14d"}


@with_options(
    upload=upload_fields, epidemic=epidemic_fields, correction=correction_fields, delivery=Delivery
)
def estimate(upload: Fields, epidemic: Fields, correction: Fields, delivery: Delivery) -> None:
    """Estimate the risk in the whole population from incomplete contacts."""
    _run({"kind": "estimate", "epidemic": epidemic, **correction}, upload, delivery)


@with_options(
    upload=upload_fields, epidemic=epidemic_fields, correction=correction_fields, delivery=Delivery
)
def compare(
    upload: Fields,
    epidemic: Fields,
    policies: Annotated[
        Path | None,
        typer.Option(help="JSON with `policies` and perhaps `baseline`. Default: six.", **READABLE),
    ] = None,
    *,
    correction: Fields,
    delivery: Delivery,
) -> None:
    """Compare policies: the cases that each averts, and its cost in days at home and tests.

    By default this is for 60 days, in which a case comes from outside every 14.
    """
    term = {} if str(epidemic.get("model")).lower() == "sis" else _A_TERM
    chosen = _policies_in(policies) if policies else {}
    _run({"kind": "compare", "epidemic": term | epidemic, **chosen, **correction}, upload, delivery)


def _policies_in(path: Path) -> Fields:
    """The two fields of the job, or just the policies by name."""
    given = json_object(path.read_bytes(), "The policy file")
    baseline = {"baseline": given.pop("baseline")} if "baseline" in given else {}
    if not isinstance(given.get("policies"), dict):
        return baseline | ({"policies": given} if given else {})
    if others := [name for name in given if name != "policies"]:
        raise InputError(
            f"A policy file holds only `baseline` and `policies`, not {quoted(others[0])}; "
            "`epifill submit` runs a whole job."
        )
    return baseline | given


def submit(
    spec: Annotated[typer.FileText, typer.Argument(help="A job spec in JSON; - reads the input.")],
    contacts: Annotated[
        list[Path] | None, typer.Option(help="Use this as its dataset.", **READABLE)
    ] = None,
    people: People = None,
    read: Reading = None,
    report: Report = None,
    as_json: AsJson = False,
    server: Annotated[str | None, typer.Option(help="Default: the local service.")] = None,
    key: Key = None,
) -> None:
    """Run any job spec: on a service, or with --contacts and no --server, here."""
    upload = upload_fields(contacts, people, read=read) if contacts else {}
    server = server or (None if contacts else "http://127.0.0.1:8000")
    fields = json_object(spec.read().lstrip("\ufeff"), "The spec")
    _run(fields, upload, Delivery(report, as_json, server, key))


def _run(spec: Fields, upload: Fields, delivery: Delivery) -> None:
    from rich.progress import Progress

    from app.commands.printing import print_result
    from epifill.client.http import Client

    report, server = delivery.report, delivery.server
    if report and not report.resolve().parent.is_dir():
        raise InputError(f"There is no folder {quoted(report.parent)} for the report.")
    if upload:
        _check_before_reading(spec)
    notes = Terminal(stderr=True)
    with ExitStack() as stack:
        url = server or stack.enter_context(private_server())
        client = stack.enter_context(Client(url, delivery.key if server else None))
        if upload:
            dataset = client.upload(**upload)
            notes.print(f"Read {dataset.people:,} people and {dataset.links:,} links.")
            for warning in dataset.warnings:
                notes.warn(warning)
            spec = spec | {"dataset": dataset.id}
        with Progress(console=notes, transient=True) as bar:
            task = bar.add_task("Simulating (a first run also compiles)", total=1)
            job = client.submit(**spec)
            try:
                client.wait(job, lambda done: bar.update(task, completed=done))
            except KeyboardInterrupt:
                client.cancel(job)
                raise
        result = client.result(job)
        if delivery.as_json:
            print_json(result.model_dump_json())
        else:
            print_result(result, dataset.warnings if upload else ())
        if report:
            client.report(job, report)
            notes.print(f"The report is in {report}")


def _check_before_reading(spec: Fields) -> None:
    """A slip in the spec should not cost the wait for a large file."""
    from pydantic import ValidationError

    from epifill.base.spec import explain
    from epifill.studies.specs import JOB_SPEC

    try:
        JOB_SPEC.validate_python(spec | {"dataset": "not yet read"})
    except ValidationError as error:
        # Each path begins with the kind of job, which is no field.
        errors = [{**one, "loc": one["loc"][1:]} for one in error.errors()]
        raise InputError(explain(errors)) from None
