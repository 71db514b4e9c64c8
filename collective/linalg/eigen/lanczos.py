"""Lanczos runs that find every copy of a degenerate level."""

import inspect
import math

import numpy as np

from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.operator import ROUNDING, Apply, Levels
from collective.support.limits import TooLargeError

_MAX_RESTARTS = 2000
_MAX_FRUITLESS_RUNS = 2
KRYLOV_SIZE = 40


class NotConvergedError(TooLargeError):
    """Lanczos has used up its products of the matrix with a vector."""


def lowest_vectors(apply: Apply, size: int, k: int, max_products: float = math.inf) -> Floats:
    """Eigenvectors of the lowest k + 1 levels, or more, of an operator with norm at most 1.

    One run may miss copies of a degenerate level. So lift what was found out of the way and look
    again from a new start, until nothing is left below the k-th level.
    """
    from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigsh

    random = np.random.default_rng(0)
    seed = {"rng": random} if "rng" in inspect.signature(eigsh).parameters else {}
    values, vectors = np.empty(0), np.empty((size, 0))
    products = fruitless = 0

    def refusal() -> NotConvergedError:
        return NotConvergedError(
            f"the lowest levels of {size} states did not converge in {products} Lanczos steps: "
            "their gaps are too small beside the width of the spectrum; lower max_level"
        )

    def lifted(vector: Values) -> Values:
        nonlocal products
        if (products := products + 1) > max_products:
            raise refusal()
        # The shift keeps levels away from zero, where ARPACK's relative test could never pass.
        return np.asarray(apply(vector) + 2 * vector + vectors @ (3 * (vectors.T @ vector)))

    operator = LinearOperator((size, size), matvec=lifted, dtype=np.float64)
    while fruitless < _MAX_FRUITLESS_RUNS:
        # After a run that converged only in part, single levels are the safer way on.
        wanted = 1 if len(values) or fruitless else k
        krylov_size = min(size, max(2 * wanted + 1, KRYLOV_SIZE << 2 * fruitless))
        options = {"ncv": krylov_size, "maxiter": _MAX_RESTARTS, "v0": random.normal(size=size)}
        try:
            found, is_lowest = eigsh(operator, wanted, which="SA", **options, **seed)[1], True
        except ArpackNoConvergence as partial:
            found, is_lowest = partial.eigenvectors, False
        except ArpackError:
            found, is_lowest = vectors[:, :0], False
        if not found.size:
            fruitless += 1
            continue
        found /= np.linalg.norm(found, axis=0)
        energies = np.einsum("ij,ij->j", found, apply(found))
        had_enough = is_lowest and len(values) >= k
        is_done = had_enough and energies.min() >= np.sort(values)[k - 1] - 1e-14
        values, vectors = np.concatenate([values, energies]), np.hstack([vectors, found])
        if is_done:
            return vectors[:, np.argsort(values, kind="stable")]
    raise refusal()


def residual_norms(images: Values, values: Floats, vectors: Values) -> Floats:
    sizes = abs(images - vectors * values)
    return np.asarray(np.hypot.reduce(sizes, axis=0))  # squares could overflow


def judged(apply: Apply, vectors: Floats, magnitudes: Floats, k: int) -> Levels:
    """The first k of some approximate eigenvectors, with their levels and errors."""
    images = apply(vectors)
    values = np.einsum("ij,ij->j", vectors, images)
    residuals = residual_norms(images, values, vectors)
    # Kato and Temple: a residual enters squared, over the gap to the levels that were not found.
    gaps = np.maximum(values[-1] - values, 1e-3 * np.maximum(1, abs(values)))
    errors = residuals * np.minimum(1, residuals / gaps) + ROUNDING * magnitudes @ vectors**2
    return Levels.within(values[:k], vectors[:, :k], errors[:k])
