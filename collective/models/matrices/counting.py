"""Counting the invariants of matrices by Weyl's integral, unless the group knows a quicker way."""

import math
from collections.abc import Iterable
from functools import lru_cache

import flint
import numpy as np

from collective.algebra.words import Word
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.residues import Residues, modulo, primes
from collective.models.matrices.groups.group import Group
from collective.models.matrices.weyl import WeylFactors, WeylTerms, counted, weyl_terms
from collective.support.limits import require_at_most

MAX_WEYL_STEPS = 2 * 10**12
MAX_FREE_LEVEL = 1000
_CACHED_WEYL_VALUES = 5 * 10**6


def one_matrix_counts(group: Group, N: int, max_level: int) -> list[int]:
    """The series is Π 1/(1 − t^k), over the degrees of the Casimirs."""
    longest = min(N, max_level)
    require_at_most(longest * max_level, 10**8, f"counting states up to level {max_level}", "steps")
    counts = [1] + [0] * max_level
    for k in group.casimir_degrees(longest):
        for level in range(k, max_level + 1):
            counts[level] += counts[level - k]
    return counts


def cyclic_counts(d: int, max_level: int) -> list[int]:
    """The products of all loops in d letters have the series Π_k 1/(1 − d·t^k)."""
    steps = max_level**2 * (1 + max_level * d.bit_length() // 2000)
    require_at_most(steps, 10**9, f"counting states up to level {max_level}", "steps")
    counts = np.zeros(max_level + 1, dtype=object)
    counts[0] = 1
    for k in range(1, max_level + 1):
        for start in range(k, max_level + 1, k):
            piece = counts[start : start + k]
            piece += d * counts[start - k : start - k + len(piece)]
    return [int(count) for count in counts]


@lru_cache(maxsize=2**8)
def _moduli(group: Group, N: int, d: int, max_level: int) -> list[int]:
    """Enough primes for any count of d letters up to this level, and for the sum of all."""
    torus, free = group.torus(N, max_level), sum(cyclic_counts(d, max_level))
    bound = min(math.comb(d * N**2 + max_level, max_level), free)
    moduli = moduli_for(bound, primes(torus.order))
    work = f"Weyl's integral at N = {N}, level {max_level}"
    require_at_most(torus.steps(max_level) * (len(moduli) - 1), MAX_WEYL_STEPS, work, "steps")
    return moduli


def _integrated(group: Group, N: int, integrand: WeylFactors, max_level: int) -> flint.fmpz_poly:
    torus = group.torus(N, max_level)
    work = f"counting the states of N = {N} up to level {max_level}"
    require_at_most(torus.steps(max_level), MAX_WEYL_STEPS, work, "steps")
    moduli = _moduli(group, N, sum(abs(factor.power) for factor in integrand), max_level)
    totals = np.zeros((len(moduli), max_level + 1))
    for terms in weyl_terms(torus, integrand, max_level, moduli):
        for total, p, (measure, series) in zip(totals, moduli, terms, strict=True):
            total[:] = modulo(p).plus(total, modulo(p).matmul(series, measure[:, None])[:, 0])
    return flint.fmpz_poly(from_residues(totals[:, None], moduli).entries())


def weighted_counts(group: Group, N: int, integrand: WeylFactors, max_level: int) -> list[int]:
    """The start of Weyl's integral."""
    if max_level <= N:  # no relation yet
        series = group.free_counts(integrand, max_level)
    elif (series := group.quick_counts(N, integrand, max_level)) is None:
        series = _integrated(group, N, integrand, max_level)
    return [int(series[level]) for level in range(max_level + 1)]


def shared_level(level: int) -> int:
    """Neighbouring levels share their tables."""
    return -(-level // 3) * 3


@lru_cache(maxsize=4)
def _kept_terms(group: Group, N: int, max_level: int, moduli: Word) -> list[list[WeylTerms]]:
    return list(weyl_terms(group.torus(N, max_level), counted(1), max_level, moduli))


def _exterior_powers(symmetric: Residues, most: int, p: int) -> Residues:
    """Their characters e_n, from Σ_k (−1)^k·e_k·h_(n−k) = 0."""
    signed = np.ones((most + 1, symmetric.shape[1]))
    for n in range(1, most + 1):
        signed[n] = -modulo(p).contract("kc,kc->c", signed[:n], symmetric[n:0:-1])
    return np.asarray(signed * (-1.0) ** np.arange(most + 1)[:, None])


def _integrated_at(group: Group, N: int, bosons: Word, fermions: Word) -> int:
    """The mean of Π h_n(Ad g) over the bosons' degrees, times Π e_n(Ad g) over the fermions'."""
    sides = bosons + fermions
    torus = group.torus(N, reach := shared_level(sum(sides)))
    require_at_most(torus.steps(reach), MAX_WEYL_STEPS, f"counting at {sides}", "steps")
    moduli = _moduli(group, N, len(sides), reach)
    chunks: Iterable[list[WeylTerms]] = (
        _kept_terms(group, N, reach, tuple(moduli))
        if torus.size * reach <= _CACHED_WEYL_VALUES
        else weyl_terms(torus, counted(1), reach, moduli)
    )
    totals = np.zeros((len(moduli), 1, 1))
    for chunk in chunks:
        for total, p, (terms, symmetric) in zip(totals, moduli, chunk, strict=True):
            exterior = _exterior_powers(symmetric, max(fermions, default=0), p)
            for character in (*symmetric[[*bosons]], *exterior[[*fermions]]):
                terms = modulo(p).times(terms, character)
            total[:] = modulo(p).plus(total, modulo(p).sum(terms))
    return int(from_residues(totals, moduli)[0, 0])


def dimension(group: Group, N: int, multidegree: Word, fermions: int = 0) -> int:
    """The number of independent invariants of one multidegree, whose last letters are fermionic."""
    d = len(multidegree) - fermions
    even, odd = (tuple(sorted(filter(None, part))) for part in (multidegree[:d], multidegree[d:]))
    return _dimension(group, N, even, odd)


@lru_cache(maxsize=2**16)
def _dimension(group: Group, N: int, bosons: Word, fermions: Word) -> int:
    if not (level := sum(bosons + fermions)):
        return 1
    if max([1, *fermions]) > group.dimension(N):
        return 0
    if len(bosons) == 1 and not fermions:
        return one_matrix_counts(group, N, level)[-1]
    N = group.least_size(N, level)
    quick = group.quick_dimension(N, bosons, fermions)
    return _integrated_at(group, N, bosons, fermions) if quick is None else quick
