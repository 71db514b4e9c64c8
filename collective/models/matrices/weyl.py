"""Weyl's integral over a group, as a sum over roots of unity modulo primes."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.words import Word
from collective.linalg.arrays import Integers, Values
from collective.linalg.residues import Residues, modulo, root_of_unity
from collective.support.progress import progress

POINTS_AT_ONCE = 2**10


class WeylFactor(NamedTuple):
    """det(1 − sign·t^weight·Ad g)^(−power).

    Bosonic matrices have a positive power and fermionic ones a negative one. The sign is −1 for
    fermions that are counted, and 1 for all in an index.
    """

    weight: int
    sign: int
    power: int


WeylFactors = tuple[WeylFactor, ...]


def counted(d: int, fermions: int = 0) -> WeylFactors:
    return (WeylFactor(1, 1, d), WeylFactor(1, -1, -fermions))


def graded_by(weights: Word, fermions: int) -> WeylFactors:
    """Of an index, whose last letters are fermionic."""
    d = len(weights) - fermions
    return tuple(WeylFactor(w, 1, 1 if n < d else -1) for n, w in enumerate(weights))


def power_sum(integrand: WeylFactors, k: int) -> flint.fmpz_poly:
    """The f_k in the integrand exp(Σ_k f_k·tr Ad(g^k)/k)."""
    t = flint.fmpz_poly([0, 1])
    return sum((n * sign**k * t ** (w * k) for w, sign, n in integrand), 0 * t)


class TorusPoints(NamedTuple):
    """Elements g, by the exponents of the eigenvalues of Ad g in a root of unity ζ.

    Each has the measure copies·share·Π |1 − ζ^root|².
    """

    roots: Integers  # [root, point], for the pairs ζ^±root
    others: Word  # for the eigenvalues ±1 that all points have besides
    copies: Integers
    share: Fraction


class Torus(NamedTuple):
    N: int
    order: int  # of ζ
    size: int  # the sum of all copies
    points: Callable[[], Iterator[TorusPoints]]

    def steps(self, max_level: int) -> int:
        return self.size * (max_level + 10) * (max_level + 10 * self.N)


class WeylTerms(NamedTuple):
    """Of some points, modulo one prime."""

    measure: Residues
    series: Residues  # [level, point] of the integrand


class _PrimeTable:
    def __init__(self, order: int, integrand: WeylFactors, max_level: int, p: int) -> None:
        self._modulus, self._p, root = modulo(p), p, root_of_unity(order, p)
        powers = np.array([pow(root, e, p) for e in range(order)], dtype=np.int64)
        cosines = (powers + powers[-np.arange(order)]) * pow(2, -1, p)
        self._squared_distances = self._modulus.of(2 - 2 * cosines)
        # [k − 1, e]: what the eigenvalue ζ^e adds to tr Ad(g^k), in the mean with its inverse.
        angles = np.outer(np.arange(1, max_level + 1), range(order)) % order
        traces = self._modulus.of(cosines[angles])
        slopes = np.zeros_like(traces)  # the same for t·d/dt of the logarithm of the integrand
        for weight, sign, power in integrand:
            ks = np.arange(1, max_level // weight + 1)[:, None]
            levels = slice(weight - 1, None, weight)
            if power and len(ks):
                term = self._modulus.times(traces[: len(ks)], power * weight * sign**ks)
                slopes[levels] = self._modulus.plus(slopes[levels], term)
        self._falling_slopes = np.ascontiguousarray(slopes[::-1])

    def terms(self, points: TorusPoints, multiplicities: Values) -> WeylTerms:
        modulus, p = self._modulus, self._p
        measure = modulus.times(points.copies, points.share)
        for root in points.roots:
            modulus.times(measure, self._squared_distances[root], out=measure)
        slopes = modulus.matmul(self._falling_slopes, multiplicities)
        series = np.ones((len(slopes) + 1, len(measure)))
        for n in range(1, len(series)):  # Newton's identities
            total = modulus.contract("kc,kc->c", slopes[-n:], series[:n])
            modulus.times(total, pow(n, -1, p), out=series[n])
        return WeylTerms(measure, series)


def weyl_terms(
    torus: Torus, integrand: WeylFactors, max_level: int, moduli: Sequence[int]
) -> Iterator[list[WeylTerms]]:
    """For some points at a time, and for each prime."""
    tables = [_PrimeTable(torus.order, integrand, max_level, p) for p in moduli]
    with progress(torus.size, f"Weyl's integral, N = {torus.N}") as advance:
        for points in torus.points():
            count = len(points.copies)
            places = (points.roots * count + np.arange(count)).ravel()
            # [e, point]: how many eigenvalues are ζ^±e
            tally = np.bincount(places, minlength=torus.order * count)
            multiplicities = 2.0 * tally.reshape(-1, count)
            np.add.at(multiplicities, [*points.others], 1)
            yield [table.terms(points, multiplicities) for table in tables]
            advance(int(points.copies.sum()))
