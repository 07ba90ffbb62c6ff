"""How long a surrogate, or a loss, takes to make."""

from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.epidemics.cost import seconds_to_build
from epifill.loss.backbone import Backbone
from epifill.loss.base import Loss
from epifill.loss.times import MaskTimes
from epifill.studies.planning.shape import Shape
from epifill.surrogates.backbone.methods import RecomputedActivities
from epifill.surrogates.base import Method
from epifill.surrogates.genois.methods import WST
from epifill.surrogates.outages.fitted import seconds_to_learn
from epifill.surrogates.outages.ntf import Factorising

# Rough measurements, in seconds.
_A_NEIGHBOUR_WALKED, _A_MEMBER_WEIGHED, _A_GROUP_WEIGHED = 1e-8, 2e-8, 5e-9
_A_PAIR_FITTED, _A_CONTACT_LOST, _A_LINK_LOST, _A_STEP_MASKED = 1e-7, 1e-7, 3e-7, 2e-7


def seconds_to_fill(shape: Shape, method: Method) -> float:
    """Without what all of a job's surrogates learn once."""
    seconds = seconds_to_build(shape.contacts, shape.links)
    degree = 2 * shape.links / shape.people
    if isinstance(method, WST) and method.transitivity:
        members = shape.people / max(shape.groups, 1)
        seconds += shape.links * (_A_NEIGHBOUR_WALKED * degree**2 + _A_MEMBER_WEIGHED * members)
    if isinstance(method, RecomputedActivities):
        seconds += _A_PAIR_FITTED * shape.people**2
    return seconds + _A_GROUP_WEIGHED * shape.links * min(shape.groups, degree)


def seconds_to_learn_and_fill(shape: Shape, method: Method) -> float:
    learning = seconds_to_learn(method, shape.contacts) if isinstance(method, Factorising) else 0
    return learning + seconds_to_fill(shape, method)


def seconds_to_lose(shape: Shape, loss: Loss, data: Dataset) -> float:
    """`data` has the clock of the network of that shape."""
    masks = 0.0
    if isinstance(loss, MaskTimes) and loss.pattern == "scattered" and isinstance(data, Contacts):
        masks = _A_STEP_MASKED * shape.people * loss.people_fraction * data.clock.active_steps
    fits = isinstance(loss, Backbone) and loss.filter != "tb"
    pairs = _A_PAIR_FITTED * shape.people**2 * fits
    return masks + pairs + _A_CONTACT_LOST * shape.contacts + _A_LINK_LOST * shape.links
