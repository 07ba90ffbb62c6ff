"""Lets commands share a group of options, for which typer has no means of its own."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Command = Callable[..., None]


def with_options(**groups: Callable[..., Any]) -> Callable[[Command], Command]:
    """Replace each named parameter of a command by the parameters of a function or dataclass.

    The command is then called with what that function makes of the values given.
    """
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Command) -> Command:
        @wraps(command)
        def grouped(**given: Any) -> None:
            made = {
                name: group(**{member: given.pop(member) for member in members[name]})
                for name, group in groups.items()
            }
            command(**made, **given)

        parameters = [
            member.replace(kind=member.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for member in members.get(name, {name: own}).values()
        ]
        vars(grouped)["__signature__"] = inspect.Signature(parameters)
        grouped.__annotations__ = {member.name: member.annotation for member in parameters}
        return grouped

    return decorate
