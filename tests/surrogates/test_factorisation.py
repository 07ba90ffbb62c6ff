import numpy as np
import pytest

from epifill.surrogates.outages import factorisation as cp
from epifill.surrogates.outages.components import above_otsu, member_links


def planted(seed=0):
    rng = np.random.default_rng(seed)
    a, b, d, c = (rng.random((n, 3)) * (rng.random((n, 3)) < 0.6) for n in (20, 20, 6, 30))
    off = rng.random((20, 30)) < 0.2
    return np.einsum("ir,jr,kr->ijk", a, b, c), np.einsum("ir,jr,kr->ijk", a, d, c), off, a


def tensors(contacts, places, off, joint):
    def sparse(dense, *masks):
        return cp.masked(np.argwhere(dense), dense[dense != 0], *masks)

    located = sparse(places, np.zeros_like(off), np.zeros((6, 30), bool))._replace(weight=0.5)
    return [sparse(contacts, off, off), located][: 1 + joint]


def dense(factors, s=0):
    return np.einsum("ir,jr,kr->ijk", factors.rows, factors.columns[s], factors.steps)


@pytest.mark.parametrize("joint", [False, True])
def test_planted_components_are_recovered_under_the_mask(joint):
    contacts, places, off, a = planted()
    given = tensors(contacts, places, off, joint)
    found = cp.factorise(given, 3, np.random.default_rng(1), tolerance=1e-9)
    assert np.abs(dense(found) - contacts).max() < 1e-3
    assert (found.rows.T @ (a / np.linalg.norm(a, axis=0))).max(axis=0).min() > 0.9999
    assert cp.core_consistency(given[0], found.rows, found.columns[0], found.steps) > 99.9


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("ridge", [0, 0.05])
def test_the_objective_is_the_dense_one_never_rises_and_ignores_masked_values(joint, ridge):
    contacts, places, off, _ = planted()
    contacts = contacts + (np.random.default_rng(2).random(contacts.shape) < 0.05)
    seen = ~(off[:, None, :] | off[None, :, :])
    found, garbled = (
        cp.factorise(tensors(x, places, off, joint), 4, np.random.default_rng(1), ridge)
        for x in (contacts, np.where(seen, contacts, 77))
    )
    assert found.objectives == garbled.objectives
    assert (np.diff(found.objectives) <= 1e-9).all()
    squared = (seen * (contacts - dense(found)) ** 2).sum()
    plain = squared + ridge * sum((b**2).sum() for b in found.columns)
    plain += 0.5 * ((places - dense(found, 1)) ** 2).sum() if joint else 0
    assert found.objectives[-1] == pytest.approx(plain)
    error = cp.relative_error(
        tensors(contacts, places, off, False)[0], found.rows, found.columns[0], found.steps
    )
    assert error == pytest.approx(np.sqrt(squared / (seen * contacts**2).sum()))


def test_a_restraint_weighs_the_model_under_the_mask():
    contacts, places, off, _ = planted()
    (tensor,) = tensors(contacts, places, off, False)
    found = cp.factorise([tensor._replace(restraint=0.1)], 3, np.random.default_rng(1))
    unknown = off[:, None, :] | off[None, :, :]
    squares = np.where(unknown, 0.1 * dense(found) ** 2, (contacts - dense(found)) ** 2)
    assert found.objectives[-1] == pytest.approx(squares.sum())


def test_core_consistency_is_the_dense_one():
    contacts, places, off, _ = planted()
    contacts = contacts + (np.random.default_rng(2).random(contacts.shape) < 0.05)
    (tensor,) = tensors(contacts, places, off, False)
    found = cp.factorise([tensor], 4, np.random.default_rng(1))
    imputed = np.where(off[:, None, :] | off[None, :, :], dense(found), contacts)
    norms = np.linalg.norm(found.columns[0], axis=0)
    inverses = map(np.linalg.pinv, (found.rows, found.columns[0] / norms, found.steps * norms))
    core = np.einsum("pi,qj,sk,ijk->pqs", *inverses, imputed, optimize=True)
    core[np.diag_indices(4, 3)] -= 1
    ours = cp.core_consistency(tensor, found.rows, found.columns[0], found.steps)
    assert ours == pytest.approx(100 * (1 - (core**2).sum() / 4))


def test_locations_place_someone_who_was_never_on():
    contacts, places, off, a = planted()
    person = int(a.sum(axis=1).argmax())
    off[person] = True
    alone, joint = (
        cp.factorise(tensors(contacts, places, off, j), 3, np.random.default_rng(1), tolerance=1e-9)
        for j in (False, True)
    )
    assert not dense(alone)[person].any()
    others = np.arange(20) != person
    assert dense(joint)[person, others] == pytest.approx(contacts[person, others], abs=1e-3)


def test_membership_and_activity_thresholds():
    a = np.array([1.0, 1.0, 0.9, 0.05, 0.0])
    assert member_links(a, a).tolist() == [[0, 1], [0, 2], [1, 2]]
    assert above_otsu(np.array([0, 0.1, 0.9, 0.2, 1.1, 0])).tolist() == [0, 0, 1, 0, 1, 0]
