import numpy as np
import pytest
from scipy.optimize import minimize

import epifill
from epifill import EgoRef, Epidemic, InputError, RemovePeople
from epifill.contacts.links import Links
from epifill.contacts.roster import Roster
from epifill.contacts.static import Network
from epifill.contacts.synthetic import with_locations

SIR = {"beta": 1e-3, "mu": 1e-5}


def network(groups, first, second, weights):
    roster = Roster.of([str(k) for k in range(len(groups))], list(groups))
    links = Links.between(np.array(first), np.array(second))
    return Network.from_links(roster, links, np.array(weights, float), 86400.0)


def ward():
    return network("P" * 30 + "S" * 10 + "V" * 4, range(43), range(1, 44), range(1, 44))


def hidden(loss, data, seed=0):
    loss.check(data)
    return loss.apply(data, np.random.default_rng(seed)).roster.missing


def test_the_uniform_loss_draws_as_it_always_did():
    expected = np.random.default_rng(0).choice(44, 11, replace=False)
    assert set(hidden(RemovePeople(fraction=0.25), ward())) == set(expected)


@pytest.mark.parametrize("more", [{}, {"bias": "Quiet"}, {"circles": 2}, {"circles": 9, "bias": 3}])
@pytest.mark.parametrize(
    ("fields", "counts"),
    [
        ({"fraction": {"S": 0.8}}, [0, 8, 0]),
        ({"fraction": {"S": 1, "*": 0.5}}, [15, 10, 2]),
        ({"fraction": 0.5, "fraction_by_group": {"P": "10%"}}, [3, 5, 2]),
    ],
)
def test_each_group_loses_its_own_share(fields, counts, more):
    loss = RemovePeople(**fields, **more)
    assert ward().roster.group_sizes(hidden(loss, ward())).tolist() == counts
    assert RemovePeople(**loss.model_dump(mode="json")) == loss


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"fraction": {"X": 0.5}}, 'no group "X"'),
        ({"fraction": {"*": 1}}, "fewer than two"),
        ({"fraction": {"S": 80}}, "did you mean 0.8"),
        ({"fraction": {}}, "at least 1"),
        ({"fraction": {"S": 0.1}, "fraction_by_group": {"P": 0.1}}, "once"),
        ({"fraction": 0.1, "bias": "loud"}, "bias: .*sociable"),
        ({"fraction": 0.1, "bias": -1}, "bias: .*greater than 0"),
        ({"bias": 2}, "fraction"),
    ],
)
def test_a_loss_that_makes_no_sense_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        RemovePeople(**fields).check(ward())


@pytest.mark.parametrize(("bias", "odds_ratio"), [("sociable", 2), ("quiet", 0.5), (4, 4), (1, 1)])
def test_a_logistic_regression_finds_the_stated_odds(bias, odds_ratio):
    people, logs = 20_000, np.random.default_rng(1).normal(6, 1.5, 10_000)
    data = network("A" * people, range(0, people, 2), range(1, people, 2), np.exp(logs))
    z = np.repeat((logs - logs.mean()) / logs.std(), 2)
    sign = np.ones(people)
    sign[hidden(RemovePeople(fraction=0.4, bias=bias), data)] = -1
    fit = minimize(lambda x: np.logaddexp(0, -sign * (x[0] + x[1] * z)).mean(), [0, 0])
    assert (sign < 0).sum() == 8000
    assert np.exp(fit.x[1]) == pytest.approx(odds_ratio, rel=0.06)


def test_circles_of_friends_stay_out_together():
    """Ten trios of close friends, whose members also know two people in other trios."""
    friends = [(k, k // 3 * 3 + (k + 1) % 3, 100) for k in range(30)]
    others = [(k, (k + 3) % 30, 1) for k in range(30)]
    data = network("A" * 30, *zip(*friends, *others, strict=True))
    seen = set()
    for seed in range(20):
        out = hidden(RemovePeople(fraction=0.4, circles=2), data, seed)
        assert sorted(np.bincount(out // 3, minlength=10)) == [0] * 6 + [3] * 4
        seen |= set(out)
    assert len(seen) == 30


LOSSES = [
    RemovePeople(fraction=0.75),
    RemovePeople(fraction={"*": 0.5, "P": 0.7, "S": 1}, bias="quiet"),
    RemovePeople(fraction=0.75, circles=3),
    EgoRef(egos=11, p=5),
]


@pytest.mark.parametrize("loss", LOSSES)
def test_named_first_cases_are_never_hidden(loss):
    sparing = loss.sparing(Epidemic(**SIR, first_case=["3", "41"]))
    draws = [hidden(sparing, ward(), seed) for seed in range(40)]
    assert {len(out) for out in draws} == {33}
    assert set(np.concatenate(draws)) == set(range(44)) - {3, 41}
    assert any(3 in hidden(loss, ward(), seed) for seed in range(40))


@pytest.mark.parametrize("loss", LOSSES)
def test_enough_of_the_first_group_are_left(loss):
    sparing = loss.sparing(Epidemic(**SIR, first_group="S", first_cases=3))
    lost = [ward().roster.group_sizes(hidden(sparing, ward(), seed))[1] for seed in range(40)]
    assert max(lost) == 7


@pytest.mark.parametrize(("choice", "is_kept"), [(None, True), ("keep", True), ("drop", False)])
def test_the_locations_of_the_hidden_are_a_stated_choice(choice, is_kept, tmp_path):
    (tmp_path / "contacts").write_text("t i j\n0 a b\n20 c d\n40 a c\n")
    (tmp_path / "places").write_text("".join(f"0 {person} hall\n" for person in "abcd"))
    data = epifill.read(tmp_path / "contacts", locations=tmp_path / "places")
    loss = RemovePeople(fraction=0.5, locations=choice)
    left = loss.apply(data, np.random.default_rng(0))
    assert set(left.locations.visits[:, 1]) == set(range(4) if is_kept else left.roster.present)
    assert any("were kept" in text for text in loss.warnings(data)) == (choice is None)
    assert loss.warnings(ward()) == []


def test_the_hidden_have_no_outages_and_those_who_are_off_need_have_no_place(school):
    rng, data = np.random.default_rng(0), with_locations(school, np.random.default_rng(0))
    mask = {"people_fraction": 0.5, "time_fraction": 1}
    assert "were kept" in epifill.MaskTimes(**mask).warnings(data)[0]
    masked = epifill.MaskTimes(**mask, locations="drop").apply(data, rng)
    off, visits = masked.outages.people, data.locations.visits
    active = masked.locations.visits[data.clock.is_active(masked.locations.visits[:, 0])]
    assert set(active[:, 1]) == set(visits[:, 1]) - set(off)
    left = RemovePeople(fraction=0.5).apply(masked, rng)
    assert set(left.outages.people) == set(off) & set(left.roster.present)
