"""What a single cell looks like."""

import re

NUMBER = re.compile(r"[-+\u2212]?(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
WHOLE = re.compile(r"[-+]?\d+([.,]0+)?")
DATE = r"\d{1,4}[-/.](?:\d{1,2}|[A-Za-z]{3})[-/.]\d{1,4}"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
MOMENT = re.compile(
    rf"(?:{DATE}|\d{{8}}(?=T)|\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?,? \d{{4}})([T ,_].*)?"
    r"|\d{1,3}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?",
    re.IGNORECASE,
)


def is_quantity(cell: str) -> bool:
    """A number, a date or a time of day: something that no header would say."""
    return bool(NUMBER.fullmatch(cell) or MOMENT.fullmatch(cell))
