"""Joining and splitting of the particles' fields."""

import math
from functools import lru_cache

from collective.algebra.factors import runs
from collective.algebra.words import Word, Words, add
from collective.engine.gaussian.laplacian import Contractions, Laplacian


def _lowered(word: Word, weights: list[int]) -> Contractions:
    traces = [((*word[:a], word[a] - 2, *word[a + 1 :]), n) for a, n in enumerate(weights) if n]
    return tuple(((trace,), n, 0) if any(trace) else ((), n, 1) for trace, n in traces)


@lru_cache(maxsize=2**16)
def splitting(word: Word) -> Contractions:
    """ω(w) = Δφ(w) = Σ_a w_a (w_a − 1) φ(w − 2e_a)."""
    return _lowered(word, [n * (n - 1) for n in word])


@lru_cache(maxsize=2**16)
def joining(left: Word, right: Word) -> Contractions:
    """Ω(v, w) = ∇φ(v)·∇φ(w) = Σ_a v_a w_a φ(v + w − 2e_a)."""
    return _lowered(add(left, right), [m * n for m, n in zip(left, right, strict=True)])


def _least_steps(words: Words) -> int:
    """Even with no factors joined, each can be lowered by two in each coordinate."""
    choices = [(math.prod(n // 2 + 1 for n in word), count) for word, count in runs(words)]
    terms = max((math.comb(ways + count - 1, count) for ways, count in choices), default=1)
    return 10 * terms * min(len(words), max((ways for ways, _ in choices), default=1)) ** 2


LAPLACIAN = Laplacian(splitting, joining, _least_steps)
