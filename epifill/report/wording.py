"""Numbers and parameters in words."""

from collections.abc import Iterable

from epifill.epidemics.outcome_measures import Ends, OutcomeMeasure


def share(value: float | None) -> str:
    if value is None:
        return "none"
    if value < 0:
        return "0%" if value > -0.0005 else f"-{share(-value)}"
    if 0 < value < 0.0005:
        return "under 0.1%"
    if 0.9995 <= value < 1:
        return "over 99.9%"
    return f"{value:.1%}" if 0 < value < 0.095 or 0.995 <= value < 1 else f"{value:.0%}"


def span(values: Iterable[float | None]) -> str:
    """The lowest and the highest of some shares, or one share if they read the same."""
    known = [value for value in values if value is not None]
    return " to ".join(dict.fromkeys((share(min(known)), share(max(known)))))


def amount(measure: OutcomeMeasure, value: float | None, ends: Ends | None = None) -> str:
    """A value in the measure's unit, with its interval in brackets."""
    if ends:
        low, high = (amount(measure, end) for end in ends)
        return f"{amount(measure, value)} ({low} to {high})"
    return share(value) if value is None or measure.unit.startswith("share") else f"{value:.2f}"


def about(count: float) -> str:
    """Two significant digits, as one would say a number aloud."""
    size = abs(count)
    if size < 0.05:
        return "0"
    return f"{count:.1f}".removesuffix(".0") if size < 9.95 else f"{float(f'{count:.2g}'):,.0f}"


def out_of(count: float, people: int) -> str:
    """Some of the people: rounding must not make them more than there are."""
    return f"{count:,.0f}" if float(f"{count:.2g}") > people else about(count)


def in_quotes(name: str) -> str:
    return f"\u201c{name}\u201d"
