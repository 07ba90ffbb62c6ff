"""A whole `epifill estimate --report` on InVS13, warm and with an empty cache, against 0.1.0."""

import compileall
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import parser
from benchmarks.validation.pages import put_table

# No disease by name, which 0.1.0 lacks.
FLAGS = ("--population", "146", "--beta", "4e-4", "--mu", "4e-7", "--seed", "1")
ROUNDS = {"Empty": 2, "Filled": 5}
"""By the state of the cache of kernels. The last round with an empty one fills it."""


class Seconds(NamedTuple):
    wall: float
    processor: float


def installed(checkout: Path, folder: Path) -> Path:
    """A copy of its packages with their bytecode, as pip leaves them."""
    for package in ("app", "worker", "epifill"):
        shutil.copytree(checkout / package, folder / package)
    compileall.compile_dir(folder, quiet=1, force=True)
    return folder


def time_command(checkout: Path, data: Path, cache: Path) -> Seconds:
    cache.mkdir(exist_ok=True)
    files = [data / "tij_InVS.dat", "--people", data / "workplace_InVS_metadata.txt"]
    arguments = map(str, [*files, *FLAGS, "--report", cache / "report.html"])
    before = _now()
    subprocess.run(
        [sys.executable, "-m", "app", "estimate", *arguments],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(cache)},
        capture_output=True,
        check=True,
    )
    return Seconds(*(end - start for start, end in zip(before, _now(), strict=True)))


def _now() -> Seconds:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Seconds(time.perf_counter(), children.ru_utime + children.ru_stime)


def _row(state: str, rounds: list[list[Seconds]]) -> list[str]:
    cells = [state]
    for kind in Seconds._fields:
        old, new = (
            statistics.median(getattr(seconds, kind) for seconds in version)
            for version in zip(*rounds, strict=True)
        )
        cells += [f"{old:.1f} s", f"{new:.1f} s", f"{new / old:.2f}"]
    return cells


def main() -> None:
    options = parser(__doc__, gillespie=False)
    options.add_argument("--release", type=Path, required=True, help="a checkout of 0.1.0")
    arguments = options.parse_args()
    data, rows = arguments.data.resolve() / "InVS13", []
    with tempfile.TemporaryDirectory() as scratch:
        checkouts = [
            installed(arguments.release, Path(scratch, "release")),
            installed(Path(__file__).resolve().parents[1], Path(scratch, "now")),
        ]
        for state, count in ROUNDS.items():
            rounds = []
            for _ in range(count):
                if state == "Empty":
                    caches = Path(tempfile.mkdtemp(dir=scratch))
                rounds.append(
                    [time_command(one, data, caches / str(k)) for k, one in enumerate(checkouts)]
                )
            rows.append(_row(state, rounds))
    header = ["Cache", "0.1.0", "Now", "Ratio", "Processor time: 0.1.0", "Now", "Ratio"]
    put_table("start-up", header, rows)


if __name__ == "__main__":
    main()
