"""`epifill export`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from app.commands.job_options import upload_fields
from app.commands.option_groups import with_options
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
    import epifill

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        written = epifill.read(**upload).write(to)
    for warning in caught:
        Terminal(stderr=True).warn(warning.message)
    for path in written.values():
        if isinstance(path, Path):
            Terminal().print(f"Wrote {path}", soft_wrap=True)
