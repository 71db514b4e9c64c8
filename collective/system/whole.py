"""From a whole Hamiltonian, H = …, to the trap and the potential that every method takes."""

from dataclasses import replace
from typing import SupportsIndex

import sympy

from collective.algebra.constants import is_positive
from collective.algebra.fields import Expr
from collective.algebra.growth import leading_term
from collective.algebra.letters import Role, boson, fermion, word_in_role
from collective.algebra.loops import word_text
from collective.algebra.ordered import Written
from collective.algebra.polynomial import Polynomial, as_sympy, combine, require_numerical
from collective.models.table import fermions_of
from collective.system.operators import Operator
from collective.system.potentials import Potential
from collective.system.system import Refusals, System, is_in_fields


def _momentum(number: int) -> str:
    return word_in_role(boson(number), Role.MOMENTUM)


def _free_symbol(system: System) -> Polynomial:
    """Of Σ_a tr(P_a² + ω_a²·X_a²)/2 + Σ_b tr(ψ_b† ψ_b)."""
    terms: Written = {f"({2 * _momentum(a)})": sympy.S.Half for a in range(1, system.d + 1)}
    for psi in map(fermion, range(1, fermions_of(system.model.name) + 1)):
        terms[f"({word_in_role(psi, Role.RAISING)}{word_in_role(psi, Role.LOWERING)})"] = 1
    without_trap = system.at_size(Operator(terms)._symbol(system.model))
    return combine((1, without_trap), (1, system.trap_potential))


def without_free_part(system: System) -> System:
    """What is left of a whole Hamiltonian, as a potential. Any other system stays as it is."""
    if system.whole is None:
        return system
    rest = combine((1, system.whole_symbol), (-1, _free_symbol(system)))
    polynomial = {loops: c for loops, c in rest.items() if is_in_fields(loops)}
    symbol = {loops: c for loops, c in rest.items() if loops not in polynomial}
    return replace(system, polynomial=polynomial, symbol=symbol)


def inverse_masses(system: System) -> tuple[Expr, ...]:
    """The κ_a of the kinetic term Σ κ_a·tr(P_a²)/2 of a whole Hamiltonian; none if all are 1."""
    found = []
    for a in range(1, system.d + 1) if system.whole is not None else ():
        factor, name = 2 * as_sympy(system.symbol.get((2 * _momentum(a),), 0)), word_text(boson(a))
        require_numerical(leading := leading_term(factor).coefficient)
        others = (loops for loops in system.symbol if loops != (2 * _momentum(a),))
        if leading.is_real and is_positive(leading):
            found.append(factor)
        elif any(_momentum(a) in "".join(loops) for loops in others):
            found.append(sympy.S.One)  # its other terms may still give H a ground state
        else:
            raise ValueError(
                f"H has no kinetic term tr(P_{name}^2) with a positive factor; "
                "for a potential alone, leave out H ="
            )
    return tuple(found) if set(found) - {1} else ()


def read_with_unit_masses(
    potential: Potential,
    model: str | None,
    N: int | None,
    d: SupportsIndex | None,
    refusals: Refusals,
) -> System:
    """For a method that needs the kinetic term tr(P²)/2, and no other momenta."""
    given = System.read(potential, model, N, d, refusals=refusals._replace(operators=""))
    system = without_free_part(given.in_units(inverse_masses(given)))
    if system.symbol:
        raise ValueError(refusals.operators)
    return system
