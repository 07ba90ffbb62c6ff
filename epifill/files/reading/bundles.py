"""Which tables of a workbook or archive belong to a part. Each of the others gets a reason."""

from epifill.base.errors import InputError, quoted, suggestion
from epifill.files.reading.context import Context
from epifill.files.reading.member_choice import (
    Chosen,
    contacts_among,
    further_part_among,
    leave_out,
)
from epifill.files.reading.member_profiles import Profile, profiles_of
from epifill.files.reading.members import Member


def chosen_for(part: str, members: list[Member], context: Context) -> Chosen:
    asked = _asked(members, context.options.sheet)
    if asked:
        context.applied.add("sheet")
    members = _tables_among(members, asked, context)
    if len(members) <= 1:
        return Chosen(members)
    profiles = _without_notes(profiles_of(members, context), asked, context)
    if part == "contacts":
        return contacts_among(profiles, asked, context)
    return Chosen(further_part_among(part, profiles, context))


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
    """Without empty sheets and foreign formats, unless there is nothing else."""
    reasons = {}
    for member in members:
        if member in asked:
            continue
        if foreign := member.foreign_format():
            reasons[member] = f"it is {foreign.name}, which epifill does not read"
        elif not member.content:
            reasons[member] = "it is empty"
    if len(reasons) == len(members):
        return [member for member in members if member.content or member.foreign][:1]
    for member, reason in reasons.items():
        foreign = member.foreign_format()
        leave_out(member, reason, context, foreign.advice if foreign and foreign.holds_data else "")
    return [member for member in members if member not in reasons]


def _without_notes(profiles: list[Profile], asked: list[Member], context: Context) -> list[Profile]:
    """A name such as "Info" marks notes, unless the values are plainly contacts or people."""
    notes = [
        profile
        for profile in profiles
        if profile.member.is_named("notes")
        and profile.member not in asked
        and not (
            profile.is_timed or "i" in profile.named or profile.named.keys() >= {"id", "group"}
        )
    ]
    if len(notes) == len(profiles):
        return profiles
    for profile in notes:
        leave_out(profile.member, "its name says that it holds notes", context)
    return [profile for profile in profiles if profile not in notes]
