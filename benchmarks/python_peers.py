"""Peers written in Python, run by an interpreter of their own and timed without their set-up."""

import json
import subprocess
from pathlib import Path
from typing import Any

from epifill.contacts.temporal import Contacts

_SCRIPTS = Path(__file__).with_name("peer_scripts")
_RUNS_TO_TUNE, _HALVINGS = 1000, 9


class PythonPeer:
    def __init__(self, python: Path, script: str, **arguments: Any) -> None:
        # Resolving the path would leave the peer's virtual environment.
        self._command = [str(python.absolute()), str(_SCRIPTS / script)]
        self.arguments = arguments
        self.mean_size = 0.0

    def seconds(self, runs: int) -> float:
        """The processor time of one run. Also notes the `mean_size`, in people."""
        given = json.dumps(self.arguments | {"runs": runs})
        done = subprocess.run(self._command, input=given, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{' '.join(self._command)} failed:\n{done.stderr}")
        seconds, self.mean_size = map(float, done.stdout.splitlines()[-1].split())
        return seconds


def contreras(python: Path, folder: Path) -> PythonPeer:
    return PythonPeer(python, "contreras_office.py", folder=str(folder.resolve()))


def epiworld(python: Path, data: Contacts, days: int, mean_size: float) -> PythonPeer:
    """With the mean periods of `covid`, and the daily chance on a link that gives this size."""
    links = {"first": data.links.first.tolist(), "second": data.links.second.tolist()}
    disease = {"incubation_days": 4.0, "recovery_rate": 1 / 6.8, "days": days}
    peer = PythonPeer(python, "epiworld_seir.py", people=len(data.roster), **links, **disease)
    low, high = 0.0, 0.04
    for _ in range(_HALVINGS):
        chance = peer.arguments["transmission_rate"] = (low + high) / 2
        peer.seconds(_RUNS_TO_TUNE)
        low, high = (chance, high) if peer.mean_size < mean_size else (low, chance)
    return peer
