"""Which column of a contact file is which. Where the evidence is not clear, the user must say."""

from itertools import pairwise

import numpy as np

from epifill.base.errors import InputError, examples, quoted
from epifill.base.units import DAY
from epifill.files.reading import evidence
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import Column
from epifill.files.reading.filters import conditions_of
from epifill.files.reading.names import roles_by_name, stem_and_unit
from epifill.files.reading.rows_by_role import Roles, Sample, stated_roles

ROLES = ("t", "i", "j", "w", "start", "end", "duration", "date", "day", "group_i", "group_j")
_CLEAR_LEAD = 0.2  # in likeness to people, of the best pair of columns over the next
_TOO_FEW_TO_TELL = 30  # rows
_SAY_WHICH = "Give `columns`, their roles in order, such as t,i,j or i,j,t or i,j,w."


def contact_roles(sample: Sample, context: Context) -> Roles:
    options = context.options
    tested = [condition.column for condition in conditions_of(options.keep)]
    if options.columns:
        stated = options.columns.lower().replace("weight", "w")
        roles = stated_roles(
            stated, "columns", sample, [*ROLES, "signal", "distance", "rssi", *tested]
        )
    else:
        if len(sample.columns) < 2 or not sample.columns[0]:
            raise InputError(
                "A contact file needs at least two columns; is its `delimiter` unusual?"
            )
        columns = [Column(cells) for cells in sample.columns]
        named = _from_header(sample, columns, context)
        roles = _from_values(named, sample, columns, _filtered(tested, {}, sample), context)
    filtered = _filtered(tested, roles, sample)
    return _consistent({r: k for r, k in roles.items() if r in ROLES}, context) | filtered


def _from_header(sample: Sample, columns: list[Column], context: Context) -> Roles:
    header = sample.header
    found = roles_by_name(header)
    if "signal" in found and not context.options.keep:
        name = header[found["signal"][0]]
        context.warn(
            f"Every row counts as a contact, whatever its {quoted(name)}. To count only close "
            f"ones, give `keep`, such as {name[:30]}>=-80 or {name[:30]}<=2."
        )
    times = found.get("t", [])
    if len(times) > 1:  # usually the same moment written two ways; a time of day says least
        times.sort(key=lambda k: -len(columns[k].distinct))
        context.warn(
            f"Of the columns {examples(header[k] for k in times)}, the first gave the time."
        )
    roles = {role: found[role][0] for role in ROLES if role in found}
    if "t" in roles and "start" not in roles and {"end", "duration"} & set(roles):
        roles["start"] = roles.pop("t")
    moment = roles.get("start", roles.get("t"))
    if "day" in roles and columns[roles["day"]].is_moments:
        roles.setdefault("date", roles.pop("day"))
    if moment is None:
        roles.pop("day", None)
        if "date" in roles:
            roles["t"] = roles.pop("date")
        elif "duration" in roles:
            roles["w"] = roles.pop("duration")
    elif moment in sample.in_seconds and "date" in roles and columns[moment].values.max() < DAY:
        roles.pop("day", None)  # a timedelta beside a date is the time of that day
    else:
        _drop_what_adds_nothing(roles, columns, columns[moment])
    return roles


def _drop_what_adds_nothing(roles: Roles, columns: list[Column], time: Column) -> None:
    """A column for the day matters only if the times start again each day."""
    for role in {"date", "day"} & set(roles):
        days = np.unique(columns[roles[role]].cells, return_inverse=True)[1]
        if time.is_moments:
            starts_again = all(":" in cell[:4] for cell in time.distinct)
        else:
            changes = np.count_nonzero(np.diff(days[np.lexsort((days, time.values))]))
            starts_again = changes > days.max() and time.values.max() < evidence.UNIX_ERA
        if not starts_again:
            del roles[role]
        elif not time.is_moments and time.values.max() > DAY:
            raise InputError(
                f"It is not clear whether the times start again each day. {_SAY_WHICH}"
            )


