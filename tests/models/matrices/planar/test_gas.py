import numpy as np
import pytest
from scipy.optimize import minimize

from collective.models.matrices.planar.gas import filled


def free_energy(gas):
    return gas.kinetic + gas.u @ gas.moments([*range(len(gas.u))])


@pytest.mark.parametrize("g", [1000, 1, -0.05, -1 / 12 + 1e-5])
def test_the_quartic_of_brezin_itzykson_parisi_and_zuber(g):
    a2 = (np.sqrt(1 + 12 * g) - 1) / (6 * g)
    gas = filled(np.array([0, 0, 1 / 2, 0, g / 4]), 16)
    assert gas.moments([2])[0] == pytest.approx(a2 * (4 - a2) / 3, rel=1e-12)
    assert free_energy(gas) == pytest.approx((a2 - 1) * (9 - a2) / 24 - np.log(a2) / 2, abs=1e-12)
    x = np.sqrt(a2) * np.array([0, 1, 1.9])
    known = (1 + 2 * g * a2 + g * x**2) * np.sqrt(4 * a2 - x**2) / (2 * np.pi)
    assert gas.density(x) == pytest.approx(known, rel=1e-5)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("mu", [2.001, 3, 400])
def test_two_intervals(mu):
    gas = filled(np.array([0, 0, -mu / 2, 0, 1 / 4]), 256)
    edges = np.sqrt([mu - 2, mu + 2])
    assert gas.intervals.ravel() == pytest.approx([*-edges[::-1], *edges], abs=1e-5)
    assert free_energy(gas) == pytest.approx(-(mu**2) / 4 - 3 / 8, rel=1e-12, abs=gas.defect)


def test_three_unequal_intervals_against_the_least_energy_of_charges():
    u, count = np.array([0, 0.4, 9, 0.2, -6, 0, 1]), 300
    gas, V = filled(u, 64), np.polynomial.Polynomial(u)
    assert len(gas.intervals) == 3
    shares = np.cumsum(gas.masses.ravel()) - gas.masses.ravel() / 2
    start = np.interp((np.arange(count) + 0.5) / count, shares, gas.nodes.ravel())

    def energy(x):
        apart = np.subtract.outer(x, x) + np.eye(count)
        value = V(x).sum() - np.log(abs(apart)).sum() / count
        return value, V.deriv()(x) - 2 * ((1 / apart).sum(axis=1) - 1) / count

    best = minimize(energy, start, jac=True, method="L-BFGS-B")
    assert (best.x**2).mean() == pytest.approx(gas.moments([2])[0], rel=0.005)
    for source in (0, count // 2, -1):  # no charge gains by moving to another interval
        for place in gas.intervals.mean(axis=1):
            moved = best.x.copy()
            moved[source] = place
            assert minimize(energy, moved, jac=True, method="L-BFGS-B").fun > best.fun - 0.03


def test_the_response_against_differences():
    u, step = np.array([0, 0.3, -2, 0, 1 / 4]), np.array([0, 1e-5, 0, 0, 0])
    change = (filled(u - step, 64).moments([1, 2]) - filled(u + step, 64).moments([1, 2])) / 2e-5
    assert filled(u, 64).response([1, 2])[0] == pytest.approx(change, rel=1e-5)


@pytest.mark.parametrize(
    "u", [[0, 0, 1 / 2, 0, -0.0834 / 4], [0, 0, 1 / 2, 0.2195 / 3], [0, 1, 0, 1]]
)
def test_eigenvalues_that_spill(u):
    assert filled(np.array(u, float), 16) is None
