"""The oscillator modes in which the condensate ψ = √ρ is expanded."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from collective.algebra.words import words_up_to
from collective.calculus.oscillator import hermite_functions
from collective.engine.saddle.solver import Stage
from collective.linalg.arrays import Floats, Integers


def along_axes(matrices: Sequence[Floats], cubes: Floats) -> Floats:
    """One matrix on each axis but the first, which numbers the cubes."""
    for matrix in matrices:
        cubes = np.tensordot(cubes, matrix, (1, 1))
    return cubes


def hermite_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss's nodes, and weights for an integrand that holds its own exp(−y²)."""
    from scipy.special import roots_hermite

    nodes = roots_hermite(count)[0]
    return nodes, 1 / (hermite_functions(count - 1, nodes) ** 2).sum(axis=0)


class ModeFrame:
    """The products Π h_n(y) with at most `level` quanta, where x = centre + length·y."""

    def __init__(self, level: int, centre: Floats, lengths: Floats) -> None:
        self.level, self.centre, self.lengths, self.d = level, centre, lengths, len(centre)

    @cached_property
    def modes(self) -> Integers:
        return np.array(words_up_to(self.level, (self.level,) * self.d))

    @property
    def is_small(self) -> bool:
        """Whether whole Hessians are cheap. Each of their rows takes a grid."""
        return bool(math.comb(self.level + self.d, self.d) * (4 * self.level) ** self.d <= 10**7)

    def quanta(self, place: Floats, momenta: Floats) -> float:
        """At which the modes hold a classical state there, with a margin for its spread."""
        x, p = (place - self.centre) / self.lengths, momenta * self.lengths
        mean = (x**2 + p**2).sum() / 2
        return float(mean + 2 * math.sqrt(mean))

    def cubes(self, vectors: Floats) -> Floats:
        """From rows of coefficients, to arrays with an axis for each direction."""
        cubes = np.zeros((len(vectors), *[self.level + 1] * self.d))
        cubes[:, *self.modes.T] = vectors
        return cubes

    def vectors(self, cubes: Floats) -> Floats:
        return np.asarray(cubes[:, *self.modes.T])

    def _power(self, shift: float, length: float, n: int) -> Floats:
        steps = length * np.sqrt(np.arange(1, self.level + 1 + n) / 2)
        x = np.diag(steps, 1) + np.diag(steps, -1) + shift * np.eye(len(steps) + 1)
        return np.linalg.matrix_power(x, n)[: self.level + 1, : self.level + 1]

    def power(self, axis: int, n: int) -> Floats:
        """The elements of x^n on one axis."""
        return self._power(self.centre[axis], self.lengths[axis], n)

    def kinetic(self, axis: int) -> Floats:
        """−∂²/2 is the oscillator's energy less y²/2."""
        energies = np.diag(np.arange(self.level + 1) + 1 / 2)
        return np.asarray((energies - self._power(0, 1, 2) / 2) / self.lengths[axis] ** 2)

    def waves(self, axis: int, x: Floats) -> Floats:
        length = self.lengths[axis]
        scaled = (x - self.centre[axis]) / length
        return np.asarray(hermite_functions(self.level, scaled) / length**0.5)

    def values(self, vector: Floats, points: Floats) -> Floats:
        """ψ at points of shape (n, d)."""
        [cube], found = self.cubes(vector[None]), [np.zeros(0)]
        for part in np.array_split(points, 1 + len(points) * cube[0].size // 2**20):
            first, *others = (self.waves(axis, x) for axis, x in enumerate(part.T))
            values = np.tensordot(first, cube, (0, 0))
            for waves in others:
                values = np.einsum("pn...,np->p...", values, waves)
            found.append(values)
        return np.concatenate(found)

    def projected(self, other: "ModeFrame", vector: Floats) -> Floats:
        """A state of another frame in this one, normalised."""
        y, weights = hermite_rule(max(self.level, other.level) + 20)
        overlaps = []
        for axis in range(self.d):
            length = min(self.lengths[axis], other.lengths[axis])
            x = other.centre[axis] + length * y
            overlaps.append(self.waves(axis, x) * weights @ other.waves(axis, x).T)
        [found] = self.vectors(along_axes(overlaps, other.cubes(vector[None])))
        return np.asarray(found / np.linalg.norm(found))


def state_of(stage: Stage) -> tuple[ModeFrame, Floats]:
    """The modes of a stage, and the condensate's amplitudes in them."""
    centre, lengths, psi = stage.state
    return ModeFrame(stage.size, centre, lengths), psi
