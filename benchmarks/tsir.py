"""Holme's tsir, a C program built elsewhere, timed without its start-up."""

import subprocess
import time
from pathlib import Path

import numpy as np

from epifill.contacts.temporal import Contacts


class Tsir:
    def __init__(self, data: Contacts, program: Path, runs: int) -> None:
        """`runs` is the number that the program was compiled to make."""
        self._program, self._runs = program.resolve(), runs
        self.duration = int((data.clock.steps - 1) * data.clock.resolution)
        self._network = _network_text(data, self.duration)
        self.mean = self.error = 0.0

    def seconds(self, beta: float, recoveries_per_record: float) -> float:
        idle, _ = self._call(beta, 1e18)  # everyone recovers at once: only parsing is left
        busy, printed = self._call(beta, recoveries_per_record)
        self.mean, self.error = map(float, printed.split())
        return (busy - idle) / self._runs

    def _call(self, beta: float, recoveries: float) -> tuple[float, bytes]:
        command = [str(self._program), str(beta), str(recoveries), "20261"]
        began = time.perf_counter()
        done = subprocess.run(command, input=self._network, capture_output=True, check=True)
        return time.perf_counter() - began, done.stdout


def _network_text(data: Contacts, duration: int) -> bytes:
    """Person by person, each link's partner and times, with the latest-ending link first."""
    lines = [f"{len(data.roster)} {duration}"]
    first, second = data.links.first, data.links.second
    for person in range(len(data.roster)):
        links = np.flatnonzero((first == person) | (second == person)).tolist()
        lines.append(str(len(links)))
        for link in sorted(links, key=lambda link: -data.timelines[link][-1]):
            times = (data.timelines[link] * data.clock.resolution).astype(int)
            lines += [f"{first[link] + second[link] - person} {len(times)}", *map(str, times)]
    return "\n".join(lines).encode()
