"""Which gaps get an interval, and what the result says of those that do not."""

from epifill.contacts.holes import has_outages
from epifill.contacts.temporal import Contacts
from epifill.studies.uncertainty.gaps.base import Filling, GapError
from epifill.studies.uncertainty.gaps.outages import outage_error
from epifill.studies.uncertainty.gaps.surveys import survey_error
from epifill.surrogates.backbone.methods import BackboneMethod
from epifill.surrogates.survey.methods import RescaledSurvey

_UNKNOWN = "There is no interval or back-test for this method: its error is not known."
_BACKBONE = (
    "There is no interval or back-test for a backbone: its error is the method's own bias, which "
    "nothing in the file reveals. It can reach a tenth of the population, mostly for fast "
    "epidemics."
)


def gap_error(filling: Filling, *, is_wanted: bool) -> GapError:
    """The error of filling all but missing people. Unless it `is_wanted`, nothing is simulated."""
    whole, method = filling.whole, filling.builder.method
    if isinstance(method, RescaledSurvey):
        return survey_error(filling, method, is_wanted=is_wanted)
    if not method.fills_in_people:
        return GapError([_BACKBONE if isinstance(method, BackboneMethod) else _UNKNOWN])
    if isinstance(whole, Contacts) and has_outages(whole):
        return outage_error(filling, whole, is_wanted=is_wanted)
    return GapError([])
