"""Options that found nothing to act on in the files that they came with."""

from collections.abc import Collection

from epifill.files.reading.context import Context

_FOR_WEIGHTS = (
    "it is for a static list with weights, and these rows have times. If a column holds total "
    "times in contact, give `columns`, such as i,j,w"
)
_NO_TIMES = "the rows have no times"
_WHY_IDLE = {
    "resolution": f"{_NO_TIMES}. If the weights count steps, give their length as `time_unit`",
    "time_unit": "it is for times and weights that are plain numbers and name no unit",
    "timezone": "it is for dates that are written with no zone, and there are none",
    "date_order": "no date could be read in two orders",
    "min_break": f"`activity` is given in its place, or {_NO_TIMES}",
    "activity": _NO_TIMES,
    "duration": _FOR_WEIGHTS,
    "weight_map": _FOR_WEIGHTS,
    "people_columns": "there is no people file",
    "outages_columns": "there is no outages file",
    "locations_columns": "there is no locations file",
    "sheet": "the contacts are not in a workbook, nor in an archive of several files",
    "delimiter": "the contacts are not text",
    "ignore": "no row has such an ID",
    "encoding": "the text is Unicode",
    "decimal": "every number is whole, or is stored as a number",
    "bad_rows": "no row is bad",
}


def note_idle_options(context: Context, parts: Collection[str]) -> None:
    """List each in `read_as`, with a warning unless it was a mere precaution."""
    options, read_as = context.options, context.read_as
    notes = [read_as, *(read_as[part] for part in parts if isinstance(read_as.get(part), dict))]
    encodings = {note.get("encoding", "ascii") for note in notes}
    signs = {
        "people_columns": "people" in parts or "people" in read_as,
        "outages_columns": "outages" in parts,
        "locations_columns": "locations" in parts,
        "delimiter": "delimiter" in read_as,
        "ignore": "ignored_ids" in read_as or options.ignore == "none",
        "encoding": options.encoding in encodings,
    }
    is_unicode = (options.encoding or "").lower().startswith("utf")
    precautions = {"decimal", "bad_rows"}
    precautions |= {"encoding"} if is_unicode or encodings == {"ascii"} else set()
    for name in options.model_dump(exclude_defaults=True):
        if read_as.get("format") == "backbone":
            context.warn(f"`{name}` had no effect: a backbone file is complete in itself.")
        elif name in _WHY_IDLE and name not in context.applied and not signs.get(name):
            context.leave_unused(f"the option `{name}`", _WHY_IDLE[name].partition(". ")[0])
            if name not in precautions:
                context.warn(f"`{name}` had no effect: {_WHY_IDLE[name]}.")
