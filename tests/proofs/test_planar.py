"""Bounds at N = ∞, against exact solutions, published bounds and our own estimates."""

import math

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import collective as cf

COMMUTATOR = "-tr([X,Y]^2)/(2 N)"
TWO_MATRIX_ACTION = "N tr((X^2 + Y^2)/2 + (X^4 + Y^4)/4 - [X,Y]^2/2)"
pytestmark = pytest.mark.filterwarnings("error")


def holds(found, estimate, width):
    value, error = estimate
    return found.lower - error <= value <= found.upper + error and found.upper - found.lower < width


def symmetries_in(found):
    return [sentence for sentence in found.assumptions if "symmetry" in sentence]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("V", "model", "width"),
    [
        ("tr(X^4)/N", "U(N)", 2e-5),
        ("tr(X^4)/N - 3 tr(X^2)", "U(N)", 0.2),  # two wells
        ("tr(X^4)/N - 2 tr(X^2) + sqrt(N) tr(X)/2", "U(N)", 0.5),
        ("tr(X^4)/N + tr(X^3)/sqrt(N)", "SU(N)", 0.01),
        ("tr(X^4)/N", "O(N) matrices", 1e-5),
        ("tr(X^2)^2/N^2", "U(N)", 0.1),
        ("tr(X^6)/N^2", "U(N)", 0.3),
        ("10^30 tr(X^4)/N", "U(N)", 1e6),
        ("tr(X^4)/(10^6 N)", "U(N)", 1e-6),
    ],
)
def test_one_matrix_lies_inside(V, model, width):
    found = cf.bounds(math.inf, 1, V, model=model, level=11)
    exact = cf.large_n(V, model=model, tolerance=width / 1000).estimate
    assert holds(found, exact, width) and found.verify()


@pytest.mark.slow
def test_a_broken_symmetry_is_not_assumed():
    V = "tr(X^4)/N - 4 tr(X)^2/N"
    saddle, found = cf.large_n(V), cf.bounds(math.inf, 1, V, level=9)
    assert abs(saddle.expectation("tr(X)/N^(3/2)")) > 0.5
    assert holds(found, saddle.estimate, 3) and not any("sign" in x for x in found.assumptions)
    assert saddle.energy < 0 < cf.large_n("tr(X^4)/N").energy  # that of the symmetric saddle


@pytest.mark.slow
def test_two_matrices_and_the_published_bounds():
    energy = cf.bounds(math.inf, 2, COMMUTATOR, level=9)
    size = cf.bounds(math.inf, 2, COMMUTATOR, "tr(X^2 + Y^2)/N^2", level=9)
    assert holds(energy, (1.17209839, 0), 1e-3) and holds(size, (0.778009, 0), 1e-2)
    assert energy.estimate.value in energy and size.estimate.value in size
    assert energy.history.column("level") == [5, 7, 9] and len(symmetries_in(energy)) == 4


@pytest.mark.slow
def test_without_symmetries():
    found, tighter = (
        cf.bounds(math.inf, 2, COMMUTATOR, level=6, symmetries=x) for x in (False, True)
    )
    assert not symmetries_in(found) and found.verify() and 1.1720984 in found
    assert found.lower <= tighter.lower + 1e-9 and tighter.upper <= found.upper + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("d", "V", "model", "level", "width"),
    [
        (2, COMMUTATOR, "U(N)", 11, 1.5e-5),
        (2, COMMUTATOR, "SU(N)", 9, 1e-3),
        (2, COMMUTATOR, "Sp(N)", 9, 1e-4),
        (2, "tr(X^4 + Y^4 + X^2 Y^2)/(3 N)", "U(N)", 9, 0.3),
        (2, "tr(X^4/3 + Y^4/7 + X Y^3/9)/N + tr(X Y)/5", "U(N)", 7, 0.3),
        (2, f"{COMMUTATOR} + tr(X^2) tr(Y^2)/N^2", "U(N)", 9, 0.5),
        (3, "-tr([X,Y]^2 + [X,Z]^2 + [Y,Z]^2)/(2 N)", "U(N)", 7, 0.3),
        (3, "-tr([X,Y]^2 + [X,Z]^2 + [Y,Z]^2)/(8 N) + I tr(X [Y,Z])/(5 sqrt(N))", "U(N)", 7, 0.3),
    ],
)
def test_our_estimates_agree(d, V, model, level, width):
    found = cf.bounds(math.inf, d, V, model=model, level=level)
    assert found.estimate.error < 1e-2 and holds(found, found.estimate, width) and found.verify()


@pytest.mark.slow
def test_no_mass():
    """Lin and Zheng have 0.707832 ≤ E/N² ≤ 0.707868."""
    found = cf.bounds(math.inf, 2, f"{COMMUTATOR} - tr(X^2 + Y^2)/2", level=9)
    assert 0.7 < found.lower < 0.707832 and 0.707868 < found.upper < 0.75 and found.verify()


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    "V", ["tr([X,Y]^2)/(40 N)", "-tr(X^4)/(100 N)", "tr(X^3)/(100 sqrt(N))", "-tr(X^4)/N^2"]
)
def test_no_bottom_no_lower_bound(V):
    with pytest.warns(RuntimeWarning, match="no lower bound.*sum of squares"):
        found = cf.bounds(math.inf, 2, V, level=5)
    assert found.lower == found.exact[0] == -math.inf and found.verify()
    assert found.history.column("lower") == [-math.inf] and found.doubts


