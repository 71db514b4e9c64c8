"""The lowest levels of a large operator, from vectors that are nearly right already.

The method is LOBPCG. SciPy's reports a slow run by warnings, which a thread cannot silence safely.
"""

import numpy as np

from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.lanczos import residual_norms
from collective.linalg.eigen.operator import ROUNDING, Apply, Levels
from collective.support.parallel import blas_threads_for

_MAX_STEPS = 400
_STIRRING = 0.03
_DEPENDENT = 1e-12  # an eigenvalue of the overlaps of unit vectors


def _orthonormalising(vectors: Values) -> Values:
    """The matrix that takes these columns to orthonormal ones, without any that are dependent."""
    overlaps = vectors.conj().T @ vectors
    units = np.maximum(overlaps.diagonal().real, 1e-300) ** -0.5
    weights, axes = np.linalg.eigh(overlaps * units * units[:, None])
    is_kept = weights > _DEPENDENT
    return np.asarray(units[:, None] * axes[:, is_kept] / np.sqrt(weights[is_kept]))


def _beyond(known: Values, vectors: Values) -> Values:
    """Orthonormal columns for what the vectors add to the known ones. Twice, against rounding."""
    for _ in range(2):
        vectors = vectors - known @ (known.conj().T @ vectors)
        vectors = vectors @ _orthonormalising(vectors)
    return vectors


def _lobpcg(apply: Apply, damping: Floats, guess: Values, residual: float) -> Values:
    """Each step takes the best vectors among the last ones, their moves and their residuals."""
    count = guess.shape[1]
    basis = _beyond(guess[:, :0], guess)
    images = apply(basis)
    for _ in range(_MAX_STEPS):
        values, mixing = np.linalg.eigh(basis.conj().T @ images)
        best = mixing[:, :count]
        moves = _beyond(best, best * (np.arange(len(best)) >= count)[:, None])
        kept = np.hstack([best, moves[:, : len(best) - count]])
        basis, images = basis @ kept, images @ kept
        residuals = images[:, :count] - basis[:, :count] * values[:count]
        is_rough = np.linalg.norm(residuals, axis=0) > residual
        if not is_rough.any() or not (new := _beyond(basis, damping * residuals[:, is_rough])).size:
            break
        basis, images = np.hstack([basis, new]), np.hstack([images, apply(new)])
    return basis[:, :count]


def refined_levels(apply: Apply, diagonal: Floats, start: Values, residual: float) -> Levels:
    """With the diagonal as the preconditioner. `start` may lack the last rows.

    Noise is stirred in, so that a state of another symmetry is found if it lies lower.
    """
    size, count = len(diagonal), start.shape[1]
    excess = diagonal - diagonal.min()
    shift = max(np.sort(excess)[2 * count], excess[excess > 0].min(initial=1))
    damping = 1 / (excess + shift)[:, None]
    noise = np.random.default_rng(0).normal(size=(size, count)) * damping**2
    guess = np.pad(start, ((0, size - len(start)), (0, 0)))
    guess = guess + _STIRRING * noise / np.linalg.norm(noise, axis=0)
    with blas_threads_for(0):
        vectors = _lobpcg(apply, damping, guess, residual)
        images = apply(vectors)
    values = np.einsum("ij,ij->j", vectors.conj(), images).real
    order = np.argsort(values)
    values, vectors = values[order], vectors[:, order]
    residuals = residual_norms(images[:, order], values, vectors)
    # A residual enters squared, over the gap to the levels that were not found.
    errors = residuals * np.minimum(1, 100 * residuals * damping.max())
    rounding = 10 * ROUNDING * abs(diagonal) @ abs(vectors) ** 2
    return Levels.within(values, vectors, errors + rounding)
