"""Time on a record that repeats: a *lap* is one pass through it, a *phase* the time into a lap."""

import numpy as np

from epifill.base.compiled import inlined

_ALMOST_ONE = 1 - 2.0**-20


@inlined
def divide(amount: float, length: int) -> tuple[float, float]:
    """Like `divmod`, but the rest stays in range even when `amount` is too large to be exact."""
    laps = np.floor(amount / length)
    rest = amount - laps * length
    return laps, rest if 0 <= rest < length else length - 1 + _ALMOST_ONE
