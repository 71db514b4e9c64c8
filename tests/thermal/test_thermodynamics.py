import math

import flint
import mpmath
import numpy as np
import pytest
import sympy
from oracles import occupation_states

import collective as cf


def naive_Z(N, d, beta):
    Z = [mpmath.mpf(1)]
    one = [(2 * mpmath.sinh(k * beta / 2)) ** -d for k in range(1, N + 1)]
    for n in range(1, N + 1):
        Z.append(mpmath.fdot(one, Z[::-1]) / n)
    return Z


def test_Z_is_the_sum_over_levels():
    counts = cf.molien(4, 3).degeneracies(80)
    expected = sum(count * math.exp(-1.5 * (6 + level)) for level, count in enumerate(counts))
    assert float(cf.partition_function(4, 3, 1.5)) == pytest.approx(expected, rel=1e-14, abs=0)


def test_chemical_potentials_and_the_condensate_by_brute_force():
    states = occupation_states(2, 2, 14)
    expected = sum(
        math.exp(-5 * (0.75 * (1 + a + c) + 1.5 * (1 + b + e))) for (a, b), (c, e) in states
    )
    Z = cf.partition_function(2, 2, 5, mu=[0.25, -0.5])
    assert float(Z) == pytest.approx(expected, rel=1e-13, abs=0)
    weights = [math.exp(-3 * sum(map(sum, state))) for state in states]
    idle = np.average([state.count((0, 0)) for state in states], weights=weights)
    assert float(cf.thermodynamics(2, 2, 3).ground_occupation) == pytest.approx(idle, rel=1e-13)


@pytest.mark.parametrize("beta", ["1e-6", "0.1", "1000"])
def test_the_closed_form_in_one_dimension(beta):
    Z = cf.partition_function(200, 1, float(beta), digits=50)
    with mpmath.workdps(70):
        b = mpmath.mpf(beta)
        expected = mpmath.exp(-100 * b) / mpmath.fprod(-mpmath.expm1(-n * b) for n in range(1, 201))
        assert abs(Z / expected - 1) < 1e-50


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "d"), [(2, 2), (5, 3), (20, 2)])
@pytest.mark.parametrize("beta", ["1e-6", "0.3", "4", "30", "1000"])
def test_all_functions_against_brute_precision(N, d, beta):
    result = cf.thermodynamics(N, d, beta, digits=30)
    with mpmath.workdps(200 + 2 * int(float(beta))):
        b = mpmath.mpf(beta)

        def entropy(log_Z):
            return log_Z(b) - b * mpmath.diff(log_Z, b)

        def log_Z(b):
            return mpmath.log(naive_Z(N, d, b)[-1])

        free = entropy(
            lambda b: -d * sum(mpmath.log1p(-mpmath.exp(-n * b)) for n in range(1, N + 1))
        )
        Z = naive_Z(N, d, b)
        expected = {
            "free_energy": -log_Z(b) / b,
            "energy": -mpmath.diff(log_Z, b),
            "entropy": entropy(log_Z),
            "heat_capacity": b**2 * mpmath.diff(log_Z, b, 2),
            "secondary_share": 1 - free / entropy(log_Z),
            "ground_occupation": sum(mpmath.exp(-k * b * d / 2) * Z[N - k] for k in range(1, N + 1))
            / Z[N],
        }
        for name, value in expected.items():
            assert abs(getattr(result, name) / value - 1) < 1e-30, name


def test_limits_and_arrays():
    result = cf.thermodynamics(1000, 3, np.array([[1e-6], [1e3]]))
    assert result.heat_capacity.shape == (2, 1)
    assert float(result.heat_capacity[0, 0]) == pytest.approx(3000, rel=1e-9)
    assert (result.energy[1, 0], result.ground_occupation[1, 0]) == (1500, 1000)
    assert cf.thermodynamics(4, 1, 1).secondary_share == 0
    assert float(cf.partition_function(1, 2, sympy.log(2))) == 2
    assert cf.partition_function(2, 2, mpmath.mpf(0.5)) == cf.partition_function(2, 2, "1/2")


