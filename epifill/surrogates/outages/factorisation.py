"""Non-negative CP factorisation with missing entries, of one tensor or of two coupled ones.

CP writes a tensor as a sum of outer products of three vectors. Coupled tensors share their people
and times. Only the non-zero entries are read. Missing entries come in whole (person, step) slices,
so each row's least-squares equations are those of the full tensor minus a few terms. Every update
minimises exactly, so the objective never rises.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epifill.base.arrays import Bools, Floats, Ints
from epifill.base.compiled import kernel
from epifill.base.stopping import poll

# A fit stops once a round lowers the objective by less than this share of it.
TOLERANCE = 1e-5
_LEAST_ROUNDS, _MOST_ROUNDS = 10, 300
# Passes of coordinate descent over a row, each time that a factor is updated.
_SWEEPS = 3
# What a subtraction leaves below this share of the whole is rounding error.
_ROUNDING = 1e-10


class Tensor(NamedTuple):
    """A sparse tensor with `values` at `entries`, which are rows of (row, column, step).

    `rows_off` and `columns_off` list the (index, step) slices that are unknown, and hold no entry.
    `weight` multiplies the tensor's squared error in a joint fit. `restraint` is the weight of the
    model's squares in the unknown slices, which at 0 may grow without limit.
    """

    shape: tuple[int, int, int]
    entries: Ints
    values: Floats
    rows_off: Ints
    columns_off: Ints
    weight: float
    restraint: float = 0.0


def masked(
    entries: Ints, values: Floats, rows_off: Bools, columns_off: Bools, weight: float = 1.0
) -> Tensor:
    """A tensor without the entries under the masks, which are True at unknown [index, step]."""
    row, column, step = entries.T
    seen = ~(rows_off[row, step] | columns_off[column, step])
    shape = len(rows_off), len(columns_off), rows_off.shape[1]
    offs = (np.ascontiguousarray(np.argwhere(mask)) for mask in (rows_off, columns_off))
    kept = np.ascontiguousarray(entries[seen], np.int32)
    return Tensor(shape, kept, values[seen] * 1.0, next(offs), next(offs), weight)


class Factors(NamedTuple):
    """Tensor s is about the sum over r of `rows[:, r] x columns[s][:, r] x steps[:, r]`."""

    rows: Floats
    columns: list[Floats]
    steps: Floats
    objectives: list[float]


def factorise(
    tensors: list[Tensor],
    rank: int,
    rng: Generator,
    ridge: float = 0.0,
    pulse: Callable[[], None] = lambda: None,
    tolerance: float = TOLERANCE,
) -> Factors:
    """Minimise the weighted squared errors, plus `ridge` times the components' squared norms."""
    a, c = (rng.random((tensors[0].shape[mode], rank)) for mode in (0, 2))
    bs: list[Floats] = [np.zeros((tensor.shape[1], rank)) for tensor in tensors]
    objectives: list[float] = []
    constant = sum(tensor.weight * float((tensor.values**2).sum()) for tensor in tensors)
    for _ in range(_MOST_ROUNDS):
        pulse()
        for tensor, b in zip(tensors, bs, strict=True):
            _descend(b, *_equations(tensor, 1, a, b, c, ridge))
        for mode, factor in ((0, a), (2, c)):
            parts = [_equations(t, mode, a, b, c, ridge) for t, b in zip(tensors, bs, strict=True)]
            reached = _descend(
                factor, *(sum(terms[1:], terms[0]) for terms in zip(*parts, strict=True))
            )
        objectives.append(constant + reached)
        if (
            len(objectives) > _LEAST_ROUNDS
            and objectives[-2] - objectives[-1] <= tolerance * objectives[-1]
        ):
            break
    for factor in (a, c):
        norms = np.sqrt((factor**2).sum(axis=0))
        factor /= np.where(norms > 0, norms, 1)
        for b in bs:
            b *= norms
    return Factors(a, bs, c, objectives)


def relative_error(tensor: Tensor, a: Floats, b: Floats, c: Floats) -> float:
    grams, targets = _equations(tensor._replace(weight=1.0, restraint=0.0), 2, a, b, c, 0.0)
    total = float((tensor.values**2).sum())
    squared = total + np.einsum("kr,krs,ks->", c, grams, c) - 2 * (targets * c).sum()
    return float(np.sqrt(max(squared, 0) / total))


def core_consistency(tensor: Tensor, a: Floats, b: Floats, c: Floats) -> float:
    """Bro and Kiers's diagnostic (100 at best), with the model standing in under the mask."""
    norms = np.sqrt((b**2).sum(axis=0))
    if not (norms * a.sum(axis=0) * c.sum(axis=0)).all():
        return 0.0
    b, c = b / norms, c * norms
    left, right, back = (np.ascontiguousarray(np.linalg.pinv(factor).T) for factor in (a, b, c))
    steps = tensor.shape[2]
    ours, theirs = (
        _step_grams(inverse, factor, off, steps)
        for inverse, factor, off in ((left, a, tensor.rows_off), (right, b, tensor.columns_off))
    )
    residual = _projected(tensor.entries, tensor.values, left, right, steps)
    residual -= np.einsum("kpr,kqr,kr->kpq", ours, theirs, c)
    return float(100 * (1 - (np.einsum("kpq,ks->pqs", residual, back) ** 2).sum() / a.shape[1]))


