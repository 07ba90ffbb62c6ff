"""Programs written for a release still run. Each ran on that release, and is never changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import unavailable

ROOT = Path(__file__).parents[2]
RELEASES = sorted(Path(__file__).with_name("programs").iterdir())

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def runs_to_its_end(command, folder):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "EPIFILL_WARM_UP": "0",
    }
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert done.stdout.endswith("The program ran to its end.\n")


def test_a_program_for_the_library(release, api, tmp_path):
    runs_to_its_end([sys.executable, release / "library.py", str(api.base_url)], tmp_path)


def test_a_script_for_the_command(release, tmp_path):
    if not shutil.which("jq"):
        unavailable("needs jq")
    runs_to_its_end(["bash", release / "command.sh"], tmp_path)
