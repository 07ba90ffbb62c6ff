"""Paths, open files, tables and graphs as the files of an upload."""

import errno
import io
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import IO, Any

import polars as pl

from epifill.base.errors import InputError, counted, quoted
from epifill.contacts.dataset import Dataset
from epifill.files.reading.context import File
from epifill.files.reading.options import ReadOptions
from epifill.files.reading.plain_tables import parquet_file
from epifill.files.reading.sources import graphs, tables
from epifill.files.reading.sources.arguments import options_among
from epifill.files.reading.sources.columns import is_several

Source = str | PathLike[str] | IO[Any] | pl.DataFrame | pl.LazyFrame | Iterable[Any]
"""A path, an open file, a frame, an array, a graph, a list of rows, or a list of any of these."""

PARTS = ("contacts", "people", "outages", "locations")
_WHAT_TO_PASS = (
    "pass a path, an open file, a pandas or polars frame, a numpy array, a networkx graph, "
    "a list of rows, or a list of any of these."
)


class MissingFileError(FileNotFoundError, InputError):
    """A path that leads to no file."""

    def __str__(self) -> str:
        return str(self.strerror)


@dataclass
class Upload:
    """`warnings` tell of what was left out on the way from Python's objects to files."""

    options: ReadOptions
    files: dict[str, list[File]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def upload_of(arguments: Mapping[str, Any], stack: ExitStack) -> Upload:
    """From the arguments of `read` or `Client.upload`. `stack` closes the files opened here."""
    upload = Upload(options_among(arguments))
    sources = {part: _sources(arguments[part], part) for part in PARTS}
    if not sources["contacts"]:
        raise InputError(f"`contacts` is empty; {_WHAT_TO_PASS}")
    for part, given in sources.items():
        names = [f"{part} {k + 1}" for k in range(len(given))] if len(given) > 1 else [part]
        upload.files[part] = [
            _file(source, name, part, upload, stack)
            for source, name in zip(given, names, strict=False)
        ]
    if networks := list(filter(_is_graph, sources["contacts"])):
        _add_nodes(networks, upload)
    return upload


def _sources(given: Any, part: str) -> list[Any]:
    """Each item of the result is one file's worth."""
    if given is None:
        return []
    if _is_whole(given):
        return [given]
    if not is_several(given):
        advice = "wrap it in io.BytesIO." if isinstance(given, bytes) else _WHAT_TO_PASS
        if isinstance(given, Dataset):
            advice = "pass its frame() and people_frame(), or use it as it is."
        raise InputError(f"`{part}` cannot be of type {type(given).__name__}; {advice}")
    items = list(given)
    if not items or _are_rows(items, part):
        return [items] if items else []
    if not all(_is_whole(item) or is_several(item) for item in items):
        raise InputError(f"`{part}` mixes single values with other things; {_WHAT_TO_PASS}")
    return [source for item in items for source in _sources(item, part)]


def _is_whole(given: object) -> bool:
    is_file = isinstance(given, str | PathLike) or callable(getattr(given, "read", None))
    return is_file or _is_graph(given) or tables.is_table(given)


def _is_graph(given: object) -> bool:
    return tables.is_instance(given, "networkx", "Graph")


def _are_rows(items: list[Any], part: str) -> bool:
    """As opposed to several sources. Text on its own is always a path."""
    if all(isinstance(item, Mapping) for item in items):
        same_keys = all(item.keys() == items[0].keys() for item in items)
        return not any(map(is_several, items[0].values())) and (same_keys or part != "people")
    if all(isinstance(item, tuple | list) or getattr(item, "ndim", 0) == 1 for item in items):
        return not any(is_several(cell) or isinstance(cell, PathLike) for cell in items[0]) and (
            isinstance(items[0], tuple | list) or part == "contacts"
        )
    return not any(_is_whole(item) or is_several(item) or item is None for item in items)


def _file(source: Any, name: str, part: str, upload: Upload, stack: ExitStack) -> File:
    if isinstance(source, str | PathLike):
        return _opened(Path(source), part, stack)
    if _is_graph(source):
        return parquet_file(f"{name} graph", _table_of_graph(source, part, upload))
    if not (tables.is_table(source) or isinstance(source, list)):
        return _copied(source, name)
    table = tables.as_table(source, part)
    if part == "contacts" and not upload.options.columns:
        tables.refuse_adjacency_matrix(table, source)
    return parquet_file(f"{name} table", table)


def _table_of_graph(graph: Any, part: str, upload: Upload) -> pl.DataFrame:
    if part == "people":
        return graphs.table_of_nodes([graph])
    if part != "contacts":
        raise InputError(f"A graph holds contacts and people; pass `{part}` as a table or a file.")
    edges = graphs.table_of_edges(graph)
    stated = graphs.stated_options(graph, edges) | upload.options.model_dump(exclude_unset=True)
    upload.options = options_among(dict.fromkeys(ReadOptions.model_fields) | stated)
    return edges


def _add_nodes(networks: list[Any], upload: Upload) -> None:
    nodes, isolated = graphs.table_of_nodes(networks), graphs.isolated_nodes(networks)
    if not upload.files["people"]:
        if isolated or nodes.width > 1:
            upload.files["people"] = [parquet_file("nodes of the graph", nodes)]
    elif isolated:
        upload.warnings.append(
            f"The graph has {counted(len(isolated), 'node')} with no edge. Since `people` was "
            "given, they are in the dataset only if it lists them."
        )


def _opened(path: Path, part: str, stack: ExitStack) -> File:
    try:
        return File(path.name, stack.enter_context(path.expanduser().open("rb")))
    except OSError as error:
        if error.errno == errno.EISDIR:
            raise InputError(
                f"{quoted(path, 200)} is a folder; pass a list of its files."
            ) from None
        if error.errno not in (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG):
            raise
        message = (
            f"There is no file {quoted(path, 200)} for `{part}`. Text is taken for a path: pass a "
            "file's content in io.StringIO, and a list of IDs as an array or a series."
        )
        raise MissingFileError(errno.ENOENT, message, str(path)) from None


def _copied(stream: IO[Any], name: str) -> File:
    """From where the stream stands to its end. Its owner closes it."""
    if isinstance(path := getattr(stream, "name", None), str):
        name = Path(path).name or name
    try:
        content = stream.read()
        return File(name, io.BytesIO(content.encode() if isinstance(content, str) else content))
    except UnicodeError:
        raise InputError(f'{quoted(name)} is not in its text encoding; open it as "rb".') from None
    except ValueError as error:
        raise InputError(f"{quoted(name)} is not open for reading ({error}).") from None
