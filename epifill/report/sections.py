"""The parts of a report, in their order."""

from enum import Enum


class Section(Enum):
    """The value is its heading."""

    ANSWER = "The answer"
    NUMBERS = "The numbers"
    AT_RISK = "Who is most at risk"
    ASSUMPTIONS = "What the answer rests on"
    DATA = "The data"
    SIMULATED = "What was computed"
