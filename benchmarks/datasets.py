"""The SocioPatterns data sets: one folder each, holding the files as they are published."""

from functools import cache
from pathlib import Path
from typing import Any

import epifill
from epifill.contacts.dataset import temporal
from epifill.contacts.population import observed_part
from epifill.contacts.temporal import Contacts

FILES: dict[str, tuple[str, ...]] = {
    "InVS13": ("tij_InVS.dat", "workplace_InVS_metadata.txt"),
    "Thiers13": ("HighSchool2013_proximity_net.csv.gz",),
    "SFHH": ("SFHH_tij.dat.gz",),
    "InVS15": ("workplace_InVS15_tij.dat.gz", "workplace_InVS15_metadata.txt"),
    "LyonSchool": ("primaryschool.csv.gz",),
    "HT09": ("ht2009_contact_list.dat.gz",),
}

_BETA = 4e-4
_BETA_OVER_MU = {
    "InVS13": 1000,
    "Thiers13": 100,
    "SFHH": 100,
    "InVS15": 300,
    "LyonSchool": 15,
    "HT09": 100,
}


@cache
def load(folder: Path, name: str) -> Contacts:
    """The people who took part, as a complete population."""
    data = epifill.read(*(folder / name / file for file in FILES[name]))
    return observed_part(temporal(data, name))


def standard_epidemic(name: str, speed: float = 1) -> dict[str, Any]:
    """The standard setting of a data set. *Fast* epidemics have a speed of 100."""
    return {"beta": _BETA * speed, "mu": _BETA * speed / _BETA_OVER_MU[name]}
