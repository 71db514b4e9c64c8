"""Densities and the one-body matrix of a state."""

from typing import Any

import numpy as np

from collective.linalg.arrays import Floats
from collective.models.entries import FLOATS
from collective.models.particles.fock.occupations import Occupations
from collective.models.particles.fock.waves import wave_functions

_VALUES_AT_ONCE = 2**22


def _amplitudes(states: Occupations, vector: Any, k: int) -> tuple[Any, Occupations]:
    """⟨rest|B_part|vector⟩ as a sparse matrix, and the parts."""
    from scipy.sparse import csr_array

    removal = states.removal(k, FLOATS)
    entries = (removal.factor * vector[removal.state], (removal.r, removal.p))
    return csr_array(entries, shape=(len(removal.rest), len(removal.parts))), removal.parts


def density_matrix(states: Occupations, vector: Any) -> Any:
    """ρ[u, v] = ⟨a†_v a_u⟩."""
    amplitudes, _ = _amplitudes(states, vector, 1)
    return (amplitudes.T @ amplitudes.conj()).toarray()


def density(states: Occupations, vector: Any, *positions: Floats) -> Floats:
    """⟨ψ†(x)ψ(x)⟩ for one list of points, or ⟨ψ†(x)ψ†(y)ψ(y)ψ(x)⟩ for two."""
    result, orbitals = np.zeros(len(positions[0])), states.orbitals
    if states.particles < len(positions):
        return result
    amplitudes, parts = _amplitudes(states, vector, len(positions))
    step = max(1, _VALUES_AT_ONCE // max(*amplitudes.shape, len(orbitals)))
    for span in (slice(start, start + step) for start in range(0, len(result), step)):
        waves, *other = (
            wave_functions(orbitals.vectors, orbitals.is_circular, x[span]) for x in positions
        )
        if other:
            u, v = parts.rows.T
            exchanged = (-1) ** states.is_fermionic * waves[v] * other[0][u]
            waves = (waves[u] * other[0][v] + exchanged) / np.sqrt(1 + (u == v))[:, None]
        result[span] = (abs(amplitudes @ waves) ** 2).sum(axis=0)
    return result
