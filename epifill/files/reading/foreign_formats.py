"""Formats that epifill knows by sight but does not read, so that a refusal can name them."""

import re
from collections.abc import Collection
from typing import NamedTuple

from epifill.base.errors import InputError, quoted


class Foreign(NamedTuple):
    """`holds_data` is false for what an archive carries only to explain itself."""

    name: str
    advice: str = "Save its table as CSV."
    holds_data: bool = True

    def refusal(self, file: str) -> InputError:
        return InputError(
            f"{quoted(file)} is {self.name}, which epifill does not read. {self.advice}"
        )


def _document(name: str) -> Foreign:
    return Foreign(name, "Send the table itself, as CSV or in a workbook.", holds_data=False)


def _network(name: str) -> Foreign:
    return Foreign(name, "Save the network as GEXF or GraphML, or its edges as CSV.")


def _archive(name: str) -> Foreign:
    return Foreign(name, "Unpack it, or pack it as zip, gzip or tar.")


def _of_python(name: str) -> Foreign:
    return Foreign(name, "Load it yourself and pass it to epifill.read, or save it as CSV.")


_WORD, _HTML = _document("a Word document"), Foreign("an HTML page", holds_data=False)
_BY_FIRST_BYTES = {
    rb"\x89PNG\r\n": _document("a PNG picture"),
    rb"\xff\xd8\xff": _document("a JPEG picture"),
    rb"GIF8[79]a": _document("a GIF picture"),
    rb"II\*\0|MM\0\*": _document("a TIFF picture"),
    rb"BM....\0\0\0\0..\0\0": _document("a BMP picture"),
    rb"RIFF....WEBP": _document("a WebP picture"),
    rb"\0\0\0.ftyp": _document("a photo or a video"),
    rb"%PDF-\d": _document("a PDF document"),
    rb"%!PS": _document("a PostScript document"),
    rb"\{\\rtf": _document("an RTF document"),
    rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]": Foreign("an R data file", "Save it with write.csv()."),
    rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0": Foreign("a Stata file", "Use `export delimited`."),
    rb"\$FL[23]": Foreign("an SPSS file"),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": Foreign("a SAS file"),
    rb"MATLAB \d\.\d MAT-file": Foreign("a MATLAB file", "Save it with writematrix()."),
    rb"\x89HDF\r\n": Foreign("an HDF5 file"),
    rb"\x93NUMPY": _of_python("a numpy file"),
    rb"\x80[\x02-\x05]|\([dl]p[01]\n": _of_python("a Python pickle"),
    rb"ARROW1|FEA1": _of_python("an Arrow (Feather) file"),
    rb"SQLite format 3\0": Foreign("an SQLite database"),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": Foreign("an Access database"),
    rb"7z\xbc\xaf": _archive("a 7z archive"),
    rb"Rar!\x1a\x07": _archive("a RAR archive"),
    rb"\x28\xb5\x2f\xfd": _archive("a Zstandard file"),
}
_BY_FIRST_WORDS = {
    r"<!doctype\s+html|<(html|head|body|table|meta)(>\s*<|\s+[\w:-]+=)": _HTML,
    r"""\{\s*("[^"\n]*"\s*:|\})|\[\s*[\[{\]]|\[\s*["\d][^\]\n]*,[^\]\n]*\],?\s*(\n|$)""": Foreign(
        "JSON", "Save it as CSV, with a row for each contact."
    ),
    r"\*(vertices\s+\d|network\b|(arcs|edges)\s*\n)": _network("a Pajek file"),
    r"((creator|version)\b.*\n\s*)*graph\s*\[": _network("a GML file"),
    r"""(strict\s+)?(di)?graph(\s+("[^"\n]*"|\w+))?\s*\{""": _network("a Graphviz DOT file"),
    r"dl[\s,]+(n[rcm]?\s*=|n\s+\d|format\s*=)": _network("a UCINET DL file"),
    r"nodedef>": _network("a GDF file"),
    r"\(tlp\s": _network("a Tulip file"),
    r"leda\.graph": _network("a LEDA file"),
}
_BY_MEMBER = {
    "word/document.xml": _WORD,
    "ppt/presentation.xml": _document("a PowerPoint presentation"),
    "Index/Document.iwa": Foreign("an Apple Numbers or Pages document"),
    "Project_xml": _network("a Gephi project"),
}
_BY_XML_ROOT = {
    "html": _HTML,
    "svg": _document("an SVG picture"),
    "Workbook": Foreign("an Excel 2003 XML workbook", "Save it as .xlsx or CSV."),
}
_COMMENTS = re.compile(r"(\s*(/\*(?s:.*?)\*/|(#|%|//).*\n))*\s*")
_OPENING_BYTES = 2**14


def opening_of(content: bytes) -> str:
    """The first words of a text in any usual encoding: enough to tell its format."""
    head = content[:_OPENING_BYTES]
    encoding = "utf-16" if head.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    return head.decode(encoding, "replace").replace("\r", "\n").lstrip()


def foreign_file(content: bytes) -> Foreign | None:
    for start, foreign in _BY_FIRST_BYTES.items():
        if re.match(start, content, re.DOTALL):
            return foreign
    if content.startswith(b"\xd0\xcf\x11"):  # the old Office formats share this wrapping
        is_word = "WordDocument".encode("utf-16-le") in content
        return _WORD if is_word and "Workbook".encode("utf-16-le") not in content else None
    words = _COMMENTS.sub("", opening_of(content), count=1)
    found = (kind for start, kind in _BY_FIRST_WORDS.items() if re.match(start, words, re.I))
    return next(found, None)


def foreign_zip(members: Collection[str], packed: bytes) -> Foreign | None:
    if re.search(rb"mimetype.{0,40}opendocument\.(text|presentation|graphics)", packed[:200]):
        return _document("an OpenDocument text or presentation")
    return next((foreign for member, foreign in _BY_MEMBER.items() if member in members), None)


def foreign_xml(root: str) -> Foreign:
    other = Foreign(f"XML that opens with {quoted(root)}", "Of XML it reads GEXF and GraphML.")
    return _BY_XML_ROOT.get(root, other)
