"""What a single cell looks like."""

import re

_DOTTED_DATE = r"(?:\d\d?\.(?:0?[1-9]|1[0-2])\.(?:\d\d){1,2}|(?:19|20)\d\d\.\d\d?\.\d\d?)$"
NUMBER = re.compile(
    rf"(?!{_DOTTED_DATE})[-+\u2212]?(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?"
)
WHOLE = re.compile(r"[-+]?\d+([.,]0+)?")
ERROR_CELL = re.compile(r"#(N/[AV]|[^\W\d]+!|DIV/0!|NAME\?)")  # a spreadsheet's, such as #VALUE!
DATE = r"\d{1,4}[-/.](?:\d{1,2}|[A-Za-z]{3})[-/.]\d{1,4}"
_WORD = r"[^\W\d_]{3,12}\.?"
_DAY = r"\d\d?(?:\.|st|nd|rd|th|er)?"
_CLOCK = r"\d{1,3}:\d\d(?::\d\d)?(?:[.,:]\d+)?(?:\s?[ap]\.?\s?m\.?)?"
# Only the outline of a date or a time of day; time_text.py reads it.
MOMENT = re.compile(
    r"(?:[^\W\d_]{2,12}(?:-feira)?\.?,? )?"
    rf"(?:(?:{DATE}\.?|\d{{8}}(?=T|[_ -]\d\d:?\d\d:?\d\d)"
    rf"|{_DAY}[ -](?:de |of )?{_WORD},?[ -](?:de )?\d{{4}}"
    rf"|{_WORD} {_DAY},?(?: {_CLOCK}(?: \S+)?)? \d{{4}}|\d\d[a-z]{{3}}\d{{4}}(?=[: ]\d\d:)"
    r"|\d{1,4}\. \d\d?\. \d{1,4}\.?)(?:[T\s,_:].*)?|\d{4}[年년].*"
    rf"|{_CLOCK}(?:\s?[a-z]{{1,5}}|\s?[-+]\d\d:?\d\d|,? {DATE})?|\d\d?h\d\d(?:(?:m|min|:)\d\ds?)?)",
    re.IGNORECASE,
)


def is_quantity(cell: str) -> bool:
    """A number, a date or a time of day: something that no header would say."""
    return bool(NUMBER.fullmatch(cell) or MOMENT.fullmatch(cell))


def has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))
