"""The two kinds of basis state of the singlet space."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import sympy

from collective.algebra.building import to_expr
from collective.algebra.expressions import ActsAsExpression
from collective.algebra.fields import Expr, total_degree
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, words_in
from collective.engine.singlets.ladders import state_from_circular, with_unit_fermions
from collective.engine.singlets.singlets import Singlets
from collective.engine.singlets.wick import Gaussian
from collective.notation.reading import read_polynomial
from collective.support.display import display_math
from collective.support.public import PicklesAsCall
from collective.support.resources import Resources

_UNNAMED = ("U(N)", "SU(N)")


class ModelNames:
    """A state holds only the name of its model, so that it pickles as plain data."""

    invariants: ClassVar[Callable[[str, int, int], Gaussian]]  # set by the table of models


class Origin(NamedTuple):
    """The last fields of a state."""

    N: int
    d: int
    is_traceless: bool
    model: str | None  # None for matrices, which `is_traceless` tells apart

    @classmethod
    def of(cls, gaussian: Gaussian) -> "Origin":
        name = gaussian.model
        return cls(gaussian.N, gaussian.d, name == "SU(N)", None if name in _UNNAMED else name)

    def gaussian(self) -> Gaussian:
        return ModelNames.invariants(self.model or _UNNAMED[self.is_traceless], self.N, self.d)


def completed_state(gaussian: Gaussian, polynomial: Polynomial, is_circular: bool) -> Polynomial:
    plain = state_from_circular(gaussian, polynomial) if is_circular else polynomial
    return gaussian.laplacian.complete(with_unit_fermions(gaussian, plain, -1), gaussian.N)


@dataclass(frozen=True, repr=False, slots=True)
class SingletState(PicklesAsCall):
    """An orthonormal singlet: a monomial's completion, less its earlier fellows' parts.

    The monomials of a multidegree are products of the generators, lowest fields first. In a sector
    of angular momentum, the first two letters stand for (X + iY)/√2 and (X − iY)/√2.

    >>> import collective as cf
    >>> state = cf.FockSpace(2, 1, 2, model="SU(N)").states[1]
    >>> state, state.eigenstate()
    (|tr(X^2)>, sqrt(6)*tr(X^2)/3 - sqrt(6)/2)
    """

    monomial: Monomial
    N: int
    d: int
    is_traceless: bool
    model: str | None = None
    is_circular: bool = False

    @property
    def multidegree(self) -> Word:
        return origin_of(self).gaussian().multidegree_of(self.monomial.factors)

    @property
    def level(self) -> int:
        return self.monomial.degree

    def eigenstate(self) -> Expr:
        """The polynomial P for which PΨ0 is this state, with norm 1."""
        gaussian, m = origin_of(self).gaussian(), self.multidegree
        singlets = Singlets(gaussian, list(words_in(m)), Resources())
        place = singlets.bases[m].index(self.monomial.factors)
        return to_expr(completed_state(gaussian, singlets.state(m, place), self.is_circular))

    def _exported(self) -> object:
        return self.eigenstate()

    def __repr__(self) -> str:
        return f"|{self.monomial}>"

    def _latex(self, printer: object) -> str:
        return rf"\left|{sympy.latex(self.monomial)}\right\rangle"

    def _repr_latex_(self) -> str:
        return display_math(self._latex(None))


@dataclass(frozen=True, repr=False, slots=True)
class EmergentState(ActsAsExpression, PicklesAsCall):
    """Π primaries·secondary for matrices and vectors; it computes as that product.

    Where no decomposition is within reach, `secondary` is a whole product of fields.

    >>> import collective as cf
    >>> state = cf.FockSpace(2, 3, 5, model="SU(N)").hironaka_states[-1]
    >>> state.occupations, state.secondary
    ({tr(X^2): 1}, tr(X Y Z))
    """

    primaries: tuple[Expr, ...]
    secondary: Monomial
    N: int
    d: int
    is_traceless: bool
    model: str | None = None

    @property
    def occupations(self) -> dict[Expr, int]:
        """{primary: occupation number}, for those that are occupied."""
        return dict(Counter(self.primaries))

    def _polynomial(self) -> Polynomial:
        return read_polynomial(self.as_expr()).polynomial

    @property
    def level(self) -> int:
        return total_degree(min(self._polynomial()))

    @property
    def multidegree(self) -> Word | None:
        """None if a primary mixes multidegrees."""
        found = {*map(origin_of(self).gaussian().multidegree_of, self._polynomial())}
        return found.pop() if len(found) == 1 else None

    def as_expr(self) -> Expr:
        """Its polynomial."""
        return sympy.Mul(*self.primaries, self.secondary.as_expr())

    def eigenstate(self) -> Expr:
        """The completion of its polynomial; these are independent but not orthogonal."""
        return to_expr(origin_of(self).gaussian().laplacian.complete(self._polynomial(), self.N))

    def __repr__(self) -> str:
        return f"|{sympy.Mul(*self.primaries)}; {self.secondary}>"

    def _repr_latex_(self) -> str:
        return display_math(sympy.latex(self))


def origin_of(state: SingletState | EmergentState) -> Origin:
    return Origin(state.N, state.d, state.is_traceless, state.model)
