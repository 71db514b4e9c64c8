import pickle

import numpy as np
import pytest
import sympy
from scipy.optimize import brentq

import collective as cf


@pytest.mark.parametrize("g", [1e-3, 1, 1e8])
def test_one_vector_against_its_gap_equation(g):
    s = brentq(lambda s: 1 / 2 + 2 * g * s - 1 / (8 * s * s), 1e-9, 1, xtol=1e-300)
    found = cf.large_n(g * cf.sigma(1, 1) ** 2 / cf.N, tolerance=1e-9)
    assert abs(found.energy - (1 / (8 * s) + s / 2 + g * s * s)) <= found.error < 1e-9
    assert found.expectation("sigma(1,1)/N") == pytest.approx(s, rel=1e-12)
    assert found.spectrum(3) == pytest.approx([np.sqrt(1 / s**2 + 8 * g * s)], rel=1e-12)


def test_coupled_oscillators_have_the_sums_of_their_frequencies():
    found = cf.large_n("sigma(1,2)/2 + 3 sigma(3,3)/2")
    w = np.sqrt([1 / 2, 3 / 2, 4])
    assert found.energy == pytest.approx(w.sum() / 2, abs=1e-13)
    assert found.spectrum(9) == pytest.approx(np.sort((w + w[:, None])[np.triu_indices(3)]))
    assert found.table(4)[3][3] == "odd in (x1, x2), odd in x3"


@pytest.mark.slow
def test_finite_n_approaches_the_limit():
    V, sizes = "(sigma(1,1) sigma(2,2) - sigma(1,2)^2)/N", np.array([20, 40, 80])
    levels = np.array([cf.converged_spectrum(N, 2, V, k=2, tolerance=1e-5).energies for N in sizes])
    found = cf.large_n(V)
    assert np.polyfit(1 / sizes, levels[:, 0] / sizes, 2)[-1] == pytest.approx(
        found.energy, abs=1e-5
    )
    gap = np.polyfit(1 / sizes, levels[:, 1] - levels[:, 0], 2)[-1]
    assert gap == pytest.approx(found.spectrum(1)[0], abs=1e-4)


def test_a_broken_rotation_leaves_a_mode_of_zero_frequency():
    found = cf.large_n(
        "20 (sigma(1,1) sigma(2,2) - sigma(1,2)^2)/N - 5 sigma(1,1) - 5 sigma(2,2)"
        " + (sigma(1,1) + sigma(2,2))^2/(4 N)"
    )
    first, second = (found.expectation(f"sigma({a},{a})/N") for a in (1, 2))
    assert first > 5 * second
    [(_, zero, error, symmetry, _), (_, frequency, *_)] = found.table(2)
    assert zero == 0 and error < 1e-4 < frequency
    assert symmetry == "odd in x1, odd in x2"


def test_powers_of_n():
    plain = cf.large_n("sigma(1,1)^2/N")
    found = cf.large_n("sigma(1,1)^2/(N + 3) + sigma(1,1)^3/N^3 + 7 + 2 N")
    assert found.energy == pytest.approx(plain.energy + 2)
    assert found.expectation("sigma(1,1)/N^2 + 3") == 3
    with pytest.raises(ValueError, match=r"term sigma\(1, 1\)\*\*3/N has no limit.*divided by N$"):
        cf.large_n("sigma(1,1)^2/N + sigma(1,1)^3/N")
    with pytest.raises(ValueError, match=r"diverges.*divided by N\^\(3/2\)"):
        found.expectation("sigma(1,1)^2/sqrt(N)")


@pytest.mark.parametrize(
    "V",
    ["-sigma(1,1)^2/N", "-sigma(1,1)/2", "-sigma(1,1)", "sigma(1,2)", "sigma(1,1) - sigma(2,2)/2"],
)
def test_what_has_no_saddle_is_refused(V):
    with pytest.raises(ValueError, match="no saddle"):
        cf.large_n(V)


def test_a_metastable_saddle_warns():
    """It exists above g = −1/√27."""
    with pytest.warns(RuntimeWarning, match="metastable"):
        assert 0.4 < cf.large_n("-0.1924 sigma(1,1)^2/N").energy < 0.5
    with pytest.raises(ValueError, match="no saddle"):
        cf.large_n("-0.1925 sigma(1,1)^2/N")


def test_the_deeper_of_two_wells_is_found():
    s = sympy.Symbol("s")
    U = s * (s - 40) ** 2 / 100 - s
    lowest = min((U + s / 2 + 1 / (8 * s)).subs(s, x) for x in np.linspace(40, 42, 401))
    found = cf.large_n(cf.N * U.subs(s, cf.sigma(1, 1) / cf.N))
    assert found.energy == pytest.approx(float(lowest), abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((0,), {"model": "O(N)"}, "give d"),
        (("g sigma(1,1)",), {}, "free symbol g"),
        (("I sigma(1,1)/N",), {}, "not Hermitian"),
        (("sigma(1,1)",), {"length": 4}, "only matrices"),
        (("sigma(1,1)",), {"tolerance": 0}, "must be positive"),
        ((np.eye(2), 1), {"model": "O(N)"}, "has no limit"),
        ((cf.contact(1), 1), {"model": "O(N)"}, "no forces"),
        ((0, 31), {"model": "O(N)"}, "the limit is 30"),
    ],
)
def test_bad_input(arguments, keywords, message):
    with pytest.raises(ValueError, match=message):
        cf.large_n(*arguments, **keywords)


def test_the_result_pickles_and_prints():
    found = cf.large_n("3 sigma(1,1)^2/N")
    again = pickle.loads(pickle.dumps(found))
    assert repr(again) == repr(found) and "energy=0.8125" in repr(found)
    assert again.table().rows == found.table().rows
    assert b"collective.saddle" not in pickle.dumps(found)
    with pytest.raises(ValueError, match="no density"):
        found.density([0])


def test_a_well_at_the_distance_that_the_coefficients_suggest():
    found = cf.large_n("-1e-8 sigma(1,1)^2/N + 1e-17 sigma(1,1)^3/N^2", tolerance=1e-3)
    assert found.energy == pytest.approx(-1154563910.27, abs=0.01)
    with pytest.warns(RuntimeWarning, match="not bounded below"):
        cf.large_n("-1e-40 sigma(1,2)^3/N^2")
