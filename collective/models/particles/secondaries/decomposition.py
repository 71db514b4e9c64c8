"""The Hironaka decomposition of N bosons."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from collective.algebra.borders import preference
from collective.algebra.factors import merged, removed
from collective.algebra.polynomial import Polynomial
from collective.algebra.sizes import require_fields
from collective.algebra.words import Word, Words, axis_word, graded, is_mixed
from collective.engine.ring import Decomposition, Dependence, Jacobian, Towers
from collective.engine.rings.discriminant import discriminants
from collective.models.particles.secondaries.candidates import mixed_traces
from collective.models.particles.secondaries.coinvariants import cutoff, groebner_basis
from collective.models.particles.secondaries.diagonals import TowerMembers
from collective.models.particles.secondaries.nullspace import NullspaceSearch
from collective.models.particles.secondaries.primaries import primary_words
from collective.models.particles.secondaries.reduction import ParticleReducer
from collective.models.particles.secondaries.search import (
    Search,
    require_list_fits,
    secondary_total,
)
from collective.models.particles.secondaries.towers import Tower, ending_relation, towers_of
from collective.models.particles.secondaries.verification import (
    grouped,
    list_dependences,
    tower_dependences,
)
from collective.support.limits import capped_binomial
from collective.support.resources import Resources

METHODS = {"roots": Search, "nullspace": NullspaceSearch}


class ParticleDecomposition(Decomposition):
    model = "bosons"

    def __init__(self, N: int, d: int, resources: Resources, method: str) -> None:
        self.N, self.d, self.method = N, d, method
        self._search = METHODS[method](N, d, resources)
        self._reducer = ParticleReducer(self._search)

    @property
    def resources(self) -> Resources:
        return self._search.resources

    @resources.setter
    def resources(self, resources: Resources) -> None:
        self._search.resources = resources

    def require_listable(self) -> None:
        require_list_fits(self.N, self.d, self.resources)

    def sizes(self) -> tuple[int, int | str]:
        return self.N * self.d, secondary_total(self.N, self.d) or f"({self.N}!)^{self.d - 1}"

    def primaries(self) -> list[Polynomial]:
        require_fields(self.N * self.d, self.d, "the list of primaries")
        return [{(word,): 1} for word in primary_words(self.N, self.d)]

    def generators(self) -> list[Word]:
        return sorted(self.irreducibles() + primary_words(self.N, self.d), key=graded)

    def irreducibles(self) -> list[Word]:
        require_fields(capped_binomial(self.N + self.d, self.d), self.d, "the list of irreducibles")
        return mixed_traces(self.N, (self.N,) * self.d)

    def secondaries(self) -> Mapping[Word, Sequence[Words]]:
        self._search.complete()
        return self._search.known

    def secondaries_at(self, multidegree: Word) -> Sequence[Words]:
        return self._search.at(multidegree)

    def components(self, polynomial: Polynomial) -> dict[Words, Polynomial]:
        return self._reducer.components(polynomial)

    def require_products(self, factors: Iterable[Words] | None) -> None:
        highest = max(self.counts(), key=graded)
        self._reducer.require_within_reach(highest)
        top, count = self.secondaries()[highest][-1], sum(self.counts().values())
        if factors is None:
            self._reducer.require_affordable([merged(top, top)], count**2 // 2)
        else:
            self._reducer.require_affordable(merged(top, words) for words in factors)

    def cutoffs(self) -> dict[Word, int]:
        return {word: self._cutoffs[tuple(sorted(word))] for word in self.irreducibles()}

    @cached_property
    def _cutoffs(self) -> dict[Word, int]:
        # Exchanging coordinates is a symmetry, so one trace stands for all its mirror images.
        self._search.complete()
        traces = {tuple(sorted(word)) for word in self.irreducibles()}
        return {trace: cutoff(self._search, trace) for trace in traces}

    def groebner_basis(self) -> list[Polynomial]:
        return groebner_basis(self._search)

    def counts(self) -> Mapping[Word, int]:
        return self._search.counts

    def dependences(self, monomials: Sequence[Words]) -> list[Dependence]:
        return list_dependences(self._search, monomials)

    def jacobian(self) -> Jacobian:
        powers = range(1, self.N + 1)
        require_fields(self.N * self.d, self.d, "the list of primaries")
        power_sums = ([axis_word(self.d, a, n) for n in powers] for a in range(self.d))
        return Jacobian([D for sums in power_sums for D in discriminants(sums)], Fraction(-1, 2))

    def progress_made(self) -> dict[Any, Any]:
        known = self._search.known
        return {"towers": known.bases} if isinstance(known, TowerMembers) else dict(known)

    def resume(self, progress: dict[Any, Any]) -> None:
        if "towers" in progress:
            self._search.store_towers(progress["towers"])
            return
        for multidegree, secondaries in progress.items():
            self._search.store(multidegree, secondaries)

    def restore(self, secondaries: list[Words]) -> None:
        groups, search = grouped(secondaries, self.d), self._search
        self.resume({m: sorted(group, key=preference) for m, group in groups.items()})
        counts = {multidegree: len(group) for multidegree, group in groups.items()}
        if counts != search.counts or len(set(secondaries)) != len(secondaries):
            raise ValueError("its secondaries do not have the Molien degrees")
        for words in secondaries:
            for word in set(words):
                is_irreducible = is_mixed(word) and sum(word) <= self.N
                if not is_irreducible or removed(words, word) not in search.standard:
                    raise ValueError(f"{words} cannot be a standard monomial")


class TowerDecomposition(ParticleDecomposition, Towers):
    """At d = 2 the secondaries stand in towers."""

    def towers(self) -> Sequence[Tower]:
        self._search.complete()
        return towers_of(self._search)

    def tower_relation(self, tower: Tower) -> Polynomial:
        return ending_relation(self._search, tower)

    def tower_dependences(
        self, degree: int, bases: Sequence[Words]
    ) -> tuple[list[Dependence], Mapping[Word, int]]:
        return tower_dependences(self._search, degree, bases)
