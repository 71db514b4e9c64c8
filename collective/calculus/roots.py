"""A root of many equations, by Newton's method with linear systems that are never stored.

SciPy's `newton_krylov` takes the products with the Jacobian from differences, which lose half the
digits and cost more.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from collective.linalg.arrays import Floats

Product: TypeAlias = Callable[[Floats], Floats]

_MAX_STEPS, _MAX_PRODUCTS = 15, 80
_ROUNDING = 1e-10  # below it, a residual that stops to fall has reached the rounding


class Residual(NamedTuple):
    values: Floats
    jacobian: Product


class Root(NamedTuple):
    point: Floats
    residual: float  # the norm of what is left; infinite if no root was found


def solved_linear(product: Product, right: Floats, goal: float) -> Floats:
    """The x with |product(x) − right| ≤ goal, or the best of a limited number of products."""
    from scipy.sparse.linalg import LinearOperator, gmres

    matrix = LinearOperator((len(right),) * 2, product, dtype=float)
    return np.asarray(gmres(matrix, right, rtol=0, atol=goal, restart=_MAX_PRODUCTS, maxiter=1)[0])


def root(function: Callable[[Floats], Residual], start: Floats, goal: float) -> Root:
    """Unknowns and equations should be scaled so that the Jacobian is not far from 1."""
    point, here = start, function(start)
    for _ in range(_MAX_STEPS):
        if (size := float(np.linalg.norm(here.values))) <= goal:
            return Root(point, size)
        if not size < 1e100:
            break
        step = solved_linear(here.jacobian, -here.values, max(goal / 2, size * min(0.05, size)))
        for share in (1, 0.5, 0.2, 0.05):
            there = function(point + share * step)
            if np.linalg.norm(there.values) < (1 - share / 4) * size:
                point, here = point + share * step, there
                break
        else:
            return Root(point, size if size < _ROUNDING else math.inf)
    return Root(point, math.inf)
