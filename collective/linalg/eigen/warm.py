"""The lowest levels of a large operator, from vectors that are nearly right already."""

import warnings

import numpy as np

from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.lanczos import residual_norms
from collective.linalg.eigen.operator import ROUNDING, Apply, Levels
from collective.support.parallel import blas_threads_for

_MAX_STEPS = 400
_STIRRING = 0.03


def refined_levels(apply: Apply, diagonal: Floats, start: Values, residual: float) -> Levels:
    """By LOBPCG, with the diagonal as its preconditioner. `start` may lack the last rows.

    Noise is stirred in, so that a state of another symmetry is found if it lies lower.
    """
    from scipy.sparse.linalg import lobpcg

    size, count = len(diagonal), start.shape[1]
    excess = diagonal - diagonal.min()
    damping = (
        1 / (excess + max(np.sort(excess)[2 * count], excess[excess > 0].min(initial=1)))[:, None]
    )
    noise = np.random.default_rng(0).normal(size=(size, count)) * damping**2
    guess = np.pad(start, ((0, size - len(start)), (0, 0)))
    guess = guess + _STIRRING * noise / np.linalg.norm(noise, axis=0)
    with warnings.catch_warnings(), blas_threads_for(0):
        warnings.simplefilter("ignore")  # the residuals tell whether it has converged
        options = {"largest": False, "tol": residual, "maxiter": _MAX_STEPS}
        values, vectors = lobpcg(apply, guess, M=lambda block: damping * block, **options)
        order = np.argsort(values)
        values, vectors = values[order], vectors[:, order]
        residuals = residual_norms(apply(vectors), values, vectors)
    # A residual enters squared, over the gap to the levels that were not found.
    errors = residuals * np.minimum(1, 100 * residuals * damping.max())
    return Levels.within(
        values, vectors, errors + 10 * ROUNDING * abs(diagonal) @ abs(vectors) ** 2
    )
