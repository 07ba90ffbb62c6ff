"""A first look at each table of a workbook or archive, to tell what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from epifill.base.errors import InputError, LimitError
from epifill.files.reading.context import Context
from epifill.files.reading.members import Member
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.plain_tables import plain_table, sheet_of
from epifill.files.reading.roles import contact_roles
from epifill.files.reading.rows_by_role import Roles, Sample

_SAMPLE_BYTES, _LEAST_SAMPLE_BYTES = 2**20, 2**13


@dataclass(eq=False)
class Profile:
    """`roles` is empty unless tables of this layout hold contacts. `fault` is why it is unread."""

    member: Member
    sample: Sample = field(default_factory=lambda: Sample((), []))
    roles: Roles = field(default_factory=dict)
    fault: str = ""

    @property
    def layout(self) -> tuple[int, tuple[str, ...]]:
        return len(self.sample.columns), self.sample.header

    @property
    def rows(self) -> int:
        return len(self.sample.columns[0]) if self.sample.columns else 0

    @property
    def is_timed(self) -> bool:
        return "t" in self.roles or "start" in self.roles

    @cached_property
    def values(self) -> list[set[str]]:
        return [{cell.lower().lstrip("0") for cell in set(c) if c} for c in self.sample.columns]

    @cached_property
    def named(self) -> dict[str, list[int]]:
        return roles_by_name(self.sample.header)

    def people(self) -> set[str]:
        """Those in its contacts; or all its values, while it is unclear which are people."""
        columns = [self.roles[role] for role in "ij"] if self.roles else range(len(self.values))
        return set[str]().union(*(self.values[k] for k in columns))

    def share_people(self, roles: Roles) -> bool:
        """Whether the two columns that these roles take for people draw on the same values."""
        one, other = (self.values[roles[role]] for role in "ij")
        return len(one & other) >= max(min(len(one), len(other)) / 5, min(2, self.rows / 4))

    def columns_of(self, people: set[str]) -> list[int]:
        """The columns that hold these people, or a good part of them."""
        return [
            k
            for k, values in enumerate(self.values)
            if values and len(values & people) >= min(len(values), len(people)) / 2
        ]

    def lists(self, people: set[str]) -> bool:
        """Whether it has a row for each of these people, as opposed to rows of pairs."""
        holding = self.columns_of(people)
        keys = [k for k in holding if len(self.values[k]) >= 0.8 * self.rows]
        if not keys or self.rows < 2 or "i" in self.named:
            return False
        # Groups or ages that are numbered like the people have far fewer values.
        return bool(self.named.keys() >= {"id", "group"}) or all(
            k == keys[0]
            or self.values[k] == self.values[keys[0]] != people & self.values[k]
            or 3 * len(self.values[k]) <= self.rows >= len(people) / 2
            for k in holding
        )

    def has_labels(self) -> bool:
        """Whether a column could be the groups: a few words, each of which recurs."""
        return any(
            0 < len(values) <= self.rows / 2
            and any(any(map(str.isalpha, value)) for value in values)
            for values in self.values
        )


def profiles_of(members: Sequence[Member], context: Context) -> list[Profile]:
    """Nothing is noted in `context`, since a table may yet be left out."""
    scratch = Context(context.options, context.limits)
    size = max(_SAMPLE_BYTES // len(members), _LEAST_SAMPLE_BYTES)
    profiles = [_profile(member, size, scratch) for member in members]
    roles: dict[object, Roles] = {}
    for profile in sorted(profiles, key=lambda profile: -profile.rows):
        if not roles.get(profile.layout):
            roles[profile.layout] = _contact_roles(profile, scratch)
    return [replace(profile, roles=roles[profile.layout]) for profile in profiles]


def _profile(member: Member, size: int, scratch: Context) -> Profile:
    try:
        sheet = sheet_of(plain_table(member, "contacts", scratch).file, scratch)
        if sheet.is_empty:
            return Profile(member)
        columns = list(zip(*sheet.sample(size), strict=True)) or [()] * sheet.width
        return Profile(member, Sample(sheet.header, columns, sheet.in_seconds))
    except InputError as error:
        if isinstance(error, LimitError) and not member.sheet:
            raise
        return Profile(member, fault=str(error))


def _contact_roles(profile: Profile, scratch: Context) -> Roles:
    if not profile.rows:
        return {}
    try:
        roles = contact_roles(profile.sample, scratch)
    except InputError:
        return {}
    return roles if profile.share_people(roles) or "i" in profile.named else {}
