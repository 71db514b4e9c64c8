"""From N = ∞ back to finite N."""

import math

import numpy as np
import pytest
import sympy
from scipy.linalg import eigvalsh

import collective as cf
from collective.calculus.interpolation import Knot, interpolated


def meets(found, exact, accuracy):
    return abs(found.value - exact) <= found.error + 1e-12 * abs(exact) < accuracy


def fermions(N, u):
    x, step = np.linspace(-3, 3, 8 * N + 200, retstep=True)
    apart = np.subtract.outer(np.arange(len(x)), np.arange(len(x)))
    kinetic = np.where(apart, (-1.0) ** apart / np.maximum(apart**2, 1), np.pi**2 / 6) / step**2
    return eigvalsh(kinetic / N + np.diag(N * u(x)))[:N].sum()


def test_one_matrix_against_free_fermions():
    found = cf.large_n("tr(X^4)/N")
    exact = {N: fermions(N, lambda x: x**2 / 2 + x**4) for N in (2, 10, 60)}
    assert all(meets(found.at(N, effort=0.06), E, 1e-3) for N, E in exact.items())
    assert found.at(2, effort=0.06).error < 1e-8
    correction = found.correction(effort=0.06)
    assert abs(correction - (exact[60] - 60**2 * found.energy)) < correction.error < 1e-3


@pytest.mark.parametrize(
    ("model", "correction"), [("U(N)", 0), ("SU(N)", -1), ("O(N) matrices", -0.5), ("Sp(N)", 0.5)]
)
def test_a_stiffer_trap_counts_the_oscillators(model, correction):
    found = cf.large_n("3 tr(X^2)/2", model=model)
    exact = 2 * cf.FockSpace(100, 1, 0, model=model).spectrum(k=1)[0]
    assert meets(found.at(100, effort=0.05), exact, 1e-5)
    assert meets(found.correction(effort=0.05), correction, 1e-5)


def test_bosons_with_springs_between_them():
    """The centre of mass keeps the frequency 1, and the other N − 1 modes get 2."""
    found = cf.large_n("3 (phi(2) - phi(1)^2/N)/2")
    assert meets(found.at(50, effort=0.05), 49.5, 1e-3)
    assert meets(found.correction(effort=0.05), -0.5, 1e-3)


def test_a_vector_against_its_own_spectrum():
    V = "3 sigma(1,1)^2/N"
    [exact] = cf.converged_spectrum(40, 1, V, 1, 1e-9).energies
    assert meets(cf.large_n(V).at(40, effort=0.05), exact, 2e-3)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("coupling", ["1/(5 N)", "1/(5 N + 1)", "1/(9 sqrt(N))"])
def test_terms_that_drop_out_change_the_series(coupling):
    found, stiffness = cf.large_n(f"({coupling}) tr(X^2)/2"), cf.parse(coupling).subs(cf.N, 30)
    assert meets(found.at(30, effort=0.1), 30**2 * math.sqrt(1 + stiffness) / 2, 0.5)


def test_a_term_of_lower_order_has_the_first_correction():
    assert meets(cf.large_n("tr(X^2)/(20 N)").correction(effort=0.05), 1 / 40, 1e-3)


@pytest.mark.slow
def test_two_matrices_against_the_sizes_that_were_solved():
    found = cf.large_n("-tr([X,Y]^2)/(2 N)", model="SU(N)")
    five = found.at(5, effort=0.15)
    assert abs(five - 28.1296) < 2e-4 and five.error < 5e-5
    assert found.at(100, effort=0.15).error < 5e-3


@pytest.mark.parametrize(
    ("V", "cause"),
    [
        ("tr(X^4)/N - 4 tr(X^2)", "oscillates with N"),
        ("-tr(X^4)/(100 N)", "not known to be the ground"),
    ],
)
@pytest.mark.filterwarnings("ignore:the saddle is only metastable")
def test_energies_that_are_no_series_warn(V, cause):
    with pytest.warns(RuntimeWarning, match=cause):
        assert cf.large_n(V).at(20).error == math.inf


def test_refusals():
    found = cf.large_n("tr(X^2)", model="Sp(N)")
    with pytest.raises(ValueError, match="even"):
        found.at(7)
    with pytest.raises(ValueError, match="effort"):
        found.correction(effort=0)
    with pytest.raises(ValueError, match="no series"):
        cf.large_n(cf.tr("XX") / cf.N ** sympy.Rational(1, 3)).at(9)


def test_the_spectrum_names_the_call_when_its_effort_ends():
    with pytest.warns(RuntimeWarning, match=r"effort=.*large_n\(…\)\.at\(30\)"):
        cf.converged_spectrum(30, 2, "-tr([X,Y]^2)/(2 N)", 1, model="SU(N)", effort=0.01)


@pytest.mark.parametrize("is_slope", [False, True])
def test_crowded_sizes_lose_no_digits_in_the_weights(is_slope):
    xs = [0, *(1 / N for N in range(8, 0, -1))]
    nodes = [Knot(x, cf.Estimate(math.sqrt(1 + x / 5), 1e-16)) for x in xs]
    found = interpolated(nodes, 0 if is_slope else 1 / 30, 1, is_slope)
    assert abs(found - (0.1 if is_slope else math.sqrt(1 + 1 / 150))) < 1e-11