def test_precision_is_left_as_it_was():
    with mpmath.workdps(7):
        before = (mpmath.mp.prec, flint.ctx.prec)
        energy = cf.thermodynamics(3, 2, 1, digits=40).energy
        cf.lee_yang_zeros(4, 2, digits=40)
        assert (mpmath.mp.prec, flint.ctx.prec) == before
    assert energy == cf.thermodynamics(3, 2, 1, digits=40).energy


@pytest.mark.parametrize("beta", [0, -1, math.inf, math.nan, 1j, "hot", [1, 0]])
def test_bad_beta(beta):
    with pytest.raises(ValueError, match="beta"):
        cf.thermodynamics(2, 2, beta)


@pytest.mark.parametrize("mu", [1, [0, 1.5], [0], math.nan])
def test_bad_chemical_potentials(mu):
    with pytest.raises(ValueError, match="chemical potential"):
        cf.partition_function(2, 2, 1, mu=mu)


@pytest.mark.parametrize(("N", "d"), [(1, 2), (4, 2), (7, 2), (4, 3), (2, 6)])
def test_the_zeros_multiply_out_to_the_numerator(N, d):
    numerator, zeros = cf.molien(N, d).numerator_by_degree, cf.lee_yang_zeros(N, d, digits=40)
    assert len(zeros) == len(numerator) - 1
    with mpmath.workdps(50):
        for x in (2, -3):
            value = numerator[-1] * mpmath.fprod(x - zero for zero in zeros)
            assert abs(value / mpmath.polyval(numerator[::-1], x) - 1) < 1e-37


def test_a_symbolic_beta_is_enclosed_however_it_cancels():
    tiny = sympy.Rational(1, 10**200)
    one = (sympy.sqrt(1 + tiny) - 1) / tiny + sympy.cos(tiny) - sympy.S.Half  # to 200 digits
    assert cf.thermodynamics(2, 2, one).energy == cf.thermodynamics(2, 2, 1).energy
    with pytest.raises(ValueError, match="beta"):
        cf.thermodynamics(2, 2, "12^(1/3) - 2^(2/3) 3^(1/3)")
    with pytest.warns(RuntimeWarning, match="not proved"):
        cf.partition_function(2, 2, sympy.acot(2))


def test_a_cold_gas_of_any_size():
    # All but a few particles are condensed, so the excited modes are grand canonical.
    result, x = cf.thermodynamics(10**5, 1, 2, digits=12), math.exp(-2)
    bose = [x**n / (1 - x**n) for n in range(1, 40)]
    assert float(result.energy) == pytest.approx(5e4 + np.dot(range(1, 40), bose), rel=1e-13)
    assert float(result.ground_occupation) == pytest.approx(1e5 - sum(bose), rel=1e-13)
    capacity = sum(4 * n * n * b * (1 + b) for n, b in enumerate(bose, start=1))
    assert float(result.heat_capacity) == pytest.approx(capacity, rel=1e-12)


@pytest.mark.parametrize("mu", [[0.25, -0.5], [0.25, 0.25]])
def test_averages_at_chemical_potentials_by_brute_force(mu):
    states, beta, gaps = occupation_states(2, 2, 16), 4, 1 - np.array(mu)
    energies = np.array([gaps @ (1 + np.sum(state, axis=0)) for state in states])
    weights = np.exp(-beta * energies)
    mean = np.average(energies, weights=weights)
    entropy = math.log(weights.sum()) + beta * mean
    x = np.exp(-beta * gaps.sum())  # the numerator is 1 + t1·t2
    expected = {
        "free_energy": -math.log(weights.sum()) / beta,
        "energy": mean,
        "entropy": entropy,
        "heat_capacity": beta**2 * np.average((energies - mean) ** 2, weights=weights),
        "secondary_share": (math.log1p(x) - math.log(x) * x / (1 + x)) / entropy,
        "ground_occupation": np.average([s.count((0, 0)) for s in states], weights=weights),
    }
    result = cf.thermodynamics(2, 2, beta, mu=mu)
    assert {name: float(getattr(result, name)) for name in expected} == pytest.approx(expected)
