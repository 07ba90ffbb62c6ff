"""Workbooks and archives, made from tables of text."""

import io
import zipfile
from pathlib import Path

import xlsxwriter

CASES = Path(__file__).parent / "cases"


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def workbook(sheets):
    """Each sheet is given as text with commas. Numbers are stored as numbers."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return out.getvalue()


def weights(data):
    """The weight of each link, by its two IDs."""
    links, ids = data.links, data.roster.ids
    triples = zip(links.first, links.second, data.weights.tolist(), strict=True)
    return {frozenset((ids[i], ids[j])): weight for i, j, weight in triples}


def unused(reading):
    return " ".join(entry["what"] for entry in reading.read_as.get("unused", []))
