"""`epifill estimate`, `compare` and `submit`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from app.commands.delivering import run_job
from app.commands.job_options import (
    READABLE,
    Delivery,
    Fields,
    Outages,
    People,
    Reading,
    epidemic_fields,
    filling_fields,
    running_fields,
    upload_fields,
)
from app.commands.option_groups import with_options
from app.commands.values import json_object
from epifill.base.errors import InputError, quoted

_A_TERM = {"horizon": "60d", "introductions_every": "14d"}

_with_the_options_of_a_correction = with_options(
    upload=upload_fields,
    epidemic=epidemic_fields,
    filling=filling_fields,
    running=running_fields,
    delivery=Delivery,
)


@_with_the_options_of_a_correction
def estimate(
    upload: Fields, epidemic: Fields, filling: Fields, running: Fields, delivery: Delivery
) -> None:
    """Estimate the risk in the whole population from incomplete contacts."""
    run_job({"kind": "estimate", "epidemic": epidemic, **filling, **running}, upload, delivery)


@_with_the_options_of_a_correction
def compare(
    upload: Fields,
    epidemic: Fields,
    policies: Annotated[
        Path | None,
        typer.Option(help="JSON with `policies` and perhaps `baseline`. Default: six.", **READABLE),
    ] = None,
    *,
    filling: Fields,
    running: Fields,
    delivery: Delivery,
) -> None:
    """Compare policies: the cases that each averts, and its cost in days at home and tests.

    By default this is for 60 days, in which a case comes from outside every 14.
    """
    term = {} if str(epidemic.get("model")).lower() == "sis" else _A_TERM
    chosen = _policies_in(policies) if policies else {}
    run_job(
        {"kind": "compare", "epidemic": term | epidemic, **chosen, **filling, **running},
        upload,
        delivery,
    )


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


@with_options(delivery=Delivery)
def submit(
    spec: Annotated[typer.FileText, typer.Argument(help="A job spec in JSON; - reads the input.")],
    contacts: Annotated[
        list[Path] | None, typer.Option(help="Use this as its dataset.", **READABLE)
    ] = None,
    people: People = None,
    outages: Outages = None,
    read: Reading = None,
    out: Annotated[
        Path | None, typer.Option(help="Where a transform saves its dataset.", dir_okay=False)
    ] = None,
    *,
    delivery: Delivery,
) -> None:
    """Run any job spec: with --contacts here, or else on the service at --server or port 8000."""
    if not contacts and (people or outages or read):
        raise InputError("--people, --outages and --read go with --contacts; give that too.")
    upload = upload_fields(contacts, people, outages, read) if contacts else {}
    if not (contacts or delivery.server):
        delivery = replace(delivery, server="http://127.0.0.1:8000")
    run_job(json_object(spec.read().lstrip("\ufeff"), "The spec"), upload, delivery, out)
