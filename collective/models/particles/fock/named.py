"""The occupation states by name, and for bosons as polynomials times Ψ0."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from collective.algebra.fields import Expr
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Coefficient, Polynomial, as_sympy, collect, normal
from collective.algebra.words import Words, as_word, as_words, fits, graded, subtract
from collective.engine.basis import NamedStates, PolynomialStates
from collective.models.particles.contractions import LAPLACIAN
from collective.models.particles.fock.basis import ParticleBasis
from collective.models.particles.fock.states import FockState, HironakaState, norm, wave_function
from collective.models.particles.secondaries.primaries import primary_products
from collective.models.particles.secondaries.search import Search
from collective.support.arguments import integer


class OccupationBasis(ParticleBasis, NamedStates):
    @cached_property
    def _indices(self) -> dict[Words, int]:
        """{excited particles: index}, in order."""
        self.require_fits(400 + 8 * min(self.N, self._top))
        modes, rows = self.occupations.orbitals.modes, self.occupations.rows.tolist()
        return {tuple(sorted(modes[n] for n in row if n)): place for place, row in enumerate(rows)}

    def _state(self, words: Words) -> FockState:
        return FockState(words, self.N, self.d, self._has_fermions, self._is_circular)

    def states(self) -> Sequence[FockState]:
        return list(map(self._state, self._indices))

    def index(self, state: Any) -> int | None:
        if isinstance(state, FockState):
            if state != self._state(state.words):
                raise ValueError(f"{state} is a state of another N or d, or of another kind")
            words = state.words
        elif isinstance(state, Mapping):
            counts = {as_word(w, self.d): integer(n, "an occupation") for w, n in state.items()}
            total = sum(counts.values())
            if total > self.N or (total < self.N and (0,) * self.d in counts):
                raise ValueError(f"the occupations add up to {total}, but N = {self.N}")
            words = tuple(w for w in sorted(filter(any, counts)) for _ in range(counts[w]))
        else:
            words = tuple(filter(any, as_words(state, self.d)))
        return self._indices.get(words)


class BosonBasis(OccupationBasis, PolynomialStates):
    def hironaka_states(self) -> Sequence[HironakaState]:
        if self._is_circular:
            raise ValueError("the emergent states have no definite angular_momentum")
        self.require_fits(600)
        search = Search(self.N, self.d, self._resources)
        multidegrees = list(dict.fromkeys(map(tuple, self.quanta().tolist())))
        for multidegree in reversed(multidegrees):
            search.cover(multidegree)
        known = search.known
        secondaries = {m: [Monomial(w, m) for w in known[m]] for m in sorted(known, key=graded)}
        return [
            HironakaState(words, secondary, self.N)
            for multidegree in multidegrees
            for m, group in secondaries.items()
            if fits(m, multidegree)
            for words in primary_products(self.N, subtract(multidegree, m))
            for secondary in group
        ]

    def components(self, polynomial: Polynomial, is_completed: bool = False) -> dict[int, Expr]:
        plain = polynomial if is_completed else LAPLACIAN.uncomplete(polynomial, self.N)
        modes = self._gammas(plain)
        for state in (self._state(words) for words in modes if words not in self._indices):
            raise ValueError(
                f"the state lies outside the truncation: it has a part along {state}, "
                f"of level {state.level} and multidegree {state.multidegree}"
            )
        normalised = {w: c * norm(w, self.N, self._is_circular) for w, c in modes.items()}
        return {self._indices[words]: as_sympy(normal(c)) for words, c in normalised.items()}

    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial:
        labels = list(self._indices)
        terms = collect((labels[place], c) for place, c in components.items())
        return wave_function(terms, self.N, self._is_circular)
