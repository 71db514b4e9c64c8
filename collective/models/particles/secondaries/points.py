"""Points at which invariants are evaluated modulo a prime."""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collective.algebra.words import Word
from collective.engine.rings.points import PointValues
from collective.linalg.residues import Residues, root_of_unity

Integers = NDArray[np.int64]


class ParticlePoints(PointValues):
    """Configurations of N particles, given as coordinates[axis, point, particle] modulo p."""

    def __init__(self, coordinates: Integers, p: int) -> None:
        super().__init__(coordinates.shape[1], p)
        self.p = p
        self._coordinates = coordinates

    def with_axes(self, order: Integers) -> "ParticlePoints":
        return ParticlePoints(self._coordinates[order], self.p)

    def _compute(self, label: Word) -> Residues:
        terms = np.ones_like(self._coordinates[0])
        for square, exponent in zip(self._coordinates, label, strict=True):
            while exponent:
                if exponent % 2:
                    terms = terms * square % self.p
                exponent //= 2
                square = square * square % self.p if exponent else square
        return self.modulus.of(terms.sum(axis=1))


class Orbits(NamedTuple):
    """One point x_i^a = ζ^exponents[a, point, i] from each orbit of the rotations x^a → ζx^a."""

    exponents: Integers
    weights: Integers  # the orbit's size, up to a common factor, times the permutations' signs


def orbit_estimate(N: int, d: int) -> int:
    """About (N!)^(d−1) / N^d, the number of orbits and so the side of a block."""
    return int(math.factorial(N - 1) ** (d - 1)) // N + 1


@lru_cache(maxsize=2)
def orbits(N: int, d: int) -> Orbits:
    # Rotating a later coordinate fixes σ(0) = 0. Rotating the first renumbers the particles.
    tables = np.array([(0, *rest) for rest in itertools.permutations(range(1, N))], dtype=np.int64)
    digits = N ** np.arange(N - 1, -1, -1, dtype=np.int64)
    shape = (len(tables),) * (d - 1)
    codes = np.arange(math.prod(shape))
    choices = np.array([codes // len(tables) ** k % len(tables) for k in range(d - 1)])
    is_least, stabiliser = np.ones(len(codes), dtype=bool), np.ones(len(codes), dtype=np.int64)
    for shift in range(1, N):
        shifted = (np.roll(tables, -shift, axis=1) - tables[:, shift, None]) % N
        image = np.searchsorted(tables @ digits, shifted @ digits)
        moved = sum(image[choice] * len(tables) ** k for k, choice in enumerate(choices))
        is_least &= codes <= moved
        stabiliser += codes == moved
    # Shuffled, so that the leading columns of a value matrix are independent.
    kept = np.random.default_rng(0).permutation(np.flatnonzero(is_least))
    later = tables[choices[:, kept]]
    inversions = sum((later[..., :i] > later[..., i, None]).sum(axis=(0, 2)) for i in range(N))
    first = np.broadcast_to(np.arange(N), (1, len(kept), N))
    return Orbits(np.concatenate([first, later]), (-1) ** inversions * (N // stabiliser[kept]))


@lru_cache(maxsize=16)
def root_points(N: int, d: int, p: int, sample: int | None = None) -> ParticlePoints:
    """Points whose coordinates are each the N-th roots of unity in some order.

    All primaries are constant on them. One from each orbit, or else a seeded random sample.
    """
    if sample is None:
        exponents = orbits(N, d).exponents
    else:
        in_order = np.tile(np.arange(N), (d, sample, 1))
        exponents = np.random.default_rng(sample).permuted(in_order, axis=2)
    root = root_of_unity(N, p)
    roots = np.array([pow(root, k, p) for k in range(N)], dtype=np.int64)
    return ParticlePoints(roots[exponents], p)


def generic_points(N: int, d: int, count: int, p: int) -> ParticlePoints:
    """Random points, seeded by the prime."""
    return ParticlePoints(np.random.default_rng(p).integers(p, size=(d, count, N)), p)
