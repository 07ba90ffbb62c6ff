"""Rows of totals in a people file, known by their numbers or by their words."""

import re
from collections import Counter

from epifill.files.reading.cells import has_digit
from epifill.files.reading.ids import loosely
from epifill.files.reading.people_words import TOTAL, folded


def rows_of_totals(
    ids: list[str], groups: list[str], firsts: list[str], met: set[str], start: int
) -> list[int]:
    """Rows that are unlike the people's, and either count the rows above them or say "total".

    `firsts` holds each row's first cell, `met` the IDs in the contacts, and `start` the first row.
    """
    met = set(map(loosely, met))
    has_met = [loosely(person) in met for person in ids]
    met_groups = {group for group, has in zip(groups, has_met, strict=True) if has and group}
    are_numbered, listed = all(map(has_digit, met)), set(ids)
    has_numbered_groups = any(group.isdecimal() for group in met_groups)
    sizes, found = Counter(groups), list[int]()
    for row in range(start, len(ids)):
        person, group, first = ids[row], groups[row], firsts[row]
        if has_met[row] and (group in met_groups or first == person):
            continue
        since_last = row - (found[-1] + 1 if found else start)
        tallies = {row - start - len(found), since_last, len(ids) - start - 1, len(met)} - {0, 1}
        numbers = map(int, re.findall(r"\b\d{1,7}\b", f"{person} {group} {first}"))
        has_count, is_last = not tallies.isdisjoint(numbers), row == len(ids) - 1
        says_total = any(TOTAL.search(folded(cell)) for cell in (person, first))
        is_tally = group.isdecimal() and not has_numbered_groups
        is_odd_group = is_tally or not group or (group not in met_groups and sizes[group] == 1)
        is_odd_id = not person or (are_numbered and not has_digit(person.split()[0]))
        if person.isdecimal() and first != person and not group and met_groups:
            is_odd_id = str(int(person[:9]) - 1) not in listed  # a count under the IDs
        if has_met[row]:
            is_total = says_total and has_count
        elif says_total:
            is_bare = bool(TOTAL.fullmatch(folded(first).strip(" :")))
            is_total = is_odd_group if is_odd_id or is_last or has_count else is_tally
            is_total = is_total or (is_odd_id and is_bare)
        else:
            is_total = has_count and is_odd_group and (is_tally or (is_odd_id and is_last))
        if is_total:
            found.append(row)
    return found
