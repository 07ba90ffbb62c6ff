"""The groups of options that the commands which run a job share, through `with_options`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.values import by_group, calendar_of, given, json_object, number_or_text
from epifill.base.errors import InputError, quoted

Fields = dict[str, Any]

READABLE: Any = {"exists": True, "dir_okay": False}

People = Annotated[Path | None, typer.Option(help="Everyone's ID and group.", **READABLE)]
Outages = Annotated[Path | None, typer.Option(help="When sensors were off.", **READABLE)]
Reading = Annotated[list[str] | None, typer.Option("--read", help="As in --read columns=i,j,t.")]
Key = Annotated[str | None, typer.Option(envvar="EPIFILL_API_KEY", help="For --server.")]
Report = Annotated[Path | None, typer.Option(help="Write the HTML report here.", dir_okay=False)]
Seed = Annotated[int | None, typer.Option(help="The same seed gives the same numbers.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]


def _of_the_epidemic(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Epidemic")


def upload_fields(
    contacts: Annotated[
        list[Path], typer.Argument(help="One contact file, or several.", **READABLE)
    ],
    people: People = None,
    outages: Outages = None,
    read: Reading = None,
) -> Fields:
    fields = given(contacts=contacts, people=people, outages=outages)
    for pair in read or ():
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--read takes NAME=VALUE, as in columns=i,j,t; not {quoted(pair)}.")
        if fields.setdefault(name, value) != value:
            raise InputError(
                f"{quoted(name)} is given twice. Give it once, with commas between its values."
            )
    return fields


def epidemic_fields(
    disease: Annotated[str | None, _of_the_epidemic("covid, omicron or influenza.")] = None,
    r0: Annotated[
        list[float] | None, _of_the_epidemic("How many one case infects here. Repeat it to sweep.")
    ] = None,
    calendar: Annotated[
        str | None,
        _of_the_epidemic("auto, weekdays, daily, record, open days as in mon,tue,fri, or JSON."),
    ] = None,
    age: Annotated[
        list[str] | None,
        _of_the_epidemic("adult, adolescent or child. Repeat it for groups.", "[GROUP=]AGE"),
    ] = None,
    immune: Annotated[
        list[str] | None,
        _of_the_epidemic("Such as 0.3 or 30%. Repeat it for groups.", "[GROUP=]SHARE"),
    ] = None,
    horizon: Annotated[str | None, _of_the_epidemic("Count cases this long, such as 60d.")] = None,
    introductions_every: Annotated[
        str | None, _of_the_epidemic("Another case comes from outside in each such time.")
    ] = None,
    beta: Annotated[
        list[str] | None,
        _of_the_epidemic("In place of --r0: per second of contact, or as in 0.02/min.", "RATE"),
    ] = None,
    infectious_period: Annotated[str | None, _of_the_epidemic("The mean, such as 3d.")] = None,
    mu: Annotated[
        str | None, _of_the_epidemic("Or recoveries per second, or as in 0.33/d.", "RATE")
    ] = None,
    model: Annotated[
        str | None, _of_the_epidemic("sir, seir, si or sis. Default: seir for a disease, else sir.")
    ] = None,
    latent_period: Annotated[str | None, _of_the_epidemic("For seir.")] = None,
) -> Fields:
    return given(
        disease=disease,
        r0=r0 or None,
        calendar=None if calendar is None else calendar_of(calendar),
        age=by_group(age, "--age"),
        immune=by_group(immune, "--immune"),
        horizon=horizon,
        introductions_every=introductions_every,
        beta=[number_or_text(one) for one in beta] if beta else None,
        infectious_period=infectious_period,
        mu=None if mu is None else number_or_text(mu),
        model=model,
        latent_period=latent_period,
    )


def filling_fields(
    population: Annotated[int | None, typer.Option(help="Everyone, observed or not.")] = None,
    missing_activity: Annotated[
        float | None, typer.Option(help="Contact time of the missing over that of the observed.")
    ] = None,
    method: Annotated[str, typer.Option(help="A name, or JSON with options.")] = "auto",
) -> Fields:
    return given(
        population=given(total=population, missing_activity=missing_activity) or None,
        method=json_object(method, "--method") if method.startswith("{") else method,
    )


def running_fields(
    runs: Annotated[int | None, typer.Option(help="Epidemics for each outcome.")] = None,
    seed: Seed = None,
    sensitivity: Annotated[
        bool, typer.Option(help="Also vary the activity of the missing, and the recorded day.")
    ] = True,
) -> Fields:
    return given(sensitivity=None if sensitivity else False, runs=runs, seed=seed)


@dataclass(frozen=True)
class Delivery:
    """Where a job runs, and what becomes of its result."""

    report: Report = None
    csv: Annotated[
        Path | None, typer.Option(help="Write the table of outcomes here.", dir_okay=False)
    ] = None
    as_json: AsJson = False
    name: Annotated[
        str | None, typer.Option(help="The job's name on a server, or a local report's title.")
    ] = None
    server: Annotated[
        str | None, typer.Option(help="A running service. Without it, all runs here.")
    ] = None
    key: Key = None
