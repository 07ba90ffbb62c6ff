"""Which column of a people file is which, judged against the contacts."""

from collections import Counter
from collections.abc import Iterable

from epifill.base.errors import InputError, examples, quoted, suggestion
from epifill.files.reading.context import Context
from epifill.files.reading.people_evidence import Met, PeopleColumns
from epifill.files.reading.people_words import (
    ABSENCE,
    GROUPING,
    PARTICIPATION,
    PERSONAL,
    folded,
    is_answer,
)
from epifill.files.reading.rows_by_role import Roles, Sample, stated_roles

ANSWERS = ("observed", "unobserved", "surrogate")
ROLES = ("id", "group", *ANSWERS)
_CLEAR_LEAD = 0.1  # in modularity, of one way to group people over another


def people_roles(sample: Sample, met: Met, context: Context) -> Roles:
    stated = context.options.people_columns or ""
    columns = PeopleColumns(sample, met)
    if stated and "=" not in stated:
        roles = stated_roles(stated, "people_columns", sample, ROLES)
        if "id" not in roles:
            raise InputError("`people_columns` must include id.")
        reasons = dict.fromkeys(range(len(sample.columns)), "`people_columns` skips it")
    else:
        choice = _Choice(columns, _chosen_by_name(stated, sample), context)
        roles, reasons = choice.roles(), choice.reasons
    for k, cells in enumerate(columns.cells):
        if k not in roles.values() and (any(cells) or columns.header[k]):
            why = reasons.get(k, "it holds neither the IDs, the groups nor who was observed")
            context.leave_unused(f"column {columns.name(k)}", why if any(cells) else "it is empty")
    return roles


def _chosen_by_name(stated: str, sample: Sample) -> dict[str, int | None]:
    """`group=class, id=2, observed=_`: a column by its name or its number, or none."""
    chosen: dict[str, int | None] = {}
    names = [folded(name) for name in sample.header]
    for entry in filter(str.strip, stated.split(",")):
        role, _, name = (part.strip() for part in entry.partition("="))
        role, name = role.lower(), name.strip("\"'")
        if role not in ROLES or role in chosen:
            raise InputError(
                f"`people_columns` cannot use {quoted(entry.strip())}. Give each role once, as in "
                f"id=badge,group=class; the roles are {', '.join(ROLES)}."
            )
        if name in sample.header:
            chosen[role] = sample.header.index(name)
        elif name.isdecimal() and 0 < int(name[:9]) <= len(sample.columns):
            chosen[role] = int(name[:9]) - 1
        elif name == "_" and role != "id":
            chosen[role] = None
        elif folded(name) and folded(name) in names:
            chosen[role] = names.index(folded(name))
        else:
            valid = sample.header or map(str, range(1, len(sample.columns) + 1))
            raise InputError(
                f"`people_columns` names no column {quoted(name)}; {suggestion(name, valid)}"
            )
    return chosen


