"""Three ever more careful ways to the lowest levels of one real symmetry sector."""

import math
from typing import NamedTuple

import flint
import numpy as np

from collective.linalg.arrays import Floats, Integers, Sparse
from collective.linalg.eigen.lanczos import (
    KRYLOV_SIZE,
    NotConvergedError,
    judged,
    lowest_vectors,
    residual_norms,
)
from collective.linalg.eigen.operator import ROUNDING, Apply, BallEntries, Levels, allowed_errors
from collective.support.parallel import blas_threads_for
from collective.support.resources import Resources

_ALWAYS_DENSE = 1200
_NEVER_DENSE = 12_000
_DENSE_BYTES = 50  # for each element
_MAX_BANDED_STEPS = 2 * 10**12
_MAX_SHIFTS = 30


class Sector(NamedTuple):
    states: Integers
    matrix: Sparse
    magnitudes: Floats


def is_dense(size: int, k: int) -> bool:
    return size <= max(_ALWAYS_DENSE, 5 * k)


def _densely(sector: Sector, k: int, resources: Resources) -> Levels:
    from scipy.linalg import eigh

    size = len(sector.states)
    resources.require_memory(_DENSE_BYTES * size**2, f"diagonalising {size} states")
    with blas_threads_for(size):
        values, vectors = eigh(sector.matrix.toarray(), subset_by_index=(0, k - 1))
    residuals = residual_norms(sector.matrix @ vectors, values, vectors)
    return Levels.within(values, vectors, np.maximum(residuals, ROUNDING * sector.magnitudes.max()))


def directly(sector: Sector, k: int, resources: Resources) -> Levels:
    """By Lanczos, until that has cost half as much as dense diagonalisation; and then by that."""
    from scipy.sparse import identity

    matrix, size = sector.matrix, len(sector.states)
    if is_dense(size, k):
        return _densely(sector, k, resources)
    can_be_dense = size <= _NEVER_DENSE and _DENSE_BYTES * size**2 <= resources.budget
    dense_cost, product_cost = size**3 / 15, matrix.nnz + 3 * KRYLOV_SIZE * size
    max_products = dense_cost / product_cost / 2 if can_be_dense else math.inf
    # Map the levels into [−1, 1], or a weak coupling would drown in the rounding of the diagonal.
    centre = (matrix.diagonal().min() + matrix.diagonal().max()) / 2
    scaled = matrix - centre * identity(size)
    scaled /= abs(scaled).sum(axis=1).max()
    try:
        with blas_threads_for(0):
            vectors = lowest_vectors(scaled.__matmul__, size, k, max_products)
    except NotConvergedError:
        if not can_be_dense:
            raise
        return _densely(sector, k, resources)
    return judged(matrix.__matmul__, vectors, sector.magnitudes, k)


def _from_inverse(inverse: Apply, size: int, shift: float, k: int) -> Levels:
    """The lowest levels, from a function that applies 1/(matrix − shift), which is positive."""
    from scipy.linalg import eigh

    if is_dense(size, k):
        vectors = eigh(inverse(np.eye(size)), subset_by_index=(size - k, size - 1))[1][:, ::-1]
    else:
        probe = np.random.default_rng(0).normal(size=size)
        for _ in range(20):
            probe = inverse(probe / np.hypot.reduce(probe))
        radius = 2 * np.hypot.reduce(probe)
        vectors = lowest_vectors(lambda vector: -inverse(vector) / radius, size, k)[:, :k]
    images = inverse(vectors)
    inverses = np.einsum("ij,ij->j", vectors, images)
    errors = np.maximum(residual_norms(images, inverses, vectors), ROUNDING * inverses[0])
    with np.errstate(divide="ignore", over="ignore"):
        floors, ceilings = 1 / (inverses + errors), 1 / np.maximum(inverses - errors, 0)
    values = np.where(inverses > errors, 1 / np.maximum(inverses, errors), floors)
    return Levels(shift + values, vectors, shift + floors, shift + ceilings)


