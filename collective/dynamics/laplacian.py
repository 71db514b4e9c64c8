"""The Laplacian in the collective fields, Δ = Σ_w ω(w) ∂_w + Σ_{v,w} Ω(v, w) ∂_v ∂_w."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from collective.algebra.fields import particle_symbol
from collective.algebra.polynomial import Coefficient, Polynomial, collect, combine, times
from collective.algebra.words import Word, Words, add, degree_of, inserted, removed, runs
from collective.support.limits import require_at_most

Traces = tuple[tuple[Word, int], ...]  # Σ weight·φ(word)

MAX_COMPLETION_DEGREE = 5000


def _lowered(word: Word, weights: list[int]) -> Traces:
    return tuple(
        ((*word[:a], word[a] - 2, *word[a + 1 :]), weight)
        for a, weight in enumerate(weights)
        if weight
    )


@lru_cache(maxsize=2**16)
def splitting(word: Word) -> Traces:
    """ω(w) = Δφ(w) = Σ_a w_a (w_a − 1) φ(w − 2e_a)."""
    return _lowered(word, [n * (n - 1) for n in word])


@lru_cache(maxsize=2**16)
def joining(left: Word, right: Word) -> Traces:
    """Ω(v, w) = ∇φ(v)·∇φ(w) = Σ_a v_a w_a φ(v + w − 2e_a)."""
    return _lowered(add(left, right), [m * n for m, n in zip(left, right, strict=True)])


def _contractions(words: Words) -> Iterator[tuple[Words, int, Traces]]:
    """What Δ leaves of a monomial, in how many ways, and the traces that it puts in."""
    powers = runs(words)
    for place, (word, count) in enumerate(powers):
        rest = removed(words, word)
        yield rest, count, splitting(word)
        if count > 1:
            yield removed(rest, word), count * (count - 1), joining(word, word)
        for other, other_count in powers[place + 1 :]:
            yield removed(rest, other), 2 * count * other_count, joining(word, other)


def laplacian(polynomial: Polynomial, N: int | None) -> Polynomial:
    number = particle_symbol(N)
    return collect(
        (inserted(rest, trace), times(ways * weight, c))
        if any(trace)
        else (rest, times(times(ways * weight, c), number))
        for words, c in polynomial.items()
        for rest, ways, traces in _contractions(words)
        for trace, weight in traces
    )


def _exponential(polynomial: Polynomial, time: Fraction, N: int | None) -> Polynomial:
    """exp(time·Δ); the series ends, because Δ lowers the degree."""
    degree = max(map(degree_of, polynomial), default=0)
    require_at_most(degree, MAX_COMPLETION_DEGREE, "the polynomial", "as its degree")
    series: list[tuple[Coefficient, Polynomial]] = []
    while polynomial:
        series.append((time ** len(series) / math.factorial(len(series)), polynomial))
        polynomial = laplacian(polynomial, N)
    return combine(*series)


def complete(polynomial: Polynomial, N: int | None) -> Polynomial:
    """exp(−Δ/4), which turns each homogeneous part into an eigenstate."""
    return _exponential(polynomial, Fraction(-1, 4), N)


def uncomplete(polynomial: Polynomial, N: int | None) -> Polynomial:
    """exp(Δ/4), the inverse of `complete`."""
    return _exponential(polynomial, Fraction(1, 4), N)
