"""The weights of one vector in the eigenstates of a Hermitian matrix."""

import numpy as np

from collective.linalg.arrays import Floats, Sparse, Values
from collective.support.parallel import blas_threads_for
from collective.support.work import spend

MAX_STEPS = 300


def poles_of(H: Sparse, start: Values) -> tuple[Floats, Floats]:
    """Energies and weights, by Lanczos' recursion. Its first 2·steps − 1 moments are exact."""
    from scipy.linalg import eigh_tridiagonal

    if not (norm := np.linalg.norm(start)):
        return np.zeros(0), np.zeros(0)
    steps, scale = min(MAX_STEPS, len(start)), abs(H.diagonal()).max()
    basis = np.zeros((steps, len(start)), np.result_type(H.dtype, start))
    basis[0], diagonal, beside = start / norm, [], list[float]()
    with blas_threads_for(0):
        for step, vector in enumerate(basis):
            spend(5e4 + 2 * H.nnz + 3 * step * len(start))
            image, earlier = H @ vector, basis[: step + 1]
            diagonal.append(np.vdot(vector, image).real)
            for _ in range(2):  # once does not keep them orthogonal
                image = image - (earlier @ image.conj()).conj() @ earlier
            if step + 1 == steps or (length := float(np.linalg.norm(image))) < 1e-11 * scale:
                break
            basis[step + 1] = image / length
            beside.append(length)
    energies, vectors = eigh_tridiagonal(diagonal, beside)
    return energies, norm**2 * vectors[0] ** 2
