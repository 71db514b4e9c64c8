"""Correlators of the ground state, at N = ∞ and at finite N."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import collective as cf

COMMUTATOR = "-tr([X,Y]^2)/(2 N)"
# A potential, its keywords, a field O, and the powers of N of its fluctuations and of the energy.
SADDLES = [
    ("tr(X^4)/N + tr(X^3)/sqrt(N) + tr(X^2)^2/N^2", {"model": "SU(N)"}, "tr(X^3)/N^(3/2)", 2),
    ("tr(X^4)/N - 4 tr(X^2)", {}, "tr(X^2)/N", 2),
    ("tr(X^4)/N", {"model": "Sp(N)"}, "tr(X^4)/N^2", 2),
    (COMMUTATOR, {"model": "SU(N)", "length": 8}, "tr(X^2 + X Y)/N", 2),
    (COMMUTATOR, {"model": "O(N) matrices", "length": 8}, "tr(X^2)^2/N^3", 2),
    ("sigma(1,1) sigma(2,2)/N + sigma(1,2)/3", {}, "sigma(1,1)/sqrt(N)", 1),
    ("phi(4)/5 + phi(2)^2/N", {"tolerance": 1e-10}, "(phi(2) + phi(3)/9)/sqrt(N)", 1),
]


@pytest.mark.slow_after_first
@pytest.mark.filterwarnings("ignore:the saddle is only metastable")
@pytest.mark.parametrize(("V", "keywords", "field", "power"), SADDLES)
def test_both_sum_rules_at_infinite_n(V, keywords, field, power):
    found, P = cf.large_n(V, **keywords), cf.parse(field)
    C, root = found.correlator(P), cf.N ** (power / 2)
    joining = found.expectation(cf.joining(P, P, model=found.model))
    assert C.weights @ C.frequencies == pytest.approx(joining / 2, rel=1e-6)
    up, down = (
        cf.large_n([V, step * P * root], **keywords).expectation(P / root) for step in (1e-3, -1e-3)
    )
    assert 2 * C.weights @ (1 / C.frequencies) == pytest.approx((down - up) / 2e-3, rel=2e-4)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("V", "keywords", "operator", "weight"),
    [
        (cf.contact(3 / cf.N), {"d": 1}, "phi(1)/sqrt(N)", 1 / 2),
        (cf.contact(3 / cf.N), {"d": 2}, "(phi(1,0) + I phi(0,1))/sqrt(N)", 1),
        (COMMUTATOR, {"length": 8}, "tr(X + 2 I Y)/sqrt(N)", 5 / 2),
    ],
)
def test_kohns_theorem_at_infinite_n(V, keywords, operator, weight):
    value = cf.large_n(V, **keywords).correlator(operator)(1.5)
    assert abs(value.value - weight * np.exp(-1.5)) < value.error + 1e-12 < 1e-4


def test_open_words_at_infinite_n():
    found = cf.large_n(COMMUTATOR)
    X, bracket = (found.correlator(w, "adjoint") for w in ("X", "[X,Y] + X^2"))
    assert X.weights[0] == pytest.approx(0.388052, abs=1e-6)
    assert X.weights @ X.frequencies == pytest.approx(1 / 2, abs=1e-10)
    norm = found.expectation("tr(X^4 - [X,Y]^2)/N^3 - tr(X^2)^2/N^4")
    assert bracket(0) == pytest.approx(norm, abs=norm.error)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("model", ["U(N)", "O(N) matrices"])
def test_open_words_against_the_exact_solution(model):
    V, word = "tr(X^4)/N + tr(X^3)/(2 sqrt(N))", "X^3 + I X^2 - X"
    exact = cf.large_n(V, model=model).correlator(word, "adjoint")
    found = cf.large_n(V, 2, model=model, length=10).correlator(word, "adjoint")
    for difference in (found(0.3) - exact(0.3), found.real_time(1) - exact.real_time(1)):
        assert abs(difference.value) < difference.error < 0.01


def test_an_oscillator_in_all_three_forms():
    C = cf.converged_spectrum(1, 1, "3 phi(2)/2", 1).correlator("phi(2)", tolerance=1e-8)
    t = np.array([[0, -0.5], [1, 2]])
    for (values, errors), exact in [
        (C(t), np.exp(-4 * abs(t)) / 8),
        (C.real_time(t), np.exp(-4j * t) / 8),
        (C.spectral_function(t, 0.1), 0.1 / np.pi / ((t - 4) ** 2 + 0.01) / 8),
    ]:
        assert (
            values.shape == (2, 2) and (abs(values - exact) <= errors).all() and errors.max() < 1e-6
        )
    again = pickle.loads(pickle.dumps(C))
    assert again(1) == C(1) and repr(again) == repr(C) and again.table().rows == C.table().rows


@pytest.mark.parametrize(("model", "N"), [("bosons", 3), ("fermions", 2)])
def test_kohns_theorem_at_finite_n(model, N):
    """The operator leads out of the sector that was solved."""
    force = "(N phi(4) - 4 phi(3) phi(1) + 3 phi(2)^2)/20"
    found = cf.converged_spectrum(N, 1, force, 1, model=model, parity="even")
    value = found.correlator("phi(1)")(2)
    assert abs(value.value - N * np.exp(-2) / 2) < value.error < 1e-6


def test_both_sum_rules_at_finite_n():
    V, P = "sigma(1,1)^2/N", cf.sigma(1, 1)
    found = cf.converged_spectrum(4, 1, V, 1, 1e-10)
    C = found.correlator(P, tolerance=1e-9)
    assert C.weights @ C.frequencies == pytest.approx(found.expectation(cf.joining(P, P)) / 2)
    up, down = (
        cf.converged_spectrum(4, 1, [V, h * P], 1, 1e-11).energies[0] for h in (2e-3, -2e-3)
    )
    curvature = (up + down - 2 * found.energies[0]) / 4e-6
    assert 2 * C.weights @ (1 / C.frequencies) == pytest.approx(-curvature, rel=1e-4)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("model", "N", "count"), [("U(N)", 3, 8), ("O(N) matrices", 4, 6)])
def test_a_matrix_in_the_adjoint_at_finite_n(model, N, count):
    V = "tr(X^4)/(9 N)"
    found = cf.converged_spectrum(N, 1, V, 1, model=model)
    C = found.correlator("X", "adjoint", tolerance=1e-5)
    assert C.weights @ C.frequencies == pytest.approx(count / 2, abs=1e-5)
    assert C(0) == pytest.approx(found.expectation("tr(X^2) - tr(X)^2/N"), abs=1e-5)
    [lowest] = cf.converged_spectrum(N, 1, V, 1, model=model, representation="adjoint").energies
    assert C.frequencies[0] == pytest.approx(lowest - found.energies[0], abs=1e-5)


def test_momenta_and_a_degenerate_ground_level():
    matrices = cf.converged_spectrum(2, 1, 0, 1, model="U(N)")
    assert matrices.correlator("tr(P_X)")(1) == pytest.approx(np.exp(-1))
    # The second fermion is in p_x or p_y, and xy turns one into the other at no cost.
    C = cf.converged_spectrum(2, 2, 0, 1, model="fermions").correlator("phi(1,1)")
    assert (C.frequencies[0], C.weights[0]) == pytest.approx((0, 1 / 4), abs=1e-9)
    assert matrices.correlator("7")(0) == 0


def test_a_shortfall_warns():
    found = cf.converged_spectrum(2, 2, COMMUTATOR, 1, 1e-3, model="SU(N)")
    with pytest.warns(RuntimeWarning, match="tolerance 1e-09 was not reached.*effort="):
        assert found.correlator("X", "adjoint", tolerance=1e-9, effort=0.005).doubts
    with pytest.warns(RuntimeWarning, match="correlator has no error bar"):
        assert cf.large_n(COMMUTATOR, length=4).correlator("tr(X^2)/N")(0).error == np.inf


def test_refusals():
    limit, bosons = cf.large_n(COMMUTATOR, length=6), cf.converged_spectrum(2, 1, 0, 1)
    massless = cf.large_n(f"{COMMUTATOR} - tr(X^2 + Y^2)/2", length=8)
    for call, message in [
        (lambda: limit.correlator("tr(X^2)"), "divided by N$"),
        (lambda: limit.correlator("X/sqrt(N)", "adjoint"), "no factor of N"),
        (lambda: limit.correlator("Z", "adjoint"), "needs 3 matrices"),
        (lambda: limit.correlator("X^7", "adjoint"), "the limit is 5"),
        (lambda: limit.correlator("g X", "adjoint"), "g"),
        (lambda: limit.correlator("X", "adjoint")([1, np.nan]), "finite real"),
        (lambda: limit.correlator("X", "adjoint").spectral_function(1, 0), "width"),
        (lambda: massless.correlator("tr(X)/sqrt(N)"), "nothing holds"),
        (lambda: bosons.correlator("X", "adjoint"), "no adjoint"),
        (
            lambda: cf.converged_spectrum(2, 1, 0, 1, intrinsic=True).correlator("phi(2)"),
            "intrinsic",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(TypeError, match="text such as"):
        limit.correlator(cf.tr("X"), "adjoint")


def test_the_pictures():
    C = cf.large_n("3 tr(X^2)/2").correlator("X", "adjoint")
    t, values = cf.plots.correlator(C, ax=Figure().subplots(), label="X").lines[0].get_data()
    assert values == pytest.approx(np.exp(-2 * t) / 4)
    omega, values = cf.plots.spectral_function(C, ax=Figure().subplots()).lines[0].get_data()
    assert omega[values.argmax()] == pytest.approx(2, abs=0.01)
    with pytest.raises(TypeError, match="needs a Correlator"):
        cf.plots.correlator(cf.FockSpace(1, 1, 1))
