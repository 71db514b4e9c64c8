"""What a bound is about, in exact numbers."""

from fractions import Fraction
from typing import NamedTuple

import sympy

from collective.algebra.building import to_expr
from collective.algebra.fields import N, total_degree
from collective.algebra.polynomial import (
    Coefficient,
    Polynomial,
    as_sympy,
    combine,
    require_numerical,
)
from collective.engine.bootstrap import Bootstrap
from collective.engine.fermions import FermionicMatrices
from collective.engine.model import Model
from collective.models.table import require
from collective.proofs.bootstrap.alphabet import Symmetries
from collective.proofs.bootstrap.means import Measure, TraceTerms, squares, sum_of
from collective.support.display import brief

MAX_EXPONENT = 30


def exact_parts(coefficient: Coefficient) -> tuple[Fraction, Fraction]:
    """The real and the imaginary one."""
    require_numerical(coefficient)
    real, imaginary = as_sympy(coefficient).as_real_imag()
    if not (real.is_Rational and imaginary.is_Rational):
        raise ValueError(
            f"a proof needs rational coefficients, and {brief(as_sympy(coefficient))} is none; "
            "put a decimal or a fraction in its place"
        )
    if not 1 <= max(abs(real), abs(imaginary)) * 10**MAX_EXPONENT <= 100**MAX_EXPONENT:
        raise ValueError(
            f"the coefficient {as_sympy(coefficient).evalf(3)} lies outside the range from "
            f"1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}, in which proofs are sought"
        )
    return Fraction(real.p, real.q), Fraction(imaginary.p, imaginary.q)


class Statement(NamedTuple):
    """At N = ∞ its polynomials are the leading terms, in which a loop stands for its τ."""

    model: Model
    N: int | None  # None is ∞
    d: int
    potential: Polynomial  # with the trap; or the action
    operator: Polynomial | None = None  # None for the energy
    is_integral: bool = False
    symmetries: Symmetries = Symmetries()

    def checked(self) -> "Statement":
        """Itself, if it is one that can be proved."""
        if isinstance(self.model, FermionicMatrices):
            raise ValueError("proved bounds are for bosonic matrices, without fermionic ones")
        if self.N is None:
            require(self.model, Bootstrap)
        elif self.operator is not None or self.is_integral or any(self.symmetries):
            raise ValueError("at finite N only the ground energy can be bounded, and no mean")
        if self.is_integral and self.operator is None:
            raise ValueError("an integral has no energy; give an operator")
        for name, polynomial in (("potential", self.potential), ("operator", self.operator or {})):
            self.traces(polynomial)
            difference = combine((1, polynomial), (-1, self.model.adjoint(polynomial)))
            if self.model.normalised(difference):
                raise ValueError(f"the {name} is not Hermitian: it differs from its own conjugate")
        return self

    def traces(self, polynomial: Polynomial) -> TraceTerms:
        """Every field is N times a mean τ: over the diagonal, the particles or the components."""
        terms = []
        for factors, c in polynomial.items():
            words = (tuple(axis + 1 for axis in self.model.axes_of(x, self.d)) for x in factors)
            terms.append(((self.N or 1) ** len(factors), {tuple(words): exact_parts(c)}))
        return sum_of(*terms)

    @property
    def fields(self) -> Measure:
        """Any one value of them."""
        if isinstance(self.model, Bootstrap):
            return Measure("matrices", self.d, self.traces(self.potential), self.model.projection)
        return Measure("points", self.d, self.traces(self.potential))

    @property
    def measure(self) -> Measure:
        """At N = ∞."""
        fields = self.fields._replace(symmetries=self.symmetries)
        return fields._replace(kind="integral" if self.is_integral else "ground state")

    def objective(self, sign: int = 1) -> TraceTerms:
        if self.operator is not None:
            return sum_of((sign, self.traces(self.operator)))
        kinetic = squares(range(-self.d, 0), Fraction(-1, 2))
        return sum_of((sign, kinetic), (sign, self.traces(self.potential)))

    @property
    def without_trap(self) -> Polynomial:
        axes = range(0 if self.is_integral else self.d)
        trap: Polynomial = {(self.model.square(self.d, axis),): Fraction(1, 2) for axis in axes}
        return combine((1, self.potential), (-1, trap))

    def in_users_form(self, polynomial: Polynomial, power: int) -> sympy.Expr:
        """With the powers of N under which its terms grow as N^power."""
        if self.N is not None:
            return to_expr(polynomial)
        half = 0 if self.is_integral else sympy.S.Half
        powers = {f: power - len(f) - half * total_degree(f) for f in polynomial}
        return to_expr({f: as_sympy(c) * N ** powers[f] for f, c in polynomial.items()})
