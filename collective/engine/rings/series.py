"""A Molien series as a quotient of two polynomials."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.words import Word, fits
from collective.engine.counting import RefinedSeries
from collective.support.limits import require_at_most

MAX_REFINED_TERMS = 200_000
_MAX_LEVEL = 10**6


def one_minus_powers(degrees: Mapping[int, int]) -> flint.fmpz_poly:
    """Π_k (1 − t^k)^degrees[k]."""
    factors = (flint.fmpz_poly([1] + [0] * (k - 1) + [-1]) ** n for k, n in degrees.items())
    return math.prod(factors, start=flint.fmpz_poly([1]))


class RationalSeries(NamedTuple):
    """above/below, in lowest terms and with constant terms 1."""

    above: flint.fmpz_poly
    below: flint.fmpz_poly

    @classmethod
    def reduced(cls, above: flint.fmpz_poly, below: flint.fmpz_poly) -> "RationalSeries":
        common = above.gcd(below)
        common *= common[0]
        return cls(above // common, below // common)

    def numerator_over(self, degrees: Mapping[int, int]) -> list[int] | None:
        """The series times Π (1 − t^degree), if that is a polynomial."""
        quotient, remainder = divmod(one_minus_powers(degrees), self.below)
        return None if remainder else [int(c) for c in (self.above * quotient).coeffs()]

    def covering_degrees(self, highest: int) -> dict[int, int]:
        """Factors 1 − t^k, from the highest k down, that clear all poles."""
        below, degrees = self.below, Counter[int]()
        for k in range(highest, 0, -1):
            while not below % flint.fmpz_poly.cyclotomic(k):
                below //= below.gcd(one_minus_powers({k: 1}))
                degrees[k] += 1
        return dict(sorted(degrees.items()))

    def expanded(self, max_level: int) -> list[int]:
        require_at_most(max_level, _MAX_LEVEL, "the list of counts", "levels")
        inverse, known = flint.fmpz_poly([1]), 1
        while known <= max_level:  # Newton's iteration doubles the terms
            known *= 2
            inverse = inverse.mul_low(2 - self.below.mul_low(inverse, known), known)
        series = self.above.mul_low(inverse, max_level + 1)
        return [int(series[level]) for level in range(max_level + 1)]


def refined_over(
    denominator: Mapping[Word, int], degrees: Word, dimension: Callable[[Word], int]
) -> RefinedSeries:
    """Σ dimension(m)·t^m over this denominator, if its degree in each t_a is at most degrees[a].

    A spare layer of terms on each side checks that the numerator ends.
    """
    tops = [top + sum(m[a] * n for m, n in denominator.items()) for a, top in enumerate(degrees)]
    shape = [top + 2 for top in tops]
    work = "the series by multidegree (unlike that with refined=False)"
    require_at_most(math.prod(shape), MAX_REFINED_TERMS, work, "terms")
    terms = np.zeros(shape, dtype=object)
    for m in np.ndindex(*shape):
        terms[m] = dimension(m)
    for m in Counter(denominator).elements():
        shifted = terms[tuple(slice(side - n) for side, n in zip(shape, m, strict=True))].copy()
        terms[tuple(slice(n, None) for n in m)] -= shifted
    numerator = {m: int(c) for m, c in np.ndenumerate(terms) if c}
    if not all(fits(m, tuple(tops)) for m in numerator):
        raise ArithmeticError("the numerator of the Molien series does not end")
    return RefinedSeries(numerator, dict(denominator))
