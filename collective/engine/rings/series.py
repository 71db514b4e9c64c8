"""A Molien series as a quotient of two polynomials."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import flint

from collective.support.limits import require_at_most

_MAX_LEVEL = 10**6


def one_minus_powers(degrees: Mapping[int, int]) -> flint.fmpz_poly:
    """Π_k (1 − t^k)^degrees[k]."""
    factors = (flint.fmpz_poly([1] + [0] * (k - 1) + [-1]) ** n for k, n in degrees.items())
    return math.prod(factors, start=flint.fmpz_poly([1]))


class RationalSeries(NamedTuple):
    """above/below, in lowest terms and with constant terms 1."""

    above: flint.fmpz_poly
    below: flint.fmpz_poly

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
