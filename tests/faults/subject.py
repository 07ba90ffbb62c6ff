"""The command as the rig runs it: forked ready to go, with short chunks and places to be caught.

A fault costs a fork instead of seconds of imports, and a chunk mostly sleeps. Two files in the
rig's folder steer it. `gate` holds a number, and chunks from that one on wait for the file to go.
`trap` names a function; the first process to write to the database inside it pauses itself there,
with its locks, and renames the file to `caught-GROUP-PID`.
"""

import gc
import os
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

from sqlalchemy import Engine, event

import app.server  # noqa: F401
import epifill
from app.cli import main
from epifill.studies.jobs.simulate import Simulation
from epifill.studies.planning import series
from worker.heartbeat import Heartbeat


def run(arguments, environment, log):
    os.setsid()
    with log.open("ab") as output:
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    os.environ.update(environment)
    series.CHUNK_SECONDS = 0.004
    _slow_chunks_down(log.with_name("gate"), log.with_name("trap"))
    _set_trap(log.with_name("trap"))
    if "DEADLY_SEED" in environment:
        _die_on_seed(int(environment["DEADLY_SEED"]))
    sys.argv = ["epifill", *map(str, arguments)]
    main()


def _text(path: Path) -> str:
    with suppress(FileNotFoundError):
        return path.read_text()
    return ""


def _slow_chunks_down(gate, trap):
    enter = Heartbeat.__enter__

    def enter_and_linger(heartbeat):
        entered = enter(heartbeat)
        time.sleep(0.03)
        while _text(trap) == "_beat" or heartbeat._lease.number >= float(_text(gate) or "inf"):
            time.sleep(0.02)
        return entered

    Heartbeat.__enter__ = enter_and_linger


def _set_trap(trap):
    @event.listens_for(Engine, "after_cursor_execute")
    def pause_if_caught(_connection, _cursor, statement, *_):
        if not statement.startswith(("INSERT", "UPDATE", "DELETE")) or not (place := _text(trap)):
            return
        if any(frame.f_code.co_name == place for frame, _ in traceback.walk_stack(sys._getframe())):
            with suppress(FileNotFoundError):  # another was quicker
                trap.rename(trap.with_name(f"caught-{os.getpgid(0)}-{os.getpid()}"))
                os.killpg(0, signal.SIGSTOP)
                time.sleep(0.05)  # the signal may take a moment to reach this thread


def _die_on_seed(seed):
    usual = Simulation.run_chunk

    def run_chunk(study, *arguments):
        if study.spec.seed == seed:
            os._exit(9)
        time.sleep(1)  # so as to be running when a neighbour dies
        return usual(study, *arguments)

    Simulation.run_chunk = run_chunk


def _load_kernels():
    school = epifill.synthetic_school(groups=2, group_size=10, days=1)
    sample = epifill.transform(school, steps=[{"op": "remove_people", "fraction": 0.3}], seed=1)
    extras = dict.fromkeys(["intervals", "backtest", "sensitivity"], False)
    epifill.estimate(sample, epidemic={"beta": 1e-4, "mu": 4e-6}, runs=10, surrogates=2, **extras)


_load_kernels()
gc.freeze()
