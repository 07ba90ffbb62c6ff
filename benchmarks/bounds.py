"""A seeded search for a job that is slow to be refused or to stop, or dearer than its estimate.

Each spec is admitted as a server would, in a process of its own with capped memory and time. Its
chunks then run in random order, and are stopped at a random moment. Times are CPU seconds.
"""

import argparse
import json
import multiprocessing
import resource
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from multiprocessing.connection import Connection
from random import Random
from typing import Any

from pydantic import ValidationError

from benchmarks.costly_specs import DATA_OF_METHOD, MODELS, THEMES, Json, costly_spec, dataset
from epifill.base.arrays import Tree
from epifill.base.errors import EpifillError
from epifill.base.stopping import Stop, Stopped
from epifill.studies.planning.admission import admitted
from epifill.studies.planning.size import JobLimits
from epifill.studies.planning.study import Study
from epifill.studies.specs import JOB_SPEC, study_of
from epifill.studies.warm_up import warm_up

PROMISED_SECONDS = 5.0
HEARTBEAT_SECONDS = 1.0  # until a worker learns of a cancel
_MEMORY = 4 * 2**30
_MOST_SECONDS = 60
_LEAST_WEIGHED, _LONGEST_WEIGHED = 0.5, 8.0  # a shorter chunk does no harm, whatever its estimate


@dataclass
class Trial:
    """`ended` is refused, stopped, finished or failed. `overrun` is time over estimated time."""

    ended: str = "refused"
    why: str = ""
    to_admit: float = 0.0
    to_stop: float = 0.0
    longest_chunk: float = 0.0
    overrun: float = 0.0

    @property
    def is_bounded(self) -> bool:
        longest = max(self.to_admit, self.to_stop + HEARTBEAT_SECONDS)
        return self.ended != "broken" and longest <= PROMISED_SECONDS


def try_spec(given: Json, is_due: Callable[[float, int], bool]) -> Trial:
    """`is_due` says when to stop, from the seconds and the number of chunks done so far."""
    trial, began = Trial(), time.process_time()
    try:
        spec = JOB_SPEC.validate_python(given)
        planner = study_of(spec, dataset)
        _, stages = admitted(planner, JobLimits(max_memory_bytes=_MEMORY // 2))
    except (EpifillError, ValidationError) as error:
        return Trial(why=str(error)[:100], to_admit=time.process_time() - began)
    trial.to_admit = time.process_time() - began
    stop, done = Stop(), list[None]()

    def work() -> None:
        trial.ended = "broken"
        try:
            with stop.heeded():
                done.extend(_chunks(planner, stages, trial))
            trial.ended = "finished"
        except Stopped:
            trial.ended = "stopped"
        except EpifillError as error:
            trial.ended, trial.why = "failed", str(error)[:100]

    thread, began = threading.Thread(target=work), time.process_time()
    if is_due(0, 0):
        stop.request()
    thread.start()
    while thread.is_alive() and not is_due(time.process_time() - began, len(done)):
        thread.join(0.02)
    stop.request()
    asked = time.process_time()
    thread.join()
    trial.to_stop = time.process_time() - asked
    return trial


def _chunks(planner: Study[Any], stages: list[list[Tree]], trial: Trial) -> Iterator[None]:
    """As workers run them, each on a new study. Yields after each one of the last stage."""

    def weighed(work: Tree | None, earlier: list[Tree]) -> Any:
        estimate, began = planner.seconds_for(work), time.thread_time()
        try:
            study = study_of(planner.spec, dataset)
            return study.finish(earlier) if work is None else study.run_chunk(work, earlier)
        finally:
            seconds = time.thread_time() - began
            trial.longest_chunk = max(trial.longest_chunk, seconds)
            if seconds > _LEAST_WEIGHED and seconds > trial.overrun * estimate:
                trial.overrun, trial.why = seconds / estimate, json.dumps(work)

    outputs: list[Tree] = []
    for stage in stages:
        made = {}
        for k in Random(planner.spec.seed).sample(range(len(stage)), len(stage)):
            made[k] = weighed(stage[k], outputs)
            if stage is stages[-1]:
                yield
        outputs += [made[k] for k in sorted(made)]
    weighed(None, outputs)


def _capped(spec: Json, moment: float | None, answer: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (_MOST_SECONDS, _MOST_SECONDS))

    def is_due(seconds: float, chunks: int) -> bool:
        if moment is None:
            return (chunks > 0 and seconds > _LEAST_WEIGHED / 2) or seconds > _LONGEST_WEIGHED
        return seconds > moment

    answer.send(try_spec(spec, is_due))


def _apart(spec: Json, moment: float | None) -> Trial:
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_capped, args=(spec, moment, theirs))
    process.start()
    theirs.close()
    process.join()
    return Trial("broken", f"exit code {process.exitcode}") if process.exitcode else ours.recv()


def _compile() -> None:
    """Once, so that no trial pays for it."""
    list(warm_up())
    for name, model in product(("brief", "static"), MODELS):
        epidemic = {"model": model, "beta": 1e-6} | ({} if model == "si" else {"mu": 1e-4})
        epidemic |= {"latent_period": 60, "symptomatic_share": 0.5} if model == "seir" else {}
        spec = {"kind": "simulate", "dataset": name, "epidemic": epidemic, "runs": 1}
        try_spec(spec, lambda *_: False)
    for method, (name, *_) in DATA_OF_METHOD.items():
        options = {"rank": 2, "restarts": 1} if "ntf" in method else {}
        step = {"op": "reconstruct", "method": {"name": method, **options}}
        try_spec({"kind": "transform", "dataset": name, "steps": [step]}, lambda *_: False)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--specs", type=int, default=4 * len(THEMES))
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--only", type=int, nargs="+", help="try just these")
    options.add_argument("--whole", action="store_true", help="let a chunk end, to weigh it")
    arguments = options.parse_args()
    _compile()
    trials = []
    for number in arguments.only or range(arguments.specs):
        spec = costly_spec(arguments.seed, number)
        trials.append(
            trial := _apart(spec, None if arguments.whole else Random(number).uniform(0, 2))
        )
        print(
            f"{number} {' '.join(THEMES[number % len(THEMES)])}: {trial.ended}"
            f"{'' if trial.is_bounded else ' UNBOUNDED'}; admit {trial.to_admit:.2f}, "
            f"stop {trial.to_stop:.2f}, chunk {trial.longest_chunk:.1f}, "
            f"over {trial.overrun:.1f}; {trial.why}",
            flush=True,
        )
        if not trial.is_bounded:
            print(json.dumps(spec)[:2000])
    print(dict(Counter(trial.ended for trial in trials)))
    for name in ("to_admit", "to_stop", "longest_chunk", "overrun"):
        print(f"most {name}: {max(getattr(trial, name) for trial in trials):.2f}")
    sys.exit(not all(trial.is_bounded for trial in trials))


if __name__ == "__main__":
    main()
