"""`epifill export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.job_options import upload_fields
from app.commands.option_groups import with_options
from app.commands.outputs import check_outputs, save_dataset
from app.commands.terminal import Terminal


@with_options(upload=upload_fields)
def export(
    upload: dict[str, Any],
    *,
    to: Annotated[
        Path, typer.Option(help="Ends in .gexf, .graphml, .csv, .tsv or .parquet.", dir_okay=False)
    ],
) -> None:
    """Read contact files and save them in another format, such as GEXF for Gephi."""
    from app.commands.local import read_files

    check_outputs(upload, {"--to": to})
    reading = read_files(upload)
    for warning in reading.warnings:
        Terminal(stderr=True).warn(warning)
    save_dataset(reading.data, to)