def _banded_levels(bands: Floats, k: int) -> Levels:
    """Of a matrix given by its diagonal and those below it, at a shift below all its levels."""
    from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded

    def factor(shift: float) -> Floats | None:
        shifted = bands.copy()
        shifted[0] -= shift
        try:
            return np.asarray(cholesky_banded(shifted, lower=True, overwrite_ab=True))
        except LinAlgError:
            return None

    shift = -1.0
    while factor(shift) is None:
        shift *= 16
    factors = (factor(shift := 2 * shift), True)
    return _from_inverse(lambda b: cho_solve_banded(factors, b), bands.shape[1], shift, k)


def by_shift_and_invert(sector: Sector, k: int, resources: Resources) -> Levels | None:
    """Cholesky's factors keep small levels accurate beside huge elements. None if too costly."""
    from scipy.sparse import tril
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    matrix, size = sector.matrix, len(sector.states)
    orders = (np.arange(size), reverse_cuthill_mckee(matrix, symmetric_mode=True))
    triangles = [(order, tril(matrix[order][:, order]).tocoo()) for order in orders]
    order, lower = min(triangles, key=lambda pair: (pair[1].row - pair[1].col).max())
    width = int((lower.row - lower.col).max()) + 1
    if size * width**2 > _MAX_BANDED_STEPS or 30 * size * width > resources.budget:
        return None
    bands = np.zeros((width, size))
    bands[lower.row - lower.col, lower.col] = lower.data
    # With its possible rounding taken off the diagonal, the matrix has levels below the true
    # ones; with it added, above them.
    diagonal, slack = bands[0].copy(), ROUNDING * sector.magnitudes[order]
    with blas_threads_for(size if is_dense(size, k) else 0):
        bands[0] = diagonal - slack
        below = _banded_levels(bands, k)
        margins = slack @ below.vectors**2
        ceilings = below.ceilings + 2 * margins
        levels = Levels(below.values + margins, below.vectors, below.floors, ceilings)
        if (levels.errors > allowed_errors(levels.values)).any():
            bands[0] = diagonal + slack
            levels = _banded_levels(bands, k)._replace(floors=below.floors)
    return levels._replace(vectors=levels.vectors[np.argsort(order)])


def in_more_digits(entries: BallEntries, states: Integers, rough: Levels) -> Levels:
    """Invert in long floats, at shifts below the lowest level, until every level is known.

    Rounded to floats, each inverse gives the levels that are about as far from its shift as the
    lowest one is.
    """
    size, rows, k = len(states), states.tolist(), len(rough.values)
    matrix = flint.arb_mat([[entries.get((i, j), 0) for j in rows] for i in rows])
    unit = flint.arb_mat(np.eye(size).tolist())
    # The first shift trusts the rough value, which saves a costly step if that is about right.
    best, lowest = rough, rough.values[0]
    for _ in range(_MAX_SHIFTS):
        is_doubtful = best.errors > allowed_errors(best.values)
        if not is_doubtful.any():
            break
        shift = lowest - 2 * max(1, abs(lowest), abs(best.values[is_doubtful.argmax()]))
        solved = (matrix - unit * shift).solve(unit, algorithm="approx")
        inverse = np.array([float(x) for x in solved.entries()]).reshape(size, size)
        # A level between the floor and the shift would make an eigenvalue of the inverse negative.
        least, *_, most = np.repeat(np.linalg.eigvalsh(inverse), 2)
        if shift <= best.floors[0] or (ROUNDING * most - least) * (shift - best.floors[0]) < 1:
            levels = _from_inverse(inverse.__matmul__, size, shift, k)
            is_better = levels.errors < best.errors
            best = Levels(*(np.where(is_better, *pair) for pair in zip(levels, best, strict=True)))
        lowest = best.floors[0]
    return best
