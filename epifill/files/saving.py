"""A dataset as files on disk, for `data.write(path)`."""

import gzip
import re
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from epifill.base.errors import InputError, quoted
from epifill.contacts import tables
from epifill.contacts.clock import Clock
from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.files import backbone_file
from epifill.files.graph_writers import GraphFormat, graph_format_of, graph_text, write_pieces
from epifill.files.reading.grid import detected_step, link_gaps
from epifill.files.writers import guarded

_SUFFIX = re.compile(
    r"(\.(tsv|csv|txt|dat|json|gexf|graphml)(\.gz)?|\.parquet|\.gz)$", re.IGNORECASE
)


def save(data: Dataset, path: str | PathLike[str]) -> dict[str, Any]:
    """Return the arguments of `read` that give the dataset back."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"`path` cannot be of type {type(path).__name__}; pass a file's path.")
    target = Path(path).expanduser()
    found = _suffix_of(target)
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {quoted(target.parent, 200)} to write in.")
    stem, suffix = target.name[: found.start()], found[0].lower()
    if suffix.startswith(".json"):
        packed = backbone_file.written(data)
        target.write_bytes(packed if suffix.endswith(".gz") else gzip.decompress(packed))
        return {"contacts": target}
    if form := graph_format_of(target.name):
        return _save_graph(data, form, target, stem)
    paths = {}
    for part, table in _tables(data).items():
        paths[part] = target if part == "contacts" else target.with_name(f"{stem}.{part}{found[0]}")
        _write(table, paths[part], suffix)
    options = _options_to_restate(data)
    for loss in _losses(data, options):
        warnings.warn(loss, stacklevel=3)
    return paths | options


def possible_files(target: Path) -> list[Path]:
    """Every file that saving a dataset under this name may replace."""
    found = _suffix_of(target)
    stem, is_graph = target.name[: found.start()], graph_format_of(target.name)
    parts = ["outages", "locations"] if is_graph else ["people", "outages", "locations"]
    suffix = ".csv" if is_graph else found[0]
    return [target, *(target.with_name(f"{stem}.{part}{suffix}") for part in parts)]


def _suffix_of(target: Path) -> re.Match[str]:
    if not (found := _SUFFIX.search(target.name)):
        raise InputError(
            f"{quoted(target.name)} names no format. End it in .tsv, .csv, .tsv.gz, .csv.gz or "
            ".parquet; in .gexf or .graphml for a graph; or in .json.gz for a backbone."
        )
    return found


def _save_graph(data: Dataset, form: GraphFormat, target: Path, stem: str) -> dict[str, Any]:
    """The graph holds the people and the timing; outages and locations go beside it."""
    write_pieces(graph_text(data, form), target)
    paths = {"contacts": target}
    for part, table in tables.further_tables(data).items():
        paths[part] = target.with_name(f"{stem}.{part}.csv")
        _write(table, paths[part], ".csv")
    for loss in _losses(data, {}):
        warnings.warn(loss, stacklevel=4)
    return paths


def _tables(data: Dataset) -> dict[str, pl.DataFrame]:
    found = {"contacts": tables.contacts_table(data), "people": tables.people_table(data.roster)}
    return found | tables.further_tables(data)


def _write(table: pl.DataFrame, path: Path, suffix: str) -> None:
    if suffix == ".parquet":
        table.write_parquet(path)
        return
    is_csv = suffix.startswith(".csv")
    table = table.cast({pl.Boolean: pl.Int8})
    texts = [column for column in table if column.dtype == pl.String]
    # Unquoted, such text could pass for a comment, or its punctuation for the delimiter.
    is_risky = any(column.str.contains(r"[#%,;| ]").any() for column in texts)
    with gzip.open(path, "wb", 6) if suffix.endswith(".gz") else path.open("wb") as file:
        text = table.with_columns(map(guarded, texts) if is_csv else []).write_csv(
            separator="," if is_csv else "\t",
            include_bom=is_csv,
            quote_style="non_numeric" if is_risky else "necessary",
        )
        file.write(text.encode())


def _options_to_restate(data: Dataset) -> dict[str, Any]:
    """What the reader would not find again from the rows alone."""
    if not isinstance(data, Contacts):
        return {"duration": float(data.duration)} if data.duration else {}
    if len(data) == 0:
        return {}
    clock, (steps, first, second) = data.clock, data.records()
    options: dict[str, Any] = {}
    milliseconds = np.rint(clock.times(steps.astype(np.int64)) * 1000).astype(np.int64)
    step, _ = detected_step(milliseconds, link_gaps(milliseconds, first, second))
    if step != round(clock.resolution * 1000):
        options |= {"resolution": float(clock.resolution), "time_unit": "s"}
    found = Clock.around(steps, clock.origin, clock.resolution)
    if not np.array_equal(found.periods, clock.periods):
        options["activity"] = clock.activity()
    return options


def _losses(data: Dataset, options: dict[str, Any]) -> list[str]:
    losses = []
    if options:
        stated = ", ".join(f"{name}={value!r}" for name, value in options.items())
        losses.append(
            f"The files do not hold all of the timing. To read the same dataset, give {stated}; "
            "write() has returned these arguments."
        )
    if data.side is not None:
        losses.append("The backbone's side information was not written; a .json.gz file keeps it.")
    return losses
