import subprocess
import sys

import numba

import epifill
from app.commands.progress import progress
from epifill.base.compiled import inlined
from epifill.base.machine import usable_cores

COUNT_COMPILATIONS = """
import epifill
from numba.core import event
from epifill.studies.warm_up import warm_up

list(warm_up())
with event.install_recorder("numba:compile") as later:
    school = epifill.synthetic_school(3, 15, 2)
    period = {"distribution": "gamma", "mean": "1d", "shape": 2}
    seir = {"model": "seir", "timing": "discrete", "beta": 1, "mu": 0.1, "latent_period": period}
    seir["details"] = ["curve"]
    epifill.estimate(school, epidemic=seir, population={"total": 60}, runs=9)
print(len(later.buffer))
"""


def test_a_restart_compiles_nothing_and_warming_up_covers_a_job():
    watched = COUNT_COMPILATIONS.replace("list(warm_up())\n", "").replace(
        "    school =", "    list(warm_up())\n    school ="
    )
    for script in (COUNT_COMPILATIONS, watched):
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        assert done.stdout.strip() == "0", done.stderr


LIST_IMPORTS = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from app.cli import main
main()
"""


def test_a_local_estimate_loads_no_library_that_it_does_not_need(tmp_path):
    files = epifill.synthetic_school(2, 12, 1).write(tmp_path / "school.csv")
    flags = ["--population", "30", "--beta", "1e-3", "--mu", "1e-5", "--runs", "20"]
    command = [sys.executable, "-c", LIST_IMPORTS, "estimate", files["contacts"], *flags]
    report = tmp_path / "report.html"
    done = subprocess.run(
        [*command, "--report", report], capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "epifill.studies.uncertainty.backtest" in loaded
    slow = {"scipy.stats", "scipy.optimize", "scipy.sparse", "fastapi", "sqlalchemy", "httpx"}
    assert loaded & slow == set()
    assert "</html>" in report.read_text()
    is_drawn_elsewhere = sys.platform == "linux" and usable_cores() > 1
    assert ("matplotlib" not in loaded) == is_drawn_elsewhere


def test_a_step_is_compiled_once_for_all_constants_and_the_user_is_told(capsys):
    @inlined
    def twice(number):
        return 2 * number

    def total(number):
        return twice(1) + twice(2) + twice(number)

    compiled = numba.njit(total)
    total.__module__ = "epifill.surrogates.made_up"
    with progress("Simulating", here=True):
        assert compiled(5) == 16
    assert len(twice.signatures) == 1
    assert capsys.readouterr().err.count("Compiling the filling of gaps...") == 1
    with progress("Simulating", here=True):
        compiled(6)
    assert capsys.readouterr().err == ""
