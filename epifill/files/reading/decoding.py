"""Any text as UTF-8 whose lines end in a line feed."""

import codecs
import re

import charset_normalizer
import numpy as np

from epifill.base.errors import InputError, quoted
from epifill.files.reading.context import Context

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]


def normalised(name: str, raw: bytes, context: Context) -> bytes:
    encoding = _encoding_of(name, raw, context)
    context.read_as.setdefault("encoding", encoding)
    text = raw
    if encoding != "ascii":
        try:
            text = raw.decode(encoding).replace("\ufeff", "").encode()
        except (UnicodeError, LookupError):
            raise InputError(
                f"{quoted(name)} is not text in {quoted(encoding)}; name its `encoding`, "
                "or save it as UTF-8."
            ) from None
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.rstrip(b"\0\x1a")
    if b"\0" in text:
        raise InputError(
            f"{quoted(name)} is not text, nor gzip, bz2, xz, zip, tar, a workbook or Parquet."
        )
    _check_line_lengths(name, text, context)
    return text


def line_feeds(text: bytes | memoryview) -> int:
    """Several times quicker than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _encoding_of(name: str, raw: bytes, context: Context) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 5 and head.count(0) < 1.2 * high_bytes.count(0):
            return encoding
    if raw.isascii() or b"\0" in head:
        return "ascii"
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        lenient = raw[: 2**22].decode(errors="replace")
        damaged = lenient.count("\ufffd")
        if (
            not context.options.encoding
            and len(re.findall("[^\0-\x7f]", lenient)) > 4 * damaged > 0
        ):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{quoted(name)}, line {line} is not UTF-8, unlike the rest. Correct it, "
                "or name the file's `encoding`."
            ) from None
        return context.options.encoding or _guessed_code_page(name, raw, context)
    return "utf-8"


def _guessed_code_page(name: str, raw: bytes, context: Context) -> str:
    """No file says which it is, but a wrong guess only misspells names: it merges nobody."""
    words = list(
        dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", raw[: 2**22]))
    )
    sample = b" ".join(words[:2000])
    encoding = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252"
    if sum(byte > 127 for byte in sample) > 0.6 * len(sample) > 6:
        best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_ALPHABETS).best()
        encoding = best.encoding if best else encoding
    example = f", which gives {quoted(words[0].decode(encoding, 'replace'))}" if words else ""
    context.warn(
        f"A file is not Unicode and was read as {encoding}{example}. If wrong, set `encoding`."
    )
    return encoding


def _check_line_lengths(name: str, text: bytes, context: Context) -> None:
    longest, start = context.limits.max_line_bytes, 0
    while len(text) - start > longest:
        end = text.rfind(b"\n", start, start + longest + 1)
        if end < 0:
            line = text.count(b"\n", 0, start) + 1
            context.limits.enforce(
                "max_line_bytes", longest + 1, f"{quoted(name)}, line {line} has too many bytes"
            )
        start = end + 1
