"""Sums over levels and the limit N = ∞, against the rational series; and numbers in a notebook."""

import math
import pickle

import mpmath
import numpy as np
import pytest

import collective as cf
from collective.models.matrices import model as matrices

NAMES = ("free_energy", "energy", "entropy", "heat_capacity")


@pytest.mark.parametrize(
    ("N", "d", "model", "beta"),
    [
        (5, 2, "U(N)", 4),
        (5, 2, "SU(N)", 40),
        (6, 1, "SU(N)", 0.01),
        (70, 1, "U(N)", 2),
        (5, 1, cf.Matrices("SU(N)", 1), 4),
    ],
)
def test_a_sum_over_levels_gives_the_digits_of_the_rational_series(N, d, model, beta, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(matrices.AnyMatrices, "series_factors", None)
        summed = cf.thermodynamics(N, d, beta, model=model)
    monkeypatch.setattr(matrices, "_QUICK_SERIES_N", 99)
    assert summed.table() == cf.thermodynamics(N, d, beta, model=model).table()


@pytest.mark.parametrize("model", ["U(N)", "SU(N)", cf.Matrices("SU(N)", 1)])
def test_large_matrices_approach_the_limit(model):
    limit, large, eight = (
        cf.thermodynamics(N, 2, temperature=T, model=model, digits=8)
        for N, T in ((math.inf, [0.3, 0.8]), (1000, [0.3, 0.8]), (8, 0.3))
    )
    assert limit.table().column("entropy") == large.table().column("entropy")
    assert limit.table().column("heat_capacity") == large.table().column("heat_capacity")
    assert 0 < limit.entropy[0] - eight.entropy < 1e-6 or limit.entropy[0] == eight.entropy
    assert float(limit.temperature[1]) == pytest.approx(0.8)


def test_the_limit_is_the_product_and_diverges_at_the_hagedorn_temperature():
    x = math.exp(-0.7)
    expected = 1 / math.prod(1 - 2 * x**k for k in range(1, 99))
    assert float(cf.partition_function("inf", 2, 0.7, model="U(N)")) == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"Hagedorn temperature 1/ln 2 = 1\.4427"):
        cf.thermodynamics(math.inf, 2, 0.69, model="U(N)")
    with pytest.raises(ValueError, match="no thermodynamics at N = ∞"):
        cf.thermodynamics(math.inf, 2, 1)


def test_what_no_bound_reaches_is_refused_with_the_cause():
    with pytest.raises(cf.TooLargeError, match=r"its N is 8, and the limit is 7.*below .* 1\.443"):
        cf.thermodynamics(8, 2, 0.5, model="U(N)")
    with pytest.raises(cf.TooLargeError, match="fewer digits or a lower temperature"):
        cf.thermodynamics(20, 2, 0.8, model="U(N)")


def test_temperature_is_one_over_beta():
    assert cf.partition_function(3, 2, temperature=3) == cf.partition_function(3, 2, "1/3")
    space = cf.FockSpace(1, 1, 40)
    assert space.thermal_average("phi(2)", 0, temperature=0.5) == space.thermal_average(
        "phi(2)", 0, 2
    )
    for wrong in ({}, {"beta": 1, "temperature": 1}):
        with pytest.raises(TypeError, match="either beta or temperature"):
            cf.thermodynamics(3, 2, **wrong)
    with pytest.raises(ValueError, match="temperature must be positive"):
        cf.thermodynamics(3, 2, temperature=0)


def test_results_format_and_go_through_numpy():
    warm = pickle.loads(pickle.dumps(cf.thermodynamics(3, 2, [1, 1000])))
    energy = warm.energy[0]
    assert isinstance(energy, mpmath.mpf) and f"{energy / 3:8.3f}" == f"{float(energy) / 3:8.3f}"
    logarithms = np.log(warm.heat_capacity)
    assert logarithms[0] == pytest.approx(math.log(warm.heat_capacity[0]))
    assert logarithms[1] == pytest.approx(math.log(2e6) - 1000) == np.log(warm.heat_capacity[1])
    assert f"{warm.entropy[1]:.2e}" == "1.02e-431"
    Z = cf.partition_function(1, 1, 2, digits=40)
    with mpmath.workdps(50):
        assert f"{Z:.35f}" == mpmath.nstr(1 / (2 * mpmath.sinh(1)), 35)
    assert f"{cf.FockSpace(1, 1, 2).spectrum(k=1, digits=30)[0]:.2f}" == "0.50"


def test_one_infinite_matrix_has_no_transition_but_a_limit():
    entropy = cf.thermodynamics(math.inf, 1, 0.05, model="U(N)", digits=8).entropy
    assert entropy == pytest.approx(cf.thermodynamics(999, 1, 0.05, model="U(N)").entropy)
    assert cf.thermodynamics(math.inf, 2, 1e30, model="SU(N)").entropy > 0
    with pytest.raises(cf.TooLargeError, match="factors that matter"):
        cf.thermodynamics(math.inf, 1, "1e-60", model="U(N)")
