import math

import pytest

from collective import Estimate
from collective.calculus.interpolation import Knot, interpolated


def nodes(function, sizes, step=2, error=1e-12):
    return [Knot(x, Estimate(function(x), error)) for x in [0, *(N**-step for N in sizes[::-1])]]


@pytest.mark.parametrize("sizes", [(2, 3), (1, 2, 3, 4), (2, 3, 4, 5, 6)])
def test_a_smooth_function_and_its_slope(sizes):
    known = nodes(lambda x: math.sqrt(1 + x / 4), sizes)
    value, slope = interpolated(known, 0.01, 2), interpolated(known, 0, 2, is_slope=True)
    assert abs(value.value - math.sqrt(1.0025)) < value.error < 1e-4
    assert abs(slope.value - 1 / 8) < slope.error < 1e-2


def test_a_poor_node_is_left_out():
    good = nodes(lambda x: 1 / (1 + x / 9), (2, 3, 4))
    poor = [good[0], Knot(1 / 25, Estimate(0.99, 0.1)), *good[1:]]
    assert interpolated(poor, 0.01, 2).error == interpolated(good, 0.01, 2).error < 1e-5


@pytest.mark.parametrize(
    "function",
    [lambda x: abs(x - 0.02), lambda x: x and x * math.cos(math.pi * x**-0.5), math.sqrt],
)
def test_a_crossing_an_oscillation_and_a_wrong_power_get_no_error(function):
    assert interpolated(nodes(function, (2, 3, 4, 5, 6)), 0.01, 2).error == math.inf


def test_one_size_is_not_enough():
    assert interpolated(nodes(lambda x: x, (2,)), 0.01, 2).error == math.inf
