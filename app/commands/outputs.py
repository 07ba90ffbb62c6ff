"""The files that commands write."""

import json
import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.commands.job_options import Fields
from app.commands.terminal import Terminal
from epifill.base.errors import EpifillError, InputError, quoted

if TYPE_CHECKING:
    from epifill.contacts.dataset import Dataset

# Not imported from the reader, which loads polars: outputs are checked before the report's fork.
_PARTS = ("contacts", "people", "outages", "locations")


def check_outputs(upload: Fields, outputs: Mapping[str, Path | None]) -> None:
    """Before the work begins: each has a folder, and replaces no input and no other output."""
    contacts, *others = (upload.get(part) for part in _PARTS)
    inputs = [*(contacts if isinstance(contacts, list) else [contacts]), *others]
    taken = {Path(path).resolve(): "an input" for path in inputs if path}
    for flag, path in outputs.items():
        if path is None:
            continue
        if not path.resolve().parent.is_dir():
            raise InputError(f"There is no folder {quoted(path.parent, 200)} for {flag}.")
        for file in _dataset_files(path) if flag in ("--out", "--to") else [path]:
            if (use := taken.setdefault(file.resolve(), flag)) != flag:
                raise InputError(
                    f"{flag} would replace {quoted(file, 200)}, which is {use}; "
                    "choose another name."
                )


def _dataset_files(path: Path) -> list[Path]:
    from epifill.files.saving import possible_files

    return possible_files(path)


def write_text(path: Path, text: str, what: str) -> None:
    with _writing(path):
        path.write_bytes(text.encode(errors="backslashreplace"))
    Terminal(stderr=True).print(f"{what} is in {path}", soft_wrap=True)


def save_dataset(data: "Dataset", path: Path | None, *, notes: bool = False) -> None:
    """With no `path`, under a name from its hash, so that it replaces nothing but itself."""
    from epifill.files.stored_form import content_hash

    suffix = "tsv" if data.side is None else "json.gz"
    path = path or Path(f"dataset-{content_hash(data)[:12]}.{suffix}")
    with _writing(path), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        written = data.write(path)
    for file in written.values():
        if isinstance(file, Path):
            Terminal(stderr=notes).print(f"Wrote {file}", soft_wrap=True)
    for warning in caught:
        if "write() has returned" not in str(warning.message):
            Terminal(stderr=True).warn(warning.message)
    if options := {name: value for name, value in written.items() if name not in _PARTS}:
        flags = shlex.join(reading_flags(options))
        Terminal(stderr=True).warn(
            f"The files do not hold all of the timing. To read the same dataset, add {flags}"
        )


def reading_flags(upload: Mapping[str, Any]) -> Iterator[str]:
    """The flags of `epifill submit` that stand for these arguments of `read`."""
    for name, value in upload.items():
        if name in ("contacts", "people", "outages"):
            for path in value if isinstance(value, list) else [value]:
                yield from (f"--{name}", str(path))
        else:
            yield "--read"
            yield f"{name}={json.dumps(value) if isinstance(value, list) else value}"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise EpifillError(f"{quoted(path, 200)} could not be written: {cause}.") from None
