import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from collective.calculus.descent import Slope, descend, positive_solver


def plain(value, gradient):
    return Slope(value, np.atleast_1d(gradient), 1 + abs(value), lambda: lambda g: g)


def test_a_curved_valley_without_any_hessian():
    found = descend(lambda x: plain(rosen(x), rosen_der(x)), np.array([-1.2, 1, 0.5]))
    assert found.point == pytest.approx(np.ones(3), abs=1e-10)
    assert found.value <= found.noise < 1e-13


def test_steps_stay_where_the_function_is_defined():
    def barrier(x):
        return plain(1e4 * x[0] - np.log(x[0]), 1e4 - 1 / x) if x[0] > 0 else None

    assert descend(barrier, np.array([5.0])).point == pytest.approx([1e-4], rel=1e-9)
    assert not descend(barrier, np.array([-1.0])).is_found


def test_a_shallow_well_is_kept_and_a_slope_is_no_minimum():
    def cubic(g):
        return lambda x: plain(g * x[0] - x[0] ** 3 / 3 if g else -x[0], g - x**2 if g else -1.0)

    assert descend(cubic(1), np.array([-1.5])).point == pytest.approx([-1])
    assert not descend(cubic(0), np.zeros(1)).is_found


def test_the_solver_is_positive_for_any_hessian():
    solve = positive_solver(np.diag([4.0, -2, 0]), np.ones(3))
    assert solve(np.ones(3)) == pytest.approx([1 / 4, 1 / 2, 1e10])
