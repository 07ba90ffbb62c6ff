"""The exact law of SIS given that it has not died out, from the matrix of the whole process."""

from itertools import product

import numpy as np
from scipy.linalg import expm


def on_a_clique(people, beta, mu):
    """Prevalence and susceptibility. The number ill is a birth-death chain."""
    ill = np.arange(1, people + 1)
    up, down = beta * ill * (people - ill), mu * ill
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1) - np.diag(up + down)
    return _summary([_leading(expm(rates / mu))], ill, people)


def on_a_record(steps, people, beta, mu, stages=1):
    """The same over a repeating list of steps, each a list of pairs, in continuous time.

    A period of several `stages` is a gamma law of that shape.
    """
    states = list(product(range(stages + 1), repeat=people))[1:]
    looks = 8
    moves = {pairs: expm(_rates(states, pairs, beta, mu, stages) / looks / 2) for pairs in {*steps}}
    whole = {pairs: np.linalg.matrix_power(move, 2 * looks) for pairs, move in moves.items()}
    law, laws = _leading(np.linalg.multi_dot([np.eye(len(states)), *map(whole.get, steps)])), []
    for pairs in steps:
        for _ in range(looks):
            law = law @ moves[pairs]
            laws.append(law / law.sum())
            law = laws[-1] @ moves[pairs]
    return _summary(laws, np.count_nonzero(states, axis=1), people)


def in_whole_steps(steps, people, beta, mu):
    """The same in discrete time, where beta and mu are chances."""
    states = np.array(list(product([0, 1], repeat=people))[1:])
    moves = []
    for pairs in steps:
        met = np.zeros((people, people))
        for one, other in pairs:
            met[one, other] = met[other, one] = 1
        ill_next = np.where(states, 1 - mu, 1 - (1 - beta) ** (states @ met))[:, None]
        moves.append(np.where(states, ill_next, 1 - ill_next).prod(axis=2))
    law, laws = _leading(np.linalg.multi_dot(moves)), []
    for move in moves:
        law = law @ move
        laws.append(law / law.sum())
    return _summary(laws, states.sum(axis=1), people)


def _rates(states, pairs, beta, mu, stages):
    number = {state: k for k, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for k, state in enumerate(states):
        for person, stage in enumerate(state):
            ill_partners = sum(state[sum(pair) - person] > 0 for pair in pairs if person in pair)
            rate = mu * stages if stage else beta * ill_partners
            after = (*state[:person], (stage + 1) % (stages + 1), *state[person + 1 :])
            rates[k, k] -= rate
            if any(after):
                rates[k, number[after]] += rate
    return rates


def _leading(move):
    values, vectors = np.linalg.eig(move.T)
    law = np.abs(vectors[:, np.argmax(values.real)])
    return law / law.sum()


def _summary(laws, ill, people):
    law = np.mean(laws, axis=0)
    mean = law @ ill
    return mean / people, (law @ ill**2 - mean**2) / mean
