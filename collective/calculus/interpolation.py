"""A series in x = 1/N^step between a few sizes N, with an error.

docs/methods/errors.md has the rule.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from collective.linalg.arrays import Floats
from collective.support.accuracy import Estimate

_MARGIN = 2
# Both are for step 1, and compare one coefficient of Newton's form with the one before.
_LEAST_GROWTH = 0.39  # that is assumed
_GREATEST_FALL = 0.27  # of its term at the farthest node, if the series is to be trusted


class Knot(NamedTuple):
    x: float
    y: Estimate


def _weights(xs: Floats, x: float, is_slope: bool) -> Floats:
    """Lagrange's, for the value or for the derivative of the polynomial through these places."""
    polynomials = (Polynomial.fromroots(np.delete(xs, n) - x) for n in range(len(xs)))
    norms = (math.prod(xs[n] - np.delete(xs, n)) for n in range(len(xs)))
    return np.array(
        [p.coef[int(is_slope)] / norm for p, norm in zip(polynomials, norms, strict=True)]
    )


def _through(nodes: Sequence[Knot], x: float, is_slope: bool) -> Estimate:
    xs, ys, errors = np.array([(node.x, *node.y) for node in nodes]).T
    weights = _weights(xs, x, is_slope)
    value = weights @ (ys - ys[0]) + ys[0] * (not is_slope)  # so that their rounding counts less
    return Estimate(value, abs(weights) @ (errors + 1e-15 * abs(ys)))


def _coefficient(nodes: Sequence[Knot]) -> Estimate:
    """The size of the last in Newton's form."""
    weights = (1 / math.prod(a.x - b.x for b in nodes if b is not a) for a in nodes)
    return abs(sum((node.y * w for node, w in zip(nodes, weights, strict=True)), Estimate(0, 0)))


def _with_error(nodes: Sequence[Knot], x: float, step: float, is_slope: bool) -> Estimate:
    """The terms of Newton's form must fall. The last may be small by chance, so it has floors."""
    value, farthest = _through(nodes, x, is_slope), nodes[-1].x
    *earlier, before, last = (_coefficient(nodes[:n]) for n in range(2, len(nodes) + 1))
    if (last.value - last.error) * farthest > _GREATEST_FALL**step * (before.value + before.error):
        return Estimate(value.value, math.inf)
    backwards = enumerate([before, *earlier[::-1]], 1)
    floors = [c.value * _LEAST_GROWTH ** (step * distance) for distance, c in backwards]
    if earlier and earlier[-1]:
        growth = before.value / (earlier[-1].value + earlier[-1].error)
        floors.append(before.value * min(growth, 1 / farthest))
    largest = max(last.value + last.error, *floors)
    # The last term is what the farthest node adds. The nearest adds more, if there are several.
    from_first, *distances = (abs(x - node.x) for node in nodes)
    reach = math.prod(distances[:-1])
    if len(distances) > 2:
        reach = max(reach, math.prod(distances[1:]))
    reach *= 1 if is_slope else from_first
    return Estimate(value.value, value.error + _MARGIN * largest * reach)


def _are_apart(first: Estimate, second: Estimate) -> bool:
    return abs(first.value - second.value) > first.error + second.error


def interpolated(nodes: Sequence[Knot], x: float, step: float, is_slope: bool = False) -> Estimate:
    """The value at x, or the slope at the first node. The x of the nodes rise from that one.

    It uses the first node, and the run of others that gives the least error. A run must predict the
    nearer nodes that it leaves out, and no two runs may contradict each other.
    """
    first, *others = nodes
    found = []
    for start, end in combinations(range(len(others) + 1), 2):
        if len(run := [first, *others[start:end]]) > 2:
            misses = (_are_apart(_with_error(run, n.x, step, False), n.y) for n in others[:start])
            found += [] if any(misses) else [_with_error(run, x, step, is_slope)]
    best = min(found, key=lambda estimate: estimate.error, default=Estimate(0, math.inf))
    if best.error < math.inf and not any(_are_apart(best, other) for other in found):
        return best
    rough = _through(nodes[:2], x, is_slope).value if others else first.y.value * (not is_slope)
    return Estimate(rough, math.inf)
