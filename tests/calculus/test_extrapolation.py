import math
import pickle
import re
from decimal import Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from collective import Estimate
from collective.calculus.extrapolation import Decay, agreed, early_limit, limit_of, limits_of_levels

LEVELS = np.array([22.0, 26, 30, 34, 38])
SMOOTH, CUSP = Decay(6, True, True), Decay(1.5, False, True)
sizes = st.floats(1e-6, 1e3)


@given(sizes, st.floats(0.5, 9), sizes, st.floats(0.05, 1))
def test_a_power_below_an_exponential_is_covered(a, power, b, rate):
    values = 7 + a * LEVELS**-power + b * np.exp(-rate * LEVELS)
    value, error = limit_of(LEVELS, values, 1e-14, Decay(0.5, True, False))
    assert abs(value - 7) <= error


@given(st.floats(-40, 40))
def test_a_sequence_that_turns_is_covered(b):
    value, error = limit_of(LEVELS, LEVELS**-1.5 + b * LEVELS**-2.5, 1e-14, CUSP)
    assert abs(value) <= error


def test_what_shows_no_limit_has_an_infinite_error():
    for values in (-LEVELS, -np.log(LEVELS), np.array([1, 1, 1, 1, 0.9]), LEVELS[:4] ** -9):
        assert limit_of(LEVELS[: len(values)], values, 1e-14, SMOOTH).error == math.inf


@given(st.floats(3, 12), st.sampled_from([3, 4]))
def test_a_few_values_give_a_wide_error_if_they_fall_fast_enough(power, count):
    levels, decay = 2.0 * np.arange(1, count + 1), Decay(3, True, True)
    value, error = early_limit(levels, levels ** -(power + 1e-6), 1e-14, decay)
    assert value <= error < 1
    assert early_limit(levels, 1 / levels, 1e-14, decay).error == math.inf
    assert early_limit(levels[:2], levels[:2] ** -power, 1e-14, decay).error == math.inf


def test_a_falling_level_widens_the_one_below():
    spectra = np.column_stack([np.ones(5), 3 - LEVELS / 20])
    assert limits_of_levels(LEVELS, spectra, np.full(2, 1e-14), SMOOTH)[0].error > 1


def test_estimates_that_contradict_each_other():
    assert [*agreed(Estimate(1, 0.125), Estimate(1.25, 0.5))] == [1, 0.125]
    assert [*agreed(Estimate(1, 0.125), Estimate(2, 0.5))] == [1, 0.625]


def test_an_estimate_is_a_float_that_keeps_its_error():
    found = pickle.loads(pickle.dumps(Estimate(1.25, 0.5)))
    assert (found - 1, found < 2, f"{found:.2f}", found.error) == (0.25, True, "1.25", 0.5)
    assert np.array([found, found]).tolist() == [1.25, 1.25]
    assert str(found) == f"{found}" == "1.2(6)"


@given(st.floats(-1e9, 1e9), st.floats(1e-14, 1e6))
def test_the_printed_interval_holds_the_stated_one(value, error):
    shown, digits = re.fullmatch(r"(.*)\((\d+)\)", repr(Estimate(value, error))).groups()
    width = int(digits) * Decimal(10) ** -len(shown.partition(".")[2])
    assert abs(Decimal(shown) - Decimal(repr(value))) + Decimal(repr(error)) <= width * Decimal(
        "1.000001"
    )


def test_a_last_step_out_of_line_keeps_the_earlier_error():
    levels, values = np.array([2.0, 4, 6, 8]), np.array([1.5289, 1.5, 1.50000004, 1.500000006])
    assert 1e-8 < early_limit(levels, values, 1e-14, Decay(3, True, True)).error < 0.01
    values[-1] = 1.4
    assert early_limit(levels, values, 1e-14, Decay(3, True, True)).error == math.inf


def test_a_drift_within_the_noise_is_no_convergence():
    values = LEVELS**-0.5
    noise = abs(np.diff(values[-5:])).max()
    value, error = limit_of(LEVELS, values, noise, Decay(0.5, False, False))
    assert 3 * noise < value < error