def _equations(
    tensor: Tensor, mode: int, a: Floats, b: Floats, c: Floats, ridge: float
) -> tuple[Floats, Floats]:
    """The least-squares terms G and m of one factor: `mode` 0, 1 or 2 for `a`, `b` or `c`.

    For each row x of that factor, the objective is x.G.x - 2 x.m plus a constant.
    """
    poll()
    others = [factor for k, factor in enumerate((a, b, c)) if k != mode]
    offs, steps = (tensor.rows_off, tensor.columns_off), tensor.shape[2]
    grams: Floats
    if mode == 2:
        grams = _step_grams(a, a, offs[0], steps) * _step_grams(b, b, offs[1], steps)
    else:
        by_step = (
            _step_grams(others[0], others[0], offs[1 - mode], steps) * c[:, :, None] * c[:, None, :]
        )
        grams = _without_own_steps(by_step, offs[mode], tensor.shape[mode])
    if tensor.restraint:
        unmasked = (others[0].T @ others[0]) * (others[1].T @ others[1])
        grams = (1 - tensor.restraint) * grams + tensor.restraint * unmasked
    targets = _matricised_product(
        tensor.entries, tensor.values, mode, others[0], others[1], tensor.shape[mode]
    )
    penalty = np.diag(ridge * (others[0] ** 2).sum(axis=0) * (others[1] ** 2).sum(axis=0))
    return tensor.weight * grams + penalty, tensor.weight * targets


@kernel
def _step_grams(left: Floats, right: Floats, off: Ints, steps: int) -> Floats:
    """For each step, the sum of outer products over the rows that are on."""
    rank = left.shape[1]
    whole = np.zeros((rank, rank))
    for i in range(len(left)):
        _add_outer(whole, left[i], right[i], 1.0)
    grams, on = np.empty((steps, rank, rank)), np.full(steps, len(left))
    for k in range(steps):
        grams[k] = whole
    for i, k in off:
        _add_outer(grams[k], left[i], right[i], -1.0)
        on[k] -= 1
        if on[k] == 0:  # exactly, not up to rounding
            grams[k] = 0
    return grams


@kernel
def _add_outer(matrix: Floats, left: Floats, right: Floats, sign: float) -> None:
    for p in range(len(left)):
        if left[p]:
            for q in range(len(right)):
                matrix[p, q] += sign * left[p] * right[q]


@kernel
def _without_own_steps(by_step: Floats, off: Ints, rows: int) -> Floats:
    """For each row, the sum of `by_step` over the steps in which that row is not off."""
    whole = by_step.sum(axis=0)
    grams = np.empty((rows, *whole.shape))
    for i in range(rows):
        grams[i] = whole
    for i, k in off:
        target, source = grams[i].ravel(), by_step[k].ravel()
        for entry in range(len(target)):
            target[entry] -= source[entry]
    for i in range(rows):
        for r in range(len(whole)):
            if grams[i, r, r] < _ROUNDING * whole[r, r]:
                grams[i, r, :] = grams[i, :, r] = 0
    return grams


@kernel
def _matricised_product(
    entries: Ints, values: Floats, mode: int, one: Floats, other: Floats, rows: int
) -> Floats:
    """The tensor unfolded along `mode`, times the Khatri-Rao product of the other factors."""
    product = np.zeros((rows, one.shape[1]))
    first, second = int(mode == 0), 2 - int(mode == 2)
    for e in range(len(entries)):
        i, j, k = (
            np.uint64(entries[e, mode]),
            np.uint64(entries[e, first]),
            np.uint64(entries[e, second]),
        )
        value = values[e]
        for r in range(one.shape[1]):
            product[i, r] += value * one[j, r] * other[k, r]
    return product


@kernel
def _descend(factor: Floats, grams: Floats, targets: Floats) -> float:
    """Coordinate descent on every row, in place. Returns the sum of x.G.x - 2 x.m."""
    reached, rank = 0.0, factor.shape[1]
    for i in range(len(factor)):
        for sweep in range(_SWEEPS + 1):
            for r in range(rank):
                pull = 0.0
                for s in range(rank):
                    pull += grams[i, r, s] * factor[i, s]
                if sweep == _SWEEPS:
                    reached += factor[i, r] * (pull - 2 * targets[i, r])
                elif grams[i, r, r] > 0:
                    factor[i, r] = max(factor[i, r] + (targets[i, r] - pull) / grams[i, r, r], 0.0)
                elif targets[i].sum() == 0:  # a dead component keeps its values, and may revive
                    factor[i, r] = 0.0
    return reached


@kernel
def _projected(entries: Ints, values: Floats, left: Floats, right: Floats, steps: int) -> Floats:
    """Each step's slice X of the tensor, as `left.T @ X @ right`."""
    projected = np.zeros((steps, left.shape[1], left.shape[1]))
    for e in range(len(entries)):
        _add_outer(projected[entries[e, 2]], left[entries[e, 0]], right[entries[e, 1]], values[e])
    return projected
