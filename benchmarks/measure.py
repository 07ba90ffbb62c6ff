"""What the benchmarks share."""

import argparse
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path


def parser(description: str | None, *, gillespie: bool = True) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("data", type=Path, help="the folder of SocioPatterns data sets")
    if gillespie:
        text = "the authors' homogeneous SIR program; without it, a numba one is the yardstick"
        arguments.add_argument("--gillespie", type=Path, help=text)
    return arguments


def run_parts(description: str | None, *parts: Callable[[Path], None]) -> None:
    """As a command: run each part on the folder of data sets, or only the one that is named."""
    options = parser(description, gillespie=False)
    options.add_argument("--only", choices=[part.__name__ for part in parts])
    arguments = options.parse_args()
    for part in parts:
        if arguments.only in (None, part.__name__):
            part(arguments.data)


def timed(
    action: Callable[[], object], per: int = 1, clock: Callable[[], float] = time.perf_counter
) -> Callable[[], float]:
    def seconds() -> float:
        began = clock()
        action()
        return (clock() - began) / per

    return seconds


def medians(*measurements: Callable[[], float], rounds: int = 5) -> list[float]:
    """Take the measurements in turn, so that a busy spell slows all of them alike."""
    taken = [[measure() for measure in measurements] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*taken, strict=True)]


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
