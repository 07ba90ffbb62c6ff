"""The commands that need no server."""

import csv
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import epifill
from app.cli import cli
from epifill import InputError
from epifill.files.stored_form import content_hash

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK = "--runs 20 --no-sensitivity --seed 1"
FILES = "sample.tsv --people sample.people.tsv"


@pytest.fixture(autouse=True)
def files(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample.write("sample.tsv")
    rows = [f"{20 * k} {k % 5} {(k + 1 + k % 3) % 5}\n" for k in range(300)]
    Path("small.txt").write_text("t i j\n" + "".join(rows))


def run(command, given=None):
    done = CliRunner().invoke(cli, shlex.split(command), given, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def words(text):
    return " ".join(text.split())


def test_describe_says_what_a_messy_file_holds():
    rows = ["09:00:20;a;b", "09:00:40;b;a", "09:00:40;b;c", "09:01:00;c;c", "10:30:00;a;b"]
    lines = ["Export", "Datum;Uhrzeit;Von;Nach", *(f"13.03.2024;{row}" for row in rows)]
    Path("log.csv").write_text("\r\n".join(lines))
    Path("who.csv").write_text("id,group\na,[red]\x1b\nb,[red]\x1b\nc,B\nd,B\n")
    command = "describe log.csv --people who.csv --read timezone=Berlin --read resolution=20s"
    text = words(run(command).stdout)
    for expected in (
        'column "Von" first person',
        "3 observed, 1 listed with no record",
        "contacts 4, each of 20 s",
        "Wed 2024-03-13 09:00 to Wed 2024-03-13 10:30 Europe/Berlin",
        "[red]\\x1b 2 observed of 2 listed",
        "B 1 observed of 2 listed",
        "density 0.667",
        "time in contact of a link mean 40 s",
        "1 self-contact was dropped",
    ):
        assert expected in text
    found = json.loads(run(f"{command} --json").stdout)
    assert (found["links"], found["statistics"]["density"]) == (2, pytest.approx(2 / 3))


@pytest.mark.parametrize(
    ("given", "out"),
    [
        (FILES, "full.csv.gz"),
        (FILES, "full.parquet"),
        ("small.txt --outages off.csv", "full.tsv"),
        ("small.txt --population 8 --read resolution=10s", "full.tsv"),
        ("pairs.txt --population 8 --read duration=1d", "full.csv"),
    ],
)
def test_what_fill_writes_reads_back_as_the_surrogate(given, out, monkeypatch):
    Path("off.csv").write_text("id,start,end\n1,6000,12000\n")
    Path("pairs.txt").write_text("i j w\n" + "".join(f"{k} {(k + 1) % 6} 60\n" for k in range(6)))
    if "--outages" in given:
        with Path("small.txt").open("a") as file:
            file.writelines(f"{20 * k} {2 + k % 2} {4 * (k % 3 > 0)}\n" for k in range(300, 600))
    made, write = [], epifill.Contacts.write
    for kind in (epifill.Contacts, epifill.Network):
        monkeypatch.setattr(kind, "write", lambda *args: (made.append(args[0]), write(*args))[1])
    done = run(f"fill {given} --out {out} --seed 1")
    assert "same as the one that was read" not in done.output
    options = dict(re.findall(r"--read (\w+)=(\S+)", done.stderr))
    back = epifill.read(*re.findall("^Wrote (.*)", done.stdout, re.M), **options)
    assert back.frame().equals(made[0].frame())
    assert back.people_frame().sort("id").equals(made[0].people_frame().sort("id"))
    assert back.duration == made[0].duration
    assert len(back.roster.missing) == 0


def test_fill_says_so_if_nothing_was_missing():
    assert "same as the one that was read" in run("fill small.txt --out same.csv").output


def test_a_local_transform_is_saved_unasked():
    steps = [{"op": "remove_people", "fraction": 0.4}]
    spec = json.dumps({"kind": "transform", "steps": steps, "seed": 3})
    result = json.loads(run("submit - --contacts small.txt --json", spec).stdout)
    expected = epifill.transform(epifill.read("small.txt"), steps=steps, seed=3)
    assert result["dataset"] == content_hash(expected)
    assert epifill.read(f"dataset-{result['dataset'][:12]}.tsv").frame().equals(expected.frame())


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fill small.txt --out ./small.txt", "which is an input"),
        ("fill small.txt --people sample.people.tsv --out sample.tsv", "sample.people.tsv"),
        ("fill small.txt --out full.xlsx", "names no format"),
        ("estimate small.txt --csv small.txt", "which is an input"),
        ("estimate small.txt --csv a --report a", "which is --report"),
        ("estimate small.txt --csv absent/a.csv", "no folder"),
        ("describe small.txt --read colums=i,j,t", 'did you mean "columns"'),
        ("describe small.txt --read columns", "NAME=VALUE"),
        ("describe small.txt --read 'keep=t>1' --read 'keep=t<99'", "given twice"),
    ],
)
def test_a_slip_is_refused_and_no_file_is_touched(command, cause):
    before = {file: file.read_bytes() for file in Path().iterdir()}
    with pytest.raises(InputError, match=cause):
        run(command)
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_the_echo_shows_a_slip_of_units():
    meant = run(f"estimate small.txt --beta 2/h --mu 0.25/d --horizon 60d {QUICK}").stderr
    # 1 - exp(-0.5) is 39.3%.
    assert "2 per hour of contact 15 min together infect with a chance of 39.3%" in words(meant)
    assert "infectious for 4 d on average cases counted for 60 d seed 1" in words(meant)
    slip = run(f"estimate small.txt --beta 2 --mu 0.25 --horizon 60 {QUICK}")
    assert "7,200 per hour" in slip.stderr
    assert "infectious for 4 s on average cases counted for 60 s" in words(slip.stderr)
    assert slip.output.count("did you mean 0.25/d") == 1


