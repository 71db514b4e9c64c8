"""exp(−itH)·v for a Hermitian matrix, by its eigenvectors or by a Chebyshev series.

SciPy's expm_multiply estimates norms from NumPy's global random state, so it is not used.
"""

import math
from collections.abc import Iterator

import numpy as np

from collective.linalg.arrays import Floats, Sparse, Values
from collective.linalg.eigen.operator import sectors
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.resources import Resources

MAX_EVOLUTION_STEPS = 10**12
_LONGEST_SERIES = 2000  # in half widths of the spectrum times t
_SPARE_TERMS = 20


def _by_eigenvectors(H: Sparse, start: Values, times: Floats) -> Iterator[Values]:
    from scipy.linalg import eigh

    parts = []
    for states in (sector for sector in sectors(H != 0) if start[sector].any()):
        with blas_threads_for(len(states)):
            energies, vectors = eigh(H[states][:, states].toarray(), driver="evd")
        parts.append((states, energies, vectors, vectors.conj().T @ start[states]))
    for time in times:
        state = np.zeros(len(start), dtype=complex)
        for states, energies, vectors, amplitudes in parts:
            later = np.exp(-1j * time * energies) * amplitudes
            state[states] = vectors @ later.real + 1j * (vectors @ later.imag)
        yield state if time else start


def _chebyshev_step(scaled: Sparse, state: Values, angle: float) -> Values:
    """exp(−iαx) = J_0(α) + 2 Σ (−i)^n J_n(α) T_n(x), for a matrix x of norm at most 1."""
    from scipy.special import jv

    orders = np.arange(int(abs(angle) + 12 * abs(angle) ** (1 / 3)) + _SPARE_TERMS)
    weights = 2 * np.array([1, -1j, -1, 1j])[orders % 4] * jv(orders, angle)
    before, current = state, scaled @ state
    total = weights[0] / 2 * state
    for weight in np.trim_zeros(weights[1:] * (abs(weights[1:]) > 1e-18), "b"):
        total += weight * current
        before, current = current, 2 * (scaled @ current) - before
    return np.asarray(total)


def _by_series(
    H: Sparse, start: Values, times: Floats, centre: float, half_width: float
) -> Iterator[Values]:
    from scipy.sparse import eye_array

    scaled = ((H - centre * eye_array(len(start))) / (half_width or 1)).tocsr()
    state, now = start, 0.0
    for time in times:
        if abs(time) < abs(time - now):
            state, now = start, 0.0
        count = math.ceil(abs(time - now) * half_width / _LONGEST_SERIES)
        for _ in range(count):
            state = _chebyshev_step(scaled, state, (time - now) * half_width / count)
        now = time
        yield np.exp(-1j * centre * time) * state


def propagated(H: Sparse, start: Values, times: Floats, resources: Resources) -> Iterator[Values]:
    """The state at each time, by the cheaper way. The times should lead away from 0."""
    diagonal = H.diagonal().real
    radii = abs(H).sum(axis=1) - abs(diagonal)
    low, high = (diagonal - radii).min(), (diagonal + radii).max()  # Gershgorin's bounds
    terms = min(1e30, (high - low) / 2 * np.ptp([0, *times])) + _SPARE_TERMS * len(times)
    series_steps = 3 * terms * (H.nnz + 10**4)
    occupied = (sector for sector in sectors(H != 0) if start[sector].any())
    sides = np.array([*map(len, occupied)], dtype=float)
    dense_steps = (sides**3 / 4 + len(times) * (2 * sides**2 + 2e4)).sum()
    is_dense = dense_steps < series_steps and 60 * (sides**2).sum() < resources.budget
    steps = dense_steps if is_dense else series_steps
    require_at_most(int(steps), MAX_EVOLUTION_STEPS, "the evolution", "steps")
    if is_dense:
        return _by_eigenvectors(H, start.astype(complex), times)
    return _by_series(H, start.astype(complex), times, (high + low) / 2, (high - low) / 2)
