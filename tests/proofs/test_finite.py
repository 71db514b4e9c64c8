"""Bounds at finite N, against known energies, and wrong certificates."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from known_energies import COMMUTATOR, SUITE, fermi, on_a_line, quartic

import collective as cf
from collective.algebra.building import to_expr
from collective.engine.entries import BALLS, ROUGH_BALLS
from collective.linalg.balls import working_bits
from collective.proofs import records
from collective.proofs.finite.certificate import proves_lower, proves_upper
from collective.proofs.finite.space import GroundSector

pytestmark = pytest.mark.filterwarnings("ignore:there is no lower bound")

AS_POLYNOMIALS = {"squeezed trap": "phi(2,0) + 12 phi(0,2)"}  # the suite gives it a frequency
POLYNOMIAL = [
    case._replace(potential=AS_POLYNOMIALS.get(case.name, case.potential))
    for case in SUITE
    if "harmonic" in case.name or not isinstance(case.potential, cf.Force | cf.ForceSum)
]


def holds(found, energy, uncertainty=1e-10):
    return found.lower - uncertainty <= energy <= found.upper + uncertainty


@pytest.mark.slow_after_first
@pytest.mark.parametrize("case", POLYNOMIAL, ids=lambda case: case.name)
def test_known_energies_lie_inside(case):
    found = cf.bounds(*case.size, case.potential, model=case.options.get("model"), effort=0.08)
    assert found.lower > -math.inf and holds(found, case.energies()[0], case.uncertainty)
    assert found.verify() and not found.assumptions


def test_two_matrices():
    found = cf.bounds(2, 2, COMMUTATOR, model="SU(N)", level=12)
    assert 3.5156457999 in found and found.upper - found.lower < 5e-6
    assert found.history.column("level") == [4, 6, 8, 10, 12] and found.verify()


@pytest.mark.slow
def test_a_strong_force_needs_steps():
    found = cf.bounds(4, 1, "phi(4) - 2 phi(2)", model="fermions", level=14)
    [exact] = fermi(4, 1, lambda x: x**4 - 2 * x**2, reach=6)()
    assert holds(found, exact) and found.upper - found.lower < 1e-2
    assert len(found._certificate["lower"]["steps"]) > 1 and found.verify()


@pytest.mark.slow
def test_a_degenerate_ground_level():
    """The second fermion has two orbitals to choose from."""
    found = cf.bounds(2, 2, "(phi(4,0) + phi(0,4))/10", model="fermions", level=8)
    first, second = on_a_line(quartic(0.1), 2)
    assert holds(found, 3 * first + second) and found.upper - found.lower < 1e-3


@pytest.mark.slow
def test_complex_elements():
    V = "I tr(X [Y,Z])/10 - tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/8"
    found = cf.bounds(2, 3, V, model="SU(N)", level=10)
    [estimate] = cf.converged_spectrum(2, 3, V, 1, 1e-4, model="SU(N)").estimates
    assert holds(found, *estimate) and found.upper - found.lower < 0.01 and found.verify()


@pytest.mark.parametrize("V", ["phi(3)/1000", "-phi(4)/1000", "-phi(1)^2", "phi(4) - phi(2)^2"])
def test_no_bottom_no_lower_bound(V):
    with pytest.warns(RuntimeWarning, match="no lower bound.*sum of squares"):
        found = cf.bounds(2, 1, V, level=4)
    assert found.lower == -math.inf and found.upper < 2 and found.verify()


@pytest.fixture(scope="module")
def proved():
    found = cf.bounds(3, 1, "3 phi(4) - 5 phi(2)", level=10)
    record = found._certificate
    return found, records.read_statement(record), records.read_lehmann(record["lower"], 1)


def test_tighter_claims_fail(proved):
    found = proved[0]
    (lower, upper), nudge = found.exact, Fraction(1, 10**10)
    assert found.verify()
    assert not replace(found, exact=(lower + nudge, upper)).verify()
    assert not replace(found, exact=(lower, upper - nudge)).verify()


def test_wrong_steps_fail(proved):
    found, statement, proof = proved
    *earlier, last = proof.steps
    wrong = [
        proof._replace(steps=earlier),
        proof._replace(steps=[last]),
        proof._replace(free_level=proof.free_level + 2),
        proof._replace(free_frequency=proof.free_frequency * 2),
        proof._replace(bottom=proof.bottom._replace(least=proof.bottom.least + 1)),
        proof._replace(steps=[*earlier, last._replace(coupling=Fraction(101, 100))]),
        proof._replace(steps=[*earlier, last._replace(floor=found.exact[1])]),
    ]
    assert earlier and proves_lower(statement, found.exact[0], proof)
    assert not any(proves_lower(statement, found.exact[0], x) for x in wrong)


def test_fermions_are_not_bounded_in_one_sector():
    """The ground state of two is odd."""
    found = cf.bounds(2, 1, 0, model="fermions", level=4)
    statement = records.read_statement(found._certificate)
    proof = records.read_lehmann(found._certificate["lower"], 1)
    assert 2 in found and not proves_lower(statement, 0, proof._replace(sector=GroundSector(True)))


def test_a_state_of_zeros_proves_nothing(proved):
    found, statement, _ = proved
    proof = records.read_rayleigh(found._certificate["upper"])
    empty = proof._replace(trial=proof.trial._replace(vectors=0 * proof.trial.vectors))
    assert not proves_upper(statement, Fraction(100), empty)


def test_rough_balls_hold_the_exact_elements():
    space = cf.FockSpace(3, 2, 7, model="SU(N)")._truncated
    polynomial = space.terms("tr(XXYY) - tr(XYXY) + tr(X^3)").polynomial
    with working_bits(100):
        rough, fine = (space.basis.operator(polynomial, x)[0] for x in (ROUGH_BALLS, BALLS))
    assert np.array_equal(rough[:2], fine[:2])
    pairs = zip(rough.values, fine.values, strict=True)
    assert all(x.overlaps(y) and x.rad() < 1e-11 for x, y in pairs)


def test_a_space_of_one_state():
    found = cf.bounds(1, 2, "tr(X^4)", model="SU(N)", level=4)
    assert 0 in found and found.upper - found.lower < 1e-9


@pytest.mark.parametrize(
    "force",
    [
        cf.pair_potential("r^4/N - r^2 + 3") / 2,
        cf.external_potential("(x - 2 y)^4 + r^2 x + 1/7"),
        cf.external_potential("2"),
    ],
)
def test_a_polynomial_force_has_the_elements_of_its_fields(force):
    space, fields = cf.FockSpace(3, 2, 3), to_expr(force.as_polynomial(3, 2))
    assert space.matrix(fields).toarray() == pytest.approx(space.matrix(force).toarray(), abs=1e-8)


def test_springs_between_bosons():
    """The centre keeps the frequency 1, and two modes get 2."""
    found = cf.bounds(3, 1, cf.pair_potential("r^2/2"), level=10)
    assert 2.5 in found and found.upper - found.lower < 1e-3 and found.verify()


@pytest.mark.parametrize("f", ["r", "r^3", "1/r^2", "exp(-r^2)", "|x|", "z^2", abs])
def test_other_forces_are_refused(f):
    with pytest.raises(ValueError, match="not given as a polynomial"):
        cf.bounds(2, 1, cf.external_potential(f))


def test_a_bottom_beyond_the_limits_leaves_the_upper_bound():
    with pytest.warns(RuntimeWarning, match="no lower bound"):
        found = cf.bounds(1, 1, "phi(62)", level=4, effort=0.1)
    assert 0.5 < found.upper < math.inf and found.verify()
