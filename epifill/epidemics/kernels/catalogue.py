"""What each kernel supports. A kernel is never chosen for an epidemic with any other feature.

Every field of an `Epidemic` that is not at its default is a feature. So a new field is refused
until a kernel declares it here, and cannot be ignored in silence.
"""

from typing import NamedTuple

from epifill.base.errors import InputError
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.spec import Epidemic, Point

_STATIC, _CALENDAR, _MEASURES = "static data", "calendar", "measures"
_CHOICES = ("model", "timing", "loop")


class Kernel(NamedTuple):
    name: str
    supports: frozenset[str]


def _kernel(name: str, *features: str) -> Kernel:
    return Kernel(name, frozenset([*_EVERY_KERNEL, *features]))


_EVERY_KERNEL = (
    *("beta", "r0", "mu", "infectious_period", "timing per_contact", "timing discrete"),
    *("first_case", "first_group", "first_cases", "start_time", "large_threshold", "curve_until"),
)
_OUTBREAKS = ("model sir", "model si", "loop false", "horizon", "details")
_CONTINUOUS = ("timing continuous", "loop true", _STATIC)
_SEIR = (*_OUTBREAKS, *_CONTINUOUS, "model seir", "latent_period")
_REAL_LIFE = (
    *(_CALENDAR, "disease", "age", "introductions_every", "immune", "susceptibility"),
    *("infectiousness", "presymptomatic_period", "symptomatic_share", "silent_infectiousness"),
)

BIT_PARALLEL = _kernel("bit-parallel SIR", *_OUTBREAKS)
EVENT_DRIVEN = _kernel("event-driven SEIR", *_SEIR)
STAGED = _kernel("staged SEIR", *_SEIR, *_REAL_LIFE)
WITH_MEASURES = _kernel("SEIR with measures", *_SEIR, *_REAL_LIFE, _MEASURES)
QUASI_STATIONARY = _kernel("quasi-stationary SIS", *_CONTINUOUS, "model sis", _CALENDAR)

KERNELS = (BIT_PARALLEL, EVENT_DRIVEN, STAGED, WITH_MEASURES, QUASI_STATIONARY)
"""The more special, and so the quicker, first."""


def features_of(epidemic: Epidemic, data: Dataset) -> set[str]:
    fields = type(epidemic).model_fields
    given = {name for name, value in epidemic if value != fields[name].default} - {*_CHOICES}
    choices = {f"{name} {str(getattr(epidemic, name)).lower()}" for name in _CHOICES}
    if isinstance(data, Network):
        return given - {_CALENDAR} | choices | {_STATIC}
    on_a_calendar = epidemic.calendar_or_default != "record"
    return given - {_CALENDAR} | choices | ({_CALENDAR} if on_a_calendar else set())


def kernels_for(point: Point, data: Dataset) -> list[Kernel]:
    """Those that support all its features. Raises `InputError` if none does."""
    epidemic = point.epidemic
    features = features_of(epidemic, data) | (set() if point.measures is None else {_MEASURES})
    if able := [kernel for kernel in KERNELS if features <= kernel.supports]:
        return able
    model = f"model {epidemic.model}"
    lacking = min((features - one.supports for one in KERNELS if model in one.supports), key=len)
    raise InputError(
        f"No kernel can run the {model} with {' and '.join(sorted(lacking))}; leave that "
        "out, or choose another model."
    )
