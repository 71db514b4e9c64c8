"""The two kinds of basis state of the singlet space."""

from collections import Counter
from dataclasses import dataclass
from typing import cast

import sympy

from collective.algebra.building import to_expr
from collective.algebra.expressions import ActsAsExpression
from collective.algebra.fields import Expr, total_degree
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, words_in
from collective.engine.singlets.basis import Singlet
from collective.engine.singlets.ladders import completed_state
from collective.engine.singlets.model import GaussianModel
from collective.engine.singlets.singlets import Singlets
from collective.engine.singlets.wick import Gaussian
from collective.hilbert.truncated import TruncatedSpace
from collective.models.table import model_for
from collective.notation.reading import read_polynomial
from collective.support.display import display_math
from collective.support.public import PicklesAsCall
from collective.support.resources import Resources

_UNNAMED = ("U(N)", "SU(N)")  # in a state, `is_traceless` tells them apart and `model` is None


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
        return _gaussian_of(self).multidegree_of(self.monomial.factors)

    @property
    def level(self) -> int:
        return self.monomial.degree

    def eigenstate(self) -> Expr:
        """The polynomial P for which PΨ0 is this state, with norm 1."""
        gaussian, m = _gaussian_of(self), self.multidegree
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
        found = {*map(_gaussian_of(self).multidegree_of, self._polynomial())}
        return found.pop() if len(found) == 1 else None

    def as_expr(self) -> Expr:
        """Its polynomial."""
        return sympy.Mul(*self.primaries, self.secondary.as_expr())

    def eigenstate(self) -> Expr:
        """The completion of its polynomial; these are independent but not orthogonal."""
        return to_expr(_gaussian_of(self).laplacian.complete(self._polynomial(), self.N))

    def __repr__(self) -> str:
        return f"|{sympy.Mul(*self.primaries)}; {self.secondary}>"

    def _repr_latex_(self) -> str:
        return display_math(sympy.latex(self))


def _gaussian_of(state: SingletState | EmergentState) -> Gaussian:
    """A state holds only the name of its model, so that it pickles as plain data."""
    model = model_for(state.model or _UNNAMED[state.is_traceless])
    return cast(GaussianModel, model).invariants(state.N, state.d)


def for_users(state: object, space: TruncatedSpace) -> object:
    """A singlet of the basis with its N, d and model. Other states have those already."""
    if not isinstance(state, Singlet):
        return state
    name = space.system.model.name
    origin = space.system.size, space.system.d, name == "SU(N)", None if name in _UNNAMED else name
    if state.primaries is None:
        return SingletState(state.monomial, *origin, space.cut.angular_momentum is not None)
    return EmergentState(state.primaries, state.monomial, *origin)


def for_basis(state: object, space: TruncatedSpace) -> object:
    if not isinstance(state, SingletState):
        return state
    if state != for_users(Singlet(state.monomial), space):
        raise ValueError(f"{state} is a state of another N or d, or of another kind")
    return state.monomial
