"""One dataset, written in the many forms in which people have it."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from datetime import UTC, datetime, time, timedelta, timezone
from functools import cache

import polars as pl
import xlsxwriter

import epifill
from epifill.files.limits import Limits
from epifill.files.reading.assemble import read_dataset
from epifill.files.reading.context import File
from epifill.files.reading.options import ReadOptions

SCHOOL = epifill.synthetic_school(groups=2, group_size=8, days=2, episodes_per_day=12, seed=4)
MIDNIGHT = 1560384000  # 13 June 2019
RECORDS = sorted(zip(*(column.tolist() for column in SCHOOL.records()), strict=True))


def read(contacts, people=None, limits=None, **options):
    parts = {"contacts": contacts, "people": people or []}
    files = {
        part: [
            File(f"{part}.txt", io.BytesIO(one.encode() if isinstance(one, str) else one))
            for one in (given if isinstance(given, list) else [given])
        ]
        for part, given in parts.items()
    }
    return read_dataset(files, ReadOptions(**options), Limits(**limits or {}))


def moment(seconds):
    return datetime.fromtimestamp(MIDNIGHT + seconds, UTC)


def _in_summer_or_winter(seconds):
    return moment(seconds).astimezone(timezone(timedelta(hours=1 + seconds // 86400))).isoformat()


# Each writes seconds since midnight, and may need options.
TIMES = {
    "seconds": (str, {}),
    "milliseconds": (lambda s: str(s * 1000), {"time_unit": "ms"}),
    "unix": (lambda s: str(MIDNIGHT + s), {}),
    "unix_ms": (lambda s: str((MIDNIGHT + s) * 1000), {}),
    "steps": (lambda s: str(s // 20), {"resolution": 20}),
    "decimals": (lambda s: f"{s + 0.5}", {}),
    "iso": (lambda s: moment(s).strftime("%Y-%m-%dT%H:%M:%S"), {}),
    "iso_space": (lambda s: moment(s).strftime("%Y-%m-%d %H:%M:%S"), {}),
    "iso_zone": (_in_summer_or_winter, {}),
    "day_first": (lambda s: moment(s).strftime("%d/%m/%Y %H:%M:%S"), {}),
    "month_first": (lambda s: moment(s).strftime("%m/%d/%Y %I:%M:%S %p"), {}),
    "spreadsheet": (lambda s: f"{(MIDNIGHT + s) / 86400 + 25569:.8f}", {}),
}
IDS = {
    "numbers": lambda k: str(3 + 7 * k),
    "zeros": lambda k: f"{3 + 7 * k:04}",
    "names": lambda k: ["Zoé", "Jürgen", "Ana", "O'Neil"][k % 4] + "abcd"[k // 4],
    "spaced": lambda k: ["Zoé", "Jürgen", "Ana", "Li"][k % 4] + " " + "ABCD"[k // 4],
}
LAYOUTS = {
    "t i j": [None, "t i j", "Time Source Target", "TIMESTAMP ID1 ID2"],
    "i j t": [None, "user_a user_b timestamp", "tail head time", "From To Time"],
    "i j w t": [None, "source target weight time"],
    "t i j note": [None, "time id1 id2 remark"],
    "t i j gi gj": [None, "t i j Ci Cj"],
    "i j start end": ["source target start end", "tail head onset terminus"],
    "start length i j": ["start duration from to"],
}
AXES = {
    "time": list(TIMES),
    "ids": list(IDS),
    "layout": [(layout, header) for layout, headers in LAYOUTS.items() for header in headers],
    "container": ["plain", "gzip", "bz2", "xz", "zip", "tar", "parts", "xlsx", "parquet"],
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"],
    "line_end": ["\n", "\r\n", "\r"],
    "delimiter": [" ", "   ", "\t", ",", ", ", ";"],
}
FLAGS = "quotes comments title empty_rows trailing index unsorted floats both_ways".split()  # noqa: SIM905


def expected_timelines(form):
    name = IDS[form["ids"]]
    found = {}
    for step, i, j in RECORDS:
        found.setdefault(tuple(sorted((name(i), name(j)))), []).append(step)
    return {pair: tuple(steps) for pair, steps in found.items()}


def written(form, rng):
    """The files and the options of an upload."""
    (layout, header), (stamp, options) = form["layout"], TIMES[form["time"]]
    name, rows = IDS[form["ids"]], []
    spans = episodes() if "start" in layout else [(step, 1, i, j) for step, i, j in RECORDS]
    for step, length, i, j in spans:
        seconds = 30_000 + 20 * step
        for one, other in [(i, j), (j, i)] if form["both_ways"] else [rng.sample([i, j], 2)]:
            as_float = form["floats"] and form["ids"] == "numbers"
            cells = {"t": stamp(seconds), "start": stamp(seconds - 20), "w": "1", "note": "indoors"}
            cells["end"] = stamp(seconds + 20 * (length - 1))
            cells["length"] = str(length * _LENGTH_OF_A_STEP.get(form["time"], 20))
            cells |= {"i": name(one), "j": name(other) + ".0" * as_float}
            cells |= {"gi": "AB"[one // 8], "gj": "AB"[other // 8]}
            rows.append([cells[role] for role in layout.split()])
    if form["unsorted"]:
        rng.shuffle(rows)
    names = header.split() if header else []
    if form["index"]:
        rows, names = [[str(k), *row] for k, row in enumerate(rows)], names and ["", *names]
    return contained(names, rows, form), options


_LENGTH_OF_A_STEP = {"milliseconds": 20_000, "unix_ms": 20_000, "steps": 1}


@cache
def episodes():
    present = set(RECORDS)
    starts = [(step, i, j) for step, i, j in RECORDS if (step - 1, i, j) not in present]
    return [
        (step, next(k for k in range(1, 999) if (step + k, i, j) not in present), i, j)
        for step, i, j in starts
    ]


def contained(header, rows, form):
    kind, out = form["container"], io.BytesIO()
    halves = [
        _text(header, half, form) for half in (rows[: len(rows) // 2], rows[len(rows) // 2 :])
    ]
    members = {"README.txt": b"About these files", "__MACOSX/._a": b"\0\5", "a/.DS_Store": b"\0"}
    members |= {f"a/day{k}.csv": half for k, half in enumerate(halves)}
    if kind == "parts":
        return halves
    if kind == "zip":
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
    elif kind == "tar":
        with tarfile.open(fileobj=out, mode="w:gz") as archive:
            for name, content in members.items():
                info = tarfile.TarInfo(name)
                info.size = len(content)
                archive.addfile(info, io.BytesIO(content))
    elif kind == "xlsx":
        _workbook(out, header, rows, form)
    elif kind == "parquet":
        names = [name or "__index_level_0__" for name in header] or None
        pl.DataFrame(rows, schema=names, orient="row").write_parquet(out)
    else:
        pack = {"plain": bytes, "gzip": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
        return [pack[kind](_text(header, rows, form))]
    return [out.getvalue()]


def _workbook(out, header, rows, form):
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yy hh:mm"}) as workbook:
        sheet = workbook.add_worksheet()
        top = [["Contacts at our school"], []] * form["title"] + [header] * bool(header)
        for k, row in enumerate(top + rows):
            sheet.write_row(k, 0, [_typed(cell) for cell in row])


def _typed(cell):
    if cell[4:5] == "-" and cell[:4].isdecimal() and "+" not in cell:
        return datetime.fromisoformat(cell)
    if re.fullmatch(r"\d\d:\d\d:\d\d", cell):
        return time.fromisoformat(cell)
    return float(cell) if cell.replace(".", "", 1).isdecimal() and cell[0] != "0" else cell


def _text(header, rows, form):
    delimiter = form["delimiter"]
    is_space = not delimiter.strip(" ")

    def cell(text):
        if delimiter == ";" and text.replace(".", "", 1).isdecimal():
            text = text.replace(".", ",")
        needs_quotes = is_space and (not text or (" " in text and ":" not in text))
        return f'"{text}"' if form["quotes"] or needs_quotes else text

    lines = [
        delimiter.join(map(cell, row)) + delimiter * form["trailing"]
        for row in [header] * bool(header) + rows
    ]
    if form["empty_rows"]:
        lines[9:9] = ["", delimiter * 2]
    if form["comments"]:
        lines[20:20] = ["% after lunch, 2 sensors restarted"]
        lines[0:0] = ["# exported on Monday"]
    if form["title"]:
        lines[0:0] = ["Contacts at our school", ""]
    return form["line_end"].join([*lines, ""]).encode(form["encoding"])
