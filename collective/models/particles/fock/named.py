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
from collective.models.particles.species import Species
from collective.support.arguments import integer


class OccupationBasis(ParticleBasis, NamedStates):
    """A state of several species is a tuple, with the state of each."""

    @cached_property
    def _indices(self) -> dict[tuple[Words, ...], int]:
        """{the excited particles of each species: index}, in order."""
        self.require_fits(400 * len(self.species) + 8 * min(self.N, self._top))
        modes = self.occupations.orbitals.modes
        each = (
            (tuple(sorted(modes[n] for n in row if n)) for row in block.tolist())
            for block in self.occupations.blocks
        )
        return {words: place for place, words in enumerate(zip(*each, strict=True))}

    def _state(self, words: Words, species: Species) -> FockState:
        return FockState(words, species.particles, self.d, species.is_fermionic, self._is_circular)

    def states(self) -> Sequence[FockState | tuple[FockState, ...]]:
        states = (tuple(map(self._state, words, self.species)) for words in self._indices)
        return [parts if len(parts) > 1 else parts[0] for parts in states]

    def _excited(self, state: Any, species: Species) -> Words:
        if isinstance(state, FockState):
            if state != self._state(state.words, species):
                raise ValueError(f"{state} is a state of another N or d, or of another kind")
            return state.words
        if not isinstance(state, Mapping):
            return tuple(filter(any, as_words(state, self.d)))
        counts = {as_word(w, self.d): integer(n, "an occupation") for w, n in state.items()}
        total, N = sum(counts.values()), species.particles
        if total > N or (total < N and (0,) * self.d in counts):
            raise ValueError(f"the occupations add up to {total}, but N = {N}")
        return tuple(w for w in sorted(filter(any, counts)) for _ in range(counts[w]))

    def index(self, state: Any) -> int | None:
        count = len(self.species)
        parts = state if count > 1 else [state]
        if not isinstance(parts, tuple | list) or len(parts) != count:
            raise ValueError(f"a state of {count} species is a tuple, with the state of each")
        return self._indices.get(tuple(map(self._excited, parts, self.species)))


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
        for state in (self._state(w, *self.species) for w in modes if (w,) not in self._indices):
            raise ValueError(
                f"the state lies outside the truncation: it has a part along {state}, "
                f"of level {state.level} and multidegree {state.multidegree}"
            )
        normalised = {w: c * norm(w, self.N, self._is_circular) for w, c in modes.items()}
        return {self._indices[words,]: as_sympy(normal(c)) for words, c in normalised.items()}

    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial:
        labels = [words for (words,) in self._indices]
        terms = collect((labels[place], c) for place, c in components.items())
        return wave_function(terms, self.N, self._is_circular)
