"""The text of options as the values of a spec. Whether they are valid is for the spec to say."""

import json
from typing import Any

from epifill.base.errors import InputError, quoted


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def json_object(text: str | bytes, what: str) -> dict[str, Any]:
    try:
        parsed = json.loads(text)
    except ValueError as error:
        raise InputError(f"{what} is not valid JSON: {error}.") from None
    if not isinstance(parsed, dict):
        raise InputError(f"{what} must be a JSON object.")
    return parsed


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def by_group(texts: list[str] | None, flag: str) -> float | str | dict[str, float | str] | None:
    """From `GROUP=VALUE`, and a bare value for the other groups. A group's name may hold `=`."""
    from epifill.epidemics.by_group import OTHERS

    values: dict[str, float | str] = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        if (group := name if equals else OTHERS) in values:
            whose = "without a group" if group == OTHERS else f"for {quoted(group)}"
            raise InputError(f"{flag} has two values {whose}; write GROUP=VALUE once for each.")
        values[group] = number_or_text(value.strip())
    return values if set(values) - {OTHERS} else values.get(OTHERS)


def calendar_of(text: str) -> str | dict[str, Any]:
    """From a name, from open days such as `mon,tue`, or from JSON."""
    from epifill.epidemics.calendar import WEEK

    text = text.strip()
    if text.startswith(("{", "[")):
        return json_object(text, "--calendar")
    if "," in text or text[:3].lower() in WEEK:
        return {"open": text.replace(",", " ").split()}
    return text
