"""Adjoint gaps and the Hagedorn temperature at N = ∞."""

import itertools
import math

import numpy as np
import pytest
from oracles import REFERENCE
from scipy.optimize import brentq

import collective as cf
from collective.cli import main

ADJOINT, GAPS = {"representation": "adjoint"}, REFERENCE["planar_adjoint_gaps"]
COMMUTATOR = "-tr([X,Y]^2)/(2 N)"


def gaps(found, k):
    return [cf.Estimate(gap, error) for _, gap, error, *_ in found.table(k, **ADJOINT)]


def massless(d):
    pairs = itertools.combinations(range(1, d + 1), 2)
    commutators = sum(cf.tr(a, a, b, b) - cf.tr(a, b, a, b) for a, b in pairs)
    return commutators / cf.N - sum(cf.tr(a, a) for a in range(1, d + 1)) / 2


@pytest.fixture(scope="module")
def two():
    return cf.large_n(COMMUTATOR)


def test_one_quartic_matrix():
    found = cf.large_n("tr(X^4)/N")
    assert found.spectrum(3, **ADJOINT) == pytest.approx(GAPS["tr(X^4)/N"], abs=1e-8)
    assert max(gap.error for gap in gaps(found, 10)) < 1e-10
    assert found.table(2, **ADJOINT).column("symmetry") == ["odd in X", "even in X"]
    assert found.hagedorn_temperature() == math.inf


@pytest.mark.filterwarnings("ignore:the saddle is only metastable")
def test_one_matrix_near_its_critical_coupling():
    found = cf.large_n("-(1 - 1/10^4) sqrt(2) tr(X^4)/(6 pi N)")
    assert found.spectrum(2, **ADJOINT) == pytest.approx(
        GAPS["-sqrt(2) tr(X^4)/(6 pi N)"], abs=2e-3
    )


def test_two_distant_wells_exchange_eigenvalues_slowly():
    """A state that is ±1 on the wells has the gap 1/(their distance)², to leading order."""
    lowest, second, third = cf.large_n("tr(X^4)/N - 201 tr(X^2)/2").spectrum(3, **ADJOINT)
    assert lowest == pytest.approx(1 / 200, rel=2e-3)
    assert [second, third] == pytest.approx([20, 20], rel=1e-3)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("model", ["U(N)", "O(N) matrices"])
def test_words_against_the_exact_solution(model):
    V = "tr(X^4)/N + tr(X^3)/(2 sqrt(N))"
    exact = cf.large_n(V, model=model).spectrum(2, **ADJOINT)
    for gap, known in zip(gaps(cf.large_n(V, model=model, length=14), 2), exact, strict=True):
        assert abs(gap.value - known) < gap.error < 1e-3


@pytest.mark.parametrize(
    ("model", "d", "counts"),
    [("U(N)", 2, [2, 4, 8]), ("Sp(N)", 2, [2, 1, 6]), ("SU(N)", 3, [3, 9])],
)
def test_free_matrices_count_their_words(model, d, counts):
    found = cf.large_n(0, d, model=model, length=8)
    known = [n for n, count in enumerate(counts, 1) for _ in range(count)]
    assert found.spectrum(sum(counts), **ADJOINT) == pytest.approx(known, abs=1e-9)
    assert found.hagedorn_temperature() == pytest.approx(1 / math.log(d), abs=1e-9)


def test_two_matrices(two):
    for gap, known in zip(gaps(two, 6), GAPS["d=2"], strict=True):
        assert abs(gap.value - known) < gap.error < 0.01
    assert two.table(1, **ADJOINT)[0][3] == "spin ±1 in (X, Y), even under reversal"
    known, error = REFERENCE["hagedorn_temperature"]["d=2"]
    assert abs((T := two.hagedorn_temperature()).value - known) < T.error + error < 2e-3


@pytest.mark.slow
def test_small_n_extrapolates_to_the_gap(two):
    def gap(N):
        options = {"k": 1, "tolerance": 1e-4, "model": "SU(N)"}
        adjoint = cf.converged_spectrum(N, 2, COMMUTATOR, angular_momentum=1, **options, **ADJOINT)
        return adjoint.energies[0] - cf.converged_spectrum(N, 2, COMMUTATOR, **options).energies[0]

    assert (9 * gap(3) - 4 * gap(2)) / 5 == pytest.approx(gaps(two, 1)[0], abs=1e-4)


@pytest.mark.slow
def test_nine_matrices_without_a_mass():
    found = cf.large_n(massless(9), model="SU(N)", length=8)
    *vector, other = gaps(found, 10)
    assert len(set(vector)) == 1 and other > 3
    assert vector[0] == pytest.approx(GAPS["d=9, massless"][0], abs=5e-4)
    assert found.hagedorn_temperature() == pytest.approx(0.906, abs=0.003)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("g", [1, 30])
def test_the_hagedorn_temperature_of_matrices_that_do_not_interact(g):
    own = [cf.large_n(f"{c} tr(X^4)/N").spectrum(50, **ADJOINT) for c in (g, g / 2)]
    exact = brentq(lambda T: sum(1 / (1 + np.exp(-x / T).sum()) for x in own) - 1, 1, 20)
    found = cf.large_n(f"{g} tr(X^4 + Y^4/2)/N").hagedorn_temperature()
    assert abs(found.value - exact) < found.error < 2e-3 * exact


def test_refusals_and_warnings(capsys):
    vectors = cf.large_n("sigma(1,1)")
    for call in (vectors.hagedorn_temperature, lambda: vectors.spectrum(**ADJOINT)):
        with pytest.raises(ValueError, match="no adjoint representation"):
            call()
    with pytest.warns(RuntimeWarning, match="Hagedorn temperature has no error bar"):
        assert cf.large_n(COMMUTATOR, length=4).hagedorn_temperature().error == math.inf
    assert main(["large-n", "--potential", "tr(X^4)/N", "--representation", "adjoint"]) == 0
    assert "Lowest adjoint gaps" in (out := capsys.readouterr().out) and "1.7708491" in out
