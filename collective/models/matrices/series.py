"""The Molien series of matrices as an exact rational function. See docs/methods/matrices.md."""

import itertools
from collections.abc import Callable
from functools import cache, lru_cache, partial

import flint

from collective.algebra.letters import alphabet
from collective.algebra.words import Word, words_up_to
from collective.engine.counting import RefinedSeries
from collective.engine.rings.series import RationalSeries, one_minus_powers, refined_over
from collective.models.matrices.counting import one_matrix_counts, weighted_counts
from collective.models.matrices.groups.group import Group
from collective.models.matrices.weyl import counted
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


def primary_count(group: Group, N: int, d: int) -> int:
    """The dimension of the space of orbits. Only the centre commutes with several matrices."""
    if d == 1:
        return len(group.casimir_degrees(N))
    return int((d - 1) * group.dimension(N) + group.centre(N)) if d else 0


def greatest_excess(group: Group, N: int, d: int, fermions: int) -> int:
    """Of the degree of a series' numerator over that of its denominator."""
    if not fermions:
        return -d * int(group.dimension(N)) if d > 1 and group.has_palindromic_series(N) else 0
    return _fermionic_excess(N, fermions) if d else fermions * N * N


def poles(group: Group, N: int, d: int, fermions: int) -> flint.fmpz_poly:
    """A denominator. The orbits of a subgroup lie among those of U(N), whose bounds thus hold."""
    require_at_most(N, MAX_SERIES_N, "the rational series", "as its N")
    require_at_most((d + fermions) * N * N, 2000, "the rational series", "oscillators")
    most = primary_count(group, N, d)
    below = one_minus_powers({1: most})
    for k in range(2, N + 1 if d else 0):
        below *= flint.fmpz_poly.cyclotomic(k) ** min(most, pole_order(N, d, k))
    return below


def ending(
    counts: Callable[[int], list[int]], below: flint.fmpz_poly, degree: int
) -> flint.fmpz_poly:
    """The numerator of these counts up to a level. Spare terms check that it has this degree."""
    level = max(0, degree) + _SPARE_TERMS
    if (above := flint.fmpz_poly(counts(level)).mul_low(below, level + 1)).degree() > max(
        0, degree
    ):
        raise ArithmeticError("the numerator of the Molien series does not end")
    return above


@lru_cache(maxsize=32)
def rational_series(group: Group, N: int, d: int, fermions: int = 0) -> RationalSeries:
    if not fermions and (d == 1 or N == 1):
        require_at_most(N * d, 1000, "the denominator", "factors")
        free = one_minus_powers(dict.fromkeys(group.casimir_degrees(N), d))
        return RationalSeries(flint.fmpz_poly([1]), free)
    below = poles(group, N, d, fermions)
    degree = below.degree() + greatest_excess(group, N, d, fermions)
    counts = partial(weighted_counts, group, N, counted(d, fermions))
    if fermions or not group.has_palindromic_series(N):
        return RationalSeries.reduced(ending(counts, below, degree), below)
    level = degree // 2 + _SPARE_TERMS  # the spare terms check the symmetry
    start = flint.fmpz_poly(counts(level)).mul_low(below, level + 1)
    above = flint.fmpz_poly([start[min(n, degree - n)] for n in range(degree + 1)])
    if above.truncate(level + 1) != start:
        raise ArithmeticError("the numerator of the Molien series is no palindrome")
    return RationalSeries.reduced(above, below)


def level_counts(group: Group, N: int, d: int, max_level: int, fermions: int = 0) -> list[int]:
    if max_level > N and d == 1 and not fermions:
        return one_matrix_counts(group, N, max_level)
    if N <= MAX_SERIES_N and max_level > d * N * N + 2 * _fermionic_excess(N, fermions):
        return rational_series(group, N, d, fermions).expanded(max_level)
    return weighted_counts(group, N, counted(d, fermions), max_level)


def refined_function(
    group: Group, N: int, d: int, fermions: int, dimension: Callable[[Word], int], excess: int = 0
) -> RefinedSeries:
    """The series of these dimensions, with a pole for each multidegree of a loop up to N letters.

    A loop of n letters that are not all alike has room for N − n + 1 independent cycles through the
    rows. Those orders are enough for one matrix, and up to N = 3; spare terms check them. The
    numerator's degree may pass that of the singlets by `excess`.
    """
    work = "the series by multidegree (unlike that with refined=False)"
    require_at_most(N, {0: MAX_SERIES_N, 1: 4}.get(d, 3), work, "as its N")
    require_at_most(d + fermions, _MAX_REFINED_LETTERS, work, "matrices")
    loops = [m for m in words_up_to(N, (N,) * d)[1:] if group.projection.loops(m, alphabet(d))]
    denominator = {m + (0,) * fermions: 1 if max(m) == sum(m) else N - sum(m) + 1 for m in loops}
    oscillators = group.dimension(N)
    if fermions:
        degrees = (_fermionic_excess(N, fermions),) * d + (oscillators,) * fermions
    else:  # Z(1/t) = ±Π t_a^oscillators·Z(t)
        degrees = (-oscillators,) * d
    return refined_over(denominator, tuple(n + excess for n in degrees), dimension)
