"""Ground states as matrix integrals, which `large_n` takes where its cumulants are slow or fail."""

import pickle

import numpy as np
import pytest
from oracles import REFERENCE

import collective as cf
from collective.calculus.extrapolation import geometric_rest

MASSLESS = "-tr([X,Y]^2)/(2 N) - tr(X^2 + Y^2)/2"
U, V = "(0.6 X + 0.8 Y)", "(0.8 X - 0.6 Y)"


@pytest.fixture(scope="module")
def massless():
    return cf.large_n(MASSLESS, model="SU(N)", tolerance=1e-4)


@pytest.mark.slow
def test_two_massless_matrices_pass_the_wall(massless):
    (low, high), sizes = REFERENCE["planar_bounds"]["d=2, massless"]
    assert low < massless.energy < high and massless.is_converged
    assert max(massless.history.column("order")) == 8
    size = massless.expectation("tr(X^2 + Y^2)/N^2")
    assert sizes[0] - size.error < size < sizes[1] + size.error
    virial = massless.expectation("-3 tr([X,Y]^2)/(2 N^3)")
    assert virial == pytest.approx(massless.energy, abs=1e-5)


@pytest.mark.slow
def test_a_stored_trial_state_gives_means_gaps_and_the_density(massless):
    again = pickle.loads(pickle.dumps(massless))
    assert again.expectation("tr(X^4)/N^3") == massless.expectation("tr(X^4)/N^3")
    _, gap, error, symmetry, _ = again.table(1)[0]
    assert abs(gap - cf.large_n(MASSLESS, model="SU(N)", length=10).table(1)[0][1]) < error < 0.2
    assert symmetry.startswith("spin ±2")
    x, step = np.linspace(-3, 3, 601, retstep=True)
    density = again.density(x)
    assert density @ x**2 * step == pytest.approx(again.expectation("tr(X^2)/N^2"), abs=2e-3)


@pytest.mark.slow
def test_the_error_bar_of_two_massless_matrices_lies_inside_the_bounds():
    found = cf.large_n(MASSLESS, model="SU(N)", tolerance=1e-5)
    low, high = REFERENCE["planar_bounds"]["d=2, massless"][0]
    assert low < found.energy - found.error < found.energy + found.error < high


@pytest.mark.slow
@pytest.mark.parametrize("model", ["SU(N)", "U(N)", "O(N) matrices"])
def test_sextic_matrices_mixed_by_a_rotation(model):
    parts = "30 tr(M^6)/N^2", "tr(M^4)/N + 2 tr(M^6)/N^2"
    exact = [cf.large_n(part.replace("M", "X"), model=model) for part in parts]
    mixed = [part.replace("M", letter) for part, letter in zip(parts, (U, V), strict=True)]
    found = cf.large_n(mixed, model=model, tolerance=1e-4)
    assert abs(found.energy - sum(x.energy for x in exact)) < found.error < 1e-4
    size = found.expectation("tr(X^2 + Y^2)/N^2")
    assert abs(size - sum(x.expectation("tr(X^2)/N^2") for x in exact)) < size.error < 1e-3


@pytest.mark.slow
def test_a_ground_state_that_is_a_matrix_integral():
    """|∇S|²/8 − ΔS/4 has the energy 0, and the means of the action S."""
    S = cf.parse("tr(X^2 + Y^2) + tr(X^4 + Y^4 - [X,Y]^2)/(4 N)")
    whole = cf.joining(S, S) / 8 - cf.splitting(S) / 4 - cf.parse("tr(X^2 + Y^2)/2")
    found = cf.large_n(whole, tolerance=1e-7)
    assert abs(found.energy) < found.error < 1e-7 and "order" in found.history.columns
    integral = cf.matrix_integral("N tr(X^2 + Y^2 + (X^4 + Y^4 - [X,Y]^2)/4)")
    difference = found.expectation("tr(X Y X Y)/N^3") - integral.expectation("tr(X Y X Y)/N")
    assert abs(difference) < difference.error < 1e-4


@pytest.mark.slow
def test_a_lopsided_double_well_gets_no_error():
    with pytest.warns(RuntimeWarning):
        V = "-4 tr(X^2) + 2.147 tr(X^3)/sqrt(N) + 5.157 tr(X^4)/N"
        assert cf.large_n(V, 2, effort=0.03).error == np.inf


@pytest.mark.parametrize(
    "term",
    [
        lambda n: 0.3**n,
        lambda n: 0.4**n / n**1.5,
        lambda n: (-0.4) ** n,
        lambda n: 0.4**n * np.cos(0.8 * n),
        lambda n: 0.1**n - 0.3**n / 300,
    ],
)
@pytest.mark.parametrize("count", [4, 6, 9])
def test_the_rest_of_a_geometric_sequence(term, count):
    steps = term(np.arange(1.0, 200))
    rest = geometric_rest(steps[:count], 1e-16)
    assert abs(rest.value - steps[count:].sum()) < rest.error


def test_steps_that_fall_as_a_power_show_no_limit():
    assert geometric_rest(np.arange(1.0, 9) ** -2.5, 1e-16).error == np.inf
