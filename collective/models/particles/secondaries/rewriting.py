"""Exact normal forms Σ f(primaries)·secondary, by rewriting rules derived from the Γ's.

A rule rewrites a border monomial: one that is no secondary although its divisors are. The rules
of a multidegree follow from the lower ones and from the Γ's, as in Buchberger's algorithm; the
known secondaries say when enough have been found. See docs/methods/particles.md.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from collective.algebra.factors import inserted, removed
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import (
    Word,
    Words,
    degree_of,
    graded,
    is_mixed,
    multidegree_of,
    subtract,
)
from collective.engine.rings.normal_forms import NormalForm, Scalar, combination
from collective.models.particles.counting import multisets
from collective.models.particles.gamma import GammaTable
from collective.models.particles.secondaries.candidates import mixed_traces, require_standard
from collective.models.particles.secondaries.primaries import Primaries
from collective.models.particles.secondaries.search import Search


class _Source(NamedTuple):
    """Γ(words); or, with `ways`, the difference of two ways to rewrite the monomial `words`."""

    words: Words
    ways: tuple[Word, Word] | None = None


class Rewriter:
    """Normal forms with primaries up to the power `reach`, remembered as they are found.

    Most sources of a relation give nothing new. A guide, which is the same machine with all
    primaries zero, tries them cheaply and names the useful ones.
    """

    def __init__(self, search: Search, reach: int) -> None:
        self._search, self._N, self._d = search, search.N, search.d
        self.primaries = Primaries(search.N, search.d, reach)
        self._guide = Rewriter(search, 0) if reach else None
        self._gamma: GammaTable = self._guide._gamma if self._guide else GammaTable()
        self._forms: dict[Word, dict[Words, NormalForm]] = defaultdict(dict)
        self._useful: dict[Word, list[_Source]] = {}

    def form(self, polynomial: Polynomial) -> NormalForm:
        """The normal form of a polynomial with rational coefficients."""
        by_mixed_part: dict[Words, Scalar] = defaultdict(int)
        for words, c in polynomial.items():
            sums = (self.primaries.power_sum(word) for word in words if not is_mixed(word))
            mixed = tuple(filter(is_mixed, words))
            by_mixed_part[mixed] += math.prod(sums, start=self.primaries.number(c))
        return combination((c, self._built_up(words)) for words, c in by_mixed_part.items() if c)

    def _built_up(self, words: Words) -> NormalForm:
        """Go through ever longer divisors, so that a high power does not recurse deeply."""
        self._search.cover(rewriting_box(self._N, self._d, words))
        descending = sorted(words, key=graded, reverse=True)
        for length in range(20, len(words), 20):
            self._monomial(tuple(sorted(descending[:length])))
        return self._monomial(words)

    def _is_secondary(self, words: Words) -> bool:
        return words in self._search.standard or degree_of(words) <= self._N

    def _reducible_factors(self, words: Words) -> Iterator[Word]:
        """The traces, lowest first, without which the monomial is still not a secondary."""
        traces = sorted(set(words), key=graded)
        return (word for word in traces if not self._is_secondary(removed(words, word)))

    def _monomial(self, words: Words) -> NormalForm:
        if self._is_secondary(words):
            return {words: self.primaries.one}
        multidegree = multidegree_of(words, self._d)
        if words not in self._forms[multidegree]:
            if factor := next(self._reducible_factors(words), None):
                form = self._through(words, factor)
            elif len(words) == 1 and max(multidegree) >= self._N:
                lowered = self.primaries.cayley_hamilton(multidegree)
                form = combination((c, self.form({(word,): 1})) for word, c in lowered if c)
            else:
                self._derive_rules(multidegree)
                form = self._forms[multidegree][words]
            self._forms[multidegree][words] = form
        return self._forms[multidegree][words]

    def _through(self, words: Words, factor: Word) -> NormalForm:
        """Rewrite the monomial without this factor, then multiply by it again."""
        rest = self._monomial(removed(words, factor))
        return combination((c, self._monomial(inserted(s, factor))) for s, c in rest.items())

    def _overlaps(self, multidegree: Word) -> Iterator[_Source]:
        """Pairs of ways to rewrite a monomial that do not agree for a reason of lower degree."""
        seen = set()
        for u, v in itertools.combinations(mixed_traces(self._N, multidegree), 2):
            for secondary in self._search.known.get(subtract(subtract(multidegree, u), v), ()):
                if any(self._is_secondary(inserted(secondary, word)) for word in (u, v)):
                    continue
                words = inserted(inserted(secondary, u), v)
                if words not in seen:
                    seen.add(words)
                    first, *others = self._unconnected_ways(words)
                    yield from (_Source(words, (first, other)) for other in others)

    def _unconnected_ways(self, words: Words) -> list[Word]:
        """One factor from each class, where two agree if the rest can be rewritten first."""
        left, chosen = list(self._reducible_factors(words)), []
        while left:
            connected = [left.pop(0)]
            chosen.append(connected[0])
            for word in connected:
                rest = removed(words, word)
                connected += [w for w in left if not self._is_secondary(removed(rest, w))]
                left = [w for w in left if w not in connected]
        return chosen

    def _sources(self, multidegree: Word) -> Iterable[_Source]:
        if self._guide is not None:
            if multidegree not in self._guide._useful:
                self._guide._derive_rules(multidegree)
            return self._guide._useful[multidegree]
        gammas = map(_Source, multisets(multidegree, self._N + 1, self._N + 1))
        # Only a Γ can remove the single trace. Otherwise overlaps are cheaper.
        first = itertools.islice(gammas, int(max(multidegree) < self._N))
        return itertools.chain(first, self._overlaps(multidegree), gammas)

    def _relation(self, source: _Source) -> NormalForm:
        if source.ways is None:
            return self.form(self._gamma(source.words))
        one = self.primaries.one
        first, second = (self._through(source.words, factor) for factor in source.ways)
        return combination([(one, first), (-one, second)])

    def _derive_rules(self, multidegree: Word) -> None:
        one = self.primaries.one
        unknown = self._search.border(multidegree)
        if max(multidegree) < self._N:
            unknown.append((multidegree,))
        solved: dict[Words, NormalForm] = {}
        useful = []
        try:
            # While the rules are unknown, each of their monomials stands for itself.
            self._forms[multidegree] = {words: {words: one} for words in unknown}
            for source in self._sources(multidegree):
                form = self._relation(source)
                known = ((-form[w], solved[w]) for w in solved if w in form)
                form = combination([(one, form), *known])
                if lead := next((words for words in unknown if words in form), None):
                    form = combination([(one / form[lead], form)])
                    for words, other in solved.items():
                        if lead in other:
                            solved[words] = combination([(one, other), (-other[lead], form)])
                    solved[lead] = form
                    useful.append(source)
                    if len(solved) == len(unknown):
                        break
            else:
                raise ArithmeticError(f"too few relations were found at multidegree {multidegree}")
        finally:
            del self._forms[multidegree]
        peers = self._search.known.get(multidegree, ())
        for words, form in solved.items():
            require_standard(words, [secondary for secondary in peers if secondary in form])
        self._forms[multidegree] = {
            words: {secondary: -c for secondary, c in form.items() if secondary != words}
            for words, form in solved.items()
        }
        self._useful[multidegree] = useful


def rewriting_box(N: int, d: int, words: Words) -> Word:
    """The multidegree up to which secondaries and rules are needed to rewrite a monomial."""
    mixed = tuple(filter(is_mixed, words))
    if degree_of(mixed) <= N:
        return (0,) * d
    return multidegree_of(tuple(tuple(min(n, N - 1) for n in word) for word in mixed), d)
