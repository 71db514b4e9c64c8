"""The singlets that users see: one orthonormal state for each standard monomial."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from collective.algebra.building import to_expr
from collective.algebra.factors import Factors
from collective.algebra.fields import Expr
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Coefficient, Polynomial, as_sympy, combine, normal
from collective.algebra.words import Word
from collective.engine.basis import NamedStates, PolynomialStates
from collective.engine.rings.decomposition import ProvedDecomposition
from collective.engine.rings.invariants import Ring
from collective.engine.rings.standard import by_multidegree
from collective.engine.singlets import ladders
from collective.engine.singlets.space import SingletSpace
from collective.notation.reading import read_monomial


class Singlet(NamedTuple):
    """An orthonormal state; or with `primaries`, their product with a secondary."""

    monomial: Monomial
    primaries: tuple[Expr, ...] | None = None


class SingletBasis(SingletSpace, NamedStates, PolynomialStates):
    @cached_property
    def _places(self) -> dict[Word, range]:
        """The indices of the states of each multidegree."""
        multidegrees = (cell.multidegree for cell in self._cells)
        return dict(zip(multidegrees, self._ranges, strict=True))

    def states(self) -> Sequence[Singlet]:
        return [Singlet(Monomial(f, m)) for m in self._places for f in self._singlets.bases[m]]

    def _monomial(self, factors: Factors) -> Monomial:
        monomial: Monomial = Monomial(factors, self._gaussian.multidegree_of(factors))
        return monomial

    def hironaka_states(self) -> Sequence[Singlet]:
        if self._is_circular:
            raise ValueError("the emergent states have no definite angular_momentum")
        ring = self._gaussian
        if isinstance(ring, Ring) and ring.obstacle is None:
            parts = ProvedDecomposition(ring, self._resources, None)
            if parts.is_multigraded or not self.cut.multidegree:
                primaries = list(map(to_expr, parts.primaries()))
                return [
                    Singlet(self._monomial(s), tuple(primaries[n] for n in product))
                    for product, s in parts.emergent_basis([*self._places])
                ]
        return [state._replace(primaries=()) for state in self.states()]

    def index(self, state: object) -> int | None:
        N, d = self._gaussian.N, self._gaussian.d
        if isinstance(state, str):
            state = self._gaussian.parse(state)
        factors = read_monomial(state, N, d)
        if not all(map(self._gaussian.kind.owns, factors)):
            raise ValueError(f"a singlet is named by its product of {self._gaussian.kind.plural}")
        m = self._gaussian.multidegree_of(factors)
        basis = self._singlets.bases[m] if m in self._places else []
        return self._places[m][basis.index(factors)] if factors in basis else None

    def components(self, polynomial: Polynomial, is_completed: bool = False) -> dict[int, Expr]:
        """P = exp(−Δ/4)·Σ c·monomial, and the frames take the c to orthonormal components."""
        gaussian, singlets = self._gaussian, self._singlets
        polynomial = gaussian.in_own_units(polynomial, 1)
        if not is_completed:
            polynomial = gaussian.laplacian.uncomplete(polynomial, gaussian.N)
        if self._is_circular:
            polynomial = ladders.state_in_circular(gaussian, polynomial)
        standard = singlets.standard.rewritten(polynomial, self._resources)
        found: dict[int, Coefficient] = {}
        for m, part in by_multidegree(standard, gaussian).items():
            if m not in self._places:
                raise ValueError(
                    f"the state lies outside the truncation: it has a part of multidegree {m}"
                )
            overlaps = singlets.frame(m).overlaps([part.get(f, 0) for f in singlets.bases[m]])
            found |= dict(zip(self._places[m], map(normal, overlaps), strict=True))
        return {place: as_sympy(c) for place, c in found.items() if c != 0}

    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial:
        states = (
            (components[place], self._singlets.state(m, n))
            for m, places in self._places.items()
            for n, place in enumerate(places)
            if place in components
        )
        return ladders.completed_state(self._gaussian, combine(*states), self._is_circular)