def _from_values(
    roles: Roles, sample: Sample, columns: list[Column], filtered: Roles, context: Context
) -> Roles:
    taken = {*roles.values(), *filtered.values()}
    free = [k for k, column in enumerate(columns) if column.distinct and k not in taken]
    if sample.header:
        names = [stem_and_unit(name)[0] for name in sample.header]
        known = roles_by_name(sample.header)
        idle = {k for role in ("signal", "day", "date", "t", "place") for k in known.get(role, ())}
        idle |= {k for k in free if names[k] in ("", "unnamed0", "index", "row", "indexlevel0")}
        free = [k for k in free if k not in idle]
    has_time = bool({"t", "start"} & set(roles))
    needed = 2 * ("i" not in roles) + (not has_time)
    if len(free) > needed and free[0] == 0 and columns[0].is_index:
        rest = [columns[k] for k in free[1:]]
        if (
            has_time
            or sum(column.is_quantities for column in rest) > len(rest) - 3
            or rest[0].timeliness
        ):
            free = free[1:]
    if "i" not in roles:
        roles["i"], roles["j"] = _people(free, columns, context)
        free = [k for k in free if k not in (roles["i"], roles["j"])]
    if not sample.header and len(free) >= 3 and free[1] > roles["j"]:
        pairs = (("group_i", free[1], roles["i"]), ("group_j", free[2], roles["j"]))
        if all(evidence.is_function_of(columns[k], columns[person]) for _, k, person in pairs):
            roles |= {role: k for role, k, _ in pairs}
            del free[1:3]
    numeric = [k for k in free if columns[k].is_quantities]
    if has_time or ("w" in roles and not any(columns[k].timeliness for k in numeric)):
        return roles
    if not numeric and free and not sample.header and context.options.type != "static":
        return roles | {"t": free[0]}  # reading it as a time will show the first bad cell
    roles |= _times(numeric, roles, columns, context)
    if unused := [k + 1 for k in numeric if k not in roles.values()]:
        context.warn(
            f"Column {unused[0]} holds numbers but was not used. If it matters, give `columns`."
        )
    return roles


def _people(free: list[int], columns: list[Column], context: Context) -> tuple[int, int]:
    if len(free) < 2:
        raise InputError(f"No two columns hold people. {_SAY_WHICH}")
    pairs = list(pairwise(free[:4]))
    if len(free) == 2:
        one, other = (columns[k] for k in free)
        if evidence.likeness_to_people(one, other) < -0.25 and one.distinct.isdisjoint(
            other.distinct
        ):
            raise InputError(f"The two columns do not look like the same people. {_SAY_WHICH}")
        return pairs[0]
    scores = {
        pair: evidence.likeness_to_people(columns[pair[0]], columns[pair[1]]) for pair in pairs
    }
    if len(free) >= 5:  # the groups of t i j ci cj overlap just as the people do
        scores = {pair: score for pair, score in scores.items() if pair[0] < free[3]}
    best, second = sorted(scores, key=lambda pair: -scores[pair])[:2]
    if scores[best] - scores[second] >= _CLEAR_LEAD:
        return best
    in_order = [k for k in (free[0], free[-1]) if columns[k].is_sorted]
    is_tiny = len(columns[0].cells) < _TOO_FEW_TO_TELL
    usual = pairs[0] if context.options.type == "static" or in_order == [free[-1]] else pairs[1]
    if (in_order or is_tiny) and scores[best] - scores[usual] < _CLEAR_LEAD:
        context.warn(
            f"The values hardly tell the columns apart; {usual[0] + 1} and {usual[1] + 1} were "
            "taken for the people. If that is wrong, give `columns`."
        )
        return usual
    raise InputError(f"It is not clear which columns hold the people. {_SAY_WHICH}")


