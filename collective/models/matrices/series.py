"""The Molien series of matrices as an exact rational function. See docs/methods.md."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import flint

from collective.models.matrices.counting import one_matrix_counts, unitary_level_counts
from collective.support.limits import require_at_most

MAX_SERIES_N = 7
_SPARE_TERMS = 2
_MAX_LEVEL = 10**6


def one_minus_powers(degrees: Mapping[int, int]) -> Any:
    """Π_k (1 − t^k)^degrees[k]."""
    factors = (flint.fmpz_poly([1] + [0] * (k - 1) + [-1]) ** n for k, n in degrees.items())
    return math.prod(factors, start=flint.fmpz_poly([1]))


@cache
def pole_order(N: int, d: int, k: int) -> int:
    """A bound on the order of the pole of U(N)'s series at the primitive k-th roots of unity.

    It is the dimension of the matrices that such a root only conjugates: direct sums of
    representations of a cycle of k nodes, with d arrows between neighbours.
    """
    if k > N or d == 1:
        return N // k

    def moduli(sizes: list[int]) -> int:
        return 1 + sum(d * a * b - a * a for a, b in zip(sizes, sizes[1:] + sizes[:1], strict=True))

    cuts = itertools.combinations(range(1, N), k - 1)
    simple = max(moduli([b - a for a, b in itertools.pairwise((0, *cut, N))]) for cut in cuts)
    return max([simple, *(pole_order(n, d, k) + pole_order(N - n, d, k) for n in range(1, N))])


@lru_cache(maxsize=32)
def rational_series(N: int, d: int, is_traceless: bool) -> tuple[Any, Any]:
    """The numerator and the denominator, in lowest terms and with constant terms 1."""
    traces = one_minus_powers({1: d * is_traceless})
    if d == 1 or N == 1:
        require_at_most(N * d, 1000, "the denominator", "factors")
        return flint.fmpz_poly([1]), one_minus_powers(dict.fromkeys(range(1, N + 1), d)) // traces
    require_at_most(N, MAX_SERIES_N, "the rational series", "as its N")
    require_at_most(d * N * N, 2000, "the rational series", "oscillators")
    below = one_minus_powers({1: pole_order(N, d, 1)})
    for k in range(2, N + 1):
        below *= flint.fmpz_poly.cyclotomic(k) ** pole_order(N, d, k)
    # Z(1/t) = ±t^(dN²)·Z(t), so the numerator is a palindrome. Spare terms check that.
    degree = below.degree() - d * N * N
    level = degree // 2 + _SPARE_TERMS
    start = flint.fmpz_poly(unitary_level_counts(N, d, level)).mul_low(below, level + 1)
    above = flint.fmpz_poly([start[min(n, degree - n)] for n in range(degree + 1)])
    if above.truncate(level + 1) != start:
        raise ArithmeticError("the numerator of the Molien series is no palindrome")
    common = (above * traces).gcd(below)
    common *= common[0]
    return above * traces // common, below // common


def numerator_over(
    N: int, d: int, is_traceless: bool, degrees: Mapping[int, int]
) -> list[int] | None:
    """The series times Π (1 − t^degree), if that is a polynomial."""
    above, below = rational_series(N, d, is_traceless)
    quotient, remainder = divmod(one_minus_powers(degrees), below)
    return None if remainder else [int(c) for c in (above * quotient).coeffs()]


def covering_degrees(N: int, d: int, is_traceless: bool) -> dict[int, int]:
    """Factors 1 − t^k, from k = N down, that clear all poles."""
    below, degrees = rational_series(N, d, is_traceless)[1], Counter[int]()
    for k in range(N, 0, -1):
        while not below % flint.fmpz_poly.cyclotomic(k):
            below //= below.gcd(one_minus_powers({k: 1}))
            degrees[k] += 1
    return dict(sorted(degrees.items()))


def level_counts(N: int | None, d: int, max_level: int, is_traceless: bool) -> list[int]:
    if N is not None and max_level > N and d == 1:
        return one_matrix_counts(N, max_level, is_traceless)
    if N is not None and N <= MAX_SERIES_N and max_level > d * N * N:
        require_at_most(max_level, _MAX_LEVEL, "the list of counts", "levels")
        above, below = rational_series(N, d, is_traceless)
        inverse, known = flint.fmpz_poly([1]), 1
        while known <= max_level:  # Newton's iteration doubles the terms
            known *= 2
            inverse = inverse.mul_low(2 - below.mul_low(inverse, known), known)
        series = above.mul_low(inverse, max_level + 1)
    else:
        traces = [(-1) ** k * math.comb(d * is_traceless, k) for k in range(max_level + 1)]
        series = flint.fmpz_poly(unitary_level_counts(N, d, max_level))
        series = series.mul_low(flint.fmpz_poly(traces), max_level + 1)
    return [int(series[level]) for level in range(max_level + 1)]