def test_terms_of_lower_order_drop_out():
    found = cf.bounds(math.inf, 1, "3 tr(X^2)/2 + tr(X^4)/N^2", level=5)
    assert 1 in found and found.upper - found.lower < 1e-9
    assert found.potential == cf.parse("3 tr(X^2)/2") and found.operator is None


@pytest.mark.slow
@settings(max_examples=5)
@given(st.integers(0, 30), st.integers(-10, 10))
def test_the_quartic_integral_has_its_closed_form(tenths, fifths):
    g, mass = sympy.Rational(1 + tenths, 10), sympy.Rational(fifths, 5)
    found = cf.integral_bounds(f"N tr({mass} X^2/2 + {g} X^4/4)", "tr(X^2)/N", level=10)
    a = (sympy.sqrt(mass**2 + 12 * g) - mass) / (6 * g)  # one interval ends at ±2√a
    exact = -mass / g if mass < 0 and mass**2 > 4 * g else a * (4 - mass * a) / 3
    assert exact in found and found.verify() and "converges" not in found.assumptions[0]


def test_the_two_matrix_integral_has_the_published_bounds():
    """Kazakov and Zheng, arXiv:2108.04830."""
    found = cf.integral_bounds(TWO_MATRIX_ACTION, "tr(X^2)/N", level=8, effort=0.1)
    assert [found.lower, found.upper] == pytest.approx([0.393566, 0.431148], abs=1e-6)
    assert any("exchanges X and Y" in sentence for sentence in found.assumptions)


def test_an_integral_that_may_diverge():
    with pytest.warns(RuntimeWarning) as caught:
        found = cf.integral_bounds("N tr(X^2/2 - X^4/100)", "tr(X^2)/N", level=6)
    assert "may diverge" in str(caught[0].message) and "converges" in found.assumptions[0]
    assert found.estimate.value in found


def test_past_the_critical_coupling_there_is_no_solution():
    with pytest.warns(RuntimeWarning):
        found = cf.integral_bounds("N tr(X^2/2 - X^4)", "tr(X^2)/N", level=8)
    assert found.exact == (-math.inf, math.inf) and "contradict" in found.doubts[0]


def test_an_action_that_lacks_a_matrix():
    with pytest.raises(ValueError, match="contradict"):
        cf.integral_bounds("N tr(X^2)", "tr(X^2)/N", 2, level=4)


def test_the_effort_ends_the_climb():
    found = cf.bounds(math.inf, 2, COMMUTATOR, effort=0.05)
    assert 7 <= found.level <= 9 and not found.doubts


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((math.inf, 1, "phi(4)"), {}, "no proved bounds at N = ∞; that is for U"),
        ((math.inf, 1, "tr(X^4)"), {}, "divided by N"),
        ((math.inf, 1, "tr(X^4)/N", "tr(X^2)"), {}, r"divided by N\^2"),
        ((math.inf, 1, "pi tr(X^4)/N"), {}, "rational coefficients, and pi"),
        ((2, 1, "sqrt(2) phi(4)"), {}, "rational coefficients"),
        ((2, 1, "10^31 phi(4)"), {}, "outside the range"),
        ((2, 1, "g phi(4)"), {}, "free symbol g"),
        ((math.inf, 3, "tr(X Y Z)/sqrt(N)"), {}, "not Hermitian"),
        ((math.inf, 1, "tr(X^4)/N", "I tr(X^2)/N^2"), {}, "operator is not Hermitian"),
        ((2, 1, "I phi(4)"), {}, "not Hermitian"),
        ((math.inf, 1, "tr(P_X^4)/N"), {}, "without momenta"),
        ((2, 1, cf.contact(1)), {}, "polynomial"),
        ((2, 1, "phi(4)", "phi(2)"), {}, "only the ground energy"),
        ((2, 1, "tr(X^4)"), {"model": cf.Matrices("U(N)", fermions=1)}, "bosonic"),
        ((math.inf, 1, "tr(X^4)/N"), {"model": cf.Matrices("U(N)", fermions=1)}, "bosonic"),
        ((math.inf, 2, "tr(X^4)/N"), {"level": 40, "effort": 0.01}, "too large"),
        ((3, 2, "tr(X^4)"), {"level": 90, "effort": 0.01}, "too large"),
        ((2, 1, "phi(4)"), {"level": -1}, "level"),
        ((2, 1, "phi(4)"), {"effort": 0}, "effort"),
        ((2, 1, "phi(4)"), {"symmetries": "no"}, "True or False"),
        ((-math.inf, 1, "phi(4)"), {}, "must be an integer"),
    ],
)
def test_refusals(arguments, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cf.bounds(*arguments, **keywords)


@pytest.mark.slow
def test_a_program_with_hardly_any_room():
    found = cf.bounds(math.inf, 1, "tr(X^4)/N", level=15)
    assert holds(found, cf.large_n("tr(X^4)/N").estimate, 1e-10) and found.verify()
