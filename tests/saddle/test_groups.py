"""O(N) and Sp(N) at N = ∞, against their own perturbation series and their finite sizes."""

import math
import pickle

import numpy as np
import pytest
import sympy

import collective as cf

ORTHOGONAL, SYMPLECTIC = cf.Matrices("O(N)"), cf.Matrices("Sp(N)")


def planar_series(potential, order, model):
    series = cf.perturbation_series(potential, order, model=model)
    return [float(sympy.limit(E / cf.N**2, cf.N, sympy.oo)) for E in series]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("potential", "model"),
    [
        ("tr(X^4)/N + tr(X^2)^2/N^2", ORTHOGONAL),
        ("tr(X^4 + 2 X^3 Y + X Y X Y + 3 Y^4)/N + tr(X Y)", SYMPLECTIC),
        ("(I tr(X Y Z))/sqrt(N) + tr(X^4 + Y^4 + Z^4)/N", ORTHOGONAL),
    ],
)
def test_the_energy_follows_the_planar_series(potential, model):
    g, series = 0.01, planar_series(potential, 4, model)
    found = pickle.loads(
        pickle.dumps(cf.large_n(f"{g} ({potential})", model=model, tolerance=1e-8))
    )
    terms = [E * g**k for k, E in enumerate(series)]
    assert abs(found.energy - sum(terms)) < abs(terms[-1]) + found.error < abs(terms[2]) / 50
    slope = sum(k * term for k, term in enumerate(terms)) / g  # by Hellmann and Feynman
    assert found.expectation(f"({potential})/N^2") == pytest.approx(
        slope, abs=5 * abs(terms[-1]) / g
    )


def test_the_energy_is_half_that_of_UN_with_half_the_coupling():
    unitary = cf.large_n("-tr([X,Y]^2)/(2N)", model="U(N)", length=8)
    orthogonal = cf.large_n("-tr([X,Y]^2)/N", model=ORTHOGONAL, length=8)
    assert orthogonal.energy == pytest.approx(unitary.energy / 2, abs=1e-12)
    assert orthogonal.expectation("tr(X^3 Y^2 X Y)/N^4.5") == 0


@pytest.mark.parametrize("d", [1, 2, 3])
def test_free_frequencies_count_the_single_loops(d):
    """Their products are all singlets."""
    x, found = sympy.Symbol("x"), cf.large_n(0, d, model=SYMPLECTIC, length=6 if d > 1 else None)
    frequencies = found.table(150 if d > 1 else 5).column("frequency")
    product = sympy.Poly(1, x)
    for w in (round(w) for w in frequencies if w < 5.5):
        product *= sympy.Poly(sum(x ** (w * k) for k in range(3)), x)
    assert [product.nth(n) for n in range(6)] == cf.molien(10, d, model=SYMPLECTIC).degeneracies(5)


def test_the_gap_of_one_matrix_lies_between_those_of_both_groups():
    """The corrections in 1/N have opposite signs."""
    gap = cf.large_n("tr(X^4)/(10 N)", model=ORTHOGONAL).spectrum(1)[0]
    spaces = (cf.FockSpace(12, 1, 12, model=m, frequency="1.1") for m in (ORTHOGONAL, SYMPLECTIC))
    low, high = (np.diff(s.spectrum("tr(X^4)/120 - 0.21 tr(X^2)/2", 2))[0] for s in spaces)
    assert low < gap < high and abs((low + high) / 2 - gap) < (high - low) / 20


@pytest.mark.parametrize("length", [None, 8])
def test_the_free_density_is_a_narrower_semicircle(length):
    x = np.linspace(-0.9, 0.9, 7)
    found = cf.large_n(0, 1, model=ORTHOGONAL, length=length)
    assert found.density(x) == pytest.approx(2 * np.sqrt(1 - x**2) / math.pi, abs=1e-6)
    assert found.expectation("tr(X^2)/N^2") == pytest.approx(1 / 4)


def test_two_wells_are_filled_alike():
    found = cf.large_n("-2 tr(X^2) + tr(X^4)/N", model=ORTHOGONAL)
    assert found.is_converged and not found.doubts
    assert found.density([-1.0, 1.0])[0] == pytest.approx(found.density([1.0])[0])
    assert found.energy == pytest.approx(cf.large_n("-2 tr(X^2) + tr(X^4)/(2N)").energy / 2)


def test_the_picture_of_the_approach_is_in_the_first_power_of_N():
    ax = cf.plots.large_n(cf.large_n("tr(X^4)/N", model=SYMPLECTIC), [2, 4])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$1/N$", "$E_0/N^2$")
    assert list(ax.lines[0].get_xdata()) == [1 / 2, 1 / 4]
