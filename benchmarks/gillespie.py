"""The yardstick: temporal Gillespie, as the authors' program or else as a numba one of our own."""

import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from epifill.base.arrays import Bools, Ints
from epifill.base.compiled import kernel
from epifill.contacts.temporal import Contacts
from epifill.epidemics.kernels.contacts_by_person import in_time_order

_UNTIL_EXTINCTION = 10**8


class Gillespie:
    def __init__(self, data: Contacts, program: Path | None, *, immunity: bool = True) -> None:
        self.name = f"temporal Gillespie ({'the authors, C++' if program else 'ours, numba'})"
        self._data, self._program, self._immunity = data, program, immunity
        self._steps, links = in_time_order(data)
        self._pairs = np.column_stack([data.links.first[links], data.links.second[links]])

    def seconds(self, beta: float, mu: float, runs: int, steps: int = _UNTIL_EXTINCTION) -> float:
        """The time spent simulating, for each run of at most `steps` steps."""
        rates = beta * self._data.clock.resolution, mu * self._data.clock.resolution
        if self._program:
            return self._their_seconds(self._program.resolve(), rates, runs, steps) / runs
        starts = np.searchsorted(self._steps, np.arange(self._data.clock.steps + 1))
        arguments = starts, self._pairs, len(self._data.roster), *rates, self._immunity, steps
        _simulate(*arguments, 0, np.random.default_rng(0))
        began = time.perf_counter()
        _simulate(*arguments, runs, np.random.default_rng(0))
        return (time.perf_counter() - began) / runs

    def _their_seconds(
        self, program: Path, rates: tuple[float, float], runs: int, steps: int
    ) -> float:
        with tempfile.TemporaryDirectory() as folder:
            table = np.column_stack([self._steps, self._pairs])
            np.savetxt(Path(folder, "tij"), table, fmt="%d", delimiter="\t")
            numbers = [1, *(f"{rate:.10f}" for rate in rates), steps, runs, steps // 10]
            command = [str(program), "tij", *map(str, numbers)]
            printed = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
        return float(re.findall(rb"Simulation time: ([\d.]+)", printed)[0])


@kernel
def _simulate(
    starts: Ints,
    pairs: Ints,
    people: int,
    beta: float,
    mu: float,
    immunity: bool,
    steps: int,
    runs: int,
    rng: np.random.Generator,
) -> None:
    cases, at_risk = np.empty(people, np.int64), np.empty(len(pairs), np.int64)
    for _ in range(runs):
        sick, susceptible = np.zeros(people, np.bool_), np.ones(people, np.bool_)
        cases[0], count = rng.integers(0, people), 1
        sick[cases[0]], susceptible[cases[0]] = True, False
        step, hazard = int(rng.integers(0, len(starts) - 1)), rng.standard_exponential()
        for _ in range(steps):
            left = 1.0
            while count:
                exposed = _at_risk(
                    pairs, starts[step], starts[step + 1], sick, susceptible, at_risk
                )
                rate = beta * exposed + mu * count
                if hazard >= rate * left:
                    hazard -= rate * left
                    break
                left -= hazard / rate
                hazard = rng.standard_exponential()
                if rng.random() * rate < beta * exposed:
                    cases[count] = at_risk[int(rng.random() * exposed)]
                    sick[cases[count]], susceptible[cases[count]] = True, False
                    count += 1
                else:
                    k = int(rng.random() * count)
                    sick[cases[k]], susceptible[cases[k]] = False, not immunity
                    count -= 1
                    cases[k] = cases[count]
            if count == 0:
                break
            step = step + 1 if step + 2 < len(starts) else 0


@kernel
def _at_risk(pairs: Ints, start: int, end: int, sick: Bools, susceptible: Bools, out: Ints) -> int:
    found = 0
    for k in range(start, end):
        one, other = pairs[k, 0], pairs[k, 1]
        if (sick[one] and susceptible[other]) or (sick[other] and susceptible[one]):
            out[found] = other if sick[one] else one
            found += 1
    return found
