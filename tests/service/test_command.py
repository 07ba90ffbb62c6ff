"""The command starts, whatever else is on the user's path."""

import os
import re
import signal
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest

import epifill
from tests.support.processes import wait_for

ROOT = Path(__file__).parents[2]
MODULE = [sys.executable, "-m", "epifill"]
THEIRS = "raise SystemExit('a file of the user was imported')"


def console_script():
    """What pip writes for the entry point."""
    entry = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["epifill"]
    module, function = entry.split(":")
    return [sys.executable, "-P", "-c", f"from {module} import {function}; {function}()"]


def among(folder, *files, ours_on_the_path=True):
    """A wheel's packages are on the path behind the user's; an editable install's are not on it."""
    for file in files:
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_text(THEIRS)
    path = os.pathsep.join(map(str, [folder, ROOT] if ours_on_the_path else [folder]))
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": path}}


@pytest.mark.parametrize("ours_on_the_path", [True, False])
@pytest.mark.parametrize("command", [MODULE, console_script()], ids=["module", "script"])
@pytest.mark.parametrize(
    "files", [("app.py", "worker.py"), ("app/__init__.py", "app/cli.py", "worker/__init__.py")]
)
def test_it_starts_among_the_users_own_modules(command, files, ours_on_the_path, tmp_path):
    place = among(tmp_path, *files, ours_on_the_path=ours_on_the_path)
    done = subprocess.run([*command, "keys", "create"], capture_output=True, text=True, **place)
    assert done.returncode == 0, done.stderr
    assert "cannot be shown again" in done.stderr


@contextmanager
def running(arguments, log, place):
    with log.open("w") as output:
        process = subprocess.Popen(
            [*MODULE, *arguments], stdout=output, stderr=output, start_new_session=True, **place
        )

    def announced():
        assert process.poll() is None, log.read_text()
        return re.search(r"Serving on (\S+) |worker ready", log.read_text())

    try:
        yield wait_for(announced)[1]
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


SPAWN = """
import sys
if "worker" in sys.orig_argv:
    import billiard
    billiard.set_start_method("spawn")
"""


def test_a_cluster_runs_a_job_among_them_in_processes_started_by_spawn(
    cluster_environment, tmp_path
):
    """As on macOS and Windows, where a worker's processes inherit nothing and import anew."""
    place = among(tmp_path, "app.py", "worker.py")
    place["env"] |= cluster_environment | {"EPIFILL_WARM_UP": "0"}
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text(SPAWN)
    place["env"]["PYTHONPATH"] = f"{site}{os.pathsep}{place['env']['PYTHONPATH']}"
    (tmp_path / "contacts").write_text("t i j\n20 a b\n40 b c\n60 a c\n")
    with (
        running(["serve", "--port", "0"], tmp_path / "server.log", place) as url,
        running(["worker", "--concurrency", "1"], tmp_path / "worker.log", place),
        epifill.Client(url) as client,
    ):
        dataset = client.upload(tmp_path / "contacts")
        epidemic = {"model": "si", "beta": 1}
        job = client.submit(kind="simulate", dataset=dataset.id, epidemic=epidemic, runs=10)
        assert client.result(job).points[0].outcome.mean_size == 1
    assert '"message": "chunk begun"' in (tmp_path / "worker.log").read_text()


@pytest.mark.parametrize(
    ("flag", "printed"), [("--version", f"epifill {epifill.__version__}\n"), ("--help", "estimate")]
)
def test_version_and_help_load_nothing_slow(flag, printed, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "epifill", flag]
    done = subprocess.run(command, capture_output=True, text=True, check=True, **among(tmp_path))
    assert printed in done.stdout
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "numba", "polars", "fastapi", "sqlalchemy", "celery"})
