"""The Γ basis: Γ(w1, …, wk) is the sum of x^w1 ⋯ x^wk over distinct particles."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from collective.algebra.factors import inserted, removed, runs
from collective.algebra.polynomial import (
    MAX_TERMS,
    Coefficient,
    Polynomial,
    collect,
    linear_map,
    times,
)
from collective.algebra.words import Word, Words, add, multidegree_of
from collective.models.particles.counting import bounded_count
from collective.support.limits import require_at_most

_ALWAYS_SMALL = 10  # no multiset of this many words has more than MAX_TERMS partitions


def require_expandable(monomials: Iterable[Words], most: int | None, work: str) -> None:
    """Both changes of basis give a term for each way to merge the words into at most `most`."""

    @cache
    def count(total: Word) -> int:
        return bounded_count(most or sum(total), total, MAX_TERMS)

    for words in monomials:
        if len(words) > _ALWAYS_SMALL:
            # The multidegree and the multiplicities each give a bound; try the smaller box first.
            totals = [multidegree_of(words, len(words[0])), tuple(n for _, n in runs(words))]
            totals.sort(key=lambda total: math.prod(side + 1 for side in total))
            if all(count(total) > MAX_TERMS for total in totals):
                require_at_most(min(map(count, totals)), MAX_TERMS, work, "terms or more")


class GammaTable:
    """Γ's as polynomials in the fields, sharing the work of those already built."""

    def __init__(self) -> None:
        self._built: dict[Words, Polynomial] = {(): {(): 1}}

    def __call__(self, words: Words) -> Polynomial:
        """Γ(w, rest) = Σ_{B ⊆ rest} (−1)^|B| |B|! φ(w + ΣB) Γ(rest − B).

        This is the recursion Γ(…, w) = φ(w)Γ(…) − Σ_j Γ(…, w_j + w, …) unrolled, so that only
        the sub-multisets of the words are visited.
        """
        if words not in self._built:
            self._built[words] = collect(self._terms(words))
        return self._built[words]

    def _terms(self, words: Words) -> Iterator[tuple[Words, int]]:
        rest = runs(words[1:])
        for taken in itertools.product(*(range(count + 1) for _, count in rest)):
            weight = (-1) ** sum(taken) * math.factorial(sum(taken))
            cycle, others = [words[0]], []
            for (word, count), number in zip(rest, taken, strict=True):
                weight *= math.comb(count, number)
                cycle += [word] * number
                others += [word] * (count - number)
            trace = multidegree_of(tuple(cycle), len(words[0]))
            for monomial, c in self(tuple(others)).items():
                yield inserted(monomial, trace), weight * c


def from_gamma(components: Polynomial) -> Polynomial:
    """Σ c·Γ(words), written in the fields."""
    require_expandable(components, None, "Γ written in the fields")
    return linear_map(components, GammaTable())


def to_gamma(polynomial: Polynomial, N: int | None = None) -> Polynomial:
    """The components along the Γ's, without those of more than N words, which vanish.

    Horner's scheme on φ(w)·Γ(ws) = Γ(ws, w) + Σ_j Γ(…, w_j + w, …), from the longest monomials.
    """
    require_expandable(polynomial, N, "the expansion in Γ")
    # pending[k][monomial of k words] lists the Γ terms that this monomial still multiplies.
    pending: dict[int, dict[Words, list[tuple[Words, Coefficient]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for words, c in polynomial.items():
        pending[len(words)][words].append(((), c))
    for length in range(max(pending, default=0), 0, -1):
        for monomial, terms in pending.pop(length, {}).items():
            trace, target = monomial[-1], pending[length - 1][monomial[:-1]]
            for words, c in collect(terms).items():
                if N is None or len(words) < N:
                    target.append((inserted(words, trace), c))
                for word, count in runs(words):
                    joined = inserted(removed(words, word), add(word, trace))
                    target.append((joined, times(count, c)))
    return collect(pending[0][()])
