"""Counting the invariants of matrices: by characters, or by Weyl's integral."""

import math
from collections import defaultdict
from functools import cache, lru_cache, partial

import flint
import numpy as np

from collective.algebra.words import Word, subtract, words_in
from collective.engine.rings.series import RationalSeries
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.residues import Residues, modulo, primes
from collective.models.matrices.characters import MAX_CHARACTER_LEVEL, by_characters, colourings
from collective.models.matrices.weyl import (
    Letters,
    counted,
    torus_order,
    torus_size,
    weyl_steps,
    weyl_tables,
)
from collective.support.limits import require_at_most

MAX_WEYL_STEPS = 2 * 10**12
_MAX_FREE_LEVEL, _MAX_ABELIAN_STEPS = 1000, 10**6


_CACHED_WEYL_VALUES = 5 * 10**6


def _power_sum(letters: Letters, k: int) -> flint.fmpz_poly:
    """What a cycle of length k contributes."""
    t = flint.fmpz_poly([0, 1])
    return sum((n * sign**k * t ** (w * k) for w, sign, n in letters), 0 * t)


def one_matrix_counts(N: int, max_level: int, is_traceless: bool) -> list[int]:
    """The tr X^k with k ≤ N are free, so the series is Π_k 1/(1 − t^k)."""
    longest = min(N, max_level)
    require_at_most(longest * max_level, 10**8, f"counting states up to level {max_level}", "steps")
    counts = [1] + [0] * max_level
    for k in range(1 + is_traceless, longest + 1):
        for level in range(k, max_level + 1):
            counts[level] += counts[level - k]
    return counts


