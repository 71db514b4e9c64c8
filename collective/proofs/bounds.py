"""Proved bounds, in one call."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, SupportsIndex

from collective.algebra.building import to_expr
from collective.algebra.polynomial import Polynomial, combine
from collective.engine.bootstrap import Bootstrap
from collective.engine.saddle.solver import Saddles
from collective.hilbert.converged.spectrum import converged_spectrum
from collective.models.table import able, require
from collective.notation.reading import is_infinity, positive_float
from collective.proofs import records
from collective.proofs.bootstrap.bottom import bottom_of
from collective.proofs.bootstrap.search import BootstrapAscent
from collective.proofs.finite.search import TrialAscent
from collective.proofs.narrowing import Narrowing
from collective.proofs.planar import Advice, advice_for, planar_bottom
from collective.proofs.result import Bounds, history_of, outwards
from collective.proofs.statement import Statement
from collective.saddle.integral import action_of, action_terms, matrix_integral, trace_power
from collective.saddle.large_n import large_n
from collective.saddle.scaling import leading_mean, leading_potential
from collective.storage.records import Record
from collective.support.accuracy import Estimate
from collective.support.arguments import boolean, integer, particles
from collective.support.doubts import Doubt, keeping_doubts, reported
from collective.support.work import counting
from collective.system.potentials import Potential
from collective.system.system import Refusals, System
from collective.system.whole import read_with_unit_masses

_ONLY_FIELDS = "proved bounds need a polynomial in the fields, without momenta or fermions"
_REFUSALS = Refusals(_ONLY_FIELDS, _ONLY_FIELDS, _ONLY_FIELDS)
_NO_BOTTOM = "the potential was not proved to be a constant plus a sum of squares"
_CONTRADICTION = Doubt("the assumptions contradict each other, so there is no such state to bound")
_ADVICE_EFFORT = 0.1  # for the estimate that guides the search
_TESTED_SIZE = 100  # at which terms that drop out must leave a bottom


def _result(
    ascent: Narrowing[Any, Any], certificate: Record, estimate: Estimate | None, doubts: list[Doubt]
) -> Bounds:
    """A side that the certificate leaves out is infinite. `doubts` may already say why."""
    has_lower, has_upper = (certificate[name] is not None for name in ("lower", "upper"))
    rows = []
    for level, size, least, most in ascent.stairs:
        lower = least if has_lower and least is not None else -math.inf
        upper = most if has_upper and most is not None else math.inf
        rows.append((level, size, outwards(lower, -1), outwards(upper, 1)))
    for name, side in (("lower", ascent.lower), ("upper", ascent.upper)):
        if side is None and not any(f"no {name} bound" in doubt.text for doubt in doubts):
            cause = f"no certificate was found up to level {level}, and {ascent.obstacle}"
            doubts.append(Doubt(f"there is no {name} bound: {cause}"))
    history = history_of(rows, certificate["N"] is not None)
    return Bounds((lower, upper), history, estimate, certificate, reported(doubts, stacklevel=5))


def _at_finite_size(system: System, last: int | None, effort: float) -> Bounds:
    forces = ((1, force.as_polynomial(system.size, system.d)) for force in system.forces)
    whole = combine((1, system.polynomial), (1, system.trap_potential), *forces)
    statement = Statement(system.model, system.N, system.d, whole).checked()
    estimate, frequency = None, Fraction(1)
    with suppress(ValueError), keeping_doubts():
        share, name = min(effort, 1) * _ADVICE_EFFORT / 3, system.model.name
        potential = to_expr(statement.without_trap)
        found = converged_spectrum(system.size, system.d, potential, 1, model=name, effort=share)
        [estimate], trap = found.estimates, found.space._truncated.float_frequencies
        frequency = Fraction(f"{trap.prod() ** (1 / len(trap)):.3g}")
    with counting(effort if last is None else math.inf) as meter:
        (ascent := TrialAscent(statement, frequency, last)).run(meter)
    proofs = {
        "lower": ascent.lower and records.lehmann_record(ascent.lower.proof),
        "upper": ascent.upper and records.rayleigh_record(ascent.upper.proof),
    }
    doubts = [] if ascent.bottoms else [Doubt(f"there is no lower bound: {_NO_BOTTOM}")]
    certificate = records.statement_record(statement) | proofs | {"bottom": None}
    return _result(ascent, certificate, estimate, doubts)


def _keeps_its_bottom(system: System, advice: Advice) -> bool:
    """With the terms that drop out. This is a precaution, and no part of the certificate."""
    statement = advice.statement
    as_proved = system.with_potential(statement.in_users_form(statement.without_trap, 2))
    if as_proved.polynomial == system.polynomial:
        return True
    sized = replace(system, N=_TESTED_SIZE)
    trap = {} if statement.is_integral else system.trap_potential
    whole = combine((1, sized.at_size(system.polynomial)), (1, trap))
    radius = advice.guess.radius * (1 if statement.is_integral else math.sqrt(_TESTED_SIZE))
    with suppress(ValueError):
        fields = statement._replace(N=_TESTED_SIZE, potential=whole).fields
        return bottom_of(fields, Fraction(0), radius) is not None
    return False


def _at_infinity(system: System, advice: Advice, last: int | None, effort: float) -> Bounds:
    statement, estimate, guess = advice
    with counting(effort if last is None else math.inf) as meter:
        ascent = BootstrapAscent(statement.measure, statement.objective(), guess, last)
        bottom = planar_bottom(statement, guess) if _keeps_its_bottom(system, advice) else None
        ascent.run(meter)
    sides, doubts = {"lower": ascent.lower, "upper": ascent.upper}, []
    if ascent.stairs[-1].width < 0:
        sides, doubts = dict.fromkeys(sides), [_CONTRADICTION]
    if bottom is None and statement.operator is None:
        sides["lower"] = None
        doubts.append(Doubt(f"there is no lower bound: {_NO_BOTTOM}"))
    elif bottom is None:
        fear = "the integral may diverge" if statement.is_integral else "no ground state is known"
        doubts.append(Doubt(f"{fear}, since no sum of squares was found that confines the fields"))
    certificate = records.statement_record(statement)
    for name, side in sides.items():
        certificate[name] = side and [*map(records.piece_record, side.proof)]
    certificate["bottom"] = bottom and records.bottom_record(bottom)
    return _result(ascent, certificate, estimate, doubts)


def _options(level: SupportsIndex | None, effort: float) -> tuple[int | None, float]:
    return None if level is None else integer(level, "level"), positive_float(effort, "effort")


def bounds(
    N: SupportsIndex | float,
    d: SupportsIndex | None,
    potential: Potential,
    operator: Potential | None = None,
    *,
    model: str | None = None,
    level: SupportsIndex | None = None,
    effort: float = 1,
    symmetries: bool = True,
) -> Bounds:
    """Proved bounds on the ground energy of H + potential, or on the mean of an operator.

    For matrices N may be `math.inf`. Then the energy is E/N², the potential and the operator hold N
    as in `large_n`, and the proof is a bootstrap of τ(w†w) ≥ 0 and τ(w†[H, w]) ≥ 0. It assumes the
    symmetries that the saddle keeps, unless `symmetries` is False. At finite N only the energy is
    bounded, by trial states and Lehmann's method, and nothing is assumed. Without a `level` the
    call climbs while the `effort` lasts, which at 1 is about a minute.

    >>> import collective as cf, math
    >>> cf.bounds(2, 2, "-tr([X,Y]^2)/4", model="SU(N)", level=10)
    Bounds(3.515594 ≤ E ≤ 3.515657, level=10)
    >>> cf.bounds(math.inf, 1, "tr(X^4)/N", "tr(X^2)/N^2", level=5)
    Bounds(0.27 ≤ ⟨tr(X^2)/N**2⟩ ≤ 0.40, level=5)
    """
    (last, work), may_assume = _options(level, effort), boolean(symmetries, "symmetries")
    size = None if is_infinity(N) else particles(N)
    given = [potential] if operator is None else [potential, operator]
    refusals = _REFUSALS._replace(forces="")
    both = System.read(given, model, size, d, refusals=refusals._replace(operators=""))
    name = both.model.name
    in_users_units = read_with_unit_masses(potential, name, size, both.d, refusals)
    system, masses = replace(in_users_units, inverse_masses=()), in_users_units.inverse_masses
    if size is not None and operator is not None:
        raise ValueError("at finite N only the ground energy can be bounded, and no mean")
    if size is not None:
        return replace(_at_finite_size(system, last, work), _inverse_masses=masses)
    Statement(system.model, None, system.d, {}).checked()
    leading: Polynomial | None = None
    if operator is not None:
        field_power = able(system.model, Saddles).field_power
        leading = leading_mean(
            in_users_units.with_potential(operator, refusals), field_power
        ).polynomial
    statement = Statement(
        system.model, None, system.d, leading_potential(system).polynomial, leading
    ).checked()
    terms = [to_expr(system.polynomial), *system.forces]
    solved = partial(large_n, terms, system.d, model=name, effort=min(work, 1) * _ADVICE_EFFORT)
    found = _at_infinity(system, advice_for(statement, solved, may_assume), last, work)
    return replace(found, _inverse_masses=masses)


def integral_bounds(
    action: Potential,
    operator: Potential,
    d: SupportsIndex | None = None,
    *,
    model: str = "U(N)",
    level: SupportsIndex | None = None,
    effort: float = 1,
    symmetries: bool = True,
) -> Bounds:
    """Proved bounds on the mean of an operator in ∫ exp(−action) dX at N = ∞.

    The action and the operator hold N as in `matrix_integral`. The proof uses the loop equations
    and τ(w†w) ≥ 0, for loops of up to `level` letters. The other keywords are those of `bounds`.

    >>> import collective as cf
    >>> cf.integral_bounds("N tr(X^2/2 + X^4/4)", "tr(X^2)/N", level=12)
    Bounds(0.5157 ≤ ⟨tr(X^2)/N⟩ ≤ 0.5205, level=12)
    """
    (last, work), may_assume = _options(level, effort), boolean(symmetries, "symmetries")
    system = System.read(action_terms(action), model, None, d, refusals=_REFUSALS)
    require(system.model, Bootstrap)
    system.require_hermitian()
    leading = leading_mean(system.with_potential(operator, _REFUSALS), trace_power).polynomial
    statement = Statement(system.model, None, system.d, action_of(system), leading, True).checked()
    solved = partial(
        matrix_integral, action, system.d, model=model, effort=min(work, 1) * _ADVICE_EFFORT
    )
    return _at_infinity(system, advice_for(statement, solved, may_assume), last, work)
