"""From a user's operator, with N as a symbol, to what is left of it at N = ∞."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr
from collective.algebra.growth import leading_term
from collective.algebra.polynomial import (
    Polynomial,
    as_sympy,
    collect,
    combine,
    require_numerical,
)
from collective.dynamics.operators import Operator
from collective.dynamics.potentials import Potential, flattened
from collective.engine.forces import Forces, Interaction, is_matrix
from collective.engine.model import Model
from collective.engine.saddle.solver import Leading, Saddles, Solver
from collective.models.table import able, read, require
from collective.support.display import brief


class Given(NamedTuple):
    model: Model
    d: int | None
    polynomial: Polynomial
    forces: list[Interaction]

    @classmethod
    def read(cls, given: Potential, model: str | None, d: int | None) -> "Given":
        terms = list(flattened(given))
        if any(map(is_matrix, terms)):
            raise ValueError("a matrix belongs to one N and one truncation, so it has no limit")
        if any(isinstance(term, Operator) for term in terms):
            raise ValueError(
                "the limit of large N takes functions of the fields, without momenta or fermions"
            )
        forces = [term for term in terms if isinstance(term, Interaction)]
        chosen, parts, d = read(
            [t for t in terms if not isinstance(t, Interaction)], model, None, d
        )
        require(chosen, Saddles)
        if forces:
            require(chosen, Forces)
        return cls(chosen, d, combine(*((1, part) for part in parts)), forces)

    @property
    def is_hermitian(self) -> bool:
        """At every N. Its terms that drop out count too."""
        return not combine((1, self.polynomial), (-1, self.model.adjoint(self.polynomial)))

    def _terms(self) -> Iterator[tuple[Polynomial | Interaction, Leading, Expr]]:
        """Each as the user wrote it, without its N, and with the power of N of its mean."""
        saddles = able(self.model, Saddles)
        for factors, c in self.polynomial.items():
            coefficient, power = leading_term(as_sympy(c))
            require_numerical(coefficient)
            power += sympy.Rational(sum(map(saddles.field_power, factors)))
            yield (
                {factors: c},
                Leading(collect([(factors, coefficient)]), []),
                power,
            )
        for force in self.forces:
            own, power = force.leading_term()
            yield force, Leading({}, [own]), power + 1 + force.is_pair

    def leading(self, power: int, refusal: str) -> Leading:
        """The terms whose means grow as N^power. `refusal` is a format for any faster one."""
        polynomial: Polynomial = {}
        forces: list[Interaction] = []
        for given, term, own_power in self._terms():
            if own_power > power:
                written = given if isinstance(given, Interaction) else brief(to_expr(given))
                raise ValueError(
                    refusal.format(term=written, excess=_power_text(own_power - power))
                )
            if own_power == power:
                polynomial |= term.polynomial
                forces += term.forces
        return Leading(polynomial, forces)


def _power_text(power: Expr) -> str:
    return "N" if power == 1 else f"N^{power}" if power.is_Integer else f"N^({power})"


def solver_for(potential: Given, d: int, length: int | None) -> Solver:
    """For the trap together with what is left of the potential."""
    saddles = able(potential.model, Saddles)
    refusal = "the term {term} has no limit at large N: it must be divided by {excess}"
    polynomial, forces = potential.leading(saddles.energy_power, refusal)
    if not potential.is_hermitian:
        raise ValueError("the potential is not Hermitian: it differs from its own conjugate")
    trap: Polynomial = {(potential.model.square(d, axis),): 1 for axis in range(d)}
    whole = combine((1, polynomial), (sympy.S.Half, trap))
    return saddles.solver(Leading(whole, forces), d, length)
