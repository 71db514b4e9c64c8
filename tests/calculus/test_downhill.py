import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from collective.calculus.downhill import Slopes, downhill


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_every_start_follows_a_curved_valley_at_any_scale(scale):
    def slopes(points, _):
        x = points.T / scale
        return Slopes(points, rosen(x), np.array([*map(rosen_der, x.T)]) / scale)

    ends = downhill(slopes, scale * np.random.default_rng(0).normal(size=(50, 2)), scale, 300)
    assert ends.is_settled.all() and abs(ends.points / scale - 1).max() < 1e-6


def test_a_fall_without_end_does_not_settle():
    def slopes(points, _):
        return Slopes(points, -(points**2).sum(axis=1), -2 * points)

    ends = downhill(slopes, np.ones((1, 2)), 1, 100)
    assert not ends.is_settled.any() and ends.values[0] < -1e10
