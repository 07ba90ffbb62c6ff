"""Who an epidemic may start from."""

import numpy as np

from epifill.base.arrays import Ints, frozen
from epifill.base.errors import InputError, examples, quoted, suggestion
from epifill.base.spec import as_list
from epifill.contacts.dataset import Dataset
from epifill.contacts.roster import Roster
from epifill.contacts.temporal import Contacts
from epifill.epidemics.spec import Epidemic


def check_first_cases(epidemic: Epidemic, roster: Roster) -> None:
    if epidemic.first_case:
        observed = {roster.ids[person] for person in roster.present}
        if unknown := [name for name in as_list(epidemic.first_case) if name not in observed]:
            raise InputError(f"first_case must be an observed person, unlike {examples(unknown)}.")
        return
    group = epidemic.first_group
    if group is not None and group not in roster.group_names:
        hint = suggestion(group, roster.group_names) if roster.has_groups else "it has no groups."
        raise InputError(f"The dataset has no group {quoted(group)}; {hint}")
    available = int(roster.observed[_candidates(epidemic, roster)].sum())
    if available < epidemic.first_cases:
        raise InputError(
            f"first_cases is {epidemic.first_cases}, but only {available} observed people qualify."
        )


def pool_of(epidemic: Epidemic, data: Dataset) -> Ints:
    """The people from whom first cases are drawn: the observed among those who qualify.

    If a loss has left too few of them, the hidden ones are drawn too, and meet nobody.
    """
    candidates = _candidates(epidemic, data.roster)
    observed = candidates[data.roster.observed[candidates]]
    if epidemic.timing == "discrete" and isinstance(data, Contacts) and data.outages is not None:
        complete = np.setdiff1d(observed, data.outages.people)
        observed = complete if len(complete) >= epidemic.cases_at_start else observed
    return frozen(observed if len(observed) >= epidemic.cases_at_start else candidates, np.int32)


def _candidates(epidemic: Epidemic, roster: Roster) -> Ints:
    if epidemic.first_case:
        return roster.find(as_list(epidemic.first_case))
    if epidemic.first_group is not None:
        return np.flatnonzero(roster.group == roster.group_names.index(epidemic.first_group))
    return np.arange(len(roster))
