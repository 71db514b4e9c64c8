"""A local minimum, by limited-memory BFGS on top of an approximate Hessian.

SciPy's minimisers take neither such a Hessian, nor a function that is undefined in places.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from collective.linalg.arrays import Floats

Solve: TypeAlias = Callable[[Floats], Floats]  # by a positive matrix that is near the Hessian

ROUNDING = 2.0**-48  # of a value, beside its scale
_MEMORY = 30
_HUGE = 1e100


class Slope(NamedTuple):
    value: float
    gradient: Floats
    scale: float  # the sum of the sizes of the value's terms
    solver: Callable[[], Solve]  # called only now and then


class Minimum(NamedTuple):
    point: Floats
    value: float
    scale: float
    remaining: float  # about how much lower the minimum itself is; infinite if none was found
    solve: Solve | None = None  # by the Hessian that the search has learnt

    @property
    def is_found(self) -> bool:
        return self.remaining < math.inf

    @property
    def noise(self) -> float:
        return 3 * self.remaining + ROUNDING * self.scale

    @property
    def accuracy(self) -> float:
        """The relative error of the point, which is the root of the value's."""
        return 3 * math.sqrt(self.remaining / self.scale) + 10 * ROUNDING


class _Secant(NamedTuple):
    move: Floats
    change: Floats  # of the gradient


def positive_solver(hessian: Floats, diagonal: Floats) -> Solve:
    """By |hessian|, whose flat directions get a little of the positive `diagonal`."""
    units = np.maximum(diagonal, abs(hessian.diagonal())) ** -0.5
    curvatures, vectors = np.linalg.eigh(hessian * np.outer(units, units))
    vectors *= units[:, None] / np.sqrt(np.maximum(abs(curvatures), 1e-10))
    return lambda gradient: vectors @ (gradient @ vectors)


def _solved(steps: deque[_Secant], solve: Solve, gradient: Floats) -> Floats:
    """Nocedal's two loops."""
    shares = []
    for move, change in reversed(steps):
        shares.append(move @ gradient / (move @ change))
        gradient = gradient - shares[-1] * change
    direction = solve(gradient)
    for (move, change), share in zip(steps, reversed(shares), strict=True):
        direction = direction + move * (share - change @ direction / (move @ change))
    return direction


def descend(
    function: Callable[[Floats], Slope | None],
    start: Floats,
    *,
    precision: float = 1e-26,
    max_calls: int = 400,
    max_fall: float = math.inf,
    renewal: int = 1,
) -> Minimum:
    """Until what remains is `precision` of the scale. None marks a point that is not allowed.

    The approximate Hessian is made anew every `renewal` steps. The search fails if the value falls
    by more than `max_fall` times the first scale.
    """
    point, here = start, function(start)
    if here is None:
        return Minimum(start, math.inf, math.inf, math.inf)
    floor = max(-_HUGE, here.value - max_fall * here.scale)
    steps: deque[_Secant] = deque(maxlen=_MEMORY)
    least, stalled, calls = math.inf, 0, 0
    for number in itertools.count():
        if number % renewal == 0:
            solve = here.solver()
        direction = -_solved(steps, solve, here.gradient)
        fall = abs(float(direction @ here.gradient))
        is_in_rounding = fall < ROUNDING * here.scale
        least, stalled = min(least, fall), (stalled + 1) * (is_in_rounding and fall > least / 2)
        if fall <= precision * here.scale or stalled > 6 or calls >= max_calls:
            break
        # A long step could leap over the wall of a shallow well.
        longest = min(1, here.scale / (2 * fall))
        for length in longest * 0.4 ** np.arange(25):
            there, calls = function(point + length * direction), calls + 1
            wanted = here.value - 1e-4 * length * fall + ROUNDING * here.scale
            if there is not None and there.value <= wanted:
                break
        else:
            if not steps:
                break
            steps.clear()
            continue
        step = _Secant(length * direction, there.gradient - here.gradient)
        if step.move @ step.change > 1e-6 * length**2 * fall and length > 0.1 * longest:
            steps.append(step)
        else:
            steps.clear()
        point, here = point + step.move, there
        if here.value < floor or max(here.scale, abs(point).max()) > _HUGE:
            return Minimum(point, here.value, here.scale, math.inf)
    is_found = fall <= max(precision, 1e-11) * here.scale
    remaining = fall / 2 if is_found else math.inf
    return Minimum(point, here.value, here.scale, remaining, partial(_solved, steps, solve))