def _free_level_counts(d: int, max_level: int) -> list[int]:
    """At N = ∞ the series is Π_k 1/(1 − d·t^k)."""
    steps = max_level**2 * (1 + max_level * d.bit_length() // 2000)
    require_at_most(steps, 10**9, f"counting states up to level {max_level}", "steps")
    counts = np.zeros(max_level + 1, dtype=object)
    counts[0] = 1
    for k in range(1, max_level + 1):
        for start in range(k, max_level + 1, k):
            piece = counts[start : start + k]
            piece += d * counts[start - k : start - k + len(piece)]
    return [int(count) for count in counts]


def _moduli(N: int, d: int, max_level: int) -> list[int]:
    """Enough primes for any count of d letters up to this level, and for the sum of all."""
    free = sum(_free_level_counts(d, max_level))
    bound = min(math.comb(d * N * N + max_level, max_level), free)
    moduli = moduli_for(bound, primes(torus_order(N, max_level)))
    steps = weyl_steps(N, max_level) * (len(moduli) - 1)
    require_at_most(
        steps, MAX_WEYL_STEPS, f"Weyl's integral at N = {N}, level {max_level}", "steps"
    )
    return moduli


def _prefers_characters(N: int, level: int) -> bool:
    cost = 10 * int(flint.fmpz(level).partitions_p()) ** 2 if level <= MAX_CHARACTER_LEVEL else None
    return cost is not None and 20 * cost < weyl_steps(N, level)


def _unitary_counts(N: int, letters: Letters, max_level: int) -> flint.fmpz_poly:
    d, t = sum(abs(letter.power) for letter in letters), flint.fmpz_poly([0, 1])
    if max_level <= N and letters == counted(d):
        return flint.fmpz_poly(_free_level_counts(d, max_level))
    if max_level <= N:  # no relation yet
        require_at_most(max_level, _MAX_FREE_LEVEL, "counting states", "levels")
        below = t**0
        for k in range(1, max_level + 1):
            below = below.mul_low(1 - _power_sum(letters, k), max_level + 1)
        return flint.fmpz_poly(RationalSeries(t**0, below).expanded(max_level))
    if N == 1:
        require_at_most(max_level * len(letters), _MAX_ABELIAN_STEPS, "counting states", "steps")
        return _of_traces(letters, 1, max_level)
    if _prefers_characters(N, max_level):

        @cache
        def weight(cycles: Word) -> flint.fmpz_poly:
            if not cycles:
                return t**0
            return weight(cycles[:-1]).mul_low(_power_sum(letters, cycles[-1]), max_level + 1)

        return sum(by_characters(N, n, max_level, weight) for n in range(max_level + 1))
    work = f"counting the states of N = {N} up to level {max_level}"
    require_at_most(weyl_steps(N, max_level), MAX_WEYL_STEPS, work, "steps")
    moduli = _moduli(N, d, max_level)
    totals = np.zeros((len(moduli), max_level + 1))
    for results in weyl_tables(N, letters, max_level, moduli):
        for total, p, (measure, series) in zip(totals, moduli, results, strict=True):
            total[:] = modulo(p).plus(total, modulo(p).matmul(series, measure[:, None])[:, 0])
    return flint.fmpz_poly(from_residues(totals[:, None], moduli).entries())


def _of_traces(letters: Letters, direction: int, max_level: int) -> flint.fmpz_poly:
    """The series of the free traces of the matrices; or with `direction` −1, its inverse."""
    series = flint.fmpz_poly([1])
    for weight, sign, power in letters:
        terms, binomial = [0] * (max_level + 1), 1
        for k in range(max_level // weight + 1):
            terms[weight * k] = binomial
            binomial = binomial * sign * (direction * power + k) // (k + 1)
        series = series.mul_low(flint.fmpz_poly(terms), max_level + 1)
    return series


def weighted_counts(N: int, letters: Letters, max_level: int, is_traceless: bool) -> list[int]:
    """The start of Weyl's integral over these factors."""
    series = _unitary_counts(N, letters, max_level)
    if is_traceless:
        series = series.mul_low(_of_traces(letters, -1, max_level), max_level + 1)
    return [int(series[level]) for level in range(max_level + 1)]


@lru_cache(maxsize=4)
def _kept_tables(
    N: int, d: int, max_level: int
) -> tuple[list[int], list[list[tuple[Residues, Residues]]]]:
    moduli = _moduli(N, d, max_level)
    return moduli, list(weyl_tables(N, counted(1), max_level, moduli))


def _exterior_powers(symmetric: Residues, most: int, p: int) -> Residues:
    """Their characters e_n, from Σ_k (−1)^k·e_k·h_(n−k) = 0."""
    signed = np.ones((most + 1, symmetric.shape[1]))
    for n in range(1, most + 1):
        signed[n] = -modulo(p).contract("kc,kc->c", signed[:n], symmetric[n:0:-1])
    return np.asarray(signed * (-1.0) ** np.arange(most + 1)[:, None])


def dimension(N: int, multidegree: Word, is_traceless: bool, fermions: int = 0) -> int:
    """The number of independent invariants of one multidegree, whose last letters are fermionic."""
    d = len(multidegree) - fermions
    even, odd = (tuple(sorted(filter(None, own))) for own in (multidegree[:d], multidegree[d:]))
    return _dimension(N, even, odd, is_traceless)


@lru_cache(maxsize=2**16)
def _dimension(N: int, even: Word, odd: Word, is_traceless: bool) -> int:
    sides, level = even + odd, sum(even + odd)
    if max(odd, default=0) > N * N - is_traceless:
        return 0
    if N == 1 or not level:
        return int(not (is_traceless and level))
    if len(sides) == 1 and even:
        return one_matrix_counts(N, level, is_traceless)[-1]
    N, reach = min(N, max(2, level)), -(-level // 3) * 3  # neighbouring levels share their tables
    if _prefers_characters(N, reach):
        # The traces are free: each takes a factor 1 − t_a, or for a fermion 1/(1 + t_a).
        signs: dict[tuple[Word, Word], int] = defaultdict(int)
        most = (1,) * len(even) + odd if is_traceless else (0,) * len(sides)
        for step in words_in(most):
            m = subtract(sides, step)
            signs[tuple(sorted(m[: len(even)])), tuple(sorted(m[len(even) :]))] += (-1) ** sum(step)
        return sum(
            sign * by_characters(N, sum(b + f), reach, partial(colourings, bosons=b, fermions=f))
            for (b, f), sign in signs.items()
        )
    require_at_most(weyl_steps(N, reach), MAX_WEYL_STEPS, f"counting at {sides}", "steps")
    if torus_size(N, reach) * reach <= _CACHED_WEYL_VALUES:
        moduli, chunks = _kept_tables(N, len(sides), reach)
    else:
        moduli = _moduli(N, len(sides), reach)
        chunks = weyl_tables(N, counted(1), reach, moduli)  # type: ignore[assignment]
    totals = np.zeros((len(moduli), 1, 1))
    for results in chunks:
        for total, p, (terms, series) in zip(totals, moduli, results, strict=True):
            symmetric = series[: max(sides) + 1]
            if is_traceless:
                symmetric = np.vstack([series[:1], modulo(p).minus(symmetric[1:], symmetric[:-1])])
            exterior = _exterior_powers(symmetric, max(odd, default=0), p)
            for own in (*symmetric[[*even]], *exterior[[*odd]]):
                terms = modulo(p).times(terms, own)
            total[:] = modulo(p).plus(total, modulo(p).sum(terms))
    return int(from_residues(totals, moduli)[0, 0])
