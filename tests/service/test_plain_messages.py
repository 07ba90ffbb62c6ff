"""What reaches a log or a terminal is whole, harmless, and never a traceback."""

import io
import json
import logging
import os
import sys

import pytest
from billiard.exceptions import WorkerLostError

import epifill
from app import cli
from app.commands.options import settings_with
from tests.support.http import refusal
from worker.logs import JsonLines

HOSTILE_GROUP = "一年\x1b[2J\x9b\u202e"


@pytest.mark.parametrize(
    ("logger", "message", "arguments", "logged"),
    [
        ("uvicorn.error", "Cancel %s running task(s)", (3,), "Cancel 3 running task(s)"),
        ("celery.worker", "raised error: %r", (WorkerLostError("signal 9"),), "Error: signal 9"),
        ("celery.worker", "raised error: %r", (KeyError("Olaf"),), "raised error: 'KeyError'"),
        (
            "celery.app",
            "%(id)s: %(exc)s",
            ({"id": "a1", "exc": "KeyError('Olaf')"},),
            "a1: KeyError",
        ),
        ("celery.app", "%s", ("Traceback (most recent call last):\nKeyError: Olaf",), "<str>"),
        ("celery.worker", "To %s", ("redis://:Olaf@cache:6379",), "To redis://:**@cache:6379"),
        ("uvicorn.error", OSError(24, "Too many open files", "Olaf"), (), "Too many open files"),
        ("matplotlib", "No glyph in %s at %d", ("Olaf", 2), "No glyph in <str> at 2"),
    ],
)
def test_libraries_logs_keep_their_arguments_but_not_users_text(logger, message, arguments, logged):
    record = logging.LogRecord(logger, logging.ERROR, "", 0, message, arguments, None)
    line = JsonLines().format(record)
    assert logged in json.loads(line)["message"]
    assert "Olaf" not in line


@pytest.mark.parametrize(
    "url", ["lab:8000", "ftp://lab", "http://", "http://lab:port", "", "a:b@c"]
)
def test_a_bad_address_is_named(url):
    with pytest.raises(epifill.InputError, match="with http://"):
        epifill.Client(url)


def test_this_machine_needs_no_scheme(api, sample):
    with epifill.Client(f"127.0.0.1:{api.base_url.port}") as client:
        assert client.upload([("a", "b")]).people == 2
    with pytest.raises(epifill.InputError, match="API key"):
        epifill.Client(key="“key”")


@pytest.mark.parametrize(
    "urls",
    [
        {"database_url": "me:secret@db/epifill"},
        {"database_url": "mysql://me:secret@db/epifill"},
        {"database_url": "postgresql://me:secret@db:port/epifill"},
        {"database_url": "sqlite:///x.db", "broker_url": "cache:6379"},
    ],
)
def test_a_bad_url_in_the_settings_is_named_but_not_repeated(urls):
    with pytest.raises(epifill.EpifillError, match=f"{list(urls)[-1].upper()} must be") as caught:
        settings_with(**urls)
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_any_name_prints_on_a_western_terminal(flags, school, tmp_path, monkeypatch):
    contacts = school.write(tmp_path / "school.csv")["contacts"]
    groups = [HOSTILE_GROUP if k < 3 else "B" for k in range(len(school.roster))]
    rows = [f"{person},{group}" for person, group in zip(school.roster.ids, groups, strict=True)]
    people = ["id,group", *rows, f"新,{HOSTILE_GROUP.lower()}"]
    (tmp_path / "people.csv").write_text("\n".join(people))
    (tmp_path / "spec.json").write_text(
        json.dumps(
            {"kind": "estimate", "epidemic": {"beta": 4e-4, "mu": 4e-6}, "runs": 100}
            | {"intervals": False, "backtest": False, "sensitivity": False}
        )
    )
    files = [tmp_path / "spec.json", "--contacts", contacts, "--people", tmp_path / "people.csv"]
    monkeypatch.setattr(sys, "argv", ["epifill", "submit", *map(str, files), *flags])
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    with pytest.raises(SystemExit, match="0"):
        cli.main()
    out, notes = (stream.buffer.getvalue() for stream in (sys.stdout, sys.stderr))
    assert b"\\u4e00" in notes
    assert not {0x1B, 0x9B} & set(out + notes)
    if flags:
        assert "一年" in str(json.loads(out))


def test_too_many_files_in_a_form_meet_a_named_limit(serve):
    api = serve(max_parts=3)
    parts = [("contacts", f"a{k} b{k}\nb{k} a0".encode()) for k in range(4)]
    assert api.post("/v1/datasets", files=parts[:3]).status_code == 201
    assert "3 (EPIFILL_MAX_PARTS)" in refusal(api.post("/v1/datasets", files=parts), 413)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_reader_who_leaves_early_costs_no_file(flags, school, tmp_path, monkeypatch):
    contacts, table = school.write(tmp_path / "school.csv")["contacts"], tmp_path / "out.csv"
    options = ["--beta", "4e-4", "--mu", "4e-6", "--runs", "9", "--csv", str(table), *flags]
    monkeypatch.setattr(sys, "argv", ["epifill", "estimate", str(contacts), *options])
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    with os.fdopen(writing_end, "w") as closed_pipe:
        monkeypatch.setattr(sys, "stdout", closed_pipe)
        with pytest.raises(SystemExit, match="0"):
            cli.main()
        monkeypatch.undo()
    assert "corrected" in table.read_text()
