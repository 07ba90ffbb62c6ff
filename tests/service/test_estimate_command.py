"""The options of `epifill estimate` become the spec that they say."""

import json
import shlex

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.commands import jobs
from epifill import InputError


def estimate(file, options):
    arguments = ["estimate", str(file), *shlex.split(options)]
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


@pytest.fixture
def unreadable(tmp_path):
    (tmp_path / "empty").touch()
    return tmp_path / "empty"


@pytest.mark.parametrize(
    ("options", "epidemic"),
    [
        ("--beta 1e-3 --mu 1e-5", {"beta": [1e-3], "mu": 1e-5}),
        ("--beta 2/h --beta 1e-3 --mu 0.33/d", {"beta": ["2/h", 1e-3], "mu": "0.33/d"}),
        ("--disease covid --r0 1.5 --r0 3", {"disease": "covid", "r0": [1.5, 3]}),
        ("--age child --horizon 60d", {"age": "child", "horizon": "60d"}),
        ("--age Teachers=adult --age child", {"age": {"Teachers": "adult", "*": "child"}}),
        ("--immune 'a=b, c=30%' --immune 1=0", {"immune": {"a=b, c": "30%", "1": 0}}),
        ("--immune 0", {"immune": 0}),
        ("--calendar weekdays", {"calendar": "weekdays"}),
        ("--calendar Monday", {"calendar": {"open": ["Monday"]}}),
        ("--calendar 'mon, tue,fri'", {"calendar": {"open": ["mon", "tue", "fri"]}}),
        ("""--calendar '{"days": [2]}'""", {"calendar": {"days": [2]}}),
    ],
)
def test_options_become_fields(options, epidemic, unreadable, monkeypatch):
    sent = []
    monkeypatch.setattr(jobs, "run_job", lambda spec, *_: sent.append(spec["epidemic"]))
    estimate(unreadable, options)
    assert sent == [epidemic]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--disease covid", "^epidemic: give either r0 or beta"),
        ("--disease flu --r0 2", 'unknown disease "flu"'),
        ("--disease covid --r0 2 --age child --age adult", "--age has two values"),
        ("--disease covid --r0 2 --immune A=0 --immune A=1", 'two values for "A"'),
        ("--disease covid --r0 2 --immune 30", "did you mean 0.3"),
        ("--disease covid --r0 2 --calendar weekly", "'weekdays'"),
        ("--disease covid --r0 2 --calendar mon,tues,thx", "thx"),
        ("--disease covid --r0 2 --calendar {", "--calendar is not valid JSON"),
        ("--beta fast --mu 1/d", "is not a rate"),
    ],
)
def test_a_bad_spec_is_refused_before_the_file_is_read(options, cause, unreadable):
    with pytest.raises(InputError, match=cause):
        estimate(unreadable, options)


def test_a_named_disease_in_a_real_school_gets_intervals(data_folder, tmp_path):
    report = shlex.quote(str(tmp_path / "out.html"))
    options = f"--population 300 --disease covid --age child --r0 1.5 --report {report}"
    done = estimate(data_folder / "LyonSchool/primaryschool.csv.gz", f"{options} --seed 1 --json")
    result = json.loads(done.stdout)
    corrected, intervals = (result["points"][0][part] for part in ("corrected", "intervals"))
    assert (corrected["people"], result["setting"]["calendar"]["name"]) == (300, "weekdays")
    assert corrected["basic_r0"] == pytest.approx(1.5, rel=0.01)
    for measure in ("p_large", "mean_size"):
        assert 0 < intervals[measure][0] < corrected[measure] < intervals[measure][1] < 1
    assert "Contreras" in (tmp_path / "out.html").read_text()


def test_a_reading_warning_is_printed_once(tmp_path):
    rows = "".join(f"{20 * k} {k % 5} {(k + 1 + k % 3) % 5}\n" for k in range(60))
    (tmp_path / "contacts.txt").write_text(f"t i j\n{rows}20 3 3\n")
    done = estimate(tmp_path / "contacts.txt", "--beta 1e-3 --mu 1e-3 --runs 20 --no-sensitivity")
    assert (done.exit_code, done.output.count("self-contact")) == (0, 1)
