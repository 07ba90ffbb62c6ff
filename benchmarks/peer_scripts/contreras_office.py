"""The office example of Contreras et al.'s program, as its own notebook sets it up."""

import contextlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np


def simulate(*, folder: str, runs: int) -> tuple[float, float]:
    sys.path.insert(0, folder)
    with contextlib.chdir(folder):
        example = _set_up(Path("example_office_simulation.ipynb"))
    np.random.seed(0)  # noqa: NPY002
    began, cases = time.process_time(), 0
    for _ in range(runs):
        result = example["Model"].solve(example["set_conditionP"], saving_level=0)
        cases += result.OutResult["size"]
    return (time.process_time() - began) / runs, cases / runs


def _set_up(notebook: Path) -> dict[str, Any]:
    """Run the cells that come before the first simulation, and return what they define."""
    names: dict[str, Any] = {}
    for cell in json.loads(notebook.read_text())["cells"]:
        source = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
        if ".solve(" in source:
            break
        exec(source, names)
    return names


if __name__ == "__main__":
    print(*simulate(**json.load(sys.stdin)))
