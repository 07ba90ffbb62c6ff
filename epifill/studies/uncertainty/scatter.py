"""Standard errors for an outcome on too few surrogates to show how much surrogates differ."""

import math

import numpy as np

from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import MEASURES
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally


def add_scatter(outcome: AnyOutcome, surrogates: int, many: Tally, epidemic: Epidemic) -> None:
    """Raise the errors to what the scatter between `many` surrogates implies for these few."""
    each = [outcome_of(tally, epidemic) for tally in many.batches().values()]
    for name, error in outcome.standard_errors.items():
        pairs = [(MEASURES[name].of(one), one.standard_errors[name]) for one in each]
        known = np.array([pair for pair in pairs if None not in pair]).reshape(-1, 2)
        if error is not None and len(known) > 1:
            noise = (known[:, 1] ** 2).mean()
            between = max(known[:, 0].var(ddof=1) - noise, 0)
            expected = between / surrogates + noise * each[0].runs / outcome.runs
            outcome.standard_errors[name] = max(error, math.sqrt(expected))
