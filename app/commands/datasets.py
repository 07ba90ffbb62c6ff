"""`epifill describe`, `fill` and `export`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from app.commands.delivering import run_job
from app.commands.job_options import (
    Delivery,
    Fields,
    Report,
    Seed,
    filling_fields,
    upload_fields,
)
from app.commands.option_groups import with_options
from app.commands.outputs import check_outputs, save_dataset
from app.commands.terminal import Terminal, print_json
from app.commands.values import given

Target = Annotated[
    Path, typer.Option(help="Ends in .tsv, .csv, .parquet, .gexf or .graphml.", dir_okay=False)
]


@with_options(upload=upload_fields)
def describe(
    upload: Fields,
    as_json: Annotated[bool, typer.Option("--json", help="Print all of it as JSON.")] = False,
) -> None:
    """Say how contact files are read, and give their statistics."""
    from app.commands.description import print_description
    from app.commands.local import read_files
    from epifill.contacts.statistics import statistics_of
    from epifill.files.summary import summary_of

    reading = read_files(upload)
    summary, statistics = summary_of(reading.data), statistics_of(reading.data)
    if not as_json:
        print_description(reading, summary, statistics)
        return
    notes = {"read_as": reading.read_as, "warnings": reading.warnings}
    numbers = {"statistics": statistics.model_dump(mode="json")}
    print_json(json.dumps(summary.model_dump(mode="json") | notes | numbers))


@with_options(upload=upload_fields, filling=filling_fields)
def fill(
    upload: Fields, *, out: Target, filling: Fields, seed: Seed = None, report: Report = None
) -> None:
    """Save the contacts with their gaps filled in, for another simulator.

    The file is one random draw of what is missing. Make several, each with its own seed.
    """
    spec = given(kind="transform", steps=[{"op": "reconstruct", **filling}], seed=seed)
    run_job(spec, upload, Delivery(report=report), out)


@with_options(upload=upload_fields)
def export(upload: Fields, *, to: Target) -> None:
    """Read contact files and save them in another format, such as GEXF for Gephi."""
    from app.commands.local import read_files

    check_outputs(upload, {"--to": to})
    reading = read_files(upload)
    for warning in reading.warnings:
        Terminal(stderr=True).warn(warning)
    save_dataset(reading.data, to)
