"""The error of rescaling a survey. See docs/surveys.md.

Surrogates are built with as few and as many links as the known group leaves plausible.
"""

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from scipy.special import ndtri

from epifill.base.arrays import Tree
from epifill.base.errors import ReconstructionError
from epifill.base.units import DAY
from epifill.contacts.dataset import Dataset
from epifill.contacts.links import pairs_among
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import MEAN_SIZE, P_LARGE, Intervals
from epifill.epidemics.spec import Point
from epifill.studies.planning.series import Collected, Series
from epifill.studies.planning.surrogate_draws import draw_surrogate
from epifill.studies.uncertainty.gaps.base import Filling, GapError
from epifill.studies.uncertainty.intervals import noise_intervals, widened
from epifill.surrogates.base import Builder
from epifill.surrogates.missing_activity import with_activity
from epifill.surrogates.survey.links import sampled_density
from epifill.surrogates.survey.methods import RescaledSurvey

_SURROGATES = 8
# Links between groups are lighter, so fewer are reported than the known group suggests. The upper
# end of a 90% interval allows for this many times fewer.
_BETWEEN_GROUPS = 4
# The standard error, on the arcsine scale, of wiring and weighing links at random. It is larger if
# beta is fitted to an R0, which then makes up for any change in the number of links.
_BIAS, _BIAS_GIVEN_R0 = 0.12, 0.16

_NONE = "There is no interval or back-test"
_COVERED = (
    "The interval holds only if `weights_from` has contact times like those of this population, "
    "and no tight circles, such as households, lie hidden in its groups. There is no back-test."
)
_NOT_WHEN_FAST = "There is no interval where the infectious period is under a day."


def survey_error(filling: Filling, method: RescaledSurvey, *, is_wanted: bool) -> GapError:
    roster = filling.whole.roster
    if not is_wanted:
        return GapError([f"{_NONE} for this survey: only an estimate with `intervals` has one."])
    if method.weights_from is None:
        reason = "without `weights_from`: other contact times can be off severalfold"
    elif np.count_nonzero(roster.group_sizes(roster.present)) < 2:
        reason = "for a survey without groups: the error is then all bias, which nothing reveals"
    elif filling.points[0].epidemic.model == "sis":
        reason = "for SIS on a survey: its error is not known"
    elif all(map(_is_fast, filling.points)):
        reason = "for a survey if the infectious period is under a day: its error is not known"
    else:
        return _DensityRange(filling, method)
    return GapError([f"{_NONE} {reason}."])


def _is_fast(point: Point) -> bool:
    return point.mu * DAY > 1


class _DensityRange(GapError):
    def __init__(self, filling: Filling, method: RescaledSurvey) -> None:
        super().__init__([_COVERED] + [_NOT_WHEN_FAST] * any(map(_is_fast, filling.points)))
        self._filling, self._method = filling, method
        self._names = f"{filling.name}/sparser", f"{filling.name}/denser"
        self._deviations = float(ndtri((1 + filling.level) / 2))

    def series(self, runs_each: int) -> Iterator[Series]:
        filling, rescaled = self._filling, cache(self._rescaled)

        def draw(shift: float, k: int) -> tuple[Dataset, Tree]:
            return draw_surrogate(rescaled(shift), filling.seed.at("density", k)), {}

        for name, shift in zip(self._names, self._shifts(), strict=True):
            runs, each = _SURROGATES * runs_each, partial(draw, shift)
            yield Series(
                name, filling.whole, filling.points, runs, _SURROGATES, each, share_a_beta=True
            )

    def intervals(
        self, collected: Collected, k: int, corrected: AnyOutcome, for_people: Intervals | None
    ) -> Intervals | None:
        point = self._filling.points[k]
        if _is_fast(point) or (self._names[0], k) not in collected.tallies:
            return None
        ends = [outcome_of(collected.tallies[name, k], point.epidemic) for name in self._names]
        bias = self._deviations * (_BIAS if point.r0 is None else _BIAS_GIVEN_R0)
        reaches = {}
        # Not the size of a large outbreak, which the sparser surrogates often cannot show.
        for measure in (MEAN_SIZE, P_LARGE):
            own, *others = np.arcsin(np.sqrt([measure.of(one) or 0 for one in (corrected, *ends)]))
            down, up = own - min(own, *others), max(own, *others) - own
            reaches[measure] = math.hypot(down, bias), math.hypot(up, bias)
        return widened(noise_intervals(corrected, self._filling.level), corrected, reaches)

    def _shifts(self) -> tuple[float, float]:
        """How far the logarithm of the density may be off, down and up."""
        survey, group = self._filling.whole, self._method.known_group
        roster, density = survey.roster, sampled_density(survey, group)
        respondents = roster.group_sizes(roster.present)[roster.group_names.index(group or "")]
        by_chance = math.sqrt((1 - density) / (density * pairs_among(int(respondents))))
        between = 1 - survey.links.within(roster.group).mean()
        unreported = math.log1p(between * (_BETWEEN_GROUPS - 1)) / ndtri(0.95)
        return -self._deviations * by_chance, self._deviations * math.hypot(by_chance, unreported)

    def _rescaled(self, shift: float) -> Builder:
        """With the density shifted so far, or as nearly so as can be reached."""
        filling, method, whole = self._filling, self._method, self._filling.whole
        known = method.density_factor(whole, filling.aids) * sampled_density(
            whole, method.known_group
        )
        builder = filling.builder
        for nearer in np.linspace(shift, 0, 20, endpoint=False):
            shifted = method.model_copy(update={"known_density": known * math.exp(nearer)})
            try:
                builder = shifted.fit(whole, filling.aids)
            except ReconstructionError:
                continue
            break
        return with_activity(builder, whole.roster, filling.activity)
