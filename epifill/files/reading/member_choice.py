"""Telling contacts from people and from other tables, among those that came in one file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from epifill.base.errors import examples, quoted
from epifill.files.reading.context import Context
from epifill.files.reading.member_profiles import Profile
from epifill.files.reading.members import Member

_ROWS_OF_A_NOTE = 20


class Chosen(NamedTuple):
    """`people` are the lists of people that came with the contacts."""

    members: list[Member]
    people: Sequence[Member] = ()


def leave_out(member: Member, reason: str, context: Context, advice: str = "") -> None:
    """With advice, it could change the dataset, and so is worth a warning."""
    context.leave_unused(str(member), reason)
    if advice:
        context.warn(f"T{str(member)[1:]} was not used: {reason}. {advice}")


def _lead(profiles: list[Profile]) -> Profile:
    """The table that is most surely the contacts."""

    def merit(profile: Profile) -> tuple[int, ...]:
        member, has_roles = profile.member, bool(profile.roles)
        is_other = any(member.is_named(part) for part in ("people", "outages", "locations"))
        is_named = member.is_named("contacts") and (has_roles or not is_other)
        is_named_sheet = is_named and bool(member.sheet) and bool(profile.rows or profile.fault)
        is_contacts = has_roles and (is_named or not is_other)
        size = len(member.content)
        return (
            is_named_sheet,
            is_contacts,
            has_roles,
            profile.is_timed,
            is_named,
            profile.rows,
            size,
        )

    lead = max(profiles, key=merit)
    unclear = [p for p in profiles if not p.roles and p.rows > 2 * lead.rows + _ROWS_OF_A_NOTE]
    # A large table that needs an option must not lose to a small one that needs none.
    larger = (p for p in unclear if not p.lists(lead.people()) and p.columns_of(lead.people())[1:])
    return lead if merit(lead)[0] else next(larger, lead)


def contacts_among(profiles: list[Profile], asked: list[Member], context: Context) -> Chosen:
    lead = _lead([profile for profile in profiles if profile.member in asked] or profiles)
    people, used, lists = lead.people(), [], []
    by_name = bool(lead.member.sheet) and lead.member.is_named("contacts")
    rosters = [p for p in profiles if p is not lead and _is_list_of(people, p, lead)]
    for profile in profiles:
        member = profile.member
        # One damaged file of a series is no stray: reading it will show what is wrong.
        is_alike = profile.layout == lead.layout or _are_a_series(profile, lead)
        if profile is lead or member in asked:
            used.append(member)
        elif not is_alike and (part := _named_part(member)):
            leave_out(member, f"it is named as {part}", context, f"Send the file as `{part}` too.")
        elif profile in rosters or _adds_to(rosters, profile, lead):
            lists.append(member)
            _doubt_roster(profile, people, rosters, context)
        elif asked:
            leave_out(member, "`sheet` names another", context)
        elif not (is_alike or _continues(profile, lead, people)):
            _leave_other(profile, lead, people, context, is_expected=by_name)
        elif not by_name or member.is_named("contacts"):
            used.append(member)
        elif lead.is_timed and member.is_named("a day"):
            used.append(member)
            context.warn(
                f"T{str(member)[1:]} has the same columns as {lead.member}, and was read with it. "
                f"To read only the latter, set `sheet` to {quoted(lead.member.label)}."
            )
        else:
            both = quoted(f"{lead.member.label},{member.label}", 200)
            advice = f"If it holds more of the contacts, set `sheet` to {both}."
            leave_out(member, f"only {lead.member} is named as the contacts", context, advice)
    return Chosen(used, lists)


def _named_part(member: Member) -> str | None:
    parts = (part for part in ("outages", "locations") if member.is_named(part))
    return None if member.is_named("contacts") else next(parts, None)


def _are_a_series(profile: Profile, lead: Profile) -> bool:
    stems = {re.sub(r"\d+", "", one.member.label) for one in (profile, lead)}
    return bool(profile.fault) and len(stems) == 1


def _adds_to(rosters: list[Profile], profile: Profile, lead: Profile) -> bool:
    """Whether it lists further people in the same way, such as the staff or the absent."""
    headers = {roster.sample.header for roster in rosters} - {(), lead.sample.header}
    has_groups = bool(rosters) and not profile.roles and profile.named.keys() >= {"id", "group"}
    return profile.sample.header in headers or has_groups


def _doubt_roster(
    profile: Profile, people: set[str], rosters: list[Profile], context: Context
) -> None:
    if not profile.columns_of(people):
        context.warn(
            f"The people in {profile.member} were added to those in {rosters[0].member}, though "
            "none has a contact. If that is wrong, send `people`."
        )
    elif len(rosters) > 1 and len(profile.values) == 1:
        context.warn(
            f"The people are spread over {examples(one.member.label for one in rosters)}. If each "
            "is a group, add a column that names it."
        )


def _is_list_of(people: set[str], profile: Profile, lead: Profile) -> bool:
    """A table of results for each person is not a roster: it must show groups, or be named so."""
    if not profile.lists(people):
        return False
    is_named = profile.member.is_named("people")
    if (
        profile.layout == lead.layout
    ):  # with no header, `id class sex` is laid out just as `t i j` is
        is_apart = bool(profile.roles) and not profile.share_people(profile.roles)
        return is_apart and not profile.sample.header and (is_named or profile.has_labels())
    has_roles = bool(profile.named.keys() & {"group", "observed"})
    return is_named or has_roles or profile.has_labels() or len(profile.values) == 1


def _continues(profile: Profile, lead: Profile, people: set[str]) -> bool:
    """Whether it holds more of the same contacts, though its columns are laid out differently."""
    is_evident = profile.is_timed or "i" in profile.named or bool(profile.columns_of(people))
    is_of_others = not profile.is_timed and not profile.people() & people
    return bool(lead.roles) and set(profile.roles) == set(lead.roles) and is_evident > is_of_others


def _leave_other(
    profile: Profile, lead: Profile, people: set[str], context: Context, *, is_expected: bool
) -> None:
    """`is_expected` if the contacts have a sheet of their own, beside which summaries are usual."""
    member, holding = profile.member, len(profile.columns_of(people))
    instead = f"To read it instead, set `sheet` to {quoted(member.label, 200)}."
    if profile.fault:
        advice = (
            "" if is_expected and not member.is_named("contacts") else "Check that it is no data."
        )
        leave_out(member, f"it cannot be read ({profile.fault.rstrip('.')})", context, advice)
    elif profile.is_timed or holding > 1:
        is_summary = is_expected and lead.is_timed and bool(profile.roles) and not profile.is_timed
        reason = f"it may hold contacts, but has other columns than {lead.member}"
        leave_out(member, reason, context, "" if is_summary else instead)
    elif holding:
        reason = "it names people, but shows neither pairs nor groups"
        advice = "If it lists everyone, send the file as `people` too."
        leave_out(
            member, reason, context, advice if profile.lists(people) and not is_expected else ""
        )
    else:
        is_large = profile.rows > _ROWS_OF_A_NOTE and len(profile.values) > 1 and not is_expected
        reason = f"it names nobody from {lead.member}" if profile.rows else "it has no rows"
        leave_out(member, reason, context, instead if is_large else "")


def further_part_among(part: str, profiles: list[Profile], context: Context) -> list[Member]:
    """The people, the outages or the locations, from a file that may hold the contacts too."""
    lead = _lead(profiles)
    people = lead.people() if lead.roles else set()
    named = [profile for profile in profiles if profile.member.is_named(part)]
    lists = [profile for profile in profiles if profile is not lead and profile.lists(people)]
    others = [profile for profile in profiles if not (lead.roles and profile.layout == lead.layout)]
    if part == "people":
        evident = [profile for profile in lists if _is_list_of(people, profile, lead)]
        by_values = (evident or lists) if lead.roles else []
    else:
        by_values = [profile for profile in others if profile not in lists or not lead.roles]
    if lead in named and lead.roles and part == "people" and by_values:
        named = []
    used = named or by_values or others or profiles
    layouts = {profile.layout for profile in used}
    for profile in profiles:
        if profile in used:
            continue
        if named and profile.layout in layouts and not (profile.roles and profile is lead):
            if not profile.member.sheet:
                used.append(profile)
                continue
            first = examples(one.member.label for one in named)
            advice = f"If it holds more of them, add it to {first}."
            leave_out(profile.member, f"it is not named as the {part}", context, advice)
        else:
            leave_out(profile.member, f"it does not hold the {part}", context)
    return [profile.member for profile in profiles if profile in used]
