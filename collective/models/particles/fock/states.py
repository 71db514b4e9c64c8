"""The two kinds of basis state of the finite-N Hilbert space."""

from collections import Counter
from dataclasses import dataclass

import sympy

from collective.algebra.building import monomial_expr, to_expr
from collective.algebra.expressions import ActsAsExpression
from collective.algebra.factors import merged, runs
from collective.algebra.fields import Expr, field
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Coefficient, Polynomial, as_sympy, collect, normal
from collective.algebra.words import Word, Words, degree_of, multidegree_of
from collective.models.particles.contractions import LAPLACIAN
from collective.models.particles.counting import fermi_sea
from collective.models.particles.fock.orbitals import from_circular
from collective.models.particles.gamma import from_gamma
from collective.models.particles.modes import norm_squared
from collective.support.display import display_math
from collective.support.public import PicklesAsCall


def norm(words: Words, N: int, is_circular: bool) -> Coefficient:
    # z has twice the variance of x.
    doubling = 2 ** sum(word[0] + word[1] for word in words) if is_circular else 1
    return normal(sympy.sqrt(as_sympy(norm_squared(words, N) * doubling)))


def wave_function(components: Polynomial, N: int, is_circular: bool) -> Polynomial:
    """The P of the state Σ components[words]·|words⟩ = PΨ0 of bosons."""
    scaled = collect((w, as_sympy(c) / norm(w, N, is_circular)) for w, c in components.items())
    highest = from_gamma(scaled)
    return LAPLACIAN.complete(from_circular(highest) if is_circular else highest, N)


@dataclass(frozen=True, repr=False, slots=True)
class FockState(PicklesAsCall):
    """An orthonormal state: one particle in the oscillator level of each word, the rest in 0.

    If `is_circular`, a word starts with the quanta (n₊, n₋) of angular momentum ±1. Fermions are
    created from the highest level down, in the order of degree and then word.

    >>> import collective as cf
    >>> state = cf.FockSpace(3, 1, 2).states[2]
    >>> state, state.words, state.eigenstate()
    (|(0): 1, (1): 2>, ((1,), (1,)), sqrt(3)*phi(1)**2/3 - sqrt(3)*phi(2)/3)
    """

    words: Words
    N: int
    d: int
    is_fermionic: bool = False
    is_circular: bool = False

    @property
    def occupations(self) -> dict[Word, int]:
        """{single-particle level: particles in it}, for the occupied levels, 0 included."""
        idle = self.N - len(self.words)
        return ({(0,) * self.d: idle} if idle else {}) | dict(runs(self.words))

    @property
    def level(self) -> int:
        """The number of quanta above the ground state."""
        ground = fermi_sea(self.N, self.d).quanta if self.is_fermionic else 0
        return degree_of(self.words) - ground

    @property
    def multidegree(self) -> Word:
        return multidegree_of(self.words, self.d)

    def eigenstate(self) -> Expr:
        """The polynomial P for which PΨ0 is this state, with norm 1."""
        if self.is_fermionic:
            raise ValueError(
                "a state of fermions is no polynomial in the fields; that is for bosons"
            )
        return to_expr(wave_function({self.words: 1}, self.N, self.is_circular))

    def _exported(self) -> object:
        return self.eigenstate()

    def _label(self) -> str:
        return ", ".join(f"({','.join(map(str, w))}): {n}" for w, n in self.occupations.items())

    def __repr__(self) -> str:
        return f"|{self._label()}>"

    def _latex(self, printer: object) -> str:
        return rf"\left|{self._label()}\right\rangle"

    def _repr_latex_(self) -> str:
        return display_math(self._latex(None))


@dataclass(frozen=True, repr=False, slots=True)
class HironakaState(ActsAsExpression, PicklesAsCall):
    """A state of the emergent basis, Π primary^occupation·secondary; it computes as that product.

    >>> import collective as cf
    >>> state = cf.FockSpace(2, 2, 3).hironaka_states[-5]
    >>> state.occupations, state.secondary
    ({phi(0, 1): 1, phi(1, 0): 2}, 1)
    """

    primary_words: Words
    secondary: Monomial
    N: int

    @property
    def occupations(self) -> dict[Expr, int]:
        """{primary: occupation number}, for those that are occupied."""
        return {field(word): count for word, count in Counter(self.primary_words).items()}

    @property
    def words(self) -> Words:
        return merged(self.primary_words, self.secondary.factors)

    @property
    def level(self) -> int:
        return degree_of(self.words)

    @property
    def multidegree(self) -> Word:
        return multidegree_of(self.words, len(self.secondary.multidegree))

    def _polynomial(self) -> Polynomial:
        return {self.words: 1}

    def as_expr(self) -> Expr:
        """Its polynomial."""
        return monomial_expr(self.words)

    def eigenstate(self) -> Expr:
        """The completion of its polynomial; these are independent but not orthogonal."""
        return to_expr(LAPLACIAN.complete({self.words: 1}, self.N))

    def __repr__(self) -> str:
        return f"|{monomial_expr(self.primary_words)}; {self.secondary}>"

    def _repr_latex_(self) -> str:
        return display_math(sympy.latex(self))
