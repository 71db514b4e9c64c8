"""Particles with labels, in products of oscillator states: an oracle for several species."""

import itertools
import math

import numpy as np
from numpy.polynomial.hermite import hermgauss, hermval
from scipy.linalg import null_space

NODES, WEIGHTS = hermgauss(60)


def hermite(n, x):
    """The oscillator's state, without its Gaussian."""
    return hermval(x, [0] * n + [1]) / math.sqrt(2**n * math.factorial(n) * math.sqrt(math.pi))


class Labelled:
    """On a line, with at most `top` quanta in all. `signs` are −1 for species of fermions."""

    def __init__(self, counts, signs, top):
        self.species = [s for s, count in enumerate(counts, 1) for _ in range(count)]
        every = itertools.product(range(top + 1), repeat=sum(counts))
        self.states = np.array([modes for modes in every if sum(modes) <= top])
        self.waves = np.array([hermite(n, NODES) for n in range(top + 1)])
        self.unit, self.top = np.eye(len(self.states)), top
        like = [(i, j) for i, j in self.pairs() if self.species[i] == self.species[j]]
        rules = [self.swap(i, j) - signs[self.species[i] - 1] * self.unit for i, j in like]
        self.allowed = null_space(np.vstack([0 * self.unit[:1], *rules]))

    def pairs(self, species=None):
        every = itertools.combinations(range(len(self.species)), 2)
        return [(i, j) for i, j in every if species in (None, (self.species[i], self.species[j]))]

    def swap(self, i, j):
        swapped = self.states.copy()
        swapped[:, [i, j]] = swapped[:, [j, i]]
        return 1.0 * (self.states[:, None] == swapped).all(axis=2)

    def on(self, particles, tensor):
        """tensor[bra modes…, ket modes…] acts on these particles."""
        others = np.delete(self.states, particles, axis=1)
        own = self.states[:, particles].T
        return tensor[*own[:, :, None], *own[:, None]] * (others[:, None] == others).all(axis=2)

    def external(self, f, species=None):
        matrix = self.waves * WEIGHTS * f(NODES) @ self.waves.T
        return sum(self.on([i], matrix) for i, s in enumerate(self.species) if species in (None, s))

    def pair(self, f, species=None):
        products = self.waves[:, None] * self.waves * WEIGHTS
        values = f(abs(NODES[:, None] - NODES))
        tensor = np.einsum("acx,xy,bdy->abcd", products, values, products, optimize=True)
        return sum(self.on([*pair], tensor) for pair in self.pairs(species))

    def contact(self, species=None):
        waves = np.array([hermite(n, NODES / math.sqrt(2)) for n in range(self.top + 1)])
        tensor = np.einsum("ax,bx,cx,dx,x->abcd", *[waves] * 4, WEIGHTS / math.sqrt(2))
        return sum(self.on([*pair], tensor) for pair in self.pairs(species))

    def spin_squared(self):
        """Dirac's identity, for fermions."""
        N = len(self.species)
        return N * (4 - N) / 4 * self.unit - sum(self.swap(i, j) for i, j in self.pairs())

    def eigensystem(self, potential):
        H = np.diag(self.states.sum(axis=1) + len(self.species) / 2) + potential
        energies, vectors = np.linalg.eigh(self.allowed.T @ H @ self.allowed)
        return energies, self.allowed @ vectors

    def at(self, x):
        """δ(x − x_i) between the modes of one particle."""
        values = [hermite(n, x) * math.exp(-x * x / 2) for n in range(self.top + 1)]
        return np.outer(values, values)
