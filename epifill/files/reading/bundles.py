"""Which tables of a workbook or archive belong to a part. Each of the others gets a reason."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from epifill.base.errors import InputError, examples, quoted, suggestion
from epifill.files.reading.context import Context
from epifill.files.reading.member_profiles import Profile, profiles_of
from epifill.files.reading.members import Member

_NAMES = {
    "contacts": "contact|edge|tij",
    "people": "people|person|node|meta|roster|particip",
    "outages": "outage",
    "locations": "location",
    "notes": r"^(read.?me|(notes?|info)(\.txt)?$|about|legend|licen[cs]e|code.?book)|dictionary",
    "a day": r"\d|day|^(mon|tue|wed|thu|fri|sat|sun|tag|jour|d[ií]a)",
}
_ROWS_OF_A_NOTE = 20


class Chosen(NamedTuple):
    """`people` are the lists of people that came with the contacts."""

    members: list[Member]
    people: Sequence[Member] = ()


def chosen_for(part: str, members: list[Member], context: Context) -> Chosen:
    asked = _asked(members, context.options.sheet)
    members = _tables_among(members, asked, context)
    if len(members) <= 1:
        return Chosen(members)
    profiles = profiles_of(members, context)
    if part == "contacts":
        return _contacts(profiles, asked, context)
    return Chosen(_further(part, profiles, context))


def _is_named(member: Member, kind: str) -> bool:
    return bool(re.search(_NAMES[kind], member.label, re.IGNORECASE))


def _asked(members: list[Member], sheet: str | None) -> list[Member]:
    """`sheet` names a sheet or a file of an archive, or several with commas between them."""
    if sheet is None or not (len(members) > 1 or any(member.sheet for member in members)):
        return []
    names = dict.fromkeys(member.label for member in members)
    known = {*names, *(member.name for member in members)}
    wanted = [sheet] if sheet in known else [name.strip() for name in sheet.split(",")]
    for name in wanted:
        if name not in known:
            raise InputError(f"There is no sheet {quoted(name)}; {suggestion(name, names)}")
    return [member for member in members if member.label in wanted or member.name in wanted]


def _tables_among(members: list[Member], asked: list[Member], context: Context) -> list[Member]:
    """Without empty sheets, notes and foreign formats, unless there is nothing else."""
    reasons = {}
    for member in members:
        if member in asked:
            continue
        if foreign := member.foreign_format():
            reasons[member] = f"it is {foreign.name}, which epifill does not read"
        elif not member.content:
            reasons[member] = "it is empty"
        elif _is_named(member, "notes"):
            reasons[member] = "its name says that it holds notes"
    if len(reasons) == len(members):
        notes = [member for member in members if member.content and not member.foreign_format()]
        return notes or [member for member in members if member.content or member.foreign][:1]
    for member, reason in reasons.items():
        foreign = member.foreign_format()
        _leave(member, reason, context, foreign.advice if foreign and foreign.holds_data else "")
    return [member for member in members if member not in reasons]


def _leave(member: Member, reason: str, context: Context, advice: str = "") -> None:
    """With advice, it could change the dataset, and so is worth a warning."""
    context.leave_unused(str(member), reason)
    if advice:
        context.warn(f"T{str(member)[1:]} was not used: {reason}. {advice}")


def _lead(profiles: list[Profile]) -> Profile:
    """The table that is most surely the contacts."""

    def merit(profile: Profile) -> tuple[int, ...]:
        member, has_roles = profile.member, bool(profile.roles)
        is_other = any(_is_named(member, part) for part in ("people", "outages", "locations"))
        is_named = _is_named(member, "contacts") and (has_roles or not is_other)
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


def _contacts(profiles: list[Profile], asked: list[Member], context: Context) -> Chosen:
    lead = _lead([profile for profile in profiles if profile.member in asked] or profiles)
    people, used, lists = lead.people(), [], []
    by_name = bool(lead.member.sheet) and _is_named(lead.member, "contacts")
    for profile in profiles:
        member = profile.member
        is_alike = profile.layout == lead.layout and not profile.fault
        if profile is lead or member in asked:
            used.append(member)
        elif not is_alike and (part := _further_part(member)):
            _leave(member, f"it is named as {part}", context, f"Send the file as `{part}` too.")
        elif _is_list_of(people, profile, is_alike=is_alike):
            lists.append(member)
        elif asked:
            _leave(member, "`sheet` names another", context)
        elif by_name and _is_named(member, "contacts") and is_alike:
            used.append(member)
        elif not (is_alike or _continues(profile, lead, people)):
            _leave_other(profile, lead, people, context, is_expected=by_name)
        elif not by_name or _is_named(member, "contacts"):
            used.append(member)
        elif lead.is_timed and _is_named(member, "a day"):
            used.append(member)
            context.warn(
                f"T{str(member)[1:]} has the same columns as {lead.member}, and was read with it. "
                f"To read only the latter, set `sheet` to {quoted(lead.member.label)}."
            )
        else:
            both = quoted(f"{lead.member.label},{member.label}", 200)
            advice = f"If it holds more of the contacts, set `sheet` to {both}."
            _leave(member, f"only {lead.member} is named as the contacts", context, advice)
    return Chosen(used, lists)


def _further_part(member: Member) -> str | None:
    parts = (part for part in ("outages", "locations") if _is_named(member, part))
    return None if _is_named(member, "contacts") else next(parts, None)


def _is_list_of(people: set[str], profile: Profile, *, is_alike: bool) -> bool:
    """A table of results for each person is not a roster: it must show groups, or be named so."""
    if not profile.lists(people):
        return False
    is_named = _is_named(profile.member, "people")
    if is_alike:  # with no header, `id class sex` is laid out just as `t i j` is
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
            "" if is_expected and not _is_named(member, "contacts") else "Check that it is no data."
        )
        _leave(member, f"it cannot be read ({profile.fault.rstrip('.')})", context, advice)
    elif profile.is_timed or holding > 1:
        is_summary = is_expected and lead.is_timed and bool(profile.roles) and not profile.is_timed
        reason = f"it may hold contacts, but has other columns than {lead.member}"
        _leave(member, reason, context, "" if is_summary else instead)
    elif holding:
        reason = "it names people, but shows neither pairs nor groups"
        advice = "If it lists everyone, send the file as `people` too."
        _leave(member, reason, context, advice if profile.lists(people) and not is_expected else "")
    else:
        is_large = profile.rows > _ROWS_OF_A_NOTE and len(profile.values) > 1 and not is_expected
        reason = f"it names nobody from {lead.member}" if profile.rows else "it has no rows"
        _leave(member, reason, context, instead if is_large else "")


def _further(part: str, profiles: list[Profile], context: Context) -> list[Member]:
    """The people, the outages or the locations, from a file that may hold the contacts too."""
    lead = _lead(profiles)
    people = lead.people() if lead.roles else set()
    named = [profile for profile in profiles if _is_named(profile.member, part)]
    lists = [profile for profile in profiles if profile is not lead and profile.lists(people)]
    others = [profile for profile in profiles if not (lead.roles and profile.layout == lead.layout)]
    if part == "people":
        evident = [profile for profile in lists if _is_list_of(people, profile, is_alike=False)]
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
            _leave(profile.member, f"it is not named as the {part}", context, advice)
        else:
            _leave(profile.member, f"it does not hold the {part}", context)
    return [profile.member for profile in profiles if profile in used]
