"""What the owner of a lab's file does with the reader's messages: follow those that fit."""

import re

from epifill import InputError
from tests.reading.forms import expected_timelines, read
from tests.support.records import timelines

_MOST_ROUNDS = 3
_WITH_VALUE, _BY_NAME = re.compile(r"`(\w+)=([^`]+)`"), re.compile(r"`(\w+)`")
# Each option answers one kind of doubt, which a message that advises it must speak of.
_DOUBTS = {
    "type": "times or weights|taken for (times|weights)",
    "date_order": "day.*month|month.*day",
    "columns": "which columns? holds? the (people|time)",
}


class UnsettledError(AssertionError):
    """A wrong dataset or a refusal, with no message that names the doubt and leads on."""


def options_needed(form, upload, options=None, rounds=_MOST_ROUNDS):
    """The options that give the right dataset, taken only from messages about what went wrong."""
    options = options or {}
    try:
        reading = read(upload.files, **options)
    except InputError as error:
        # Nothing was read, so each column that has a role is in doubt.
        messages, roles = [str(error)], []
    else:
        if _has_right_contacts(reading.data, form):
            _check_further_advice(form, upload, options, reading)
            return options
        messages, roles = reading.warnings, reading.read_as["columns"]
    dead_ends = []
    for message in messages if rounds else []:
        for answer in _answers(message, upload, _misread_columns(upload, roles)):
            answer = _with_offered_groups(answer, messages)
            if options | answer != options:
                try:
                    return options_needed(form, upload, options | answer, rounds - 1)
                except UnsettledError as error:
                    dead_ends.append(str(error))
    outcome = f"misread as {roles}" if roles else "refused"
    raise UnsettledError(f"with {options}, {outcome}: {messages} {' '.join(dead_ends[:1])}")


def _answers(message, upload, misread):
    """A value that the message gives is taken to the letter. The owner supplies any other."""
    is_pointed = not _columns_named(message, upload.header).isdisjoint(misread)
    if is_pointed:
        yield from ({name: value} for name, value in _WITH_VALUE.findall(message))
    for name in _BY_NAME.findall(message) + ["columns"] * ("say which" in message):
        if name in _DOUBTS and (
            re.search(_DOUBTS[name], message) or (name == "columns" and is_pointed)
        ):
            yield {name: upload.truth[name]}


def _with_offered_groups(answer, messages):
    """Two messages may each advise `columns`, and the owner can give it only once."""
    offers = re.findall(r"groups, give `columns=([^`]+)`", " ".join(messages))
    if "columns" not in answer or not offers:
        return answer
    both = zip(answer["columns"].split(","), offers[0].split(","), strict=False)
    return {"columns": ",".join(new if "group" in new else old for old, new in both)}


def _misread_columns(upload, roles):
    true = upload.truth["columns"].split(",")
    taken = [*roles, *"_" * len(true)]
    return {k for k, role in enumerate(true) if role != taken[k] or not roles}


def _columns_named(message, header):
    numbers = re.findall(r"(?:[Cc]olumns?|hold the people:|the time:|;) \d+(?: and \d+)?", message)
    by_number = {int(number) - 1 for number in re.findall(r"\d+", " ".join(numbers))}
    return by_number | {k for k, name in enumerate(header) if f'"{name}"' in message}


def _has_right_contacts(data, form):
    is_timed = hasattr(data, "clock") and data.clock.resolution == 20
    return is_timed and timelines(data) == expected_timelines(form)


def _check_further_advice(form, upload, options, reading):
    """Groups are taken or offered, and never made up. An offer to drop weak signals works."""

    def followed(name, part):
        for advised, value in _WITH_VALUE.findall(" ".join(reading.warnings)):
            if advised == name and part in value:
                return read(upload.files, **options | {name: value}).data
        raise UnsettledError(f"with {options}, no offer of {name} with {part}: {reading.warnings}")

    data, has_groups = reading.data, "group_i" in form["columns"]
    if has_groups and not data.roster.has_groups:
        data = followed("columns", "group_i")
    sizes = data.roster.group_sizes().tolist()
    if sizes != ([8, 8] if has_groups else [16]) or not _has_right_contacts(data, form):
        raise UnsettledError(f"with {options}, groups of {sizes}: {reading.warnings}")
    if "rssi" in form["columns"] and "columns" not in options:
        kept = len(followed("keep", ">="))
        if not 0 < kept < len(data):
            raise UnsettledError(f"`keep` left {kept} of {len(data)} contacts")
