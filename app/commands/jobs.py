"""`epifill estimate` and `submit`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.running import private_server
from epifill.base.errors import InputError, quoted

READABLE: Any = {"exists": True, "dir_okay": False}

People = Annotated[Path | None, typer.Option(help="Everyone's ID and group.", **READABLE)]
Server = Annotated[str | None, typer.Option(help="A running service. Without it, all runs here.")]
Key = Annotated[str | None, typer.Option(envvar="EPIFILL_API_KEY", help="For --server.")]
Report = Annotated[Path | None, typer.Option(help="Write the HTML report here.", dir_okay=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]
Reading = Annotated[list[str] | None, typer.Option("--read", help="As in --read columns=i,j,t.")]


def estimate(
    contacts: Annotated[
        list[Path], typer.Argument(help="One contact file, or several.", **READABLE)
    ],
    beta: Annotated[list[float], typer.Option(help="Per second of contact. Repeat it to sweep.")],
    infectious_period: Annotated[str | None, typer.Option(help="The mean, such as 3d.")] = None,
    mu: Annotated[float | None, typer.Option(help="Or recoveries per second.")] = None,
    people: People = None,
    population: Annotated[int | None, typer.Option(help="Everyone, observed or not.")] = None,
    outages: Annotated[Path | None, typer.Option(help="When sensors were off.", **READABLE)] = None,
    model: Annotated[str, typer.Option(help="sir, seir, si or sis.")] = "sir",
    latent_period: Annotated[str | None, typer.Option(help="For seir.")] = None,
    method: Annotated[str, typer.Option(help="A name, or JSON with options.")] = "auto",
    runs: int | None = None,
    seed: int | None = None,
    read: Reading = None,
    report: Report = None,
    as_json: AsJson = False,
    server: Server = None,
    key: Key = None,
) -> None:
    """Estimate the risk in the whole population from incomplete contacts."""
    periods = {"infectious_period": infectious_period, "latent_period": latent_period}
    spec = {
        "kind": "estimate",
        "epidemic": _given({"model": model, "beta": beta, "mu": mu, **periods}),
        "population": None if population is None else {"total": population},
        "method": _parsed(method, "--method") if method.startswith("{") else method,
        "runs": runs,
        "seed": seed,
    }
    files = _given({"contacts": contacts, "people": people, "outages": outages})
    _run(_given(spec), files | _options(read), report, as_json, server, key)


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
    files = _given({"contacts": contacts, "people": people}) | _options(read) if contacts else {}
    server = server or (None if contacts else "http://127.0.0.1:8000")
    _run(_parsed(spec.read().lstrip("\ufeff"), "The spec"), files, report, as_json, server, key)


def _run(
    spec: dict[str, Any],
    upload: dict[str, Any],
    report: Path | None,
    as_json: bool,
    server: str | None,
    key: str | None,
) -> None:
    from rich.console import Console
    from rich.progress import Progress

    from app.commands.printing import print_result
    from epifill.client.http import Client

    if report and not report.resolve().parent.is_dir():
        raise InputError(f"There is no folder {quoted(report.parent)} for the report.")
    notes = Console(stderr=True, markup=False, highlight=False, emoji=False)
    with ExitStack() as stack:
        url = server or stack.enter_context(private_server())
        client = stack.enter_context(Client(url, key if server else None))
        if upload:
            dataset = client.upload(**upload)
            notes.print(f"Read {dataset.people:,} people and {dataset.links:,} links.")
            for warning in dataset.warnings:
                notes.print(f"Warning: {warning}", style="yellow")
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
        if as_json:
            typer.echo(result.model_dump_json())
        else:
            print_result(result)
        if report:
            client.report(job, report)
            notes.print(f"The report is in {report}")


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _options(pairs: list[str] | None) -> dict[str, str]:
    return {name: value for name, _, value in (pair.partition("=") for pair in pairs or ())}


def _parsed(text: str, what: str) -> dict[str, Any]:
    try:
        parsed = json.loads(text)
    except ValueError as error:
        raise InputError(f"{what} is not valid JSON: {error}.") from None
    if not isinstance(parsed, dict):
        raise InputError(f"{what} must be a JSON object.")
    return parsed