class _Choice:
    """Gives out the roles that the user left open, and says why each other column has none."""

    def __init__(
        self, columns: PeopleColumns, chosen: dict[str, int | None], context: Context
    ) -> None:
        self._columns, self._chosen, self._context = columns, chosen, context
        self._roles = {role: k for role, k in chosen.items() if k is not None}
        self.reasons: dict[int, str] = {}
        if "id" not in self._roles:
            self._roles["id"] = self._id_column()
            self._refuse_contacts()
        columns.take_ids_from(self._roles["id"])

    def roles(self) -> Roles:
        self._note_shared_ids()
        self._take_named_answers()
        if "group" not in self._chosen:
            self._choose_groups()
        if not {"observed", "unobserved"} & {*self._chosen, *self._roles}:
            self._note_possible_answers()
        return self._roles

    def _free(self) -> list[int]:
        taken = self._roles.values()
        return [k for k, cells in enumerate(self._columns.cells) if k not in taken and any(cells)]

    def _advice(self, role: str, column: str) -> str:
        """The option in full, since it takes the place of the one given."""
        handles = {
            r: "_" if k is None else self._columns.handle(k) for r, k in self._chosen.items()
        }
        entries = (f"{r}={handle}" for r, handle in (handles | {role: column}).items())
        return f'set `people_columns` to "{",".join(entries)}"'

    def _id_column(self) -> int:
        shared, named = self._columns.shared, self._columns.named.get("id", [])
        free = self._free() or [0]
        most = max(shared[k] for k in free)
        candidates = [k for k in named if k in free and shared[k] > most / 2] or free
        return max(candidates, key=lambda k: (shared[k], k in named))

    def _refuse_contacts(self) -> None:
        columns, first = self._columns, self._roles["id"]
        ids = columns.cells[first]
        for k in self._free():
            are_people = columns.shared[k] >= max(0.3 * columns.shared[first], len(set(ids)) / 4, 2)
            partners = len(set(zip(ids, columns.cells[k], strict=True)))
            is_named = {"i", "j"} <= set(columns.named) and "id" not in columns.named
            if are_people and (is_named or partners > 1.2 * len(set(ids))):
                one, other = map(columns.name, sorted((first, k)))
                raise InputError(
                    f"This looks like a contact file, not a people file: columns {one} and {other} "
                    "pair up people. Send it as `contacts`. If it does list the people, "
                    f"{self._advice('id', columns.handle(first))}."
                )

    def _note_shared_ids(self) -> None:
        """A few IDs on rows that differ may be a badge that was passed on, or stand for none."""
        rows = set(zip(*self._columns.cells, strict=True))
        counts = Counter(row[self._roles["id"]] for row in rows)
        met = self._columns.met.ids
        twice = sorted(person for person, count in counts.items() if count > 1 and person in met)
        if 0 < len(twice) < len(counts) / 4:
            self._context.warn(
                f"The people file has several rows that differ for {examples(twice)}. Each ID "
                "counts as one person."
            )

    def _take_named_answers(self) -> None:
        columns = self._columns
        is_open = not {"observed", "unobserved"} & set(self._chosen)
        for k in self._free():
            is_marks = all(map(is_answer, columns.of_met(k)))
            if k in columns.named.get("surrogate", []):
                if is_marks and "surrogate" not in self._chosen:
                    self._roles.setdefault("surrogate", k)
            elif is_open and k in columns.named.get("observed", []):
                self._roles.setdefault("observed", k)
        for k in self._free():
            if is_open and "observed" not in self._roles and all(map(is_answer, columns.of_met(k))):
                usual = columns.usual_answer(k)
                if usual is False and columns.says(k, ABSENCE):
                    self._roles.setdefault("unobserved", k)
                elif usual and columns.says(k, PARTICIPATION) and "unobserved" not in self._roles:
                    self._roles["observed"] = k

    def _note_possible_answers(self) -> None:
        """Such a column matters if it says the same of someone with no contact as of the rest."""
        columns = self._columns
        for k in range(len(columns.cells)):
            is_group = k == self._roles.get("group")
            is_taken = k in self._roles.values() and not (
                is_group and not columns.says(k, GROUPING)
            )
            if not is_taken and (role := columns.possible_answer(k)):
                advice = self._advice(role, columns.handle(k))
                self.reasons[k] = "it could say who was observed, but its name does not confirm it"
                self._context.warn(
                    f"Column {columns.name(k)} of the people file could say who was observed, but "
                    f"everyone with no contact was taken as unobserved. To use it so, {advice}."
                )

    def _choose_groups(self) -> None:
        columns = self._columns
        named = [k for k in self._free() if k in columns.named.get("group", [])]
        others = [k for k in self._free() if k not in named and self._could_be_groups(k)]
        hinted = [k for k in others if columns.says(k, GROUPING)]
        candidates = named + hinted + [k for k in others if k not in hinted]
        if not candidates:
            return
        fit = {k: columns.modularity(k) for k in candidates}
        likely = [k for k in candidates if not columns.is_unlikely(k)] or candidates[:1]
        by_name = [k for k in likely if k in named + hinted]
        taken = (by_name or likely)[0]
        best = max(likely, key=lambda k: fit[k] - _CLEAR_LEAD * columns.is_numbers(k))
        if not by_name and fit[best] > fit[taken] + _CLEAR_LEAD:
            taken = best
        self._roles["group"] = taken

        def is_rival(k: int) -> bool:
            if k in by_name:
                return True
            if by_name or k not in likely or columns.is_numbers(k):
                return fit[k] > fit[taken] + _CLEAR_LEAD and not columns.says(k, PERSONAL)
            return fit[k] > min(_CLEAR_LEAD, fit[taken] - 2 * _CLEAR_LEAD)

        passed = [k for k in candidates if k != taken]
        self.reasons |= dict.fromkeys(passed, f"column {columns.name(taken)} gave the groups")
        rivals = [k for k in passed if is_rival(k) and not columns.splits_alike(k, taken)]
        start = f"Column {columns.name(taken)} of the people file was taken for the groups"
        for k in rivals[:3]:
            self._context.warn(
                f"{start}, but column {columns.name(k)} ({_values(columns.cells[k])}) could be "
                f"them too. To use that one, {self._advice('group', columns.handle(k))}."
            )
        if not rivals and not by_name and (columns.has_header or columns.is_sex(taken)):
            self._context.warn(
                f"{start} ({_values(columns.cells[taken])}). For no groups, "
                f"{self._advice('group', '_')}."
            )

    def _could_be_groups(self, k: int) -> bool:
        columns = self._columns
        if columns.has_header and (not columns.header[k] or k in columns.named.get("id", [])):
            return False
        rows = len(columns.cells[k])
        return len(set(columns.cells[k])) < rows or (rows < 10 and k > self._roles["id"])


def _values(cells: Iterable[str]) -> str:
    return examples(dict.fromkeys(filter(None, cells)), 3)
