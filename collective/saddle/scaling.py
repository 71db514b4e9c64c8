"""From a system with N as a symbol, to what is left of its terms at N = ∞."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import sympy

from collective.algebra.building import to_expr
from collective.algebra.factors import Label
from collective.algebra.fields import Expr
from collective.algebra.growth import leading_term
from collective.algebra.letters import has_momenta
from collective.algebra.loops import tr
from collective.algebra.ordered import as_spelled
from collective.algebra.polynomial import Polynomial, as_sympy, collect, combine, require_numerical
from collective.engine.forces import Interaction
from collective.engine.saddle.solver import Leading, Saddles, Solver
from collective.models.table import able
from collective.support.display import brief
from collective.system.operators import Operator
from collective.system.system import Refusals, System

REFUSALS = Refusals(
    operators="the limit of large N takes functions of the fields, without momenta or fermions",
    matrices="a matrix belongs to one N and one truncation, so it has no limit",
)


FieldPower = Callable[[Label], Fraction]  # the power of N as which a field grows


def _terms(
    system: System, field_power: FieldPower
) -> Iterator[tuple[Polynomial | Interaction, Leading, Expr]]:
    """Each as the user wrote it, without its N, and with the power of N of its mean."""
    for factors, c in system.polynomial.items():
        coefficient, power = leading_term(as_sympy(c))
        require_numerical(coefficient)
        power += sympy.Rational(sum(map(field_power, factors)))
        yield {factors: c}, Leading(collect([(factors, coefficient)]), []), power
    for force in system.forces:
        without_size, power = force.leading_term()
        yield force, Leading({}, [without_size]), power + 1 + force.is_pair


def _power_text(power: Expr) -> str:
    return "N" if power == 1 else f"N^{power}" if power.is_Integer else f"N^({power})"


def _term_text(term: Polynomial) -> str:
    is_moving = any(tr.owns(label) and has_momenta([label]) for label in min(term))
    return str(Operator(as_spelled(term))) if is_moving else brief(to_expr(term))


def leading_terms(
    system: System, field_power: FieldPower, power: int | Expr, too_fast: str, too_slow: str = ""
) -> Leading:
    """Those whose means grow as N^power. The others are refused, if there is a format for that."""
    polynomial: Polynomial = {}
    forces: list[Interaction] = []
    for given, term, its_power in _terms(system, field_power):
        if its_power != power and (refusal := too_fast if its_power > power else too_slow):
            written = given if isinstance(given, Interaction) else _term_text(given)
            excess = _power_text(abs(its_power - power))
            raise ValueError(refusal.format(term=written, excess=excess))
        if its_power == power:
            polynomial |= term.polynomial
            forces += term.forces
    return Leading(polynomial, forces)


def leading_mean(operator: System, field_power: FieldPower) -> Leading:
    refusal = "the mean of {term} diverges at large N: it must be divided by {excess}"
    return leading_terms(operator, field_power, 0, refusal)


def leading_potential(system: System) -> Leading:
    """The trap together with what is left of the terms."""
    saddles = able(system.model, Saddles)
    refusal = "the term {term} has no limit at large N: it must be divided by {excess}"
    polynomial, forces = leading_terms(system, saddles.field_power, saddles.energy_power, refusal)
    system.require_hermitian()  # the terms that drop out count too
    return Leading(combine((1, polynomial), (1, system.trap_potential)), forces)


def solver_for(system: System, length: int | None) -> Solver:
    return able(system.model, Saddles).solver(leading_potential(system), system.d, length)
