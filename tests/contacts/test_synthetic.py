"""The synthetic school's example and its arguments."""

import doctest

import numpy as np
import pytest

from epifill.base.errors import InputError
from epifill.contacts import synthetic


def test_the_example_runs():
    outcome = doctest.testmod(synthetic)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", ["groups", "group_size", "days", "episodes_per_day"])
@pytest.mark.parametrize("value", [0, -1, "3", None, True, [2], np.nan, np.inf, 10**30, 10**400])
def test_a_bad_size_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"`{name}`"):
        synthetic.synthetic_school(**{name: value})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"days": 1.5}, "whole number"),
        ({"groups": 1, "group_size": 1}, "two people"),
        ({"episodes_per_day": 1e-12}, "no contact"),
        ({"seed": -1}, "`seed`"),
        ({"seed": "a"}, "`seed`"),
    ],
)
def test_other_refusals_name_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        synthetic.synthetic_school(**arguments)


def test_numpy_numbers_and_whole_floats_give_the_same_school():
    plain = synthetic.synthetic_school(2, 8, 2, 20, 1)
    other = synthetic.synthetic_school(np.int64(2), np.uint8(8), 2.0, np.float64(20), np.int32(1))
    np.testing.assert_array_equal(plain.records(), other.records())
