"""The Molien series of matrices as an exact rational function. See docs/methods.md."""

import itertools
from functools import cache, lru_cache

import flint

from collective.algebra.words import words_up_to
from collective.engine.counting import RefinedSeries
from collective.engine.rings.series import RationalSeries, one_minus_powers, refined_over
from collective.models.matrices.counting import dimension, one_matrix_counts, weighted_counts
from collective.models.matrices.weyl import Letters, counted
from collective.support.limits import require_at_most

MAX_SERIES_N = 7
_MAX_REFINED_LETTERS = 12
_SPARE_TERMS = 2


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


def _fermionic_excess(N: int, fermions: int) -> int:
    """A bound on the degree of the series. At a residue z_i = t^(a_i), the a_i have no gaps."""
    return fermions * (N * N + N * (N * N - 1) // 6)


def _numerator_start(
    N: int, letters: Letters, below: flint.fmpz_poly, level: int
) -> flint.fmpz_poly:
    return flint.fmpz_poly(weighted_counts(N, letters, level, False)).mul_low(below, level + 1)


@lru_cache(maxsize=32)
def rational_series(N: int, d: int, is_traceless: bool, fermions: int = 0) -> RationalSeries:
    traces = one_minus_powers({1: d * is_traceless})
    if not fermions and (d == 1 or N == 1):
        require_at_most(N * d, 1000, "the denominator", "factors")
        free = one_minus_powers(dict.fromkeys(range(1, N + 1), d))
        return RationalSeries(flint.fmpz_poly([1]), free // traces)
    require_at_most(N, MAX_SERIES_N, "the rational series", "as its N")
    require_at_most((d + fermions) * N * N, 2000, "the rational series", "oscillators")
    below = one_minus_powers({1: pole_order(N, d, 1) if d else 0})
    for k in range(2, N + 1 if d else 0):
        below *= flint.fmpz_poly.cyclotomic(k) ** pole_order(N, d, k)
    if fermions:
        degree = below.degree() + (_fermionic_excess(N, fermions) if d else fermions * N * N)
        above = _numerator_start(N, counted(d, fermions), below, degree + _SPARE_TERMS)
        if above.degree() > degree:
            raise ArithmeticError("the numerator of the Molien series does not end")
        below *= flint.fmpz_poly([1, 1]) ** (fermions * is_traceless)
    else:
        # Z(1/t) = ±t^(dN²)·Z(t), so the numerator is a palindrome. Spare terms check that.
        degree = below.degree() - d * N * N
        level = degree // 2 + _SPARE_TERMS
        start = _numerator_start(N, counted(d), below, level)
        above = flint.fmpz_poly([start[min(n, degree - n)] for n in range(degree + 1)])
        if above.truncate(level + 1) != start:
            raise ArithmeticError("the numerator of the Molien series is no palindrome")
    common = (above * traces).gcd(below)
    common *= common[0]
    return RationalSeries(above * traces // common, below // common)


def level_counts(
    N: int, d: int, max_level: int, is_traceless: bool, fermions: int = 0
) -> list[int]:
    if max_level > N and d == 1 and not fermions:
        return one_matrix_counts(N, max_level, is_traceless)
    if N <= MAX_SERIES_N and max_level > d * N * N + 2 * _fermionic_excess(N, fermions):
        return rational_series(N, d, is_traceless, fermions).expanded(max_level)
    return weighted_counts(N, counted(d, fermions), max_level, is_traceless)


def refined_function(N: int, d: int, is_traceless: bool, fermions: int) -> RefinedSeries:
    """The series by multidegree, with a pole for each multidegree of a loop of at most N letters.

    A loop of n letters that are not all alike has room for N − n + 1 independent cycles through the
    rows. Those orders are enough for one matrix, and up to N = 3; spare terms check them.
    """
    work = "the series by multidegree (unlike that with refined=False)"
    require_at_most(N, {0: MAX_SERIES_N, 1: 4}.get(d, 3), work, "as its N")
    require_at_most(d + fermions, _MAX_REFINED_LETTERS, work, "matrices")
    loops = [m for m in words_up_to(N, (N,) * d) if sum(m) > is_traceless] if d else []
    denominator = {m + (0,) * fermions: 1 if max(m) == sum(m) else N - sum(m) + 1 for m in loops}
    oscillators = N * N - is_traceless
    if fermions:
        degrees = (_fermionic_excess(N, fermions),) * d + (oscillators,) * fermions
    else:  # Z(1/t) = ±Π t_a^oscillators·Z(t)
        degrees = (-oscillators,) * d
    return refined_over(denominator, degrees, lambda m: dimension(N, m, is_traceless, fermions))
