"""The limit of one quantity, from its values in ever better approximations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collective.calculus.extrapolation import Decay, carried, early_limit, staircase_rests
from collective.support.accuracy import Estimate

_TURNING_STEPS = 50


class Value(NamedTuple):
    """Of one quantity at one stage."""

    size: int
    value: float
    noise: float
    order: int = 0


def _limit_of_loop_equations(values: Sequence[Value], least_size: int) -> Estimate:
    """In the length; and for trial states, whose order rises too, in the order."""
    lengths, numbers, noises, orders = np.array(values, dtype=float).T
    of_length, of_order = staircase_rests(lengths, orders, numbers, noises[-2:].max())
    if orders[-1] < least_size - 2:
        return Estimate(numbers[-1], math.inf)
    total: Estimate = of_length + numbers[-1] + (of_order if orders[0] < orders[-1] else 0)
    if total.error < math.inf or values[-1].size <= least_size or len(values) < 4:
        return total
    # Tiny steps that do not fall are a turn of the sequence, and no sign that it has no limit.
    earlier = _limit_of_loop_equations(values[:-1], least_size)
    is_turning = abs(numbers[-1] - numbers[-2]) < earlier.error / _TURNING_STEPS
    return carried(earlier, total) if is_turning else total


class Convergence(NamedTuple):
    """What is known of the approximations beforehand."""

    decay: Decay | None  # None if the first is exact. Values that have an order fall geometrically.
    least_size: int = 0
    is_fixed: bool = False  # then the value is the last one, and its error reaches the limit

    def limit(self, values: Sequence[Value]) -> Estimate:
        last = values[-1]
        if last.size < self.least_size:
            return Estimate(last.value, math.inf)
        if last.order:
            found = _limit_of_loop_equations(values, self.least_size)
        elif self.decay is None:
            return Estimate(last.value, 3 * last.noise)
        else:
            sizes, numbers, noises, _ = np.array(values, dtype=float).T
            found = early_limit(sizes, numbers, noises[-2:].max(), self.decay)
        reaching = Estimate(last.value, found.error + abs(found.value - last.value))
        return reaching if self.is_fixed else found
