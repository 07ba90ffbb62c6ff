"""What a report prints under "To make this again" is run as it stands."""

import html
import json
import re
import subprocess
from datetime import timedelta
from pathlib import Path

import pytest
from typer.testing import CliRunner

import epifill
from app.cli import cli

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CONTACTS, PEOPLE = "Zoë's $HOME `log` <1>.txt", 'who "is" who\\.csv'
GROUP = "year $(1) 'é'"
EPIDEMIC = {"beta": 0.002, "mu": 1e-4, "immune": {GROUP: 0.25}}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """Read with no options, they give another dataset."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("epifill.report.charts.rendered", lambda *_: b"")
    rows = [f"{k % 7} {(k + 1 + k % 3) % 7} {k}" for k in range(200)]
    Path(CONTACTS).write_text("\n".join(rows))
    Path(PEOPLE).write_text("id,group\n" + "".join(f"{k},{GROUP}\n" for k in range(6)), "utf-8")


def printed(report):
    return html.unescape(re.search(r'<pre id="again">(.*?)</pre>', report, re.S)[1])


def run(*arguments, given=None):
    done = CliRunner().invoke(cli, [*arguments, "--json"], given, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def run_in_a_shell(code):
    """A shell parses it. The command then runs in this process, which saves starting another."""
    script = f"epifill() {{ printf '%s\\0' \"$@\"; cat; }}\n{code}"
    echoed = subprocess.run(["sh", "-c", script], capture_output=True, check=True).stdout
    *arguments, given = echoed.decode().split("\0")
    return run(*arguments, given=given)


@pytest.mark.parametrize("on_a_server", [False, True])
def test_a_command_with_no_seed_is_repeated(on_a_server, request):
    server = ["--server", str(request.getfixturevalue("api").base_url)] if on_a_server else []
    reading = ["--read", "columns=i,j,t", "--read", "time_unit=min", "--read", "ignore=6"]
    spec = json.dumps({"kind": "simulate", "epidemic": EPIDEMIC, "runs": 50})
    files = ["--contacts", CONTACTS, "--people", PEOPLE, *reading]
    first = run("submit", "-", *files, *server, "--report", "first.html", given=spec)
    code = printed(Path("first.html").read_text("utf-8"))
    assert run_in_a_shell(code) == first
    assert printed(Path("again.html").read_text("utf-8")) == code


def test_the_library_repeats_its_reading_and_its_transforms():
    options = {"columns": list("ijt"), "time_unit": timedelta(minutes=5), "ignore": [6]}
    data = epifill.read(Path().glob("*.txt"), PEOPLE, **options)
    sample = epifill.transform(data, steps=[epifill.RemovePeople(fraction=0.2)])
    first = epifill.simulate(sample, epidemic=EPIDEMIC, runs=50)
    exec(printed(first.report()), scope := {})
    assert scope["result"] == first


def test_the_library_asks_for_data_that_came_from_no_file():
    whole = epifill.read(CONTACTS, columns="i,j,t", time_unit="min")
    survey = epifill.read([(k, (k + 1) % 6) for k in range(6)], columns="i,j")
    method = {"name": "auto", "weights_from": whole}
    quick = {"runs": 20, "surrogates": 2, "intervals": False, "backtest": False}
    epidemic = {"beta": 0.002, "mu": 1e-4}
    first = epifill.estimate(survey, method=method, epidemic=epidemic, population=8, **quick)
    report = first.report()
    assert "with <code>data</code> set to what you passed" in report
    exec(printed(report), scope := {"data": survey})
    assert scope["result"] == first
