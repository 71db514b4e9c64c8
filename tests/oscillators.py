"""Matrices at N = 2 as explicit oscillators, with Jordan and Wigner's fermions."""

import itertools
import re
from functools import reduce

import numpy as np
from scipy import sparse

PAULI = [[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]], [[1, 0], [0, 1]]]
GENERATORS = np.array(PAULI) / np.sqrt(2)


class Oscillators:
    """All states of at most `top` quanta. A matrix is a 2 × 2 list of sparse operators."""

    def __init__(self, d, fermions, top, is_traceless=True):
        n = 3 if is_traceless else 4
        sides = [top + 1] * (n * d) + [2] * (n * fermions)
        states = [()]
        for side in sides:
            states = [(*s, k) for s in states for k in range(min(side, top + 1 - sum(s)))]
        self.levels = np.array([sum(state) for state in states])
        places = {state: place for place, state in enumerate(states)}

        def lowering(mode):
            matrix = sparse.lil_array((len(states),) * 2)
            for state in (state for state in states if state[mode]):
                lower = (*state[:mode], state[mode] - 1, *state[mode + 1 :])
                sign = (-1) ** sum(state[n * d : mode])
                matrix[places[lower], places[state]] = sign * np.sqrt(state[mode])
            return matrix.tocsr()

        modes = [[lowering(n * a + c) for c in range(n)] for a in range(d + fermions)]

        def matrix(parts):
            entries = range(2)
            return [
                [sum(T[i, j] * x for T, x in zip(GENERATORS, parts, strict=False)) for j in entries]
                for i in entries
            ]

        self.letters = {}
        for name, own in zip("XY"[:d], modes, strict=False):
            self.letters[name] = matrix([(a + a.T) / np.sqrt(2) for a in own])
            self.letters[f"P_{name}"] = matrix([1j * (a.T - a) / np.sqrt(2) for a in own])
        for number, own in enumerate(modes[d:], start=1):
            self.letters[f"psi{number}"] = matrix(own)
            self.letters[f"psi{number}†"] = matrix([a.T for a in own])
        turns = [
            sum(own[a].T @ own[b] - own[b].T @ own[a] for own in modes)
            for a, b in itertools.combinations(range(3), 2)
        ]
        self._casimir = sum(turn.T @ turn for turn in turns)

    def product(self, text):
        """Of traces such as tr(X psi1†) tr(psi2), in the order given."""

        def times(a, b):
            return [[a[i][0] @ b[0][j] + a[i][1] @ b[1][j] for j in range(2)] for i in range(2)]

        words = [word.split() for word in re.findall(r"tr\((.*?)\)", text)]
        matrices = [reduce(times, map(self.letters.get, word)) for word in words]
        return reduce(lambda a, b: a @ b, (m[0][0] + m[1][1] for m in matrices))

    def among_singlets(self, operator, level):
        kept = np.flatnonzero(self.levels <= level)
        values, vectors = np.linalg.eigh(self._casimir[kept][:, kept].toarray())
        singlets = vectors[:, values < 1e-9]
        return singlets.T @ (operator[kept][:, kept] @ singlets)