def _times(numeric: list[int], roles: Roles, columns: list[Column], context: Context) -> Roles:
    if not numeric:
        return {}
    if context.options.type == "static":
        return {} if numeric[0] < roles["i"] or "w" in roles else {"w": numeric[0]}
    if len(numeric) == 1:
        after_people = numeric[0] > roles["j"]
        is_weight = after_people and _is_weight(columns[numeric[0]], roles, columns, context)
        return {"w" if is_weight else "t": numeric[0]}
    first, second = numeric[:2]
    if second == first + 1 and evidence.is_interval(columns[first], columns[second]):
        if columns[first].is_moments and all(":" in cell[:4] for cell in columns[second].distinct):
            return {"date": first, "t": second}
        context.warn(f"Columns {first + 1} and {second + 1} were taken for starts and ends.")
        return {"start": first, "end": second}
    if first < roles["i"] < second:
        return {"t": first}
    ranked = sorted(
        numeric, key=lambda k: -np.ptp(columns[k].values) - 1e20 * columns[k].is_moments
    )
    best, other = (columns[k] for k in ranked[:2])
    if best.is_moments or np.ptp(best.values) >= 3 * np.ptp(other.values):
        return {"t": ranked[0]}
    raise InputError(f"It is not clear which column holds the time. {_SAY_WHICH}")


def _is_weight(third: Column, roles: Roles, columns: list[Column], context: Context) -> bool:
    """`i j w` lists each pair once, and `i j t` lists it again and again."""
    if context.options.type == "temporal" or third.is_moments:
        return False
    if context.options.weight_map or context.options.duration:
        return True
    repeated = evidence.repeated_share(columns[roles["i"]], columns[roles["j"]]) > 0.05
    if repeated and len(third.distinct) <= 5 and len(third.cells) >= _TOO_FEW_TO_TELL:
        raise InputError(
            "The last column could hold times or weights. Give `type`: temporal or static."
        )
    if repeated or np.median(third.values) > evidence.UNIX_ERA:
        return False
    rises = third.is_sorted and len(third.distinct) > max(1, len(third.cells) / 3)
    taken, other = ("times", "static") if rises else ("weights", "temporal")
    context.warn(
        f"No pair occurs twice, so the last column was taken for {taken}. "
        f"If that is wrong, set `type` to {other}."
    )
    return not rises


def _filtered(tested: list[str], roles: Roles, sample: Sample) -> Roles:
    """The columns that `keep` names, by a name in `columns`, in the header, or by number."""
    found = {}
    for name in tested:
        in_header = [
            k
            for k, cell in enumerate(sample.header)
            if name in (cell.lower(), stem_and_unit(cell)[0])
        ]
        by_number = (
            [int(name) - 1] if name.isdecimal() and 0 < int(name[:9]) <= len(sample.columns) else []
        )
        candidates = ([roles[name]] if name in roles else []) + in_header + by_number
        if candidates:
            found[f"keep {name}"] = candidates[0]
        elif roles:
            raise InputError(
                f"`keep` names no column: {quoted(name)}. Use a name from the header, "
                "one given in `columns`, or a number counting from 1."
            )
    return found


def _consistent(roles: Roles, context: Context) -> Roles:
    if "t" in roles and "start" not in roles and {"end", "duration"} & set(roles):
        roles["start"] = roles.pop("t")
    if "start" in roles and not {"end", "duration"} & set(roles):
        roles["t"] = roles.pop("start")
    timed = bool({"t", "start"} & set(roles))
    if not {"i", "j"} <= set(roles):
        raise InputError("`columns` must include i and j, the two people.")
    if not timed and (
        context.options.type == "temporal" or {"end", "duration", "date"} & set(roles)
    ):
        raise InputError(f"No column holds the time. {_SAY_WHICH}")
    if timed and context.options.type == "static":
        raise InputError(
            "The file has times, so it is not static. Upload it as it is and use the step "
            "`aggregate`, or give `columns` to skip them."
        )
    surplus = {"w"} if timed else {"day"}
    surplus |= {"t"} if "start" in roles else set()
    surplus |= {"duration"} if "end" in roles else set()
    return {role: column for role, column in roles.items() if role not in surplus}
