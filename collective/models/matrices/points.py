"""Integer matrices at which invariants are evaluated, and exact relations found from them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.loops import numbers_of
from collective.algebra.polynomial import Polynomial
from collective.linalg.lifting import Relations, exact_relations
from collective.linalg.residues import Residues, primes
from collective.models.points import BYTES_PER_VALUE, PointValues
from collective.support.limits import require_at_most
from collective.support.resources import Resources

MAX_DIMENSION = 12_000
_LARGEST_ENTRY = 20
_SPARE_POINTS = 8

Sum = tuple[tuple[Factors, int], ...]  # a polynomial with integer coefficients, used as a factor


def as_sum(polynomial: Polynomial) -> tuple[Sum, Fraction]:
    """Coprime integer coefficients, and the rational number that they are to be multiplied by."""
    terms = {factors: Fraction(c) for factors, c in sorted(polynomial.items())}
    unit = Fraction(
        math.gcd(*(c.numerator for c in terms.values())) or 1,
        math.lcm(*(c.denominator for c in terms.values())),
    )
    unit *= -1 if next(iter(terms.values()), 1) < 0 else 1
    return tuple((factors, int(c / unit)) for factors, c in terms.items()), unit


class Matrices(NamedTuple):
    N: int
    d: int
    is_traceless: bool

    def integer_points(self, count: int, degree: int, seed: int = 0) -> Any:
        """Indexed [matrix, row, column, point]. Rows beyond the degree would add nothing."""
        size = min(self.N, max(2, degree))
        half, rng = _LARGEST_ENTRY // 2, np.random.default_rng(seed)
        entries = np.moveaxis(rng.integers(-half, half + 1, (count, self.d, size, size)), 0, -1)
        if self.is_traceless:
            diagonal = np.arange(size)
            entries[:, diagonal, diagonal] -= entries[:, diagonal - 1, diagonal - 1]
        return entries


class Points(PointValues):
    """A factor is a loop or a `Sum`."""

    def __init__(self, entries: Any, p: Any) -> None:
        super().__init__(entries.shape[-1], p)
        self._entries = self.modulus.of(entries)
        self._product = lru_cache(maxsize=max(8, 2**25 // self._entries[0].size))(self._multiplied)

    def _multiplied(self, word: str) -> Residues:
        if len(word) == 1:
            return np.asarray(self._entries[numbers_of(word)[0] - 1])
        left, right = self._product(word[: len(word) // 2]), self._product(word[len(word) // 2 :])
        return self.modulus.contract("jic,jkc->ikc", left.swapaxes(0, 1), right)

    def _compute(self, label: Any) -> Residues:
        if not isinstance(label, str):
            return self.polynomial(label)
        if len(label) == 1:
            return self.modulus.sum(np.diagonal(self._product(label)), axis=-1)
        half = len(label) // 2
        left, right = self._product(label[:half]), self._product(label[half:])
        return self.modulus.contract("ijc,ijc->c", left, right.swapaxes(0, 1))

    def polynomial(self, terms: Sum) -> Residues:
        total = np.zeros(self.size)
        for start in range(0, len(terms), 256):
            monomials, coefficients = zip(*terms[start : start + 256], strict=True)
            part = self.modulus.combination(coefficients, self.values(monomials))
            total = self.modulus.plus(total, part)
        return total


def size_bound(factors: Factors, size: int) -> int:
    """On the value at any integer point."""
    return math.prod(
        (size * _LARGEST_ENTRY) ** len(factor)
        if isinstance(factor, str)
        else sum(abs(c) * size_bound(term, size) for term, c in factor)
        for factor in factors
    )


def separating_points(
    matrices: Matrices, degree: int, dimension: int, rows: int, resources: Resources, attempt: int
) -> Any:
    work = f"ranking the {dimension} invariants of degree {degree} at N = {matrices.N}"
    require_at_most(dimension, MAX_DIMENSION, work, "invariants")
    count = dimension + _SPARE_POINTS * 4**attempt
    resources.require_memory(2 * BYTES_PER_VALUE * count * rows, work)
    return matrices.integer_points(count, degree, attempt)


class _NotSeparatedError(Exception):
    pass


def expansions(
    matrices: Matrices,
    basis: Sequence[Factors],
    targets: Sequence[Factors],
    degree: int,
    resources: Resources,
) -> list[dict[int, Fraction]]:
    """Each target as Σ c[i]·basis[i], where `basis` is one of a graded piece that holds them.

    If the basis is independent at the points, a target that agrees with a combination at all of
    them equals it. It does agree once the product of the primes exceeds a bound on the difference.
    """
    rows = [*basis, *targets]
    for attempt in range(3):
        entries = separating_points(matrices, degree, len(basis), len(rows), resources, attempt)
        bounds = [size_bound(row, entries.shape[1]) for row in rows]

        def certify(relations: Relations, modulus: int, bounds: list[int] = bounds) -> bool:
            if sorted(relations) != list(range(len(basis), len(rows))):
                raise _NotSeparatedError
            sizes = (sum(abs(c) * bounds[i] for i, c in r.items()) for r in relations.values())
            return max(sizes) < modulus

        try:
            found = exact_relations(
                ((p, Points(entries, p).values(rows)) for p in primes()), certify
            )
        except _NotSeparatedError:
            continue
        if len(found) == len(targets):
            return [
                {i: Fraction(-c, relation[row]) for i, c in relation.items() if i != row}
                for row, relation in found.items()
            ]
    raise ArithmeticError(f"no points were found that separate the invariants of degree {degree}")
