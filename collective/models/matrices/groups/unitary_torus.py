"""The points of U(N)'s torus that Weyl's integral needs."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from collective.linalg.arrays import Integers
from collective.models.matrices.weyl import POINTS_AT_ONCE, Torus, TorusPoints
from collective.support.limits import capped_binomial


def _against_mirror_image(points: Integers, M: int) -> Integers:
    """The sign of the first difference from the set of negatives, which has the same integrand."""
    differences = points - np.sort(-points % M, axis=1)
    first = (differences != 0).argmax(axis=1)
    return np.asarray(np.sign(differences[np.arange(len(points)), first]))


def _exponents(N: int, M: int) -> Iterator[Integers]:
    """Sets of N exponents modulo M with sum 0; as M is prime to N, one from each rotation class.

    Of two mirror images only one is given.
    """
    tail = min(3, N - 1)
    tails = np.array([*itertools.combinations(range(M), tail)], dtype=np.int64)
    sums, waiting = tails.sum(axis=1), np.zeros((0, N), dtype=np.int64)
    for head in itertools.combinations(range(M), N - 1 - tail):
        first = int(np.searchsorted(tails[:, 0], head[-1] + 1)) if head else 0
        last = (-sum(head) - sums[first:]) % M
        kept = last > tails[first:, -1]
        heads = np.broadcast_to(np.array(head, dtype=np.int64), (kept.sum(), len(head)))
        points = np.column_stack([heads, tails[first:][kept], last[kept]])
        waiting = np.vstack([waiting, points[_against_mirror_image(points, M) >= 0]])
        while len(waiting) >= POINTS_AT_ONCE:
            yield waiting[:POINTS_AT_ONCE]
            waiting = waiting[POINTS_AT_ONCE:]
    yield waiting


def unitary_torus(N: int, rank: int, max_level: int) -> Torus:
    """The roots are the z_i/z_j."""
    M = next(M for M in itertools.count(max_level + N) if math.gcd(M, N) == 1)

    def points() -> Iterator[TorusPoints]:
        i, j = np.triu_indices(N, 1)
        for z in filter(len, _exponents(N, M)):
            copies = 1 + _against_mirror_image(z, M)
            yield TorusPoints((z[:, j] - z[:, i]).T, (0,) * rank, copies, Fraction(M, M**N))

    return Torus(N, M, capped_binomial(M, N) // M, points)
