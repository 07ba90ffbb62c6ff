"""Epidemic risk from incomplete contact data.

`read` makes a dataset from files, tables or a graph. `estimate` fills its gaps and gives the risk
of an `Epidemic`; `compare` weighs policies against it. `simulate`, `experiment` and `transform`
are the other verbs, and `Client` does the same on a server. See docs/python.md.

The names in `__all__` are the library's public surface; everything else may change.
They load on first use, so that importing the package stays instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epifill.base.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from epifill.base.errors import EpifillError as EpifillError
    from epifill.base.errors import InputError as InputError
    from epifill.base.errors import ReconstructionError as ReconstructionError
    from epifill.base.errors import ServiceError as ServiceError
    from epifill.client.http import Client as Client
    from epifill.contacts.population import Population as Population
    from epifill.contacts.static import Network as Network
    from epifill.contacts.synthetic import synthetic_school as synthetic_school
    from epifill.contacts.temporal import Contacts as Contacts
    from epifill.epidemics.calendar import Calendar as Calendar
    from epifill.epidemics.endemic import Endemic as Endemic
    from epifill.epidemics.measures.registry import *  # noqa: F403
    from epifill.epidemics.outcome import Outcome as Outcome
    from epifill.epidemics.outcome_measures import Intervals as Intervals
    from epifill.epidemics.period import Period as Period
    from epifill.epidemics.spec import Epidemic as Epidemic
    from epifill.files.reading import read as read
    from epifill.loss.registry import *  # noqa: F403
    from epifill.studies.jobs.compare import CompareResult as CompareResult
    from epifill.studies.jobs.compare import compare as compare
    from epifill.studies.jobs.estimate import EstimateResult as EstimateResult
    from epifill.studies.jobs.estimate import estimate as estimate
    from epifill.studies.jobs.experiment import ExperimentResult as ExperimentResult
    from epifill.studies.jobs.experiment import experiment as experiment
    from epifill.studies.jobs.simulate import SimulateResult as SimulateResult
    from epifill.studies.jobs.simulate import simulate as simulate
    from epifill.studies.jobs.transform import Reconstruct as Reconstruct
    from epifill.studies.jobs.transform import TransformResult as TransformResult
    from epifill.studies.jobs.transform import transform as transform
    from epifill.surrogates.registry import *  # noqa: F403

_HOMES = {
    "base.errors": ["EpifillError", "InputError", "ReconstructionError", "ServiceError"],
    "client.http": ["Client"],
    "contacts.population": ["Population"],
    "contacts.static": ["Network"],
    "contacts.synthetic": ["synthetic_school"],
    "contacts.temporal": ["Contacts"],
    "epidemics.endemic": ["Endemic"],
    "epidemics.outcome": ["Outcome"],
    "epidemics.outcome_measures": ["Intervals"],
    "epidemics.spec": ["Epidemic"],
    "epidemics.period": ["Period"],
    "epidemics.calendar": ["Calendar"],
    "files.reading": ["read"],
    "studies.jobs.compare": ["CompareResult", "compare"],
    "studies.jobs.estimate": ["EstimateResult", "estimate"],
    "studies.jobs.experiment": ["ExperimentResult", "experiment"],
    "studies.jobs.simulate": ["SimulateResult", "simulate"],
    "studies.jobs.transform": ["Reconstruct", "TransformResult", "transform"],
}
# All the names in the `__all__` of these are public too.
_REGISTRIES = ("surrogates.registry", "loss.registry", "epidemics.measures.registry")


def _public_names() -> dict[str, str]:
    """Each public name, and the module that holds it."""
    listed = {home: import_module(f"epifill.{home}").__all__ for home in _REGISTRIES}
    return {name: home for home, names in (_HOMES | listed).items() for name in names}


def __dir__() -> list[str]:
    return [*_public_names(), "__version__"]


if not TYPE_CHECKING:  # or a type checker would accept any name at all

    def __getattr__(name: str) -> Any:
        if name == "__all__":
            return list(_public_names())
        home = next((home for home, names in _HOMES.items() if name in names), None)
        if home is None and name[:1].isupper():  # the registries hold only classes
            home = _public_names().get(name)
        if home is None:
            raise AttributeError(f"module 'epifill' has no attribute {name!r}")
        return getattr(import_module(f"epifill.{home}"), name)
