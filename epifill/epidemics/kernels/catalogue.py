"""What each kernel supports. A kernel is never chosen for an epidemic with any other feature.

Every field of an `Epidemic` that is not at its default is a feature. So a new field is refused
until a kernel declares it here, and cannot be ignored in silence.
"""

from typing import NamedTuple

from epifill.base.errors import InputError
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.spec import Epidemic

_STATIC = "static data"
_CHOICES = ("model", "timing", "loop")


class Kernel(NamedTuple):
    name: str
    supports: frozenset[str]


def _kernel(name: str, *features: str) -> Kernel:
    return Kernel(name, frozenset([*_EVERY_KERNEL, *features]))


_EVERY_KERNEL = (
    *("beta", "mu", "infectious_period", "timing per_contact", "timing discrete"),
    *("first_case", "first_group", "first_cases", "start_time", "large_threshold", "curve_until"),
)
_OUTBREAKS = ("model sir", "model si", "loop false", "horizon", "details")
_CONTINUOUS = ("timing continuous", "loop true", _STATIC)

BIT_PARALLEL = _kernel("bit-parallel SIR", *_OUTBREAKS)
EVENT_DRIVEN = _kernel(
    "event-driven SEIR", *_OUTBREAKS, *_CONTINUOUS, "model seir", "latent_period"
)
QUASI_STATIONARY = _kernel("quasi-stationary SIS", *_CONTINUOUS, "model sis")

KERNELS = (BIT_PARALLEL, EVENT_DRIVEN, QUASI_STATIONARY)
"""The more special, and so the quicker, first."""


def features_of(epidemic: Epidemic, data: Dataset) -> set[str]:
    fields = type(epidemic).model_fields
    given = {name for name, value in epidemic if value != fields[name].default} - {*_CHOICES}
    choices = {f"{name} {str(getattr(epidemic, name)).lower()}" for name in _CHOICES}
    return given | choices | ({_STATIC} if isinstance(data, Network) else set())


def kernels_for(epidemic: Epidemic, data: Dataset) -> list[Kernel]:
    """Those that support all its features. Raises `InputError` if none does."""
    features = features_of(epidemic, data)
    if able := [kernel for kernel in KERNELS if features <= kernel.supports]:
        return able
    model = f"model {epidemic.model}"
    lacking = min((features - one.supports for one in KERNELS if model in one.supports), key=len)
    raise InputError(
        f"No kernel can run the {model} with {' and '.join(sorted(lacking))} and the rest of this "
        "epidemic; leave that out, or choose another model."
    )
