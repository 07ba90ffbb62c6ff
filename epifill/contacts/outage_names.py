"""How an outage file names a group, or everyone, in its column of people."""

from epifill.contacts.roster import Roster

EVERYONE = ("*", "all", "everyone", "everybody", "system", "all sensors", "whole system")
# For a group whose name is also someone's ID.
GROUP_PREFIX = "group:"


def name_for_everyone(roster: Roster) -> str:
    taken = {*roster.ids, *roster.group_names}
    return next((name for name in EVERYONE if name not in taken), EVERYONE[0])


def name_for_group(roster: Roster, group: int) -> str:
    name = roster.group_names[group]
    return GROUP_PREFIX + name if name in roster.ids else name