def test_here_and_on_a_server_the_table_is_the_same_and_the_client_tidies_up(api, monkeypatch):
    ask = f"estimate small.txt --population 7 --beta 2/h --mu 0.25/d {QUICK}"
    run(f"{ask} --csv here.csv")
    run(f"{ask} --csv there.csv --server {api.base_url} --name 'Zoë & co?'")
    assert Path("here.csv").read_bytes() == Path("there.csv").read_bytes()
    rows = csv.DictReader(Path("here.csv").read_text().splitlines())
    assert [(row["series"], row["people"]) for row in rows] == [
        ("observed", "5"),
        ("corrected", "7"),
    ]
    monkeypatch.setattr("epifill.client.connection._LONGEST_PAGE", 2)
    with epifill.Client(str(api.base_url)) as client:
        (job,) = client.jobs("succeeded")
        assert (job.name, client.jobs("failed")) == ("Zoë & co?", [])
        later = [client.upload("small.txt", name=name) for name in "ab"]
        assert [one.name for one in client.datasets()] == ["b", "a", "small.txt"]
        client.delete_job(job)
        client.delete_dataset(later[0])
        for wrong in (later[0].id, later, ""):
            with pytest.raises(InputError):
                client.delete_dataset(wrong)
        assert (client.jobs(), [one.name for one in client.datasets()]) == ([], ["b", "small.txt"])


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_POPULATION", "MAX_MEMORY_BYTES"])
def test_a_servers_limits_hold_here(limit, monkeypatch):
    monkeypatch.setenv(f"EPIFILL_{limit}", "6")
    with pytest.raises(InputError, match=f"EPIFILL_{limit}"):
        run(f"estimate small.txt --population 7 --beta 2/h --mu 0.25/d {QUICK}")


def test_a_local_job_loads_nothing_of_the_server():
    command = [sys.executable, "-X", "importtime", "-m", "epifill", "fill", "small.txt"]
    place = os.environ | {"PYTHONPATH": str(Path(epifill.__file__).parents[1])}
    done = subprocess.run(
        [*command, "--out", "a.tsv"], capture_output=True, text=True, check=True, env=place
    )
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "polars" in imported
    assert imported.isdisjoint({"fastapi", "sqlalchemy", "alembic", "httpx", "celery"})
