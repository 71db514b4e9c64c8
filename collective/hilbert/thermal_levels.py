"""All levels of a truncation, and the sums over them at a temperature."""

from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats, Sparse, Values
from collective.linalg.eigen.operator import ROUNDING, FloatOperator, sectors
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for
from collective.support.progress import tracked
from collective.support.resources import Resources

MAX_THERMAL_SECTOR = 15_000


class ThermalLevels(NamedTuple):
    ground: float
    gaps: Floats
    means: Values  # of an observable, in each eigenstate
    on_top: Floats  # the weight of each in the highest levels of the basis

    def _exponents(self, beta: float) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(beta * self.gaps, 1e4)

    def weights(self, beta: float) -> Floats:
        with np.errstate(under="ignore"):
            weights = np.exp(-self._exponents(beta))
            return np.asarray(weights / weights.sum())

    def functions(self, beta: float) -> tuple[float, float, float, float]:
        """F, E, S and C. The ground state is kept apart, so that no digit is lost in the cold."""
        x, weights = self._exponents(beta), self.weights(beta)
        with np.errstate(under="ignore"):
            logarithm, mean = np.log1p(np.exp(-np.sort(x)[1:]).sum()), float(weights @ x)
            variance = float(weights @ (x - mean) ** 2)
        return self.ground - logarithm / beta, self.ground + mean / beta, logarithm + mean, variance


def thermal_levels(
    hamiltonian: FloatOperator, observed: Sparse | None, top: int, resources: Resources
) -> ThermalLevels:
    """`top` is the first state of the highest levels."""
    from scipy.linalg import eigh

    H, magnitudes, _ = hamiltonian
    blocks = sectors(H != 0)
    largest, unit = max(map(len, blocks)), "states in one symmetry sector"
    require_at_most(largest, MAX_THERMAL_SECTOR, "the thermal average", unit)
    resources.require_memory(60 * largest**2, f"diagonalising {largest} states")
    # A state that is alone in its sector is an eigenstate already.
    energies = H.diagonal().real
    means = (0 * energies if observed is None else observed.diagonal()).astype(complex)
    on_top = (np.arange(len(energies)) >= top).astype(float)
    for states in tracked([states for states in blocks if len(states) > 1], "sectors"):
        with blas_threads_for(len(states)):
            energies[states], vectors = eigh(H[states][:, states].toarray(), driver="evd")
        if observed is not None:
            means[states] = (vectors.conj() * (observed[states][:, states] @ vectors)).sum(axis=0)
        on_top[states] = (abs(vectors[states >= top]) ** 2).sum(axis=0)
    gaps = energies - energies.min()
    gaps[gaps < 10 * ROUNDING * magnitudes.max()] = 0  # or rounding picks one ground state
    return ThermalLevels(float(energies.min()), gaps, means, on_top)
