"""Unpacking: compressed files, archives and workbooks become their members."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from epifill.base.errors import InputError, examples, quoted
from epifill.files.backbone_file import starts_as_json
from epifill.files.reading.context import TOO_MANY_BYTES, Context, File
from epifill.files.reading.decoding import line_feeds
from epifill.files.reading.foreign_formats import foreign_file, foreign_zip
from epifill.files.reading.members import PARQUET, Member
from epifill.files.reading.networks.safe_xml import starts_as_xml
from epifill.files.reading.spreadsheets import sheets_of

_PIECE = 2**22  # bytes read at a time
_DEEPEST = 4  # containers within containers
_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh\d(1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
_LITTER = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$)"
    r"|(^|/)(read_?me|licen[cs]e|copying|changelog|citation)[^/]*$"
    r"|(^|/)(thumbs\.db|desktop\.ini)$|\.(md|rst|pdf|docx?|rtf|html?|png|jpe?g|py|r|ipynb)$",
    re.IGNORECASE,
)


def members_of(file: File, context: Context) -> list[Member]:
    """Every sheet and packed file that could be a table, undecoded; or just the file itself."""
    members = list(_unpack(file.name, file.content, context, 0))
    if not members and (ignored := context.read_as.get("ignored_files")):
        raise InputError(f"{quoted(file.name)} holds no table, only {examples(ignored)}.")
    return members


def _unpack(name: str, stream: IO[bytes], context: Context, depth: int) -> Iterator[Member]:
    if depth > _DEEPEST:
        raise InputError(f"{quoted(name)} is packed more than {_DEEPEST} times over; unpack it.")
    head = stream.read(512)
    whole = io.BufferedReader(_Counted(head, stream, context))
    kind = _kind_of(head)
    if kind != "text" and kind not in context.read_as.setdefault("containers", []):
        context.read_as["containers"].append(kind)
    try:
        if kind == "text":
            has_lines = not (starts_as_json(head) or starts_as_xml(head) or foreign_file(head))
            yield Member(name, _read_text(name, whole, context, has_lines=has_lines))
        elif kind in _COMPRESSIONS:
            yield from _unpack(name, _COMPRESSIONS[kind][1](whole), context, depth + 1)
        elif kind == "parquet":
            yield Member(name, _read_text(name, whole, context, has_lines=False))
        elif kind == "xls":
            packed = whole.read()
            if foreign := foreign_file(packed):
                yield Member(name, b"", foreign=foreign)
            else:
                yield from sheets_of(name, packed, context)
        elif kind == "tar":
            for inner, content in _tar_members(whole, context):
                yield from _unpack(inner, content, context, depth + 1)
        else:
            yield from _zip_members(name, whole.read(), context, depth)
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError, ValueError) as error:
        raise InputError(
            f"{quoted(name)} cannot be unpacked as {kind}; it may be cut short, damaged or "
            f"encrypted ({quoted(error, 100)})."
        ) from error


def _kind_of(head: bytes) -> str:
    signatures = {name: pattern for name, (pattern, _) in _COMPRESSIONS.items()}
    signatures |= {
        "zip": rb"PK(\x03\x04|\x05\x06)",
        "parquet": PARQUET,
        "xls": rb"\xd0\xcf\x11",
    }
    signatures["tar"] = rb"(?s).{257}ustar(\0|  \0)"
    return next((name for name, start in signatures.items() if re.match(start, head)), "text")


def _read_text(name: str, stream: IO[bytes], context: Context, *, has_lines: bool) -> bytes:
    """Limits are checked piece by piece, so that a bomb is refused before it has grown."""
    text, unbroken = io.BytesIO(), 0
    while piece := stream.read(_PIECE):
        lines = (line_feeds(piece) or piece.count(b"\r")) if has_lines else 0
        context.spend("max_rows", lines, "The files have too many rows")
        context.spend("max_unpacked_bytes", len(piece), TOO_MANY_BYTES)
        unbroken = unbroken + len(piece) if has_lines and not lines else 0
        context.limits.enforce(
            "max_line_bytes", unbroken // 4, f"{quoted(name)} has too long a line"
        )
        text.write(piece)
    return text.getvalue()


def _tar_members(stream: IO[bytes], context: Context) -> Iterator[tuple[str, IO[bytes]]]:
    with tarfile.open(fileobj=stream, mode="r|", bufsize=2**16) as archive:
        for member in archive:
            wanted = _is_wanted(member.name, member.isfile(), context)
            if wanted and (content := archive.extractfile(member)):
                yield member.name, content
    while stream.read(_PIECE):  # a compressor checks its sum only at the very end
        pass


def _zip_members(name: str, packed: bytes, context: Context, depth: int) -> Iterator[Member]:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        context.limits.enforce(
            "max_unpacked_bytes", size, f"{quoted(name)} unpacks to too many bytes"
        )
        if foreign := foreign_zip(set(archive.namelist()), packed):
            yield Member(name, b"", foreign=foreign)
            return
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            context.read_as["containers"][-1] = "workbook"
            yield from sheets_of(name, packed, context)
            return
        for member in members:
            if _is_wanted(member.filename, not member.is_dir(), context):
                with archive.open(member) as content:
                    yield from _unpack(member.filename, content, context, depth + 1)


def _is_wanted(name: str, is_file: bool, context: Context) -> bool:
    context.spend("max_files", 1, "The archive holds too many files")
    if is_file and _LITTER.search(name):
        context.leave_unused(f"the file {quoted(name)}", "its name says that it is no table")
        ignored = context.read_as.setdefault("ignored_files", [])
        if len(ignored) < 20:
            ignored.append(quoted(PurePosixPath(name).name).strip('"'))
        return False
    return is_file


class _Counted(io.RawIOBase):
    """A stream whose first bytes were read already, and which may not outgrow the limit."""

    def __init__(self, head: bytes, rest: IO[bytes], context: Context) -> None:
        self._head, self._rest, self._context, self._size = head, rest, context, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        piece = piece or self._rest.read(len(buffer))
        self._size += len(piece)
        self._context.limits.enforce("max_unpacked_bytes", self._size, TOO_MANY_BYTES)
        buffer[: len(piece)] = piece
        return len(piece)
