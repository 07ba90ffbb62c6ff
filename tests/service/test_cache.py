import subprocess
import sys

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
