import numpy as np
import pytest
from oracles import REFERENCE
from scipy.integrate import quad
from scipy.linalg import eigvalsh_tridiagonal
from scipy.optimize import brentq

import collective as cf


@pytest.mark.parametrize(("g", "known"), REFERENCE["planar_one_matrix"].items())
def test_the_quartic_matrix(g, known):
    found = cf.large_n(f"{g} tr(X^4)/N")
    values = [found.energy, found.expectation("tr(X^2)/N^2"), *found.spectrum(3)]
    assert values == pytest.approx([*known, 2 * known[2], 3 * known[2]], abs=2e-9)
    assert found.error < 1e-12
    assert found.table(2).column("symmetry") == ["odd in X", "even in X"]


@pytest.mark.parametrize("u", [[0, 1, -5.5, 0, 1], [0, 0, -2.5, 0, 1], [0, 0.3, 9, 0, -6, 0, 1]])
def test_several_wells_against_a_hundred_fermions(u):
    N, x = 100, np.linspace(-2.6, 2.6, 24001)
    hopping = np.full(len(x), 1 / (2 * (N * (x[1] - x[0])) ** 2))
    levels = eigvalsh_tridiagonal(
        2 * hopping + np.polyval(u[::-1], x), -hopping[1:], "i", (0, N - 1)
    )
    V = sum(c * cf.tr("X" * k) * cf.N ** (1 - k / 2) for k, c in enumerate(u) if c)
    found = cf.large_n(V - cf.tr("XX") / 2)
    assert found.energy == pytest.approx(levels.mean(), abs=1e-3)
    density = found.density(x)
    assert density.sum() * (x[1] - x[0]) == pytest.approx(1, abs=1e-4)
    assert np.count_nonzero(np.diff(density > 0)) == len(u) - 1


@pytest.mark.slow_after_first
@pytest.mark.parametrize("model", ["U(N)", "SU(N)"])
@pytest.mark.parametrize(
    "V",
    [
        "tr(X^4)/N + tr(X^3)/sqrt(N)",
        "tr(X^2)^2/N^2 + tr(X) tr(X^3)/N^2 + tr(X^6)/N^2 - tr(X^2)/2",
        "tr(X^4)/N - 3 tr(X)^2/N",
    ],
)
def test_the_cumulants_against_the_exact_solution(V, model):
    exact, found = cf.large_n(V, model=model), cf.large_n(V, model=model, length=12)
    assert abs(found.energy - exact.energy) <= found.error < 2e-5
    mean = found.expectation("tr(X^4)/N^3")
    assert abs(mean - exact.expectation("tr(X^4)/N^3")) <= mean.error < 2e-3
    for (_, frequency, error, *_), known in zip(found.table(3), exact.spectrum(3), strict=True):
        assert abs(frequency - known) <= error < 0.1 * known
    x = float(exact.expectation("tr(X)/N^(3/2)").real) + np.linspace(-0.5, 0.5, 5)
    assert found.density(x) == pytest.approx(exact.density(x), abs=0.01)


def test_su_n_against_its_secular_equation():
    """x(t) = Σ c_n·cos(nωt) on the last orbit. Holding tr X gives Σ n²c_n²/(n²ω² − Ω²) = 0."""
    from scipy.integrate import solve_ivp

    def count(edge):
        depth = edge**2 / 2 + edge**4
        return quad(lambda x: np.sqrt(2 * (depth - x * x / 2 - x**4)) / np.pi, -edge, edge)[0] - 1

    omega, n = cf.large_n("tr(X^4)/N").spectrum(1)[0], np.arange(1, 12, 2)
    times, start = np.arange(64) * np.pi / (32 * omega), [brentq(count, 0.5, 2), 0]
    orbit = solve_ivp(
        lambda t, y: [y[1], -y[0] - 4 * y[0] ** 3],
        (0, 4),
        start,
        t_eval=times,
        rtol=1e-11,
        atol=1e-12,
    )
    weights = (n * np.fft.rfft(orbit.y[0]).real[n]) ** 2
    root = brentq(
        lambda w: (weights / ((n * omega) ** 2 - w * w)).sum(), 1.01 * omega, 2.99999 * omega
    )
    found = cf.large_n("tr(X^4)/N", model="SU(N)")
    assert found.spectrum(2) == pytest.approx([2 * omega, root], abs=1e-7)


@pytest.mark.parametrize("length", [None, 12])
def test_the_critical_coupling(length):
    """It is −√2/(6π) = −0.075026."""
    with pytest.warns(RuntimeWarning, match="only metastable"):
        assert cf.large_n("-0.075 tr(X^4)/N", length=length).energy == pytest.approx(
            0.4525, abs=1e-3
        )
    with pytest.raises(ValueError, match="no saddle"):
        cf.large_n(f"{-0.077 if length else -0.07503} tr(X^4)/N", length=length)


def test_cumulants_that_miss_a_well_give_no_error_bar():
    V = "tr(X^4)/N - 6 tr(X^2) + sqrt(N) tr(X)"
    with pytest.warns(RuntimeWarning, match="another well"):
        found = cf.large_n(V, length=8)
    assert found.energy > cf.large_n(V).energy + 0.05
    assert found.error == np.inf and not found.is_converged


@pytest.mark.filterwarnings("ignore:the mean has no error bar")
def test_a_symmetric_saddle_that_only_the_gaussian_finds_stable():
    V = "tr(X^4)/N - 2.05 tr(X)^2/N"
    assert cf.large_n(V, length=2).expectation("tr(X)/N^(3/2)") == 0
    exact, found = cf.large_n(V), cf.large_n(V, length=10)
    assert exact.energy < cf.large_n("tr(X^4)/N").energy - 1e-5
    assert abs(found.energy - exact.energy) < found.error < 1e-5
    assert found.table(1)[0][1] == pytest.approx(exact.spectrum(1)[0], abs=0.005)


def test_a_product_of_traces_that_vanish_only_stiffens_a_mode():
    """With x³ = (3/4)·edge³·cos θ + edge³·cos 3θ/4, it couples the first and the third wave."""
    found, weights = cf.large_n("tr(X^3)^2/N^3"), np.array([3 / 2, 3 / 2])
    squares = np.linalg.eigvalsh(np.diag([1, 9]) + 2 * np.outer(weights, weights))
    assert found.energy == pytest.approx(1 / 2)
    assert found.spectrum(4) == pytest.approx(np.sort([2, 4, *np.sqrt(squares)]))


def test_its_numbers_can_be_used_again():
    found = cf.large_n("tr(X^4)/N")
    assert cf.FockSpace(1, 1, 0, frequency=found.estimate).spectrum() == pytest.approx(
        found.energy / 2
    )
    assert '"inf"' in cf.export(found) and "inf" in cf.export(found.history, "latex")


def test_a_few_eigenvalues_far_away_that_could_cancel_a_mean():
    """The energy has a bottom, but not the potential that one eigenvalue feels."""
    with pytest.warns(RuntimeWarning, match="another well"):
        assert cf.large_n("tr(X^3)^2/(100 N^3) + sqrt(N) tr(X)/100").error == np.inf
